"""What `diff` found, as text for people."""

from decimal import Decimal
from typing import Any

from lifeval.tasks.history.diff import Change, Diff, InputChange


def diff_lines(diff: Diff, limit: int) -> list[str]:
    def section(title: str, lines: list[str]) -> list[str]:
        more = [f"and {len(lines) - limit:,} more: raise --limit, or use --json"] if len(lines) > limit else []
        return [
            "",
            f"{title}: {len(lines):,}" if lines else f"{title}: none",
            *(f"  {x}" for x in lines[:limit] + more),
        ]

    def shown(value: object) -> str:
        if value is None:
            return "none"
        return (
            f"{value:,.10g}" if isinstance(value, float) else f"{value:,}" if isinstance(value, Decimal) else str(value)
        )

    def arrow(change: Change) -> str:
        return (
            change.name if change.before == "***" else f"{change.name} {shown(change.before)} -> {shown(change.after)}"
        )

    def described(change: InputChange) -> str:
        columns = f": {'; '.join(map(arrow, change.columns))}" if change.columns else ""
        place = f" ({change.file}, row {change.row})" if change.file else ""
        return f"{change.kind} {change.key} {change.change}{columns}{place}"

    def moved(row: dict[str, Any]) -> str:
        status = (
            ""
            if row["status"] == row["status_before"]
            else f"   {arrow(Change('status', row['status_before'], row['status']))}"
        )
        return f"{row['policy_id']:<16}{row['change']:>+18,.2f}{status}"

    return [
        f"From {diff.before} to {diff.after}",
        *(f"  {arrow(figure)}" for figure in diff.figures),
        *_method_lines(diff),
        *section("Settings changed", list(map(arrow, diff.settings))),
        *section("Inputs changed", list(map(described, diff.inputs))),
        *section("Policies moved, in value plus receivable", list(map(moved, diff.policies))),
    ]


def _method_lines(diff: Diff) -> list[str]:
    if diff.method_correction is None:
        return []
    if not diff.method_correction:
        return ["", "A correction of the method lies between them. It left value plus receivable as it was."]
    return ["", f"A correction of the method moved value plus receivable by {diff.method_correction:+,.2f}."]
