"""Months long before the fund began. Its first purchase is on 15 June 2020."""

import pytest

from lifeval.flows import backfill
from lifeval.flows.engines.steps import in_process
from lifeval.flows.monthly import revalue_month
from lifeval.schemas.months import parse_month
from lifeval.tasks.support.fund import Fund

MONTHS = "SELECT strftime(valuation_date, '%Y-%m') FROM snapshots ORDER BY 1"


@pytest.mark.parametrize("first", ["1900-01", "2018-06"])
def test_a_range_that_starts_years_early_is_refused(fund, first):
    result = fund.command("backfill", "--from", first, "--to", "2023-12")
    assert result.exit_code == 2
    assert "first purchase on 2020-06-15. Start with --from 2020-06" in result.stderr
    assert fund.query(MONTHS, "warehouse").is_empty()


def test_a_range_may_start_less_than_two_years_early(fund):
    assert [each.value for each in backfill(fund.folder, "2018-07", "2018-07").months] == [0]


def test_stored_months_can_be_restated_after_a_purchase_date_is_corrected(fund):
    assert fund.run("2020-07").value > 0
    fund.edit("policies/a.csv", "2020-06-15", "2023-06-15")
    fund.edit("policies/a.csv", "2021-01-05", "2023-01-05")
    assert [(each.version, each.value) for each in backfill(fund.folder, "2020-07", "2020-07").months] == [(2, 0)]


def test_a_scheduled_run_fills_in_from_the_first_purchase_after_a_mistyped_month(fund):
    fund.run("2002-07")
    revalue_month(in_process, Fund.at(fund.folder), parse_month("2020-07"), None, fill_in=True)
    assert fund.query(MONTHS).to_series().to_list() == ["2002-07", "2020-06", "2020-07"]
