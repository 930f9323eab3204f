"""Which months a scheduled run values, and the `[schedule]` settings. No server is needed."""

from datetime import UTC, datetime, timedelta

import pytest
from markdown_it import MarkdownIt

from lifeval.flows.engines.steps import in_process
from lifeval.flows.monthly import revalue_month
from lifeval.schemas.errors import InputError
from lifeval.schemas.months import month_name, parse_month
from lifeval.schemas.results.summary import SummaryWarning
from lifeval.tasks.run.dates import month_due
from lifeval.tasks.support.fund import Fund

STRICT = "[schedule]\nrequire_death_file = true"


def scheduled_run(fund, month):
    return revalue_month(in_process, Fund.at(fund.folder), parse_month(month), None, fill_in=True)


def versions(fund):
    names = "SELECT strftime(valuation_date, '%Y-%m') || '@' || version FROM snapshots ORDER BY snapshot_id"
    return fund.query(names, "warehouse").to_series().to_list()


def nobody_died(fund, month):
    fund.write(f"deaths/deaths_{month}.csv", "insured_id,death_date")


@pytest.mark.parametrize(
    ("scheduled", "zone", "month"),
    [
        ("2024-01-05T06:00Z", "UTC", "2023-12"),
        ("2023-12-31T11:00Z", "Pacific/Auckland", "2023-12"),
        ("2023-12-31T10:59Z", "Pacific/Auckland", "2023-11"),
        ("2024-03-01T04:59Z", "America/New_York", "2024-01"),
        ("2024-04-01T04:00Z", "America/New_York", "2024-03"),
    ],
)
def test_the_month_due_is_the_one_before_in_the_schedules_zone(scheduled, zone, month):
    assert month_name(month_due(datetime.fromisoformat(scheduled), zone)) == month


def test_a_future_run_started_early_is_refused():
    with pytest.raises(InputError, match="has not ended"):
        month_due(datetime.now(UTC) + timedelta(days=70), "UTC")


def test_only_the_months_since_the_last_snapshot_are_filled_in(fund):
    scheduled_run(fund, "2023-05")
    fund.run("2023-08")
    fund.run("2023-12")
    fund.edit("policies/a.csv", "1000000", "1100000")
    summary = scheduled_run(fund, "2023-11")
    assert versions(fund) == ["2023-05@1", "2023-08@1", "2023-12@1", "2023-09@1", "2023-10@1", "2023-11@1"]
    assert (summary.previous_month, summary.stale_months) == ("2023-10", ["2023-12"])
    assert not fund.run("2023-10").is_new_version


@pytest.mark.parametrize("arguments", [("run", "--month", "2023-12"), ("backfill", "--from=2023-11", "--to=2023-12")])
def test_a_required_death_file_stops_a_run_before_anything_is_stored(fund, arguments):
    fund.settings(STRICT)
    nobody_died(fund, "2023-11")
    result = fund.command(*arguments)
    assert result.exit_code == 2
    assert "no death file covers 2023-12" in result.stderr
    assert versions(fund) == []
    assert fund.query("FROM loads", "warehouse").is_empty()
    nobody_died(fund, "2023-12")
    assert fund.command(*arguments).exit_code == 0


def test_a_missed_month_needs_its_death_file_too(fund):
    fund.run("2023-09")
    fund.settings(STRICT)
    nobody_died(fund, "2023-10")
    nobody_died(fund, "2023-12")
    with pytest.raises(InputError, match="no death file covers 2023-11"):
        scheduled_run(fund, "2023-12")
    assert versions(fund) == ["2023-09@1"]


def test_the_schedule_is_no_part_of_a_snapshot(fund):
    nobody_died(fund, "2023-12")
    fund.settings(f'{STRICT}\ncron = "0 9 7 * *"\ntimezone = "Europe/Dublin"')
    fund.run()
    assert '"schedule"' not in fund.query("SELECT settings FROM snapshots", "warehouse").item()
    fund.settings("")
    assert not fund.run().is_new_version


@pytest.mark.parametrize(("key", "value"), [("cron", "monthly"), ("timezone", "Eastern"), ("timezone", "../UTC")])
def test_a_bad_schedule_names_its_key(fund, key, value):
    fund.settings(f'[schedule]\n{key} = "{value}"')
    assert [problem.column for problem in fund.problems()] == [f"schedule.{key}"]


def test_an_id_in_an_artifact_stays_text():
    from lifeval.flows.engines.prefect.artifacts import warnings_markdown

    subjects = ["[P1](https://example.org)", "<img src=x>", "P2\n```\n# P3", "````"]
    warnings = [SummaryWarning(code="premium_gap", subject=subject, message="Check it.") for subject in subjects]
    tokens = MarkdownIt().parse(warnings_markdown(warnings))
    assert [token.type for token in tokens] == ["heading_open", "inline", "heading_close", "fence"]
    assert len(tokens[-1].content.splitlines()) == len(subjects)
    assert "<img src=x>: Check it." in tokens[-1].content
