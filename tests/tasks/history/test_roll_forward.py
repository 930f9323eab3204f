"""The change from month to month, by cause."""

import math
from datetime import date

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from lifeval.flows import backfill
from lifeval.tasks.history.archive import Archive
from support import by_hand, eventful_fund
from support.funds import CENT, FundFolder
from support.ties import UNTIED

PLAIN = "[credibility]\nmethod = 'none'\n[valuation]\nfloor_at_zero = false\nservicing_fee = 120\n"
POLICY = "policy_id,insured_id,face_amount,purchase_date"
P1 = "P1,A,1000000,2020-06-15"
CLOSED = f"{POLICY},closed_date,closed_reason,closed_amount"
DEATH = "insured_id,death_date,reported_date,status"
REPORT = "insured_id,underwriter,report_date,le_months"
FLOWS = ("purchases", "maturities", "disposals", "realised_gains", "unrealised_gains")


def opened(folder):
    """Valued for November. P3 has matured and is waiting for its claim."""
    fund = FundFolder.small(folder)
    fund.settings(PLAIN)
    fund.write("insureds/b.csv", "insured_id,birth_date,sex", "D,1935-01-01,F")
    fund.write("le_reports/b.csv", REPORT, "D,Alder,2020-01-01,60")
    fund.write(
        "policies/b.csv",
        f"{POLICY},annual_premium,purchase_price",
        f"{P1},30000,200000",
        "P3,D,500000,2020-06-15,9000,100000",
    )
    fund.write("deaths/a.csv", DEATH, "D,2023-08-01,2023-08-09,")
    fund.run("2023-11")
    return fund


def lines(fund):
    return {(row[0], row[1]): row[2] for row in fund.view("roll_forward").select("policy_id", "line", "amount").rows()}


def assert_ties(fund):
    assert fund.query(UNTIED).rows() == []
    accounts = fund.query("FROM fair_value_roll_forward JOIN portfolio_values USING (valuation_date) ORDER BY 1")
    assert accounts.height == fund.query("FROM snapshots").height - 1
    assert accounts.select(pl.sum_horizontal("opening", *FLOWS)).to_series().to_list() == accounts["value"].to_list()
    assert accounts["opening"].to_list()[1:] == accounts["closing"].to_list()[:-1]


@pytest.fixture(scope="module")
def quiet(tmp_path_factory):
    fund = opened(tmp_path_factory.mktemp("quiet") / "fund")
    fund.run()
    return fund


def test_a_quiet_month_follows_the_textbook_recursion(quiet):
    life = {"insured_id": "A", "birth_date": date(1940, 3, 10), "sex": "M", "smoker": False}
    report = {"insured_id": "A", "underwriter": "Alder", "report_date": date(2020, 3, 20)}
    basis = {"table": "2015-VBT", "age_basis": "nearest", "select": True, "improvement": 0}
    reports = [report | {"le_months": 100, "le_type": "mean"}]
    december = by_hand.month(date(2023, 12, 1))
    q = 1 - math.exp(
        -by_hand.hazards(life, reports, december, 1, basis | {"max_report_gap_months": 24, "weights": {}})[0]
    )
    opening, closing = (quiet.policy("P1", month)["value"] for month in ("2023-11", "2023-12"))
    assert {line: amount for (policy, line), amount in lines(quiet).items() if policy == "P1"} == pytest.approx(
        {
            "premiums_and_fees": 2510,
            "unwind": (opening + 2510) * (1.12 ** (1 / 12) - 1),
            "expected_deaths": -q * (1e6 * 1.12 ** (-3 / 12) - closing),
        },
        abs=2 * CENT,
    )


@pytest.mark.parametrize(
    ("line", "file", "rows"),
    [
        ("purchases", "policies", [f"{POLICY},annual_premium", "P4,A,300000,2023-12-05,100"]),
        ("actual_deaths", "deaths", [DEATH, "A,2023-12-05,2023-12-09,"]),
        ("actual_deaths", "deaths", [DEATH, "B,2023-02-05,2023-12-09,"]),
        ("actual_deaths", "deaths", [DEATH, "D,2023-08-01,2023-12-09,retracted"]),
        ("le_updates", "le_reports", [REPORT, "C,Alder,2023-12-05,80"]),
        ("schedule_changes", "premiums", ["policy_id,due_date,amount,as_of", "P1,2024-06-01,90000,2023-12-05"]),
        ("schedule_changes", "policies", [f"{POLICY},as_of", "P1,A,600000,2020-06-15,2023-12-05"]),
        ("assumption_changes", "policies", [f"{POLICY},as_of,discount_rate", f"{P1},2023-12-05,0.2"]),
        ("assumption_changes", None, PLAIN + "discount_rate = 0.1"),
        ("assumption_changes", None, PLAIN + "[mortality]\ntable = '2008-VBT'"),
        ("credibility_adjustment", None, PLAIN.replace("none", "bayes")),
        ("sales_and_lapses", "policies", [CLOSED, f"{P1},2023-12-05,sold,5"]),
        ("sales_and_lapses", "policies", [CLOSED, f"{P1},2023-12-05,lapsed,"]),
        ("sales_and_lapses", "policies", [f"{POLICY},as_of,share", f"{P1},2023-12-05,0.5"]),
        ("claims_collected", "policies", [CLOSED, "P3,D,500000,2020-06-15,2023-12-05,claim_paid,500000"]),
        ("corrections", "policies", [POLICY, "P3,D,400000,2020-06-15"]),
    ],
)
def test_a_cause_alone_changes_only_its_own_line(quiet, tmp_path, line, file, rows):
    fund = opened(tmp_path / "fund")
    fund.write(f"{file}/z.csv", *rows) if file else fund.settings(rows)
    fund.run()
    before, after = lines(quiet), lines(fund)
    assert {key[1] for key in before | after if before.get(key) != after.get(key)} == {line}
    assert_ties(fund)


def test_the_floor_has_its_own_line(fund):
    fund.edit("policies/a.csv", "30000", "300000")
    backfill(fund.folder, "2023-11", "2023-12")
    opening, closing = (fund.policy("P1", month)["model_value"] for month in ("2023-11", "2023-12"))
    assert lines(fund)["P1", "zero_floor"] == pytest.approx(opening - closing, abs=1e-6)
    assert_ties(fund)


@pytest.mark.parametrize(
    ("file", "rows"),
    [
        ("policies", [POLICY, "P1,A,1500000,2020-06-15"]),
        ("policies", [CLOSED, f"{P1},,void,"]),
        ("policies", [CLOSED, f"{P1},2022-01-01,sold,5"]),
        ("policies", [f"{POLICY},annual_premium", "P4,A,300000,2021-01-05,100"]),
        ("deaths", [DEATH, "A,2023-01-05,2023-01-09,"]),
    ],
)
@pytest.mark.sampled(every=4)
def test_a_correction_is_what_restating_the_opening_month_would_move(tmp_path, file, rows):
    fund = opened(tmp_path / "fund")
    first = fund.run("2023-11")
    fund.write(f"{file}/z.csv", *rows)
    fund.run()
    before = lines(fund)
    assert_ties(fund)
    second = fund.run("2023-11")
    moved = float(second.value + second.receivable - first.value - first.receivable)
    assert sum(amount for key, amount in before.items() if key[1] == "corrections") == pytest.approx(moved, abs=1e-6)
    assert lines(fund) == {key: amount for key, amount in before.items() if key[1] != "corrections"}
    assert set(fund.query("FROM roll_forward_history")["opening_version"]) == {1, 2}
    assert_ties(fund)


def test_a_policy_whose_past_can_no_longer_be_valued_is_a_correction(tmp_path):
    fund = opened(tmp_path / "fund")
    fund.write("le_reports/z.csv", f"{REPORT},status", "A,Alder,2020-03-20,,retracted", "A,Alder,2023-12-01,50,")
    fund.run()
    assert [line for policy, line in lines(fund) if policy == "P1"] == ["corrections"]
    assert_ties(fund)


def test_a_claim_paid_before_its_death_is_reported(tmp_path):
    fund = opened(tmp_path / "fund")
    fund.write("deaths/z.csv", DEATH, "A,2023-12-01,2024-01-15,")
    fund.write("policies/z.csv", CLOSED, f"{P1},2023-12-28,claim_paid,")
    fund.run()
    assert lines(fund)["P1", "claims_collected"] == -1_000_000
    assert fund.view("fair_value_roll_forward")["maturities"].item() == -1_000_000


@pytest.mark.parametrize(
    ("file", "rows", "flows", "cost_leaving"),
    [
        ("deaths", [DEATH, "A,2023-12-05,2023-12-09,"], (0, -1_000_000, 0, 800_000), 200_000),
        ("policies", [CLOSED, f"{P1},2023-12-05,sold,350000"], (0, 0, -350_000, 150_000), 200_000),
        ("policies", [CLOSED, f"{P1},2023-12-05,lapsed,"], (0, 0, 0, -200_000), 200_000),
        ("deaths", [DEATH, "D,2023-08-01,2023-12-09,retracted"], (0, 500_000, 0, -400_000), -100_000),
        ("policies", [CLOSED, "P3,D,500000,2020-06-15,2023-12-05,claim_paid,501000"], (0, -1000, 0, 1000), 0),
        ("policies", [f"{POLICY},annual_premium,purchase_price", "P4,A,9,2023-12-05,0,7"], (7, 0, 0, 0), -7),
    ],
)
def test_the_accounts(tmp_path, file, rows, flows, cost_leaving):
    fund = opened(tmp_path / "fund")
    fund.write(f"{file}/z.csv", *rows)
    fund.run()
    row = fund.view("fair_value_roll_forward").row(0, named=True)
    assert tuple(row[name] for name in FLOWS[:4]) == flows
    assert row["unrealised_gains"] == pytest.approx(row["closing"] - row["opening"] + cost_leaving, abs=1e-6)


def test_the_worked_fund_ties_through_restatements_and_approvals(worked):
    backfill(worked.folder, "2025-04", "2025-10")
    assert_ties(worked)
    assert "corrections" not in worked.query("FROM roll_forward")["line"]
    assert worked.command("approve", "--month", "2025-07").exit_code == 0
    worked.edit("policies/policies.csv", "Carrier C,5000000", "Carrier C,5500000")
    backfill(worked.folder, "2025-05", "2025-08", known_at=date(2025, 12, 31))
    assert_ties(worked)
    assert worked.command("approve", "--month", "2025-07").exit_code == 0
    assert_ties(worked)
    assert worked.command("verify").exit_code == 0


def test_what_a_backfill_keeps_at_hand_is_what_it_stored(tmp_path, monkeypatch):
    fund, compared, keep = FundFolder.empty(tmp_path / "fund"), set(), Archive.keep

    def keep_and_compare(archive, snapshot, book, results):
        keep(archive, snapshot, book, results)
        stored = Archive(archive.warehouse)
        assert archive.book(snapshot).content_hash == stored.book(snapshot).content_hash
        for table in ("portfolio_values", "policy_values", "policy_ledger", "claims", "overrides"):
            assert_frame_equal(archive.result(snapshot, table), stored.result(snapshot, table), check_exact=True)
            compared.update([table] * results[table].height)

    monkeypatch.setattr(Archive, "keep", keep_and_compare)
    eventful_fund.write_files(fund)
    backfill(fund.folder, "2024-02", "2024-03")
    assert len(compared) == 5
