"""Hsieh, Tsai and Wang's slides, and `lifeval hedge`."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from lifeval.actuarial.risk.hedge import Hedge, Liabilities, heligman_pollard
from lifeval.actuarial.risk.scenarios import Scenarios, Uncertainty
from lifeval.actuarial.risk.simulation import simulate
from lifeval.tasks.analysis.prices.paper_cases import HSIEH_G, HSIEH_H, hsieh_hedges, lives_on, policies_on
from lifeval.tasks.demo.insurer import insurers_book
from support.funds import DATA
from support.risk import as_json, men

G, H = HSIEH_G, HSIEH_H
ONE_PAIR = ("-a", 0.3, "-b", 0.5, "--paths", 1000)


@pytest.fixture
def book(fund):
    def write(*lines):
        path = fund.folder / "book.csv"
        path.write_text("\n".join(lines), encoding="utf-8")
        return "--liabilities", path

    fund.run()
    return write


def test_the_slides_grid_of_eta():
    hedges = hsieh_hedges()
    for a, b, printed in pl.read_csv(DATA / "hsieh-eta.csv").iter_rows():
        assert 100 * hedges[a, b].eta == pytest.approx(printed, abs=6)


def test_the_slides_deviation_of_the_liabilities(fund, book):
    result = as_json(fund, "hedge", *book("age,face_amount,count", "65,1000000,500"), "--law", G, H)
    grid = fund.view("hedge")
    assert grid.height == len(result["hedge"]) == 25
    deviations = grid.filter(fund_loading=0.1).sort("liabilities_loading")["liabilities_sd"] / 1e6
    assert deviations.to_list() == pytest.approx([9.2, 25.4, 42.0, 59.7, 80.6], rel=0.05)
    for row in grid.iter_rows(named=True):
        assert row["eta"] == pytest.approx(
            1 - row["hedged_sd"] ** 2 / (row["fund_sd"] ** 2 + row["liabilities_sd"] ** 2)
        )
        assert row["best_holding_value"] == pytest.approx(row["best_holding"] * result["value"])
    assert fund.query("SELECT liabilities_file, liabilities_policies FROM hedge_runs").rows() == [("book.csv", 500)]


def test_the_books_exact_moments_agree_with_simulating_each_of_its_lives():
    ages = np.repeat([70, 60, 60], 20)
    lives = lives_on(heligman_pollard(G, H), [*ages, *[85] * 30])
    everyone, held = (
        men(lives, [*ages, *[85] * 30]),
        policies_on(np.repeat([1e6, 2e6, 3e6, 1e6], [20, 20, 20, 30]), 0.08, 0.01),
    )
    fund_paths, book_paths = (Scenarios(Uncertainty(1, loading=each), 2, 0, 40_000) for each in (0.4, 0.2))
    fund = simulate(everyone, held, np.arange(60, 90), fund_paths, with_cash_flows=False).value / 100
    owed = simulate(everyone, held, np.arange(60), book_paths, with_cash_flows=False).value / 100

    grouped = replace(policies_on(np.array([1e6, 2e6, 3e6]), 0.08, 0.01), life=np.array([0, 20, 20]))
    value, (given,) = Liabilities(lives, grouped, np.full(3, 20.0)).moments([0.2])
    hedge = Hedge.of(fund, fund_paths.factor(), given)
    assert value == pytest.approx(owed.mean(), abs=3 * owed.std() / 200)
    assert [hedge.deviation(0), hedge.deviation(1)] == pytest.approx([owed.std(), (fund - owed).std()], rel=0.01)
    holdings = np.linspace(0, 3, 301)
    assert hedge.best_holding == pytest.approx(min(holdings, key=lambda each: (each * fund - owed).var()), abs=0.03)


def test_a_book_is_valued_as_the_fund_would_value_it(fund, book):
    def owed(*lines, table=()):
        return as_json(fund, "hedge", *book(*lines), *ONE_PAIR, "--rate", 0.12, *table)["liabilities_value"]

    rows = "birth_date,sex,smoker,face_amount,annual_premium,multiplier", "1940-03-10,M,,1000000,30000,1.5"
    on_2008 = owed(*rows, table=("--table", "2008-VBT"))
    assert on_2008 == owed(*rows, table=("--table", 1003)) != owed(*rows)
    fund.settings(
        '[valuation]\nclaim_lag_months = 0\n[mortality]\nselect = false\ntable = "2008-VBT"\n'
        '[credibility]\nmethod = "none"'
    )
    fund.write("le_reports/b.csv", "insured_id,underwriter,report_date,multiplier", "A,Alder,2023-12-31,1.5")
    fund.run()
    assert on_2008 == owed(*rows) == fund.policy("P1")["value"]
    as_typed = "Age;Sex;Face Amount;Annual Premium;Multiplier;Count", "84;Male;1.000.000,00;30.000,00;150%;2"
    assert owed(*as_typed) == pytest.approx(2 * on_2008, abs=0.02)


def test_the_demos_book(fund, book):
    result = fund.command("hedge", *book(insurers_book().with_columns(colour=1).write_csv()), *ONE_PAIR)
    assert result.exit_code == 0
    assert "5,400 policies at 8%" in result.stdout
    assert "colour" in result.stderr


def test_bad_books_and_flags(fund, book):
    good = "age,sex,face_amount", "65,M,1000"
    for lines, arguments, message in [
        (("age,face_amount", "65,1000"), (), "row 2, sex: is needed with a table"),
        (("sex,face_amount", "M,1000"), (), "give an age or a birth_date"),
        (("age,sex,face_amount", "65.5,M,1000"), (), "age, value '65.5': must be a whole number"),
        (("age,sex,face_amount", "65,M,-1"), (), "row 2, face_amount"),
        (("birth_date,sex,face_amount", "2030-01-01,M,1"), (), "no rates for this age"),
        (("policy_id,age,sex,face_amount", "1,65,M,1", "1,65,M,1"), (), "row 3, policy_id"),
        (good[:1], (), "has no rows"),
        (good, ("--law", G, H, "--table", "2008-VBT"), "not both"),
        (good, ("--law", H, G), "G, then H"),
        (good, ("--law", G, 1.01), "check G and H"),
        (good, ("--table", "VBT"), "--table"),
        (good, ("--table", "absent.csv"), "--table"),
        (good, ("--rate", 8), "0.08 means 8%"),
        (good, ("-b", 1), "--liabilities-loading"),
        (good, ("--liabilities", "absent.csv"), "absent.csv: cannot be read"),
    ]:
        result = fund.command("hedge", *book(*lines), *arguments)
        assert (result.exit_code, message in result.stderr) == (2, True), result.stderr
    assert fund.query("FROM hedge_runs", "warehouse").is_empty()
