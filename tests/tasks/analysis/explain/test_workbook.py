"""The workbook of live formulas."""

import math
import zipfile
from datetime import datetime

import openpyxl
import pytest

from lifeval.tasks.support.workbook import Column, new_workbook
from support.funds import FundFolder
from support.spreadsheets import needs_libreoffice, recalculated

POLICIES = {"single": "P0004", "joint": "P0002", "floored": "P0000", "matured": "P0009", "expired": "P0008"}
AWKWARD = ["=1+1", "<script>alert(1)</script>", "{=1+1}", "<r><t>x</r>", "https://example.com", "007"]


def written(fund, policy_id, folder, *arguments):
    path = folder / f"{policy_id}.xlsx"
    assert fund.command("explain", policy_id, "--xlsx", path, *arguments).exit_code == 0
    return path


def summary(workbook):
    return {label.value: cell for label, cell, *_ in workbook["Summary"].iter_rows()}


def awkward_fund(folder):
    """B has died, so P2 rests on C alone, who has two reports in force and one that is not."""
    fund = FundFolder.small(folder)
    fund.write("insureds/b.csv", "insured_id,birth_date,sex,first_name,last_name", "C,1936-01-31,M,Quentin,Zabriskie")
    fund.write(
        "policies/b.csv",
        "policy_id,insured_id,insured2_id,face_amount,purchase_date,carrier",
        "P1,A,,1000000,2020-06-15,<script>",
        "P2,B,C,2000000,2021-01-05,=1+1",
    )
    header = "insured_id,underwriter,report_date,multiplier"
    fund.write("le_reports/b.csv", header, "C,=2+2,2019-03-01,3", "C,=2+2,2022-04-01,0.5")
    fund.write("deaths/a.csv", "insured_id,death_date", "B,2022-02-02")
    fund.run()
    return fund


def eventful_fund(folder):
    """An override, a first-to-die policy with a loan, a claim part paid, and a healthy life at a high α."""
    fund = FundFolder.small(folder)
    fund.settings("[credibility]\nmethod = 'bayes'\nprior_sd = 1e6")
    fund.write("insureds/b.csv", "insured_id,birth_date,sex", "D,1950-01-01,F", "E,1950-01-01,F")
    fund.write(
        "le_reports/b.csv", "insured_id,underwriter,report_date,multiplier", "D,U,2023-01-01,9", "E,U,2023-01-01,0.3"
    )
    fund.write(
        "policies/b.csv",
        "policy_id,insured_id,face_amount,purchase_date,annual_premium,joint_type,loan_balance,loan_rate,claim_allowance",
        "P2,B,2000000,2021-01-05,40000,first_to_die,400000,0.06,",
        "P3,D,900000,2023-01-05,9000,,100000,0.05,7000",
        "P4,E,900000,2023-01-05,900,,,,",
    )
    fund.write("deaths/a.csv", "insured_id,death_date", "D,2023-02-02")
    fund.write(
        "transactions/a.csv", "policy_id,paid_date,amount,type", "P3,2023-03-01,750,", "P3,2023-09-01,300000,claim"
    )
    fund.write("overrides/a.csv", "policy_id,as_of,value,reason,approved_by", "P1,2023-01-01,123456,=1+1,Us")
    fund.run()
    return fund


@pytest.fixture(scope="module")
def books(archived, tmp_path_factory):
    """Each workbook's path, and what LibreOffice makes of it, and of two with their inputs changed."""
    folder = tmp_path_factory.mktemp("workbooks")
    paths = {kind: written(archived, policy_id, folder, "--month", "2025-12@1") for kind, policy_id in POLICIES.items()}
    paths["awkward"] = written(awkward_fund(folder / "fund"), "P2", folder)
    on_rate = FundFolder.small(folder / "on rate")
    on_rate.settings("[mortality]\nfit = 'rate'\n[valuation]\nfloor_at_surrender_value = true")
    on_rate.write("policies/b.csv", "policy_id,share,surrender_value", "P1,0.5,900000")
    on_rate.run()
    paths["surrendered"] = written(on_rate, "P1", on_rate.folder)
    paths["given hazards"] = written(on_rate, "P2", on_rate.folder)
    eventful = eventful_fund(folder / "eventful")
    paths |= {f"eventful {each}": written(eventful, each, eventful.folder) for each in ("P1", "P2", "P3", "P4")}
    eventful.settings("[credibility]\nmethod = 'fitted'\nwear_off_sd = 9.0\n[mortality]\nwear_off_years = 12")
    eventful.run()
    paths["eventful fitted"] = written(eventful, "P2", on_rate.folder / "inbox")
    workbooks = {kind: openpyxl.load_workbook(path) for kind, path in paths.items()}
    changes = {"Discount rate": 0.09, "Claim lag in months": 1, "Servicing fee a year": 600, "Floor at zero": False}
    changes["α"] = archived.view("portfolio_values", "2025-12")["alpha_applied"].item()
    for kind in ("joint", "floored"):
        workbooks[kind, "changed"] = openpyxl.load_workbook(paths[kind])
        for label, value in changes.items():
            summary(workbooks[kind, "changed"])[label].value = value
    return paths, recalculated(workbooks, folder)


def stored(fund, kind, version, column="value"):
    rows = fund.view("policy_values_history", "2025-12")
    return rows.filter(policy_id=POLICIES[kind], version=version)[column].item()


@needs_libreoffice
def test_libreoffice_gets_the_snapshots_value_to_the_cent(archived, books):
    _, results = books
    for kind in POLICIES:
        assert summary(results[kind])["Value"].value == stored(archived, kind, 1)
    assert summary(results["matured"])["Receivable"].value == stored(archived, "matured", 1, "receivable") > 0
    assert min(stored(archived, "single", 1), stored(archived, "joint", 1)) > 0
    assert sum("hazard" in cell.value for cell in results["joint"]["Mortality"][1]) == 2


@needs_libreoffice
def test_changed_inputs_give_the_value_of_a_run_on_those_settings(archived, books):
    for kind in ("joint", "floored"):
        assert summary(books[1][kind, "changed"])["Value"].value == stored(archived, kind, 2)


@needs_libreoffice
def test_hazards_given_as_figures_lead_to_the_same_value(books):
    lines, fund = summary(books[1]["given hazards"]), FundFolder(books[0]["given hazards"].parent)
    assert (lines["Hazards"].value, lines["Value"].value) == ("given", fund.policy("P2")["value"])


@needs_libreoffice
def test_the_value_is_at_least_the_funds_share_of_the_surrender_value(books):
    assert summary(books[1]["surrendered"])["Value"].value == 0.5 * 900_000


@needs_libreoffice
def test_a_viewer_that_does_not_recalculate_shows_the_same_cells(books):
    paths, results = books
    for kind, path in paths.items():
        for sheet in openpyxl.load_workbook(path, data_only=True):
            for shown, worked in zip(sheet.values, results[kind][sheet.title].values, strict=True):
                for cell, result in zip(shown, worked, strict=True):
                    assert cell == result or math.isclose(cell, result, rel_tol=1e-9, abs_tol=1e-7)


@needs_libreoffice
def test_a_formula_for_a_name_stays_text_in_libreoffice(books):
    assert summary(books[1]["awkward"])["Carrier"].value == "=1+1"
    assert books[1]["awkward"]["Reports"]["B2"].value == "=2+2"


def test_markup_stays_text_and_no_name_or_birth_date_appears(tmp_path):
    fund = awkward_fund(tmp_path / "fund")
    assert summary(openpyxl.load_workbook(written(fund, "P1", tmp_path)))["Carrier"].value == "<script>"
    path = written(fund, "P2", tmp_path)
    cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet.values for cell in row]
    assert min(cell for cell in cells if isinstance(cell, datetime)) == datetime(2019, 3, 1)
    with zipfile.ZipFile(path) as archive:
        texts = [archive.read("xl/sharedStrings.xml").decode()]
    texts += [fund.command("explain", "P2", *flags).stdout for flags in ([], ["--json"])]
    for text in texts:
        assert "=1+1" in text
        assert not any(private in text for private in ("Quentin", "Zabriskie", "1936-01", "1938-07"))


def test_any_text_is_written_as_text(tmp_path):
    with new_workbook(tmp_path / "a.xlsx") as book:
        book.sheet("Names").write_table([Column("=name", AWKWARD)])
    cells = openpyxl.load_workbook(tmp_path / "a.xlsx")["Names"]["A"]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [
        (text, "s", None) for text in ["=name", *AWKWARD]
    ]


@needs_libreoffice
@pytest.mark.parametrize("policy", ["P1", "P2", "P3", "P4", "fitted"])
def test_the_formulas_follow_loans_claims_overrides_the_floor_and_the_shape(books, policy):
    assert summary(books[1][f"eventful {policy}"])["Difference"].value == 0
    assert "Hazards" not in summary(books[1][f"eventful {policy}"])
