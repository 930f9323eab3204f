"""Months that were not valued when they were due."""

import pytest

from lifeval.flows.engines.steps import in_process
from lifeval.flows.monthly import revalue_month
from lifeval.schemas.errors import InputError
from lifeval.schemas.months import parse_month
from lifeval.tasks.support.fund import Fund


def test_catching_up_stops_on_a_warning_that_the_month_due_no_longer_has(january):
    january.settings('[warnings]\nstop_on = "grave"')
    reports = ("A1-1,AVS,2025-02-05,4", "A1-1,AVS,2025-04-05,70")
    january.write("le_reports/b.csv", "insured_id,underwriter,report_date,le_months", *reports)
    with pytest.raises(InputError, match=r"\[unusual_multiplier\] A1-1.* --month 2025-03") as raised:
        revalue_month(in_process, Fund.at(january.folder), parse_month("2025-04"), None, fill_in=True)
    assert len(raised.value.problems) == 1
    assert january.query("FROM snapshots", "warehouse").height == 1


def test_a_run_by_hand_names_the_months_that_it_passed_over(january):
    assert "lifeval backfill --from 2025-02 --to 2025-03" in january.command("run", "--month", "2025-04").stdout
