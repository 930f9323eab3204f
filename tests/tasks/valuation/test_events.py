"""Events in a policy's life. The small funds in data/events come with figures from a separate calculation."""

import json
import math
import shutil
from datetime import date

import polars as pl
import pytest
from scipy.optimize import brentq

from lifeval.flows import backfill
from support import by_hand
from support.files import loaded
from support.funds import CENT, DATA, FundFolder, codes, places
from support.ties import UNTIED

POLICY = "policy_id,insured_id,face_amount,purchase_date"
P1 = "P1,A,1000000,2020-06-15"
CLOSED = f"{POLICY},as_of,closed_date,closed_reason,closed_amount"
PAYMENT = "policy_id,paid_date,amount,type"
CHANGES = "policy_id,as_of,insured_id,face_amount,annual_premium"
OVERRIDE = "policy_id,as_of,value,reason,approved_by,until"
DEATH = "insured_id,death_date,reported_date"


@pytest.fixture
def case(tmp_path):
    def valued(name, first=None, last=None):
        fund = FundFolder(shutil.copytree(DATA / "events" / name, tmp_path / name))
        if first:
            fund.warnings = backfill(fund.folder, first, last or first).warnings
            assert fund.query(UNTIED).rows() == []
        return fund

    return valued


def lines(fund, month, policy):
    return dict(fund.view("roll_forward", month).filter(policy_id=policy).select("line", "amount").rows())


def row(fund, view, month="2023-12", **filters):
    return fund.view(view, month).filter(**filters or {"version": pl.col("version")}).row(0, named=True)


@pytest.mark.parametrize(
    ("name", "month", "expected"),
    [
        ("face-cut-after-death", "2024-05", {"receivable": 1_000_000}),
        ("face-cut-masked-by-schedule", "2024-04", {"value": 67_492.84}),
        ("face-cut-masked-by-schedule", "2024-05", {"receivable": 400_000}),
        ("face-ignores-schedule-benefit", "2024-04", {"face_amount": 400_000}),
        ("free-months-before-first-schedule", "2024-03", {"value": 380_955.40}),
        ("death-after-maturity-date", "2024-03", {"receivable": 0, "status": "expired"}),
    ],
)
def test_a_policys_figures(case, name, month, expected):
    got = case(name, month).policy("PA", month)
    assert {key: got[key] for key in expected} == pytest.approx(expected, abs=CENT)


@pytest.mark.parametrize(
    ("name", "month", "code", "settled_by"),
    [
        ("lapsed-after-death", "2024-05", "died_before_closing", "2024-05-25,,reinstated,"),
        ("death-before-purchase", "2024-04", "died_before_purchase", "2024-04-25,2024-04-25,rescinded,200000"),
        ("stale-receivable", "2025-12", "claim_overdue", "2025-12-01,2025-12-01,claim_denied,"),
        ("partial-sale-negative-purchases", "2024-03", "price_missing", None),
        ("face-cut-masked-by-schedule", "2024-04", "schedule_predates_face_change", None),
        ("outlived-le-gains-value", "2025-12", "le_outlived", None),
    ],
)
def test_a_warning_lasts_until_a_row_settles_it(case, name, month, code, settled_by):
    fund = case(name)
    assert code in codes(fund.run(month))
    assert code in codes(fund.run(month))
    if settled_by:
        first = pl.read_csv(fund.path("policies/policies.csv")).select(POLICY.split(",")).row(0)
        fund.write("policies/z.csv", CLOSED, ",".join([*map(str, first), settled_by]))
        assert code not in codes(fund.run(month))


def test_no_alpha_makes_a_healthy_life_immortal(case):
    fund = case("healthy-life-immortal", "2025-12")
    got = fund.policy("PS", "2025-12")
    assert (got["le_months"], got["value"]) == pytest.approx((239.08, 112_268.62), abs=CENT)
    assert "multiplier_below_one" in codes(fund)


@pytest.mark.parametrize("fit", ["rate", "accelerated", "min-kl"])
def test_the_floor_holds_under_every_fit(case, fit):
    fund = case("healthy-life-immortal")
    only = pl.read_csv(fund.path("policies/policies.csv")).filter(pl.col("policy_id") != "PS")
    only.with_columns(closed_date=pl.lit("2025-12-30"), closed_reason=pl.lit("void")).write_csv(
        fund.path("policies/z.csv")
    )
    fund.settings(f"[credibility]\nmethod = 'none'\n[mortality]\nfit = '{fit}'\n[valuation]\nfloor_at_zero = false")
    fund.run("2025-12")
    result = fund.command(
        "risk", "--paths", 100, "--only-chance", "--shock", "alpha=5", "--shock", "name=half,mortality=-0.5", "--json"
    )
    values = {each["shock"]: each["value"] for each in json.loads(result.stdout)["sensitivities"]}
    assert values["α = 5"] >= values["half"] - CENT


def test_closing_expired_policies_ends_their_lives_study(case):
    fund = case("expired-lives-stay-in-study")
    summary = fund.run("2025-12")
    assert ("expired_not_closed" in codes(summary), round(summary.alpha, 2)) == (True, 0.96)
    ended = pl.read_csv(fund.path("policies/policies.csv")).drop_nulls("maturity_date")
    ended.with_columns(closed_date="maturity_date", closed_reason=pl.lit("expired")).write_csv(
        fund.path("policies/z.csv")
    )
    summary = fund.run("2025-12")
    assert ("expired_not_closed" in codes(summary), round(summary.alpha, 2)) == (False, 1.17)


def test_amounts_weight_each_month_by_the_face_then_held(case):
    fund = case("ae-by-amount", "2025-11", "2025-12")
    plain = {"basis": "original", "includes_unreported": False}
    assert row(fund, "experience", "2025-12", bucket="all", **plain)["actual_amount"] == 2_000_000
    men = row(fund, "experience", "2025-12", bucket="male", **plain)
    assert men["expected_amount"] == pytest.approx(1e6 * men["expected_deaths"], abs=CENT)
    later = backfill(fund.folder, "2026-01", "2026-01") and row(fund, "experience", "2026-01", bucket="male", **plain)
    rise = 6e6 * (later["expected_deaths"] - men["expected_deaths"])
    assert later["expected_amount"] - men["expected_amount"] == pytest.approx(rise, abs=2 * CENT)


def test_a_partial_sale_relieves_cost_in_proportion(case):
    fund = case("partial-sale-gains", "2023-12", "2024-06")
    march = row(fund, "fair_value_roll_forward", "2024-03")
    assert (march["purchases"], march["disposals"], march["realised_gains"]) == (0, -250_000, 150_000)
    assert fund.query("SELECT sum(realised_gains), sum(unrealised_gains) FROM fair_value_roll_forward").row(0) == (
        550_000,
        0,
    )
    first, second = (
        fund.query("FROM fair_value_by_quarter ORDER BY 1")
        .with_columns(pl.selectors.decimal().cast(pl.Float64))
        .to_dicts()
    )
    assert (first["months"], first["opening_date"], first["purchases"]) == (3, date(2023, 12, 31), 200_000)
    assert first["unrealised_gains_on_held"] == pytest.approx(first["closing"] - 100_000, abs=1e-6)
    assert (second["opening"], second["unrealised_gains_on_held"]) == (first["closing"], 0)


def test_a_price_that_comes_late_replaces_its_stand_in(case):
    fund = case("partial-sale-negative-purchases", "2024-02", "2024-03")
    march = row(fund, "fair_value_roll_forward", "2024-03")
    assert (march["purchases"], march["disposals"]) == pytest.approx((0, -march["opening"] / 2), abs=CENT)
    assert row(fund, "policy_ledger", "2024-03")["realised_gain"] is None
    fund.write("policies/z.csv", f"{POLICY},as_of,closed_amount", "PA,A,1000000,2024-01-10,2024-03-01,170000")
    fund.run("2024-04")
    assert fund.query("SELECT sum(disposals), sum(realised_gains) FROM fair_value_roll_forward").row(0) == (
        -170_000,
        70_000,
    )


def test_a_claim_paid_short(case):
    fund = case("short-paid-claim", "2024-04", "2024-05")
    assert lines(fund, "2024-05", "PA") == {"claims_collected": -600_000, "claim_differences": -400_000}
    claim = row(fund, "claims", "2024-05")
    assert [claim[name] for name in ("status", "amount_due", "amount_received", "age_days")] == ["paid", 1e6, 6e5, 56]
    assert row(fund, "fair_value_roll_forward", "2024-05")["realised_gains"] == -400_000


def test_premiums_paid_after_the_death_are_owed_back(case):
    fund = case("late-death-refund")
    days = pl.date_range(date(2019, 2, 1), date(2025, 12, 1), "1mo", eager=True)
    fund.write("transactions/a.csv", PAYMENT, *(f"PA,{day},5000," for day in days))
    assert fund.run("2025-12").receivable == 1_185_000
    fund.write(
        "transactions/b.csv",
        PAYMENT,
        "PA,2026-01-05,-85000,",
        "PA,2026-01-06,400000,claim",
        "PA,2026-01-06,999,interest",
    )
    fund.write(
        "policies/z.csv",
        f"{POLICY},as_of,claim_status,claim_allowance",
        "PA,A,1000000,2019-01-20,2026-01-10,contested,50000",
    )
    assert fund.run("2026-01").receivable == 650_000
    assert lines(fund, "2026-01", "PA") == {"claims_collected": -485_000, "claim_allowances": -50_000}
    assert row(fund, "fair_value_roll_forward", "2026-01")["interest"] == 999
    assert fund.command("verify").exit_code == 0


def test_the_irr_is_a_spreadsheets_xirr(fund):
    fund.write("policies/b.csv", f"{POLICY},purchase_price", f"{P1},200000", "P2,B,2000000,2021-01-05,300000")
    fund.write("transactions/a.csv", PAYMENT, "P1,2020-07-01,30000,", "P1,2022-07-09,30000,", "P2,2021-03-03,700,fee")
    summary = fund.run()

    def xirr(flows):
        return brentq(
            lambda rate: sum(cash / (1 + rate) ** ((day - date(2020, 1, 1)).days / 365) for day, cash in flows), -0.9, 9
        )

    first = [(date(2020, 6, 15), -2e5), (date(2020, 7, 1), -3e4), (date(2022, 7, 9), -3e4)]
    own = xirr([*first, (date(2023, 12, 31), fund.policy("P1")["value"])])
    whole = xirr(
        [*first, (date(2021, 1, 5), -3e5), (date(2021, 3, 3), -700), (date(2023, 12, 31), float(summary.value))]
    )
    assert row(fund, "policy_ledger", policy_id="P1")["irr"] == pytest.approx(own, abs=1e-9)
    assert row(fund, "portfolio_values")["irr_to_date"] == pytest.approx(whole, abs=1e-9)


def test_without_payments_the_schedule_stands_in_and_says_so(fund):
    fund.write("policies/b.csv", f"{POLICY},purchase_price", f"{P1},200000")
    fund.run()
    ledger = row(fund, "policy_ledger", policy_id="P1")
    assert (ledger["premiums"], ledger["premiums_basis"]) == (42 * 2500, "scheduled")
    grown = 2e5 * (1 + ledger["irr"]) ** (1294 / 365) + sum(
        2500 * (1 + ledger["irr"]) ** (n / 12) for n in range(1, 43)
    )
    assert grown == pytest.approx(ledger["value"], abs=CENT)
    assert fund.command("report").exit_code == 0
    assert "scheduled premiums stand in" in (fund.folder / "reports/2023-12/report.html").read_text(encoding="utf-8")


def test_a_missed_premium_is_warned_of_until_it_is_paid(fund):
    paid = [
        f"{policy},2023-{month:02}-03,{amount},"
        for month in (9, 10, 11)
        for policy, amount in (("P1", 2500), ("P2", 3333.33))
    ]
    fund.write("transactions/a.csv", PAYMENT, *paid[:-2], paid[-1])
    assert "premium_missed" not in codes(fund.run("2023-11"))
    assert [each.subject for each in fund.run().warnings if each.code == "premium_missed"] == ["P1"]
    due = row(fund, "premiums_due", policy_id="P1")
    assert [due[name] for name in ("due_last_12_months", "paid_last_12_months", "overdue", "due_next_12_months")] == [
        30_000,
        25_000,
        2500,
        30_000,
    ]
    assert lines(fund, "2023-12", "P1")["premium_differences"] == 2500
    fund.write("transactions/b.csv", PAYMENT, "P1,2023-12-20,2500,")
    assert "premium_missed" not in codes(fund.run())


ONE = "P1,2023-12-01,100"


@pytest.mark.parametrize(
    ("files", "count", "is_warned"),
    [
        ([[f"{ONE},,", f"{ONE},,"]], 2, False),
        ([[f"{ONE},,", f"{ONE},,"], [f"{ONE},,", f"{ONE},,", "P1,2023-12-20,100,,"]], 3, False),
        ([[f"{ONE},,"], [f"{ONE},W1,"]], 1, False),
        ([[f"{ONE},W1,"], [f"{ONE},,", f"{ONE},W1,"]], 2, False),
        ([[f"{ONE},W1,"], [f"{ONE},W2,"]], 2, False),
        ([[f"{ONE},W1,", f"{ONE},W2,"], [f"{ONE},,retracted"]], 1, False),
        ([[f"{ONE},W1,", f"{ONE},W2,", f"{ONE},W1,retracted"]], 1, False),
        ([[f"{ONE},,", f"{ONE},,retracted"]], 1, True),
        ([[f"{ONE},,"], ["P1,2023-12-02,100,,"]], 2, True),
    ],
)
def test_equal_payments_are_two_but_a_ledger_sent_again_adds_none(fund, files, count, is_warned):
    for number, rows in enumerate(files):
        fund.write(f"transactions/{number}.csv", "policy_id,paid_date,amount,reference,status", *rows)
    records = loaded(fund).records
    assert (records.payments.height, "payment_may_be_repeated" in records.lasting_warnings["code"]) == (
        count,
        is_warned,
    )


def test_an_override_replaces_the_value_while_it_lasts(fund):
    fund.write("overrides/a.csv", OVERRIDE, "P1,2023-11-15,100000,=A bid,The committee,2023-12-31")
    fund.write("policies/b.csv", f"{POLICY},as_of,share,closed_amount", f"{P1},2023-12-05,0.5,60000")
    backfill(fund.folder, "2023-10", "2024-01")
    november, december, january = (fund.policy("P1", month) for month in ("2023-11", "2023-12", "2024-01"))
    assert (november["value"], december["value"], january["value"]) == (100_000, 50_000, january["model_value"])
    assert lines(fund, "2023-11", "P1")["overrides"] == pytest.approx(100_000 - november["model_value"], abs=1e-6)
    assert fund.query(UNTIED).rows() == []
    assert "=A bid" in fund.command("explain", "P1", "--month", "2023-12").stdout
    risk = json.loads(
        fund.command("risk", "--month", "2023-12", "--paths", 100, "--shock", "premiums=0", "--json").stdout
    )
    assert risk["sensitivities"][-1]["change"] == 0
    assert fund.command("report", "--month", "2023-12").exit_code == 0
    assert "The committee" in (fund.folder / "reports/2023-12/report.html").read_text(encoding="utf-8")
    assert "overrides P1 2023-11-15 added" in fund.command("diff", "2023-10", "2023-11").stdout
    assert fund.command("verify").exit_code == 0


def test_one_file_of_dated_changes_may_leave_any_term_blank(fund, tmp_path):
    in_full = FundFolder.small(tmp_path / "in full")
    for each in (fund, in_full):
        each.write("policies/b.csv", f"{POLICY},as_of,annual_premium", "P3,A,500000,2022-01-01,2022-06-01,9000")
        each.write("policies/c.csv", "policy_id,as_of,face_amount", "P2,2023-03-01,1500000")
        each.run("2023-11")
    changes = ("P1,2023-03-01,A,800000,", "P2,2023-03-01,,,25000", "P3,2022-02-01,,,7000")
    fund.write("policies/d.csv", CHANGES, *changes)
    changes = ("P1,2023-03-01,A,800000,30000", "P2,2023-03-01,B,1500000,25000", "P3,2022-06-01,A,500000,7000")
    in_full.write("policies/d.csv", CHANGES, *changes)
    assert fund.run().value == in_full.run().value
    assert fund.view("policy_values")["face_amount"].to_list() == [800_000, 1_500_000, 500_000]


def test_a_loan_comes_off_the_claim_down_to_zero(fund):
    loans = [f"{P1},300000,2021-06-30,0.05", "P2,B,2000000,2021-01-05,1900000,2021-06-30,0.05"]
    fund.write("policies/b.csv", f"{POLICY},loan_balance,loan_date,loan_rate", *loans)
    fund.write("deaths/a.csv", DEATH, *(f"{life},2023-06-30,2023-07-05" for life in "ABC"))
    fund.run()
    assert [fund.policy(each)["receivable"] for each in ("P1", "P2")] == [1e6 - 330_750, 0]


def test_first_to_die_is_on_the_product_of_the_survivals(fund):
    fund.settings("[credibility]\nmethod = 'none'")
    fund.write("policies/b.csv", f"{POLICY},joint_type", "P2,B,2000000,2021-01-05,First to die")
    fund.run("2023-11")
    basis = by_hand.DEFAULT_BASIS
    people = [
        ("B", date(1938, 7, 1), "F", date(2020, 11, 2), 90),
        ("C", date(1936, 1, 31), "M", date(2020, 12, 12), 70),
    ]
    curves, valued = [], by_hand.month(date(2023, 11, 1))
    for name, born, sex, day, le in people:
        report = {"insured_id": name, "underwriter": "U", "report_date": day, "le_months": le, "le_type": "mean"}
        life = {"insured_id": name, "birth_date": born, "sex": sex, "smoker": False}
        curves.append(by_hand.survival(by_hand.hazards(life, [report], valued + 1, 1, basis)))
    terms = {
        "face_amount": 2e6,
        "annual_premium": 4e4,
        "share": 1,
        "retained_benefit": 0,
        "discount_rate": 0.12,
        "maturity_date": None,
    }
    expected = by_hand.price(
        terms, [], list(map(math.prod, zip(*curves, strict=True))), valued, {"claim_lag_months": 3, "servicing_fee": 0}
    )
    assert fund.policy("P2", "2023-11")["value"] == pytest.approx(expected, abs=CENT)
    risk = json.loads(fund.command("risk", "--paths", 4000, "--only-chance", "--json").stdout)
    assert risk["simulation"]["mean"] == pytest.approx(risk["value"], abs=4 * risk["simulation"]["standard_error"])

    fund.write("deaths/a.csv", DEATH, "C,2023-12-03,2023-12-10")
    assert fund.run().receivable == 2e6
    fund.run("2024-03")
    women = [
        row(fund, "experience", month, bucket="female", basis="original")["expected_deaths"]
        for month in ("2023-12", "2024-03")
    ]
    assert women[0] == pytest.approx(women[1])


@pytest.mark.parametrize(
    ("file", "rows", "column", "cause"),
    [
        ("transactions", [PAYMENT, "P9,2023-01-01,5,"], "policy_id", "no policy has this id"),
        ("transactions", [PAYMENT, "P1,2023-01-01,5,gift"], "type", "must be one of"),
        ("transactions", [PAYMENT, "P1,2023-01-01,-5,premium_refund"], "amount", "must be positive"),
        ("transactions", [PAYMENT, "P1,2023-01-01,,"], "amount", "must not be blank"),
        ("overrides", [OVERRIDE, "P1,2023-01-01,5,,Me,"], "reason", "must not be blank"),
        ("overrides", [OVERRIDE, "P1,2023-01-01,5,Why,Me,2022-01-01"], "until", "is before the as_of"),
        ("overrides", [OVERRIDE, "P9,2023-01-01,5,Why,Me,"], "policy_id", "no policy has this id"),
        ("policies", [CLOSED, f"{P1},2023-01-01,,reinstated,"], "closed_reason", "is not closed on 2023-01-01"),
        ("policies", [CLOSED, f"{P1},,2023-01-01,reinstated,"], "as_of", "is needed"),
        ("policies", [CLOSED, f"{P1},,2023-01-01,rescinded,"], "closed_amount", "is needed"),
        ("policies", [CLOSED, f"{P1},,2023-01-01,claim_denied,"], "closed_reason", "no death is on record"),
        ("policies", [f"{POLICY},joint_type", f"{P1},first_to_die"], "joint_type", "needs an insured2_id"),
        ("policies", [CHANGES, "P1,,,,25000", "P2,2023-03-01,,,25000"], "face_amount", "must not be blank"),
        ("policies", [f"{POLICY},as_of", "P9,A,,2021-01-01,2021-01-01"], "policy_id", "no file gives in full"),
    ],
)
def test_bad_input_is_refused_with_its_place_and_cause(fund, file, rows, column, cause):
    fund.write(f"{file}/z.csv", *rows)
    problems = fund.problems()
    assert (f"{file}/z.csv", 2, column) in places(problems)
    assert any(cause in each.cause for each in problems)
    assert fund.query("SELECT count(*) FROM loads", "warehouse").item() == 0


@pytest.mark.parametrize(
    ("rows", "paid", "overdue"),
    [
        (["2023-01-20,2023-01-20,lapsed,,", "2023-04-05,,reinstated,,"], "2023-04-05,12000", 12_000),
        (["2023-02-28,,,1,0.25"], "2023-02-01,12000", 3000),
        (["2023-02-01,,,1,0.25"], "2023-02-10,3000", 3000),
    ],
)
def test_a_premium_paid_in_a_doubtful_month_leaves_no_credit(fund, rows, paid, overdue):
    fund.write("premiums/a.csv", "policy_id,due_date,amount", *(f"P1,{year}-02-10,12000" for year in range(2023, 2030)))
    fund.write("policies/z.csv", f"{CLOSED},share", *(f"{P1},{each}" for each in rows))
    fund.write("transactions/a.csv", PAYMENT, "P2,2023-01-01,1,", f"P1,{paid},")
    fund.run("2024-06")
    assert row(fund, "premiums_due", "2024-06", policy_id="P1")["overdue"] == overdue


@pytest.mark.parametrize(
    ("rows", "payments", "gain"),
    [
        (["2023-03-05,2023-03-05,sold,300000", "2023-07-05,,reinstated,"], [], 800_000),
        (["2023-03-05,2023-03-05,surrendered,30000", "2023-07-05,2023-07-05,claim_denied,"], [], -170_000),
        ([], ["P1,2023-02-01,1000,", "P1,2023-02-15,-1000,"], 801_000),
    ],
)
def test_cash_from_before_a_claim_is_counted_once(fund, rows, payments, gain):
    fund.write("deaths/a.csv", DEATH, "A,2023-02-10,2023-06-01")
    fund.write("policies/b.csv", f"{POLICY},purchase_price", f"{P1},200000")
    fund.write("policies/z.csv", CLOSED, *(f"{P1},{each}" for each in rows))
    fund.write("transactions/a.csv", PAYMENT, *payments)
    fund.run()
    assert row(fund, "policy_ledger", policy_id="P1")["realised_gain"] == gain


def test_what_events_overtake_is_warned_of(fund):
    fund.write("overrides/a.csv", OVERRIDE, "P1,2023-01-15,300000,A bid,Us,")
    changes = ["P1,A,100000,2020-06-15,2023-03-01,,,", "P2,B,2000000,2021-01-05,2023-03-01,2023-03-01,sold,5"]
    fund.write("policies/z.csv", CLOSED, *changes)
    fund.write("transactions/a.csv", PAYMENT, "P2,2023-04-01,1000,")
    assert {("override_outdated", "P1"), ("cash_unexplained", "P2")} <= {
        (each.code, each.subject) for each in fund.run().warnings
    }
