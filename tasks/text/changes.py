"""Changes to the inputs, as text for people."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from lifeval.tasks.changes.listing import ADDED, CHANGED, REMOVED
from lifeval.tasks.run.wrong_months import APPROVED
from lifeval.tasks.support.problems import first_few
from lifeval.tasks.text.figures import counted

Change = Mapping[str, Any]
_MOST_SHOWN = 20
_AMOUNT = re.compile(r"(?<![\w.-])\d{4,}(?![\w-])")


def change_lines(changes: Sequence[Change], rest: str) -> list[str]:
    """`rest` says where to find those that are too many to show."""
    counts: Counter[str] = Counter()
    for each in changes:
        counts[each["change"]] += each["row_count"]
    totals = [
        f"{counted(counts[change], noun)} {change}"
        for change, noun in ((ADDED, "row"), (CHANGED, "value"), (REMOVED, "row"))
        if counts[change]
    ]
    if not totals:
        return []
    listed = [each for each in changes if each["subject"]]
    effects = [f"{each['effect']:+,.0f}" if each["effect"] else "" for each in listed[:_MOST_SHOWN]]
    width = max(map(len, effects), default=0)
    return [
        f"Changes to the record: {', '.join(totals)}.{' The largest effect first:' * bool(width)}",
        *(
            f"  {effect:>{width}}{'  ' * bool(width)}{sentence(each)}"
            for effect, each in zip(effects, listed, strict=False)
        ),
        *([f"  and {len(listed) - _MOST_SHOWN:,} more: {rest}"] if len(listed) > _MOST_SHOWN else []),
    ]


def sentence(change: Change) -> str:
    row = f", row {change['source_row']}" if change["source_row"] else ""
    old, new = (
        f" ({change[f'{side}_file']}{end})" * bool(change[f"{side}_file"]) for side, end in (("old", ""), ("new", row))
    )
    head = f"{change['kind']} {record_name(change)}"
    column = f"{change['column_name']} " if change["column_name"] else ""
    if change["change"] == CHANGED:
        return f"{head}: {column}{value_text(change, 'old')}{old} -> {value_text(change, 'new')}{new}"
    side, place = ("old", old) if change["change"] == REMOVED else ("new", new)
    return f"{head}: {change['change']}{f', {column}{value_text(change, side)}' if column else ''}{place}"


def record_name(change: Change) -> str:
    return " ".join(filter(None, (change["subject"], change["record"]))) or f"{change['row_count']:,} rows"


def value_text(change: Change, side: str) -> str:
    text = change[f"{side}_value"]
    if text is None:
        return "blank"
    is_name = not change["column_name"] or change["column_name"].endswith(("_id", "_name", "carrier"))
    return str(text) if is_name else _AMOUNT.sub(lambda digits: f"{int(digits[0]):,}", text)


def wrong_month_lines(months: Mapping[str, str]) -> Iterator[str]:
    """Each month is given with whether it is approved."""
    if approved := [name for name, state in months.items() if state == APPROVED]:
        yield f"Approved months that are now wrong: {', '.join(approved)}."
    if others := [name for name, state in months.items() if state != APPROVED]:
        yield f"{'Other months' if approved else 'Months'} that are now wrong: {first_few(others, 12)}."
    if months:
        yield f"  To value them again: lifeval backfill --from {min(months)} --to {max(months)}"
