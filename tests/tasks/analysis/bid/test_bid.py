"""A bid, against plain loops and against the same tape once loaded."""

import json
import shutil
from datetime import date

import openpyxl
import pytest

from support.files import write_workbook
from support.funds import CENT, FundFolder
from support.market import NO_ADJUSTMENT, POLICIES, alive, bought_at, worth

RISK = "[risk]\npaths = 200\n"
HEADER = "Policy,DOB,Gender,U LE,U LE Date,Face,Annual Premium"
DECEMBER = date(2024, 12, 31)


def row(name, policy_id=None):
    return ",".join(map(str, (policy_id or name, *POLICIES[name][:6])))


@pytest.fixture(scope="module")
def buyer(tmp_path_factory):
    fund = bought_at(tmp_path_factory.mktemp("buyer") / "fund", {"A": 0.2, "E": 0.145}, NO_ADJUSTMENT + RISK)
    fund.write("insureds/b.csv", "insured_id,first_name,last_name", "LA,Osric,Thistlewood")
    fund.run("2024-12")
    return fund


def bid(fund, tmp_path, *lines, rate=0.15, options=()):
    if lines:
        (tmp_path / "tape.csv").write_text("\n".join(lines), encoding="utf-8")
    result = fund.command("bid", next(tmp_path.glob("tape.*")), "--rate", rate, "--json", *options)
    assert result.exit_code == 0, result.stderr
    found = json.loads(result.stdout)
    return found | {"by_id": {each["policy_id"]: each for each in found["policies"]}}


def test_each_figure_of_a_policy(buyer, tmp_path):
    stored = {each.name: each.read_bytes() for each in buyer.folder.glob("*.duckdb")}
    asking = round(worth("B", 0.11, DECEMBER), 2)
    lines = (f"{HEADER},Asking Price,Purchase Price", f"{row('B', '=A')},{asking},5000", f"{row('C')},,5000")
    found = bid(buyer, tmp_path, *lines, options=("--xlsx", tmp_path / "bid.xlsx"))
    policy, price, survival = found["by_id"]["=A"], worth("B", 0.15, DECEMBER), alive("B", 12 * 2024 + 11)
    assert policy["price"] == pytest.approx(price, abs=CENT)
    assert policy["irr_at_asking_price"] == found["irr_at_asking_price"] == pytest.approx(0.11)
    assert policy["le_months"] == pytest.approx(sum(survival) - 0.5)
    months = int((1_500_000 - price) // 3750)
    assert policy["break_even_month"] == f"{2025 + months // 12}-{months % 12 + 1:02}"
    assert policy["chance_of_outliving_break_even"] == pytest.approx(survival[months])
    assert found["total"] == pytest.approx(price + worth("C", 0.15, DECEMBER), abs=2 * CENT)
    assert (found["before"]["largest_life_share"], found["after"]["face_amount"]) == (0.6, 7_300_000)
    assert stored == {each.name: each.read_bytes() for each in buyer.folder.glob("*.duckdb")}
    sheet = openpyxl.load_workbook(tmp_path / "bid.xlsx")["Policies"]
    assert (sheet["A2"].value, sheet["A2"].data_type, sheet["C2"].value) == ("=A", "s", policy["price"])


def test_a_bid_at_the_purchase_irr_is_the_price(buyer, tmp_path):
    prices = json.loads(buyer.command("prices", "--policy", "E", "--paths", 2, "--json").stdout)["policies"][0]
    policy = bid(buyer, tmp_path, HEADER, row("E"), rate=prices["purchase_irr"])["by_id"]["E"]
    assert (policy["price"], policy["possibly_held"]) == (prices["purchase_price"], ["E"])


def test_a_bid_is_the_value_of_the_same_tape_once_loaded(tmp_path):
    settings = f"[credibility]\nhaircut_min = 0.3\nhaircut_max = 0.3\n[valuation]\nservicing_fee = 900\n{RISK}"
    fund = bought_at(tmp_path / "fund", {"A": 0.2}, settings)
    fund.write("insureds/b.csv", "insured_id,first_name,last_name", "LA,Osric,Thistlewood")
    fund.run("2024-12")
    header = ["Policy", "First Name", "Last Name", "DOB", "Gender", "V LE", "V LE Date", "Face", "Annual Premium"]
    header += ["Insured 2 DOB", "Insured 2 Gender", "Insured 2 V LE", "Insured 2 V LE Date", "Loan", "Loan Rate"]
    day, nobody = date(2024, 10, 2), [None] * 4
    tape = [
        ["X", "Osric", "Thistlewood", date(1941, 4, 23), "M", 50, day, 900_000, 20_000, *nobody, 50_000, 0.06],
        ["Y", "Ida", "Fenn", date(1940, 1, 9), "F", 90, day, 2e6, 30_000, date(1937, 5, 5), "M", 60, day, None, None],
    ]
    premiums = [["Policy", "Due Date", "Amount"], *(["Y", date(year, 3, 1), 9000] for year in range(2025, 2031))]
    write_workbook(tmp_path / "tape.xlsx", {"Offer": [header, *tape], "Premiums": premiums})
    found = bid(fund, tmp_path, rate=0.12)
    assert [each["already_held"] for each in found["policies"]] == [["A"], []]

    def risk(*options):
        return json.loads(fund.command("risk", "--json", *options).stdout)

    before = risk()
    bought = [[*header, "Purchase Date"], *([*each, DECEMBER] for each in tape)]
    write_workbook(fund.path("tapes/t.xlsx"), {"Offer": bought, "Premiums": premiums})
    fund.run("2024-12")
    assert [each["price"] for each in found["policies"]] == [fund.policy(name, "2024-12")["value"] for name in "XY"]
    after = risk()
    reserves = [each["simulation"]["premium_reserve_95"] for each in (before, after)]
    assert [found[side]["premium_reserve_95"] for side in ("before", "after")] == reserves
    assert found["after"]["largest_life"] == "LA"

    alone = FundFolder.empty(tmp_path / "alone")
    alone.settings(settings)
    write_workbook(alone.path("tapes/t.xlsx"), {"Offer": bought[::2], "Premiums": premiums})
    alone.run("2024-12")
    shocks = json.loads(alone.command("risk", "--json").stdout)["sensitivities"]
    assert found["by_id"]["Y"]["price_with_longer_le"] == next(
        s["value"] for s in shocks if s["shock"] == "LE +12 months"
    )


def test_a_policy_that_cannot_be_priced_is_listed_and_left_out(buyer, tmp_path):
    causes = {
        "no LE,1940-01-01,M,,,900000,9000,,": "no usable LE report",
        "no premium,1940-01-02,M,70,2024-01-01,900000,,,": "no annual_premium",
        "bad date,1940-31-31,M,70,2024-01-01,900000,9000,,": "row 4, DOB",
        "no fit,1940-01-04,M,700,2024-01-01,900000,9000,,": "row 5, le_months",
        "lapsed,1940-01-05,M,70,2024-01-01,900000,9000,Lapsed,": "lapsed",
        "dead,1940-01-06,M,70,2024-01-01,900000,9000,,2025-02-02": "has died",
        "late LE,1940-01-07,M,70,2025-01-10,900000,9000,,": "no usable LE report",
    }
    found = bid(buyer, tmp_path, f"{HEADER},Status,Date of Death", *causes, f"{row('B', 'A')},,")
    for policy, cause in zip(found["policies"], causes.values(), strict=False):
        assert (policy["price"], cause in policy["cause"]) == (None, True), policy
    assert (found["total"], found["is_complete"]) == (round(worth("B", 0.15, DECEMBER), 2), False)
    assert "--month 2025-01" in found["by_id"]["late LE"]["note"]
    text = buyer.command("bid", tmp_path / "tape.csv", "--rate", 0.15, "--month", "2025-01").stdout
    assert "leaves out 6 of 8 policies" in text
    assert f"{worth('B', 0.15, date(2025, 1, 31)):,.0f}" in text


def test_the_sellers_dates_and_the_funds_past_are_told_apart(tmp_path):
    fund = bought_at(tmp_path / "fund", dict.fromkeys("ACD"), NO_ADJUSTMENT + RISK)
    fund.write("insureds/b.csv", "insured_id,first_name,last_name", "LA,Osric,Thistlewood")
    fund.write("policies/b.csv", "policy_id,closed_date,closed_reason,closed_amount", "A,2024-11-01,sold,700000")
    fund.write("deaths/a.csv", "insured_id,death_date", "LC,2024-10-10")
    fund.run("2024-12")
    header = f"{HEADER},Name,Purchase Date,Loan,Loan Rate,Asking Price"
    lines = (f"{row('A')},Osric Thistlewood,,,,", f"{row('B')},,2019-01-01,200000,0.08,TBD", f"{row('C')},,,,,")
    found = bid(fund, tmp_path, header, *lines, rate=0.0014)
    once, loaned, dead = found["policies"]
    assert (once["once_held"], once["already_held"], dead["possibly_dead"]) == (["A"], [], ["C"])
    loan = {"loan_balance": 200_000, "loan_rate": 0.08, "loan_date": DECEMBER}
    assert loaned["price"] == pytest.approx(worth("B", 0.0014, DECEMBER, **loan), abs=CENT)
    assert loaned["note"] == "Its asking price could not be read."
    assert {"code": "implausible_amount", "subject": "--rate"}.items() <= found["warnings"][0].items()


def test_a_tape_that_cannot_be_read_is_refused(buyer, tmp_path):
    shutil.copy(buyer.path("policies/a.csv"), tmp_path / "tape.csv")
    refused = buyer.command("bid", tmp_path / "tape.csv", "--rate", 0.15)
    assert (refused.exit_code, "tape.csv, row 1, birth_date" in refused.stderr) == (2, True), refused.stderr
    assert buyer.command("bid", tmp_path / "tape.csv", "--rate", 15).exit_code == 2
