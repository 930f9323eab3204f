"""report.html and valuation.xlsx."""

import re
import shutil
from datetime import datetime

import openpyxl
import polars as pl
import pytest

from lifeval.flows import backfill
from support.browser import inspect, needs_chromium
from support.funds import DATA, FundFolder

SCRIPT, FORMULA = "<script>document.title='hacked'</script>", "=1+1"
UNDERWRITER = "</text><img src=x> $\\no$"
POLICY = "policy_id,insured_id,face_amount,purchase_date"


def written(fund, month):
    assert fund.command("report").exit_code == 0
    folder = fund.folder / "reports" / month
    return folder / "report.html", openpyxl.load_workbook(folder / "valuation.xlsx")


@pytest.fixture(scope="module")
def reported(tmp_path_factory):
    """The worked fund, reported with nothing left of it but the views."""
    fund = FundFolder(shutil.copytree(DATA / "worked-fund", tmp_path_factory.mktemp("report") / "fund"))
    fund.edit("policies/policies.csv", "Carrier A", SCRIPT)
    fund.edit("policies/policies.csv", "Carrier B", FORMULA)
    fund.edit("le_reports/le_reports.csv", "Birch", UNDERWRITER)
    backfill(fund.folder, "2025-10", "2025-12")
    assert fund.command("risk", "--paths", 200).exit_code == 0
    shutil.rmtree(fund.folder / "inbox")
    (fund.folder / "warehouse.duckdb").unlink()
    return fund, *written(fund, "2025-12")


def rows(sheet):
    return {row[0]: row[1:] for row in sheet.iter_rows(min_row=2, values_only=True)}


@needs_chromium
@pytest.mark.parametrize("width", [390, 1280])
def test_the_page_in_a_browser(reported, tmp_path, width):
    seen = inspect(
        reported[1],
        width,
        """{
            title: page.title, value: page.querySelector('#value').innerText, text: page.body.innerText,
            overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
            active: page.querySelectorAll('script, img, link, iframe').length,
            fetched: frames[0].performance.getEntriesByType('resource').length,
            sections: [...page.querySelectorAll('section')].map(each => each.id),
            on_top: page.querySelectorAll('#summary .attention').length,
            labels: [...page.querySelectorAll('svg text')].map(each => each.textContent),
            charts: [...page.querySelectorAll('svg')].map(each => each.getBoundingClientRect().width),
        }""",
        tmp_path,
    )
    assert seen["value"] == "34,817,556"
    for figure in ("5,750,000", "48%", "10.5%", "36,074,821", "24,966,265", "Premium reserve", SCRIPT, FORMULA):
        assert figure in seen["text"]
    assert (seen["active"], seen["fetched"], seen["overflow"]) == (0, 0, 0)
    assert seen["title"] == "fund: valuation at 31 December 2025"
    assert (seen["sections"][0], seen["sections"][-1], len(seen["sections"])) == ("summary", "basis", 14)
    assert seen["on_top"] == 5
    assert len(seen["charts"]) == 8
    assert min(seen["charts"]) > 300
    assert {"Unwind of discount", "Tolerance band", UNDERWRITER} <= set(seen["labels"])


def test_the_page_names_no_address_and_no_birth_date(reported):
    page = reported[1].read_text(encoding="utf-8")
    assert not re.search(r"https?:|19[345]\d-\d\d", page)
    assert SCRIPT not in page


def test_the_workbook_has_every_policy_as_real_numbers(reported):
    sheet = reported[2]["Policies"]
    header = [cell.value for cell in sheet[1]]
    expected = pl.read_csv(DATA / "worked-fund-expected-policies.csv").filter(month="2025-12")
    values = {name: row[header.index("Value") - 1] for name, row in rows(sheet).items()}
    assert values == pytest.approx(dict(expected.select("policy_id", "value").rows()), abs=0.011)
    assert sheet.cell(2, header.index("Value") + 1).number_format == "#,##0.00"
    assert rows(reported[2]["Summary"])["Valuation date"][0] == datetime(2025, 12, 31)
    assert all(each.freeze_panes for each in reported[2])


def test_text_stays_text_in_the_workbook(reported):
    cells = [cell for sheet in reported[2] for row in sheet.iter_rows() for cell in row]
    assert {SCRIPT, FORMULA} <= {cell.value for cell in cells}
    assert not [cell for cell in cells if cell.data_type == "f"]


def test_the_disclosures(reported):
    _, _, workbook = reported
    policies = pl.read_csv(DATA / "worked-fund-expected-policies.csv").filter(month="2025-12", status="in_force")
    by_le = rows(workbook["Remaining LE"])
    for label, low, high in (("1 to 2 years", 12, 24), ("4 to 5 years", 48, 60), ("Thereafter", 60, 999)):
        band = policies.filter(pl.col("le_months").is_between(low, high, closed="left"))
        assert by_le[label][:2] == pytest.approx((band.height, band["value"].sum()), abs=0.5)
    assert by_le["Total"] == pytest.approx((55, 34_817_556.18, 117_750_000), abs=0.011)
    assert rows(workbook["Carriers"])["Total"] == pytest.approx((*by_le["Total"], 1))
    for sheet, column in (("Roll-forward", 0), ("Fair value", 0), ("Fair value", 1)):
        *parts, closing = (row[column] for row in rows(workbook[sheet]).values() if row[column] is not None)
        assert sum(parts) == pytest.approx(closing, abs=1e-6)


def test_five_years_of_premiums_assume_no_deaths(fund):
    fund.run()
    premiums = rows(written(fund, "2023-12")[1]["Premiums"])
    assert [premiums[f"Dec {year}"][0] for year in range(2024, 2029)] == pytest.approx([70_000] * 5, abs=0.12)


@pytest.mark.parametrize(
    ("months", "says"),
    [
        (("2020-06", "2020-06"), ["The first month valued", "no experience to show"]),
        (("2022-01", "2022-02"), ["0 died", "Too few deaths", "lifeval risk"]),
        (("2023-10", "2023-11"), ["no policies in force", "Sales and lapses"]),
        (("2023-11", "2023-12"), ["no policies in force", "Nothing moved"]),
    ],
)
def test_a_new_fund_one_with_no_deaths_and_an_empty_one(fund, months, says):
    sold = ["P1,A,1000000,2020-06-15,2023-11-01,sold", "P2,B,2000000,2021-01-05,2023-11-01,sold"]
    fund.write("policies/b.csv", f"{POLICY},closed_date,closed_reason", *sold)
    backfill(fund.folder, *months)
    page = written(fund, months[-1])[0].read_text(encoding="utf-8")
    assert all(text in page for text in says)
    assert not re.search(r"\b(None|nan|inf)\b", page)


def test_a_month_with_no_snapshot(fund):
    assert "lifeval run" in fund.command("report").stderr
    fund.run()
    assert fund.command("report", "--month", "2023-11").exit_code == 2


def test_the_reserve_says_what_was_drawn_and_left_out(fund):
    fund.edit("policies/a.csv", "40000", "900000")
    fund.run()
    assert fund.command("risk", "--only-chance", "--paths", 100).exit_code == 0
    page = written(fund, "2023-12")[0].read_text(encoding="utf-8")
    assert "Drawn: only chance" in page
    assert "given up with no premiums reserved: 1." in page


@pytest.mark.parametrize("table", ['"our-VBT.csv"', '{ male = "our-VBT.csv", female = 3266 }'])
def test_a_funds_own_table_is_not_credited_to_the_society(fund, table):
    rates = (f"{age},{min(0.01 * 1.1 ** (age - 70), 1)}" for age in range(70, 121))
    (fund.folder / "our-VBT.csv").write_text("\n".join(["age,rate", *rates]), encoding="utf-8")
    fund.settings(f"[mortality]\ntable = {table}")
    fund.run()
    page = written(fund, "2023-12")[0].read_text(encoding="utf-8")
    assert "our-VBT.csv" in page
    assert "Society of Actuaries" not in page
