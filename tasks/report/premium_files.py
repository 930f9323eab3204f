"""A policy's minimum premiums as a CSV file, and both streams as a picture."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import polars as pl
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from lifeval.schemas.errors import InputError
from lifeval.tasks.analysis.premiums.comparison import PremiumComparison
from lifeval.tasks.report.drawing import AMBER, GREY, NAVY, compact, save_chart
from lifeval.tasks.support.files import replacing
from lifeval.tasks.text.premiums import NOT_INSTRUCTIONS

_PICTURES = (".svg", ".png", ".pdf")


def write_schedule(comparison: PremiumComparison, path: Path) -> None:
    """An id that a spreadsheet would run is written as a formula that gives its text, which lifeval reads back."""
    policy = pl.col("policy_id")
    as_text = pl.when(policy.str.contains(r"^[=+\-@\t\r]")).then(pl.format('="{}"', policy.str.replace_all('"', '""')))
    with _writing(path, (".csv",)) as draft:
        rows = pl.DataFrame(comparison.schedule).with_columns(policy_id=as_text.otherwise(policy))
        rows.write_csv(draft, float_precision=2)


def draw_streams(comparison: PremiumComparison, path: Path) -> None:
    years = pl.DataFrame(comparison.years, infer_schema_length=None)

    def draw(axes: Axes) -> None:
        for label, rows, colour in (
            ("Minimum", years.filter(status="solved"), NAVY),
            ("Minimum, extrapolated", years.filter(pl.col("status") != "solved"), AMBER),
        ):
            if rows.height:
                axes.bar(rows["policy_year"], rows["minimum_premium"], color=colour, label=label)
        axes.step(years["policy_year"], years["illustrated_premium"], where="mid", color=GREY, label="Illustrated")
        axes.set_title(f"Yearly premiums of policy {comparison.policy_id}", loc="left")
        axes.set_xlabel(f"Policy year\n{NOT_INSTRUCTIONS}")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.yaxis.set_major_formatter(compact)
        axes.grid(axis="y")

    with _writing(path, _PICTURES) as draft:
        save_chart(draw, draft)


@contextmanager
def _writing(path: Path, suffixes: tuple[str, ...]) -> Iterator[Path]:
    if path.suffix.lower() not in suffixes or path.is_dir() or not path.parent.is_dir():
        raise InputError(
            f"{path} cannot be written: name a file that ends in {' or '.join(suffixes)}, in a folder that exists"
        )
    with replacing(path) as draft:
        yield draft
