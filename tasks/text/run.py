"""A run's summary as text for people."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import groupby

from lifeval.schemas.months import month_end, month_name, parse_month
from lifeval.schemas.results.summary import BackfillSummary, MonthSummary, Summary
from lifeval.schemas.text import printable
from lifeval.tasks.intake.state import Intake
from lifeval.tasks.run.commit import Commit
from lifeval.tasks.text.changes import change_lines, wrong_month_lines
from lifeval.tasks.text.figures import counted, or_dash
from lifeval.tasks.text.tables import aligned, figure_lines

_IN_THE_VIEW = "the view input_changes has them all"
_BACKFILL_HEADINGS = ("Snapshot", "Value", "Receivable", "Deaths", "A/E", "Haircut", "α", "Version")


def step_lines(result: object) -> list[str]:
    """What a step did, for a log that must hold no personal data."""
    if isinstance(result, Intake):
        files = [printable(f"Read {file.file} (rows: {file.rows:,})") for file in result.files]
        return files or ["No file is new or changed"]
    if isinstance(result, Commit):
        return [f"Stored {result.snapshot.name}" if result.is_new else f"{result.snapshot.name} is unchanged"]
    return []


def summary_lines(summary: Summary) -> list[str]:
    return [_title(summary), "", *figure_lines(_figures(summary)), *_paragraphs(summary, [summary])]


def summary_table(summary: Summary, reports: Sequence[str]) -> list[dict[str, str]]:
    """The same figures, with where the reports are."""
    rows = [
        ("Snapshot", f"{summary.month}@{summary.version}", _title(summary)),
        *(row for row in _figures(summary) if any(row)),
        *(("Changes", "", line) for line in change_lines(summary.changes, _IN_THE_VIEW)),
        *(("To do", "", line) for line in still_to_do(summary, [summary])),
        *(("Report", "", place) for place in reports or [f"`lifeval report --month {summary.month}` writes it"]),
    ]
    return [{"Item": item.strip(), "Figure": figure, "Note": note.strip()} for item, figure, note in rows]


def _title(summary: Summary) -> str:
    news = "" if summary.is_new_version else ", unchanged: no new version was made"
    return f"{summary.month}, version {summary.version}, as known on {summary.known_at}{news}"


def _figures(summary: Summary) -> list[tuple[str, str, str]]:
    change = "no earlier month to compare with"
    if summary.value_change is not None:
        before = summary.value - summary.value_change
        percent = f" ({summary.value_change / before:+.1%})" if before > 0 else ""
        change = f"{summary.value_change:+,.0f}{percent} since {summary.previous_month}"
    interval = "no evidence yet"
    if summary.alpha is not None:
        interval = f"95% interval {summary.alpha_lower:.2f} to {summary.alpha_upper:.2f}; 1 is the LEs as issued"
    deaths = f"{counted(summary.actual_deaths, 'death')} against {summary.expected_deaths:,.1f} expected"

    shape = f"level {summary.fitted_level:.2f}, wear-off {summary.fitted_wear_off:.1%} a year"

    def adjusted(label: str, value: Decimal, alpha: float | None) -> tuple[str, str, str]:
        return f"  {label}", f"{value:,.0f}", f"α = {1 if alpha is None else alpha:.2f}"

    return [
        ("Value", f"{summary.value:,.0f}", change),
        *([("  from overrides", f"{summary.override_adjustment:,.0f}", "")] if summary.override_adjustment else []),
        ("Receivable", f"{summary.receivable:,.0f}", ""),
        ("Face in force", f"{summary.face_amount:,.0f}", counted(summary.policies_in_force, "policy", "policies")),
        ("New deaths", f"{summary.new_deaths:,}", ""),
        ("A/E", or_dash(summary.ae_ratio, ".0%"), deaths),
        ("Haircut", f"{summary.haircut:.1%}", ""),
        ("α", or_dash(summary.alpha, ".2f"), interval),
        ("", "", ""),
        ("Value by method", "", f"{summary.method} is the one set"),
        adjusted("none", summary.value_unadjusted, 1),
        adjusted("haircut", summary.value_haircut, 1 - summary.haircut),
        adjusted("bayes", summary.value_bayes, summary.alpha_bayes),
        adjusted("mle", summary.value_mle, summary.alpha),
        ("  fitted", f"{summary.value_fitted:,.0f}", f"α = {summary.fitted_alpha:.2f}, {shape}"),
    ]


def backfill_lines(summary: BackfillSummary) -> list[str]:
    table = aligned([_BACKFILL_HEADINGS[:-1], *_months(summary)], left=(0, 7))
    return [*table, *_paragraphs(summary, summary.months)]


def backfill_table(summary: BackfillSummary) -> list[dict[str, str]]:
    return [dict(zip(_BACKFILL_HEADINGS, row, strict=True)) for row in _months(summary)]


def _months(summary: BackfillSummary) -> list[tuple[str, ...]]:
    return [
        (
            f"{each.month}@{each.version}",
            f"{each.value:,.0f}",
            f"{each.receivable:,.0f}",
            f"{each.actual_deaths:,}",
            or_dash(each.ae_ratio, ".0%"),
            f"{each.haircut:.1%}",
            or_dash(each.alpha, ".2f"),
            "new" if each.is_new_version else "unchanged",
        )
        for each in summary.months
    ]


def _paragraphs(summary: Summary | BackfillSummary, months: Sequence[MonthSummary]) -> list[str]:
    paragraphs = change_lines(summary.changes, _IN_THE_VIEW), still_to_do(summary, months)
    return [line for lines in paragraphs if lines for line in ("", *lines)]


def still_to_do(summary: Summary | BackfillSummary, months: Sequence[MonthSummary]) -> list[str]:
    lines = list(wrong_month_lines(summary.wrong_months))
    lines += [
        f"{each.month}@{each.approved_version} is approved and stays in the views. The newer version {each.version} "
        f"is waiting: `lifeval approve --month {each.month}` books it."
        for each in months
        if each.approved_version not in (None, each.version)
    ]
    if isinstance(summary, Summary) and summary.previous_month:
        first, last = parse_month(summary.previous_month) + 1, parse_month(summary.month) - 1
        if first <= last:
            lines.append(
                f"The months since {summary.previous_month} have no snapshot, so this one has no roll-forward."
            )
            lines.append(f"  To value them: lifeval backfill --from {month_name(first)} --to {month_name(last)}")
    if stale := summary.stale_months:
        lines.append(f"Later months are now stale: {', '.join(stale)}. To restate them:")
        known_at = months[-1].known_at
        for is_covered, group in groupby(stale, lambda month: month_end(parse_month(month)) < known_at):
            names, option = list(group), f" --known-at {known_at}" if is_covered else ""
            lines.append(f"  lifeval backfill --from {names[0]} --to {names[-1]}{option}")
    return lines
