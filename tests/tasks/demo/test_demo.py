"""The synthetic fund."""

import json
from datetime import date

import polars as pl
import pytest

from lifeval.schemas.results.summary import Summary
from support.funds import FundFolder, lifeval


def test_the_demo_is_shaped_like_a_real_fund_and_alpha_finds_the_truth(tmp_path):
    fund = FundFolder(tmp_path / "demo")
    result = json.loads(lifeval("demo", fund.folder, "--json").stdout)
    assert result["synthetic"]
    assert result["value_mle"] == pytest.approx(result["true_value"], rel=0.1)
    assert {*Summary.model_fields, "page", "workbook"} < set(result)
    assert [each["underwriter"] for each in result["alphas"]] == ["Alder", "Birch", "Cedar", "whole fund"]
    for each in result["alphas"]:
        assert each["alpha_lower"] < each["alpha"] < each["alpha_upper"]
        assert each["alpha_lower"] < each["true_alpha"] < each["alpha_upper"]

    lives, policies = (
        pl.read_csv(fund.path(f"{kind}/synthetic_{kind}.csv"), try_parse_dates=True)
        for kind in ("insureds", "policies")
    )
    assert 900 < result["policies_in_force"] < policies.height < 1150
    assert policies["insured_id"].is_duplicated().any()
    assert policies["insured2_id"].is_not_null().any()
    assert (date.today() - lives["birth_date"]).mean().days / 365.25 == pytest.approx(82, abs=1)
    assert (lives["sex"] == "M").mean() == pytest.approx(0.75, abs=0.04)
    assert fund.view("policy_values", result["month"])["le_months"].mean() / 12 == pytest.approx(7.5, abs=0.6)
    premiums = fund.view("cash_flows", result["month"])["scheduled_premiums"]
    assert premiums.head(12).sum() / result["face_amount"] == pytest.approx(0.03, abs=0.004)
    assert premiums[24] > premiums[12] > premiums[0]
    assert fund.view("premiums_due", result["month"])["premiums_basis"].unique().to_list() == ["paid"]
    assert fund.view("claims", result["month"]).filter(status="contested")["allowance"].item() > 0
    assert (
        fund.view("policy_ledger", result["month"]).filter(pl.col("sale_proceeds") > 0, status="in_force").height == 1
    )
    assert fund.query("FROM warnings WHERE code IN ('premium_missed', 'cash_unexplained', 'trade_unclear')").is_empty()


def test_the_demo_leaves_other_files_alone(fund):
    assert lifeval("demo", fund.folder).exit_code == 2
    assert (fund.folder / "lifeval.toml").read_text() == ""
