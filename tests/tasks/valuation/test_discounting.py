"""Dated rates, the purchase basis and calibration, against plain loops."""

from datetime import date
from statistics import stdev

import polars as pl
import pytest

from lifeval.flows import backfill
from lifeval.schemas.errors import InputError
from support.files import loaded, valued, write_workbook
from support.funds import CENT
from support.market import NO_ADJUSTMENT, POLICIES, bought_at, worth
from support.ties import UNTIED

PURCHASE_BASIS = NO_ADJUSTMENT + "[valuation]\ndiscount_basis = 'purchase'"
DECEMBER = date(2024, 12, 31)


def column(valuation, name, table="policy_values"):
    rows = valuation.results[table]
    return dict(zip(rows["policy_id"], rows[name].cast(pl.Float64), strict=True))


def subjects(valuation, code):
    return valuation.warnings.filter(code=code)["subject"].to_list()


def test_a_dated_rate_applies_from_its_date_and_a_policys_own_wins(tmp_path):
    fund = bought_at(tmp_path / "fund", {"A": None, "B": None})
    fund.write("policies/own.csv", "policy_id,discount_rate", "B,0.09")
    rows = ("2024-07-31,15%,", "2024-10-01,0.17,", "2024-11-01,0.5,retracted")
    fund.write("discount_rates/r.csv", "Effective Date,Rate,Status", *rows)
    staged = loaded(fund)
    for month, rate in ((6, 0.12), (7, 0.15), (9, 0.15), (12, 0.17)):
        day = date(2024, month, 1)
        expected = {"A": worth("A", rate, day), "B": worth("B", 0.09, day)}
        assert column(valued(staged, f"{day:%Y-%m}"), "value") == pytest.approx(expected, abs=CENT)


@pytest.mark.parametrize("settings", [NO_ADJUSTMENT, PURCHASE_BASIS], ids=["fund", "purchase"])
def test_a_change_of_rate_is_an_assumption_change_in_its_own_month_only(tmp_path, settings):
    fund, own = bought_at(tmp_path / "fund", {"A": 0.2, "D": 0.1}, settings), settings == PURCHASE_BASIS
    backfill(fund.folder, "2024-09", "2024-10")
    fund.write("discount_rates/r.csv", "as_of,discount_rate", "2024-11-15,0.15")
    summary = backfill(fund.folder, "2024-09", "2024-12")
    assert [each.is_new_version for each in summary.months] == [False, False, True, True]
    assert not summary.wrong_months

    def move(name, rate, day):
        return worth(name, rate + 0.03, day) - worth(name, rate, day)

    rates, november = {"A": 0.2, "D": 0.1} if own else {"A": 0.12, "D": 0.12}, date(2024, 11, 30)
    lines = "SELECT valuation_date, policy_id, amount::DOUBLE FROM roll_forward WHERE line = 'assumption_changes'"
    assert sorted(fund.query(lines).rows()) == [
        (november, name, pytest.approx(move(name, rate, november), abs=0.03)) for name, rate in rates.items()
    ]
    assert fund.query("FROM roll_forward WHERE line IN ('corrections', 'credibility_adjustment')").is_empty()
    assert fund.query(UNTIED).is_empty()
    (change,) = summary.changes
    assert (change["kind"], change["subject"], change["new_value"]) == ("discount_rates", "2024-11-15", "0.15")
    assert float(change["effect"]) == pytest.approx(sum(move(*each, DECEMBER) for each in rates.items()), abs=0.05)

    fund.edit("discount_rates/r.csv", "0.15", "0.015")
    mistyped = fund.run("2024-12")
    assert mistyped.wrong_months == {"2024-11": "not approved"}
    assert {"implausible_amount", "large_correction"} <= {each.code for each in mistyped.warnings}
    assert fund.command("verify").exit_code == 0


def test_on_the_purchase_basis_a_policy_starts_at_its_price_and_then_follows_the_funds_rate(tmp_path):
    rates = {"A": 0.2, "B": -0.03, "C": 2.5, "D": None, "E": 0.14}
    fund = bought_at(tmp_path / "fund", rates, PURCHASE_BASIS)
    fund.write("discount_rates/r.csv", "as_of,discount_rate", "2024-05-20,0.13", "2024-08-01,0.16")
    fund.write("policies/half.csv", "policy_id,as_of,share,closed_amount", "A,2024-06-10,0.5,200000")
    fund.write("le_reports/b.csv", "insured_id,underwriter,le_months,report_date", "LC,U,70,2024-06-01")
    staged = loaded(fund)
    may, december = valued(staged, "2024-05"), valued(staged, "2024-12")
    assert [column(may, "value")[name] for name in "BC"] == [round(worth("B", 0), 2), round(worth("C", 2.5), 2)]
    expected = {"A": 0.24, "B": 0.0, "C": 2.53, "D": 0.16, "E": 0.14}
    assert column(december, "discount_rate") == pytest.approx(expected, abs=1e-6)
    assert column(december, "value")["A"] == pytest.approx(worth("A", 0.24, DECEMBER, share=0.5), abs=0.02)
    assert subjects(december, "no_purchase_irr") == ["D"]
    assert subjects(december, "implausible_amount") == ["B", "C"]
    assert december.results["portfolio_values"]["gains_on_purchase"].item() == 0


@pytest.mark.parametrize("price", [1_900_000, 19_000_000])
def test_a_price_above_all_that_is_expected_never_gives_a_value_above_the_face(tmp_path, price):
    fund = bought_at(tmp_path / "fund", {"A": None}, PURCHASE_BASIS)
    fund.write("policies/price.csv", "policy_id,purchase_price", f"A,{price}")
    fund.write("le_reports/b.csv", "insured_id,underwriter,le_months,report_date", "LA,U,200,2024-06-01")
    december = valued(loaded(fund), "2024-12")
    assert column(december, "discount_rate") == {"A": 0}
    assert column(december, "value")["A"] == pytest.approx(
        2_000_000 - 5_000 * (column(december, "le_months")["A"] + 0.5)
    )
    assert subjects(december, "implausible_amount") == ["A"]


def test_a_rate_that_counts_on_free_cover_is_doubted_and_undone_trades_are_left_out(tmp_path):
    fund = bought_at(tmp_path / "fund", dict.fromkeys("ABCD", 0.15), PURCHASE_BASIS)
    monthly = (f"A,{2024 + (month + 6) // 12}-{(month + 6) % 12 + 1:02}-01,5000" for month in range(24))
    fund.write("premiums/a.csv", "policy_id,due_date,amount", *monthly, "B,2025-03-01,45000", "B,2026-03-01,45000")
    closings = ("C,2024-07-01,2024-07-01,rescinded,1", "D,2024-10-01,2024-10-01,sold,9", "D,2024-11-01,,reinstated,")
    fund.write("policies/b.csv", "policy_id,as_of,closed_date,closed_reason,closed_amount", *closings)
    december = valued(loaded(fund), "2024-12")
    assert subjects(december, "trade_rate_doubtful") == ["A"]
    assert december.results["calibration_trades"]["policy_id"].to_list() == ["A", "B", "D"]


def test_policies_at_their_own_purchase_rates_are_on_the_market(tmp_path):
    rates, day = {"A": 0.08, "C": 0.38, "E": 0.15}, DECEMBER
    row = valued(loaded(bought_at(tmp_path / "fund", rates, PURCHASE_BASIS)), "2024-12").results["calibration"]
    in_use = sum(worth(name, row["rate_in_use"].item(), day) for name in rates)
    assert in_use == pytest.approx(sum(worth(name, rate, day) for name, rate in rates.items()), abs=0.1)


def test_trades_made_at_a_known_rate_calibrate_to_it(tmp_path):
    fund = bought_at(tmp_path / "fund", dict.fromkeys(POLICIES, 0.17))
    part, whole = worth("A", 0.1, date(2024, 8, 1)) * 0.4, worth("B", 0.1, date(2024, 11, 1))
    sales = (f"A,2024-08-09,0.6,,,{part:.2f}", f"B,,,2024-11-21,sold,{whole:.2f}", "C,,,2024-12-01,sold,")
    fund.write("policies/half.csv", "policy_id,as_of,share,closed_date,closed_reason,closed_amount", sales[0])
    fund.write(
        "policies/sold.csv",
        "policy_id,closed_date,closed_reason,closed_amount",
        *(each.replace(",,,", ",") for each in sales[1:]),
    )
    # Neither was known at the purchase.
    fund.write("le_reports/b.csv", "insured_id,underwriter,le_months,report_date", "LC,U,70,2024-06-01")
    fund.write("deaths/d.csv", "insured_id,death_date,reported_date", "LD,2024-09-28,2024-11-02")
    staged = loaded(fund)
    december = valued(staged, "2024-12")
    figures = ("side", "trades", "trades_left_out", "implied_rate", "spread", "rate_in_use")
    assert december.results["calibration"].select(figures).rows() == [
        ("purchases", 5, 0, pytest.approx(0.17), pytest.approx(0, abs=1e-7), 0.12),
        ("sales", 2, 1, pytest.approx(0.1), pytest.approx(0, abs=1e-7), 0.12),
    ]
    assert subjects(december, "rate_off_market") == ["purchases"]
    gain = december.results["portfolio_values"]["gains_on_purchase"].item()
    assert float(gain) == pytest.approx(worth("E", 0.12) - worth("E", 0.17), abs=0.02)
    a_year_after_the_first = valued(staged, "2025-03")
    assert a_year_after_the_first.results["calibration"]["trades"].to_list() == [4, 2]
    assert not subjects(a_year_after_the_first, "rate_off_market")


def test_the_one_rate_gives_the_total_price_on_the_funds_adjustment(tmp_path):
    rates = {"A": 0.1, "C": 0.3, "E": 0.15}
    results = valued(loaded(bought_at(tmp_path / "fund", rates, "[credibility]\nhaircut_min = 0.4")), "2024-12").results
    row, own = results["calibration"].row(0, named=True), results["calibration_trades"].sort("policy_id")
    assert results["portfolio_values"]["alpha_applied"].item() == pytest.approx(0.6)
    assert sum(worth(name, row["implied_rate"], alpha=0.6) for name in rates) == pytest.approx(float(row["price"]))
    for name, rate, price in own.select("policy_id", "implied_rate", "price").iter_rows():
        assert worth(name, rate, alpha=0.6) == pytest.approx(float(price))
    assert row["spread"] == pytest.approx(stdev(own["implied_rate"]))


@pytest.mark.parametrize(
    ("name", "lines", "row", "column"),
    [
        ("discount_rates", ("as_of,discount_rate", "2024-01-01,12"), 2, "discount_rate"),
        ("discount_rates", ("as_of,discount_rate", "2024-01-01,0.1", ",0.2"), 3, "as_of"),
        ("discount_rates", ("as_of,discount_rate", "2024-01-01,0.1", "2024-01-01,0.2"), 3, "discount_rate"),
        ("discount_rates", ("Policy,as_of,discount_rate", "P1,2024-01-01,0.1"), 1, "Policy"),
        ("carriers", ("carrier,as_of,rating", "Oak,2024-01-01,"), 2, "rating"),
    ],
)
def test_bad_input_is_refused_with_its_place(fund, name, lines, row, column):
    fund.write(f"{name}/x.csv", *lines)
    with pytest.raises(InputError) as raised:
        loaded(fund)
    assert [(each.file, each.row, each.column) for each in raised.value.problems] == [
        (f"inbox/{name}/x.csv", row, column)
    ]


def test_only_its_name_makes_a_sheet_the_funds_rates(fund):
    rates = [["From", "Fund Rate"], [date(2020, 1, 1), 0.2]]
    policies = [["policy_id", "carrier"], ["P1", "Oak"]]
    for name, count in (("Sheet2", 0), ("Discount rates", 1)):
        write_workbook(fund.path("tapes/b.xlsx"), {"Policies": policies, name: rates})
        assert loaded(fund).records.discount_rates.height == count
