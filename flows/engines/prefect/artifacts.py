"""What a run leaves on its page in Prefect's UI."""

import logging
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from prefect import get_run_logger
from prefect.artifacts import create_markdown_artifact, create_table_artifact
from prefect.runtime import deployment

from lifeval.flows.engines.prefect.naming import artifact_key, fund_name
from lifeval.flows.engines.prefect.privacy import masking
from lifeval.schemas.errors import InputError
from lifeval.schemas.results.summary import BackfillSummary, Summary, SummaryWarning
from lifeval.schemas.text import printable
from lifeval.tasks.text.run import backfill_lines, backfill_table, still_to_do, summary_lines, summary_table
from lifeval.tasks.text.warnings import grouped, warning_lines

_SUBJECTS_LISTED = 20
# The UI does not wrap a code block, and shows about this much of one on a laptop.
_LINE_WIDTH = 68


@contextmanager
def showing_problems() -> Iterator[None]:
    """Wraps a flow's whole body: errors are masked, and bad input is listed as an artifact."""
    with masking():
        try:
            yield
        except InputError as error:
            advice = "Values are masked here. `lifeval check` shows them on your own terminal."
            listed = verbatim(_wrapped(str(error).split("\n")))
            create_markdown_artifact(
                f"{listed}\n\n{advice}", key=_key("problems"), description="Why the run was refused"
            )
            raise


@contextmanager
def showing_month(summary: Summary) -> Iterator[list[Path]]:
    """Yields a list for the reports that are written. The month is stored, so it is shown whatever else fails."""
    _log(summary_lines(summary))
    _show_warnings(f"Warnings for {summary.month}", summary.warnings)
    reports: list[Path] = []
    try:
        yield reports
    finally:
        table = summary_table(summary, [_code(str(path)) for path in reports])
        _show_table("summary", f"Summary of {summary.month}", table)


def show_backfill(summary: BackfillSummary) -> None:
    span = f"{summary.months[0].month} to {summary.months[-1].month}"
    _log(backfill_lines(summary))
    description = "\n\n".join([f"Backfill of {span}", *still_to_do(summary, summary.months)])
    _show_table("backfill", description, backfill_table(summary))
    _show_warnings(f"Warnings for {span}", summary.warnings)


def show_text(kind: str, title: str, lines: Sequence[str]) -> None:
    _log(lines)
    create_markdown_artifact(verbatim(lines), key=_key(kind), description=title)


def _show_table(kind: str, title: str, rows: Sequence[dict[str, str]]) -> None:
    # In markdown a lone hyphen, which stands for no figure, would be a bullet.
    table = [{heading: "–" if cell == "-" else cell for heading, cell in row.items()} for row in rows]
    create_table_artifact(table, key=_key(kind), description=title)


def _show_warnings(title: str, warnings: Sequence[SummaryWarning]) -> None:
    for line in warning_lines(warnings):
        _log([line], logging.WARNING)
    create_markdown_artifact(warnings_markdown(warnings), key=_key("warnings"), description=title)


def _log(lines: Sequence[str], level: int = logging.INFO) -> None:
    # A command prints its own summary and warnings, on the terminal that the log goes to.
    if deployment.id:
        get_run_logger().log(level, "%s", "\n".join(map(printable, lines)))


def _key(kind: str) -> str:
    return artifact_key(fund_name(), kind)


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
    return f"{_fence(text)}\n{text}\n{_fence(text)}"


def _code(text: str) -> str:
    """The UI reads a table's cell as markdown, which would take the backslashes out of a path."""
    return f"{_fence(text, 1)} {printable(text)} {_fence(text, 1)}"


def _fence(text: str, shortest: int = 3) -> str:
    return "`" * max([shortest, *(len(run) + 1 for run in re.findall("`+", text))])


def _wrapped(lines: Iterable[str]) -> Iterator[str]:
    for line in lines:
        yield from textwrap.wrap(
            printable(line), _LINE_WIDTH, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False
        )
