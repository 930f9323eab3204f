"""What a run leaves on its page in Prefect's UI."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from prefect import get_client, get_run_logger
from prefect.artifacts import create_markdown_artifact
from prefect.runtime import deployment, flow_run

from lifeval.flows.engines.prefect.privacy import masking
from lifeval.schemas.errors import InputError
from lifeval.schemas.results.summary import SummaryWarning
from lifeval.schemas.text import printable
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.text.warnings import grouped, warning_lines

_SUBJECTS_LISTED = 20
# The UI does not wrap a code block, and shows about this much of one on a laptop.
_LINE_WIDTH = 68


def short_name(fund: Fund) -> str:
    """The fund's folder, in the characters that Prefect allows in a key."""
    return re.sub(r"[^a-z0-9]+", "-", fund.folder.name.lower()).strip("-") or "fund"


def name_run(fund: Fund, months: str) -> None:
    with get_client(sync_client=True) as client:
        client.update_flow_run(flow_run.id, name=f"{short_name(fund)} {months}")


@contextmanager
def showing_problems() -> Iterator[None]:
    """Wraps a flow's whole body: errors are masked, and bad input is listed as an artifact."""
    with masking():
        try:
            yield
        except InputError as error:
            advice = "Values are masked here. `lifeval check` shows them on your own terminal."
            listed = verbatim(_wrapped(str(error).split("\n")))
            create_markdown_artifact(f"{listed}\n\n{advice}", key="problems", description="Why the run was refused")
            raise


def show_summary(fund: Fund, kind: str, title: str, lines: Sequence[str]) -> None:
    # A command prints its own summary and warnings, on the terminal that the log goes to.
    if deployment.id:
        get_run_logger().info("%s", "\n".join(map(printable, lines)))
    create_markdown_artifact(verbatim(lines), key=f"{short_name(fund)}-{kind}", description=title)


def show_warnings(fund: Fund, title: str, warnings: Sequence[SummaryWarning]) -> None:
    for line in warning_lines(warnings if deployment.id else ()):
        get_run_logger().warning("%s", printable(line))
    create_markdown_artifact(warnings_markdown(warnings), key=f"{short_name(fund)}-warnings", description=title)


def warnings_markdown(warnings: Sequence[SummaryWarning]) -> str:
    sections = []
    for code, group in grouped(warnings):
        lines = [f"{each.subject}: {each.message}" for each in group]
        sections += [f"### {code} ({len(lines):,})", verbatim(_wrapped(lines[:_SUBJECTS_LISTED]))]
        if len(lines) > _SUBJECTS_LISTED:
            sections.append(f"And {len(lines) - _SUBJECTS_LISTED:,} more in the `warnings` view.")
    return "\n\n".join(sections) or "No warnings."


def verbatim(lines: Iterable[str]) -> str:
    """A code block that no text can break out of. Anywhere else, markdown would make a link of an id."""
    text = "\n".join(map(printable, lines))
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}\n{text}\n{fence}"


def _wrapped(lines: Iterable[str]) -> Iterator[str]:
    for line in lines:
        yield from textwrap.wrap(
            printable(line), _LINE_WIDTH, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False
        )
