"""New settings for reading put right what the old ones misread."""

from datetime import date

import pytest

from lifeval.schemas.errors import InputError
from support.files import loaded
from support.funds import codes

MONTH_FIRST, DAY_FIRST = (f'[input]\ndate_order = "{order}"\n' for order in ("month_first", "day_first"))
REPORT = "insured_id,underwriter,report_date,le_months"
POLICY = "policy_id,insured_id,face_amount,purchase_date"


def report_dates(read):
    return read.records.reports.filter(underwriter="Cedar")["report_date"].to_list()


def test_misread_keys_are_withdrawn_and_come_back_with_the_old_setting(fund):
    fund.write("le_reports/b.csv", REPORT, "A,Cedar,01/02/2021,60")
    fund.write("deaths/a.csv", "insured_id,death_date", "B,03/04/2023")
    fund.settings(MONTH_FIRST)
    first = fund.run()
    fund.settings(DAY_FIRST)
    second = fund.run()
    assert "misread_withdrawn" in codes(second)
    assert not codes(second) & {"death_vanished", "death_dates_disagree"}
    assert fund.run("2023-03").actual_deaths == 0
    fund.settings(MONTH_FIRST)
    assert (fund.run().value, second.value != first.value) == (first.value, True)


def test_the_result_is_that_of_reading_it_right_the_first_time(fund):
    fund.write("le_reports/b.csv", REPORT, "A,Cedar,01/02/2021,60")
    fund.settings(MONTH_FIRST)
    before = loaded(fund).intake.inputs
    fund.settings(DAY_FIRST)
    assert report_dates(loaded(fund, before)) == [date(2021, 2, 1)]


def test_a_file_edited_at_the_same_time_is_warned_of(fund):
    fund.write("le_reports/b.csv", REPORT, "A,Cedar,01/02/2021,60")
    fund.settings(MONTH_FIRST)
    before = loaded(fund).intake.inputs
    fund.settings(DAY_FIRST)
    fund.edit("le_reports/b.csv", "60", "61")
    assert [notice.code for notice in loaded(fund, before).intake.warnings] == ["misread_may_stand"]


def test_an_ignored_column_gives_way_to_what_stood_and_later_corrections_hold(fund):
    fund.write("policies/b.csv", f"{POLICY},Yearly Premium", "P1,A,1000000,01/02/2020,7")
    fund.write("policies/c.csv", POLICY, "P1,A,1000000,2020-06-15")
    fund.settings(MONTH_FIRST)
    before = loaded(fund).intake.inputs
    fund.settings(f'{DAY_FIRST}[columns.policies]\n"Yearly Premium" = "ignore"')
    policies = loaded(fund, before).records.policies
    assert policies.select("annual_premium", "purchase_date").row(0) == (30_000, date(2020, 6, 15))


def test_a_header_set_to_no_column_is_an_error(fund):
    fund.settings('[columns.policies]\nface_amount = "Sum Insured"')
    with pytest.raises(InputError, match=r"columns\.policies\.face_amount.*Their header"):
        loaded(fund)
