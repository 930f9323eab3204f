"""`lifeval backtest`."""

import json
import math
import random
from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from lifeval.schemas.months import month_end, parse_month
from lifeval.tasks.analysis.backtest.forecasts import forecast
from support import by_hand
from support.files import loaded
from support.funds import FundFolder


def backtest(fund, *flags):
    result = fund.command("backtest", *flags, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def test_a_forecast_is_of_the_months_begun_alive_on_the_reports_then_in_force(fund):
    fund.write("le_reports/b.csv", "insured_id,underwriter,report_date,le_months", "A,Alder,2023-02-01,20")
    fund.write(
        "deaths/a.csv", "insured_id,death_date,reported_date", "C,2023-04-10,2023-05-01", "B,2022-11-10,2023-06-01"
    )
    fund.write(
        "policies/b.csv",
        "policy_id,insured_id,face_amount,purchase_date,as_of,share,closed_amount",
        "P1,A,1000000,2020-06-15,2023-12-05,0.5,90000",
    )
    fund.run("2023-11")
    fund.run()
    result = backtest(fund)
    assert sorted({each["origin_date"] for each in result["backtest"]}) == ["2020-12-31", "2021-12-31", "2022-12-31"]

    def hazards(name, born, day, le, months):
        life = {"insured_id": name, "birth_date": born, "sex": "M", "smoker": False}
        report = {"insured_id": name, "underwriter": "U", "report_date": day, "le_months": le, "le_type": "mean"}
        return by_hand.hazards(life, [report], by_hand.month(date(2023, 1, 1)), 1, by_hand.DEFAULT_BASIS)[:months]

    # B was thought alive at the origin, and was not.
    a, c = (
        hazards("A", date(1940, 3, 10), date(2020, 3, 20), 100, 12),
        hazards("C", date(1936, 1, 31), date(2020, 12, 12), 70, 4),
    )
    chances = [sum(1 - math.exp(-each) for each in life) for life in (a, c)]
    row = fund.view("backtest").filter(origin_date=date(2022, 12, 31), method="none").row(0, named=True)
    assert [
        row[name] for name in ("lives", "actual_deaths", "expected_deaths", "actual_amount", "log_score")
    ] == pytest.approx([2, 1, sum(chances), 2e6, math.log(1 - math.exp(-c[-1])) - sum(a) - sum(c[:-1])])
    assert row["expected_amount"] == pytest.approx(1e6 * chances[0] + 2e6 * chances[1], abs=0.01)
    assert (result["sales"][0]["price"], result["sales"][0]["carrying_value"]) == pytest.approx(
        (90_000, fund.policy("P1", "2023-11")["value"] / 2), abs=0.01
    )
    assert result["best_method"] is None
    assert "too few to tell" in fund.command("backtest").stdout
    assert {each["origin_date"] for each in backtest(fund, "--horizon", 13)["backtest"]} == {"2020-12-31", "2021-12-31"}
    assert backtest(fund, "--horizon", 60)["backtest"] == []
    assert fund.command("report").exit_code == 0


def test_where_the_excess_wears_off_it_finds_fitted_best_and_the_run_warns(tmp_path):
    fund, rng, count = FundFolder.empty(tmp_path / "fund"), np.random.default_rng(1), 2500
    life = {"insured_id": "A", "birth_date": date(1936, 1, 1), "sex": "M", "smoker": False}
    table = np.array(by_hand.baseline(life, {"report_date": date(2015, 12, 1)}, by_hand.DEFAULT_BASIS)[:120])
    lived = np.searchsorted(
        np.cumsum(table * (1 + 4 * np.exp(-0.3 * (np.arange(120) // 12)))), rng.exponential(size=count)
    )
    fund.write("insureds/a.csv", "insured_id,birth_date,sex", *(f"L{n},1936-01-01,M" for n in range(count)))
    fund.write(
        "le_reports/a.csv",
        "insured_id,underwriter,report_date,multiplier",
        *(f"L{n},U,2015-12-01,5" for n in range(count)),
    )
    fund.write(
        "policies/a.csv",
        "policy_id,insured_id,face_amount,purchase_date,annual_premium",
        *(f"P{n},L{n},1000000,2015-12-02,30000" for n in range(count)),
    )
    fund.write(
        "deaths/a.csv",
        "insured_id,death_date",
        *(f"L{n},{month_end(2016 * 12 + t)}" for n, t in enumerate(lived) if t < 120),
    )
    assert "experience_drifts" in {each.code for each in fund.run("2025-12").warnings}
    result = backtest(fund)
    assert result["best_method"] == "fitted"
    assert [each["method"] for each in result["methods"] if not each["is_beaten"]] == ["fitted"]
    assert fund.command("report").exit_code == 0
    assert "Deaths to date" in (fund.folder / "reports/2025-12/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("seed", range(3))
def test_no_forecast_uses_anything_dated_after_its_origin(worked, seed):
    rng = random.Random(seed)
    origin = parse_month("2021-06") + rng.randrange(36)
    worked.settings(
        ["", "[experience]\nuse_later_reports = true\nallow_for_unreported = true", "[mortality]\nblend = 'le'"][seed]
    )

    def forecasts():
        staged = loaded(worked)
        made = forecast(staged.records, staged.assumptions, origin)
        lives, rows = made.model.lives, made.model.insured_lives
        curves = [
            lives.shaped(each.shape).curve(rows, 2).hazards(each.alpha).tolist() for each in made.adjustments.values()
        ]
        return made.adjustments, curves, made.face[rows].tolist()

    before = forecasts()
    end = month_end(origin)

    def later():
        return end + timedelta(rng.randrange(1, 400))

    def keep(name, column):
        rows = pl.read_csv(worked.path(name), infer_schema=False)
        rows.filter((pl.col(column) <= str(end)).fill_null(True)).write_csv(worked.path(name))

    for path in worked.path("deaths/x").parent.iterdir():
        keep(f"deaths/{path.name}", "reported_date")
    keep("le_reports/le_reports.csv", "report_date")
    policies = pl.read_csv(worked.path("policies/policies.csv"), infer_schema=False)
    policies.with_columns(pl.when(pl.col("closed_date") <= str(end)).then(pl.col("^closed_.*$"))).write_csv(
        worked.path("policies/policies.csv")
    )
    held = rng.sample(
        policies.filter(pl.col("purchase_date") <= str(end)).select("policy_id", "insured_id", "purchase_date").rows(),
        12,
    )
    lives = sorted({life for _, life, _ in held})
    worked.write(
        "deaths/z.csv",
        "insured_id,death_date,reported_date",
        *(f"{life},{end - timedelta(rng.randrange(99))},{later()}" for life in lives[:6]),
    )
    worked.write(
        "le_reports/z.csv",
        "insured_id,underwriter,report_date,received_date,le_months",
        *(f"{life},Z,{end},{later()},30" for life in lives),
    )
    worked.write(
        "policies/z.csv",
        "policy_id,insured_id,purchase_date,as_of,face_amount",
        *(f"{','.join(row)},{later()},7000000" for row in held),
    )
    assert forecasts() == before


def test_a_sale_is_no_jump(january):
    january.settings("[credibility]\nprior_mean = 0.5\nprior_sd = 0")
    january.write("policies/sale.csv", "policy_id,closed_date,closed_reason", "A1,2025-02-10,sold")
    ratios = []
    for month in ("2025-01", "2025-02"):
        january.run(month)
        held = january.view("policy_values", month).filter(pl.col("policy_id") != "A1")
        ratios.append(held["value_bayes"].sum() / held["value_unadjusted"].sum())
    january.command("backtest")
    jumps = dict(january.view("backtest_methods", "2025-02").select("method", "largest_jump").iter_rows())
    assert (jumps["bayes"], jumps["none"]) == (pytest.approx(abs(ratios[1] / ratios[0] - 1)), 0)
