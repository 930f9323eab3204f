"""Values and cash flows by path, and the figures made from them."""

from functools import partial

import numpy as np
import polars as pl
import pytest
from scipy.optimize import brentq

from lifeval.actuarial.arrays import NEVER
from lifeval.actuarial.pricing.projection import Projection
from lifeval.actuarial.risk import deaths, simulation
from lifeval.actuarial.risk.outcomes import Outcomes, enough, expected_shortfall, rate_of_return
from lifeval.actuarial.risk.scenarios import Scenarios, Uncertainty
from lifeval.actuarial.risk.simulation import Paths, simulate
from lifeval.tasks.analysis.risk import simulation as dividing
from support.funds import FundFolder
from support.risk import FITS, as_json, portfolio_of


@pytest.mark.parametrize("name", ["linked", "worked"])
def test_every_path_agrees_with_a_ledger_kept_month_by_month(request, name):
    fund = request.getfixturevalue(name)
    if name == "linked":
        fund.settings("[valuation]\nservicing_fee = 600")
        fund.write("premiums/c.csv", "policy_id,due_date,amount", "P4,2064-01-01,30000000")  # Over 2³¹ cents.
    fund.run("2025-12")
    portfolio = portfolio_of(fund)
    population, policies, rows = portfolio.population, portfolio.policies, portfolio.kept
    scenarios = Scenarios(Uncertainty(0.9, 0.2, loading=0.3), seed=5, batch=0, paths=301)
    paths = simulate(population, policies, rows, scenarios)

    block, lag = Projection(population.lives, policies, rows), policies.claim_lag_months
    ledger = Paths.zeros(301, block.months + 200)
    for column, row in enumerate(rows):
        insureds = np.array([life for life in (policies.life[row], policies.second_life[row]) if life >= 0])
        v = (1 + policies.discount_rate[row]) ** (-1 / 12)
        for path, month in enumerate(deaths.draw_deaths(population, insureds, scenarios).max(axis=0)):
            paid, benefit = (block.premiums + block.fees)[: month + 1, column], block.benefits[month, column]
            ledger.outgo[path, : month + 1] += np.rint(100 * paid)
            ledger.benefits[path, month + lag] += round(100 * benefit)
            ledger.value[path] += 100 * (benefit * v ** (month + 1 + lag) - paid @ v ** np.arange(month + 1))
    assert np.abs(paths.value - ledger.value).max() <= len(rows) / 2
    for simulated, kept in ((paths.outgo, ledger.outgo), (paths.benefits, ledger.benefits)):
        assert np.array_equal(np.pad(simulated, ((0, 0), (0, kept.shape[1] - simulated.shape[1]))), kept)


@pytest.mark.parametrize("fit", FITS)
@pytest.mark.sampled(every=2)
def test_with_only_chance_the_mean_is_the_snapshots_value(linked, fit):
    linked.settings(f'[mortality]\nfit = "{fit}"\n[credibility]\nmethod = "bayes"')
    value = float(linked.run().value)
    figures = as_json(linked, "risk", "--only-chance", "--paths", 12_000)["simulation"]
    assert abs(figures["mean"] - value) < 3 * figures["standard_error"] < 0.01 * value
    assert figures["policies_lapsed"] == 1


def test_the_deviation_is_the_closed_form_for_independent_lives(tmp_path):
    fund, lives, rate = FundFolder.empty(tmp_path / "fund"), range(40), 0.12

    def valued(rate):
        fund.settings(f'[valuation]\ndiscount_rate = {rate}\nclaim_lag_months = 0\n[credibility]\nmethod = "none"')
        fund.run()
        return fund.view("policy_values")["value"].to_numpy() / 1e6

    fund.write("insureds/a.csv", "insured_id,birth_date,sex", *(f"{n},{1930 + n // 2}-03-01,M" for n in lives))
    fund.write(
        "le_reports/a.csv", "insured_id,underwriter,report_date,multiplier", *(f"{n},A,2022-05-01,2" for n in lives)
    )
    header = "policy_id,insured_id,face_amount,purchase_date,annual_premium"
    fund.write("policies/a.csv", header, *(f"{n},{n},1000000,2023-01-01,0" for n in lives))
    # The rule of moments: E[(v^T)²] is the same insurance at double the force of interest.
    second, first = valued((1 + rate) ** 2 - 1), valued(rate)
    result = as_json(fund, "risk", "--only-chance", "--paths", 25_000)
    figures, deviation = result["simulation"], 1e6 * np.sqrt((second - first**2).sum())
    assert figures["sd"] == pytest.approx(deviation, rel=3 / np.sqrt(2 * 25_000))
    assert figures["standard_error"] == pytest.approx(figures["sd"] / np.sqrt(25_000), abs=0.01)
    assert figures["irr_p50"] == pytest.approx(rate, abs=0.001)
    assert figures["p5"] == pytest.approx(1e6 * first.sum() - 1.645 * deviation, abs=0.08 * deviation)
    assert figures["premium_reserve_99"] == 0
    assert result["cash_flow_bands"][-1]["cumulative_p5"] == 40e6


def test_mean_cash_flows_are_the_snapshots_and_the_reserve_is_enough(worked):
    worked.run("2025-12")
    run = partial(as_json, worked, "risk", "--only-chance", "--paths", 4000)
    reserve = run()["simulation"]["premium_reserve_95"]
    result = run("--cash", reserve)
    short = run("--cash", reserve - 0.01)
    assert result["simulation"]["chance_cash_runs_out"] <= 0.05 < short["simulation"]["chance_cash_runs_out"]
    chances = [row["chance_cash_has_run_out"] for row in result["cash_flow_bands"]]
    assert chances == sorted(chances)
    assert chances[-1] == result["simulation"]["chance_cash_runs_out"]
    half_way = int(result["simulation"]["month_cash_runs_out_p50"])
    assert chances[half_way - 2] < chances[-1] / 2 <= chances[half_way - 1]

    flows = worked.view("cash_flow_bands", "2025-12").join(worked.view("cash_flows", "2025-12"), on="cash_flow_date")
    flows = flows.sort("cash_flow_date").with_columns(
        net=pl.col("expected_benefits") - pl.col("expected_premiums") - pl.col("expected_fees")
    )
    assert flows["net_mean"][0] == pytest.approx(flows["net"][0], abs=1)
    assert (flows["net_mean"] - flows["net"]).cum_sum().abs().max() < 0.005 * flows["expected_benefits"].sum()


def test_the_same_seed_gives_the_same_result_whatever_the_blocks(worked, monkeypatch):
    def run(seed):
        result = as_json(worked, "risk", "--paths", 500, "--seed", seed, "--cash", 1e6)
        return result["simulation"], result["cash_flow_bands"]

    worked.run("2025-12")
    first = run(7)
    assert run(8) != first
    for module in (simulation, dividing):
        monkeypatch.setattr(module, "BLOCK_POLICIES", 3)
    monkeypatch.setattr(deaths, "_TILE", 100)
    assert run(7) == first


def test_a_benefit_meets_the_next_months_premium_but_not_its_own():
    outgo, benefits = np.array([[10, 10, 10, 0]] * 3), np.array([[50, 0, 0, 0], [0, 50, 0, 0], [0, 0, 50, 0]])
    outcomes = Outcomes.of(Paths(np.zeros(3), 100.0 * outgo, 100.0 * benefits), price=5, cash=10)
    assert outcomes.cash_needed.tolist() == [10, 20, 30]
    assert outcomes.month_short.tolist() == [NEVER, 1, 1]
    assert outcomes.net.T.tolist() == (benefits - outgo)[:, :3].tolist()
    monthly = brentq(lambda i: -15 - 10 / (1 + i) - 10 / (1 + i) ** 2 + 50 / (1 + i) ** 3, 0, 1)
    assert outcomes.irr[2] == pytest.approx((1 + monthly) ** 12 - 1)


def test_rates_of_return():
    flows = np.zeros((25, 4))
    flows[24, :2] = 121, 25
    flows[[12, 24], 2] = 250, -150  # Worth 100 at both 0% and 50%.
    flows[5, 3] = -1
    assert rate_of_return(flows, 100) == pytest.approx([0.1, -0.5, 0.5, -1])
    assert np.isnan(rate_of_return(flows, 0)).all()


def test_tail_measures():
    amounts = np.arange(200.0, 0, -1)
    assert (enough(amounts, 95), enough(amounts, 99)) == (190, 198)
    assert (expected_shortfall(amounts, 95), expected_shortfall(amounts, 99)) == (5.5, 1.5)
