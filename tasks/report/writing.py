"""The month's report, as a page and a workbook. It reads only the reporting views."""

from pathlib import Path

from lifeval.schemas.months import month_name, month_of
from lifeval.tasks.report.page import render_page
from lifeval.tasks.report.spreadsheet import write_spreadsheet
from lifeval.tasks.support.files import replacing
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.warehouse.views import read_views


def write_reports(fund: Fund, month: str | None) -> list[Path]:
    """For the version of the month that the views show; by default, the latest month."""
    views = read_views(fund, month)
    folder = fund.folder / "reports" / month_name(month_of(views.valuation_date))
    folder.mkdir(parents=True, exist_ok=True)
    page, workbook = folder / "report.html", folder / "valuation.xlsx"
    with replacing(page) as draft:
        draft.write_text(render_page(views), encoding="utf-8")
        write_spreadsheet(views, workbook)
    return [page, workbook]
