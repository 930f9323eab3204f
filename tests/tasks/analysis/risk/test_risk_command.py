"""`lifeval risk`: its settings, what it stores, and what it refuses."""

import json
from contextlib import closing

import duckdb
import pytest

from lifeval.tasks.support.fund import Fund
from lifeval.tasks.support.lock import hold
from support.risk import as_json

FEW = ("--paths", 100)


def test_views_show_the_latest_run_on_the_shown_snapshot(fund):
    def runs(suffix=""):
        views = ("risk_runs", "sensitivities", "simulation", "cash_flow_bands")
        found = [fund.query(f"SELECT DISTINCT version, risk_run_id FROM {each}{suffix} ORDER BY 2") for each in views]
        assert all(each.equals(found[0]) for each in found)
        return found[0].rows()

    fund.run()
    as_json(fund, "risk", *FEW)
    fund.settings('[risk]\npaths = 200\nseed = 9\ncash = 1000\nshocks = [{ name = "It\'s =1", premiums = 1 }]')
    assert not fund.run().is_new_version
    second = as_json(fund, "risk")
    assert runs() == [(1, 2)]
    assert dict(fund.query("SELECT statistic, value FROM simulation").rows()) == second["simulation"]
    assert fund.query("SELECT shock FROM sensitivities ORDER BY shock_order")["shock"][-1] == "It's =1"
    paths, seed, settings = fund.query("SELECT paths, seed, settings FROM risk_runs").row(0)
    assert (paths, seed, json.loads(settings)) == (200, 9, second["settings"])

    fund.settings("[valuation]\ndiscount_rate = 0.1")
    fund.run()
    assert runs() == []
    stored = {key: value for key, value in second["settings"].items() if key not in ("shocks", "longevity")}
    again = as_json(fund, "risk", "--month", "2023-12@1", *(f"--{k.replace('_', '-')}={v}" for k, v in stored.items()))
    assert again["simulation"] == second["simulation"]
    as_json(fund, "risk", *FEW)
    assert runs() == [(2, 4)]
    fund.command("approve", "--month", "2023-12", "--version", 1)
    assert runs() == [(1, 3)]
    assert runs("_history") == [(1, 1), (1, 2), (1, 3), (2, 4)]
    assert fund.command("verify").exit_code == 0


def test_each_source_of_risk_can_be_set_or_turned_off(worked):
    def run(*arguments):
        return as_json(worked, "risk", "--paths", 2000, *arguments)

    worked.run("2025-12")
    stored, chance, full = worked.view("portfolio_values", "2025-12").row(0, named=True), run("--only-chance"), run()
    assert chance["settings"]["alpha_mean"] == stored["alpha_applied"]
    assert full["settings"]["alpha_mean"] == stored["alpha_bayes"]
    assert full["settings"]["alpha_sd"] ** -2 == pytest.approx(stored["alpha_se"] ** -2 + 0.25**-2)
    off = {"--alpha-sd=0": "--alpha-sd=0.3", "--no-longevity": "--longevity", "--loading=0": "--loading=0.3"}
    assert run(*off)["simulation"] == chance["simulation"]
    for switch, on in off.items():
        assert run(*(on if each == switch else each for each in off))["simulation"]["sd"] > chance["simulation"]["sd"]


def test_the_text_has_the_figures_and_progress_goes_to_standard_error(linked):
    linked.run()
    arguments = ("--paths", 10_001, "--cash", 100_000)
    result, figures = linked.command("risk", *arguments), as_json(linked, "risk", *arguments)["simulation"]
    assert "Simulating: 2/2" in result.stderr
    for name in ("mean", "sd", "p1", "expected_shortfall_99", "premium_reserve_95"):
        assert f"{figures[name]:,.0f}" in result.stdout
    assert f"{figures['chance_cash_runs_out']:.2%}" in result.stdout


@pytest.mark.parametrize("floor", ["true", "false"])
def test_a_fund_that_is_worth_nothing_or_less(fund, floor):
    fund.settings(f"[valuation]\nfloor_at_zero = {floor}")
    fund.edit("policies/a.csv", "0000\nP2", "00000000\nP2")
    fund.edit("policies/a.csv", "40000", "40000000")
    fund.run()
    assert fund.command("risk", *FEW, "--cash", 0).exit_code == 0
    figures = dict(fund.query("SELECT statistic, value FROM simulation").rows())
    assert "irr_p50" not in figures
    assert (figures["mean"] < 0, figures["chance_cash_runs_out"]) == ((False, 0) if floor == "true" else (True, 1))


def test_a_month_before_the_first_purchase(fund):
    fund.run("2019-12")
    assert as_json(fund, "risk", *FEW)["simulation"]["premium_reserve_99"] == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--paths 5", "--paths, value '5': must be greater than or equal to 100"),
        ("--seed -1", "--seed"),
        ("--cash nan", "--cash"),
        ("--loading 1", "--loading"),
        ("--only-chance --loading 0.3", "--loading: cannot be used with --only-chance"),
        ("--shock mortality=10", "-0.1 means 10% lower"),
        ("--shock le=4", "is not one of name, le_months"),
        ("--shock 4", "write it as le_months=24"),
        ("--shock premiums=1,premiums=2", "twice"),
        ("--shock name=X,premiums=1 --shock name=X,premiums=2", "two different shocks are called 'X'"),
        ("", "the fund has no snapshots yet"),
    ],
)
def test_bad_usage(fund, arguments, message):
    result = fund.command("risk", *arguments.split())
    assert result.exit_code == 2
    assert message in result.stderr


def test_a_snapshot_that_cannot_be_reproduced_is_refused(fund):
    fund.run()
    with hold(Fund.at(fund.folder), "a test"):
        assert fund.command("risk", *FEW).exit_code == 3
    with closing(duckdb.connect(str(fund.folder / "warehouse.duckdb"))) as warehouse:
        warehouse.execute("UPDATE portfolio_values SET value = value + 0.01").fetchall()
    result = fund.command("risk", *FEW)
    assert (result.exit_code, "lifeval verify" in result.stderr) == (1, True)
    assert fund.query("FROM risk_runs", "warehouse").is_empty()


def test_dask_workers_give_the_same_result(linked):
    pytest.importorskip("prefect_dask")
    linked.run()
    here = as_json(linked, "risk", "--paths", 10_100)
    result = linked.process("risk", "--paths", 10_100, "--dask", "local", "--json")
    assert result.returncode == 0, result.stderr
    assert json.loads(result.stdout) == here | {"risk_run_id": 2}
