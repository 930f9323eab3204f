"""A bid as a workbook."""

from pathlib import Path

from lifeval.tasks.analysis.bid.summary import Bid
from lifeval.tasks.support.workbook import Column, Sheet, new_workbook
from lifeval.tasks.text.bid import POLICY_COLUMNS, fund_figures, remark, title, totals

_WIDTHS = (28, 18, 18, 44)
_MORE_COLUMNS = (
    ("chance_of_outliving_break_even", "Chance of that", "percent"),
    ("carrier", "Carrier", "text"),
)
_NOTES = (
    "The LE is the mean from the day priced, after the fund's adjustment.",
    "A policy loses money from the first month in which a death would not repay its price, premiums and fees.",
    "The premium reserve is the cash that pays premiums until the benefits take over, on that share of futures.",
)


def write_bid(bid: Bid, path: Path) -> None:
    columns = [
        Column(label, [each[name] for each in bid.policies], style)
        for name, label, style in (*POLICY_COLUMNS, *_MORE_COLUMNS)
    ]
    with new_workbook(path) as workbook:
        _write_summary(workbook.sheet("Summary"), bid)
        workbook.sheet("Policies").write_table([*columns, Column("Remarks", list(map(remark, bid.policies)))])
        if bid.warnings:
            workbook.sheet("Warnings").write_table(
                [Column(name.capitalize(), [each[name] for each in bid.warnings]) for name in bid.warnings[0]]
            )


def _write_summary(sheet: Sheet, bid: Bid) -> None:
    sheet.write(0, 0, "Bid", "title")
    sheet.write(1, 0, title(bid), "note")
    for row, (label, cell, style, note) in enumerate(totals(bid), start=3):
        sheet.write(row, 0, label, "heading" if row == 3 else "text")
        sheet.write(row, 1, cell, style, bold=row == 3)
        sheet.write(row, 2, note, "note", indent=1)
    top = row + 2
    for column, heading in enumerate(("The fund", "Before", "After")):
        sheet.write(top, column, heading, "header", align="right" if column else "left")
    for row, (label, before, after, style, note) in enumerate(fund_figures(bid), start=top + 1):
        for column, (cell, look) in enumerate(((label, "text"), (before, style), (after, style))):
            sheet.write(row, column, cell, look)
        sheet.write(row, 3, note, "note", indent=1)
    notes = [*_NOTES, *["There are warnings, on their own sheet."] * bool(bid.warnings)]
    for below, note in enumerate(notes, start=row + 2):
        sheet.write(below, 0, note, "note")
    sheet.set_widths(_WIDTHS)
