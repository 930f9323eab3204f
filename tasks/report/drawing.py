"""The look of the charts, and their passage into the page as inline SVG."""

import io
import re
import textwrap
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib
from markupsafe import Markup, escape
from matplotlib.axes import Axes
from matplotlib.figure import Figure

NAVY, TEAL, AMBER, RED, GREY, PALE = "#17365d", "#1b7f79", "#c47f17", "#b3382c", "#6b7480", "#d9e2ee"
_WIDTH_INCHES = 5.0
_LONGEST_LABEL = 26
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "text.parse_math": False,
    "font.size": 9.5,
    "text.color": "#222b36",
    "axes.edgecolor": "#b8c0ca",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e8ecf1",
    "xtick.color": "#b8c0ca",
    "ytick.color": "#b8c0ca",
    "xtick.labelcolor": "#4a5563",
    "ytick.labelcolor": "#4a5563",
    "legend.frameon": False,
    "lines.linewidth": 1.7,
}


@dataclass(frozen=True)
class Chart:
    title: str
    svg: Markup
    note: str


@contextmanager
def _figure(draw: Callable[[Axes], None], size: tuple[float, float], salt: str) -> Iterator[Figure]:
    # The salt keeps one chart's clip paths from being taken for another's.
    with matplotlib.rc_context(_STYLE | {"svg.hashsalt": salt}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=size, layout="constrained")
        axes = figure.subplots()
        draw(axes)
        if axes.get_legend_handles_labels()[0]:
            figure.legend(loc="outside upper left", ncols=3, handlelength=1.4, columnspacing=1.2)
        yield figure


def save_chart(draw: Callable[[Axes], None], path: Path) -> None:
    """As a file of its own, in the format of its suffix."""
    with _figure(draw, (7.5, 4.2), path.name) as figure:
        figure.savefig(path, dpi=150)


def chart(title: str, draw: Callable[[Axes], None], *, note: str = "", height: float = 3.0) -> Chart:
    with _figure(draw, (_WIDTH_INCHES, height), title) as figure:
        text = io.StringIO()
        figure.savefig(
            text, format="svg", transparent=True, metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"])
        )
    view_box, body = re.findall(r'<svg[^>]*viewBox="([^"]*)"[^>]*>(.*)</svg>', text.getvalue(), re.DOTALL)[0]
    body = re.sub(r'<g id="[^"]*"', "<g", re.sub(r"<style.*?</style>", "", body, count=1, flags=re.DOTALL))
    return Chart(title, Markup(f'<svg viewBox="{view_box}" role="img" aria-label="{escape(title)}">{body}</svg>'), note)


def compact(amount: float, _position: object = None) -> str:
    """1.25m for 1,250,000."""
    size, suffix = next(
        each for each in ((1e9, "bn"), (1e6, "m"), (1e3, "k"), (1, "")) if abs(amount) >= each[0] or each[0] == 1
    )
    return f"{float(f'{amount / size:.3g}'):zg}{suffix}".replace("-", "−")


def name_rows(axes: Axes, names: list[str]) -> None:
    """Label a horizontal chart's rows, from the top down."""
    short = [textwrap.fill(name, _LONGEST_LABEL, max_lines=2, placeholder="…") for name in names]
    axes.set_yticks(range(len(names)), short, linespacing=0.95)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x")
