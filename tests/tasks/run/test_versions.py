"""Backfill, restatement and approval."""

import json
import random
import shutil
from datetime import date, timedelta

import polars as pl
import pytest

from lifeval.flows import backfill
from lifeval.schemas.errors import InputError
from support.funds import FundFolder

DEATH = "insured_id,death_date,reported_date"
POLICY = "policy_id,insured_id,face_amount,purchase_date"
SCHEDULE = "policy_id,as_of,due_date,amount"
REPORT = "insured_id,underwriter,report_date,le_months,received_date"
HASHES = "SELECT valuation_date, version, known_at, fingerprint, results_hash FROM snapshots_history ORDER BY ALL"


def test_a_backfill_gives_what_runs_give(worked, tmp_path):
    twin = FundFolder(shutil.copytree(worked.folder, tmp_path / "twin"))
    result = worked.command("backfill", "--from", "2025-06", "--to", "2025-08")
    assert "3/3" in result.stderr
    for month in ("2025-08", "2025-06", "2025-07"):
        twin.run(month)
    for query in (HASHES, "FROM roll_forward_history ORDER BY ALL", "FROM warnings ORDER BY ALL"):
        assert worked.query(query).equals(twin.query(query))
    assert not any(each.is_new_version for each in backfill(twin.folder, "2025-06", "2025-08").months)


def test_a_backfill_can_start_before_the_first_purchase(fund):
    summary = backfill(fund.folder, "2020-05", "2020-06")
    assert [each.policies_in_force for each in summary.months] == [0, 1]
    assert fund.view("roll_forward", "2020-06")["line"].to_list() == ["purchases"]


def test_a_file_that_stops_a_later_month_is_not_loaded(fund):
    fund.write("policies/b.csv", POLICY, "P3,A,5,2023-12-01")
    with pytest.raises(InputError, match="policy P3"):
        backfill(fund.folder, "2023-11", "2023-12")
    fund.path("policies/b.csv").unlink()
    assert backfill(fund.folder, "2023-11", "2023-12").months[-1].policies_in_force == 2


@pytest.mark.parametrize(
    ("report", "schedule", "cause"),
    [
        ("D,Alder,2023-01-05,80,2024-01-02", "P3,,2060-01-01,0", "no usable LE report"),
        ("D,Cedar,2023-01-05,80,", "P3,,2060-01-01,0", "no usable LE report"),
        ("D,Alder,2023-01-05,80,", "P3,2024-01-01,2060-01-01,0", "no premium schedule"),
        ("D,Alder,2023-01-05,80,", "P3,,2024-01-01,900", "ends in 2024-01"),
    ],
)
def test_each_reason_not_to_price_a_later_month_stops_the_first(fund, report, schedule, cause):
    fund.settings("[mortality]\nweights = { Cedar = 0 }")
    fund.write("insureds/b.csv", "insured_id,birth_date,sex", "D,1945-01-01,F")
    fund.write("policies/b.csv", POLICY, "P3,D,500000,2023-12-01")
    fund.write("le_reports/b.csv", REPORT, report)
    fund.write("premiums/b.csv", SCHEDULE, schedule)
    with pytest.raises(InputError, match=cause):
        backfill(fund.folder, "2023-11", "2023-12")
    assert fund.query("FROM loads", "warehouse").is_empty()


def test_restating_with_later_knowledge(fund):
    fund.write("deaths/a.csv", DEATH, "A,2023-09-20,2023-12-10")
    assert [each.actual_deaths for each in backfill(fund.folder, "2023-09", "2023-12").months] == [0, 0, 0, 1]
    restated = fund.run("2023-09", known_at=date(2023, 12, 31))
    assert (restated.version, restated.actual_deaths, restated.stale_months) == (2, 1, ["2023-10", "2023-11"])

    plain = fund.command("run", "--month", "2023-09").stdout
    assert "version 2, as known on 2023-12-31, unchanged" in plain
    advice = plain.splitlines()[-1].split()
    assert fund.command(*advice[1:]).exit_code == 0
    assert fund.run("2023-09").stale_months == []
    assert fund.query("SELECT is_restated FROM snapshots ORDER BY valuation_date").to_series().to_list() == [1, 1, 1, 0]


def test_a_correction_makes_a_version_leaves_the_old_one_and_names_the_stale_months(fund):
    backfill(fund.folder, "2023-10", "2023-12")
    first = "FROM policy_values_history WHERE version = 1 ORDER BY ALL"
    before = fund.query(first)
    fund.edit("le_reports/a.csv", ",100", ",110")
    summary = fund.run("2023-10")
    assert (summary.version, summary.stale_months) == (2, ["2023-11", "2023-12"])
    assert fund.query(first).equals(before)


def test_the_same_rows_in_another_order_are_no_change(worked):
    worked.run()
    for path in worked.folder.glob("inbox/*/*.csv"):
        pl.read_csv(path, infer_schema=False).sample(fraction=1, shuffle=True, seed=1).write_csv(path)
    worked.settings("[valuation]\ndiscount_rate = 0.12")
    assert not worked.run().is_new_version


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.sampled(every=4)
def test_no_input_dated_after_a_month_changes_it(worked, seed):
    rng = random.Random(seed)
    first_later_day = date(rng.randrange(2020, 2026), rng.randrange(1, 13), 1)
    month = f"{first_later_day - timedelta(1):%Y-%m}"
    before = worked.run(month)

    def later():
        return first_later_day + timedelta(rng.choice([0, rng.randrange(300)]))

    policies = pl.read_csv(worked.path("policies/policies.csv")).filter(pl.col("closed_date").is_null())
    rows = rng.sample(policies.filter(pl.col("purchase_date") < str(first_later_day)).to_dicts(), 6)
    policy, life = ([row[name] for row in rows] for name in ("policy_id", "insured_id"))
    terms = [f"{row['policy_id']},{row['insured_id']},{row['face_amount']},{row['purchase_date']}" for row in rows]
    worked.write("insureds/z.csv", "insured_id,birth_date,sex", "NEW,1940-01-01,F")
    worked.write(
        "policies/x.csv", f"{POLICY},annual_premium", f"NEW,NEW,9,{later()},0", f"NEW2,{life[0]},9,{later()},0"
    )
    worked.write("policies/y.csv", f"{POLICY},as_of,share", f"{terms[1]},{later()},0.1")
    worked.write("policies/z.csv", f"{POLICY},closed_date,closed_reason,closed_amount", f"{terms[2]},{later()},sold,9")
    worked.write("premiums/z.csv", "policy_id,due_date,amount,as_of", f"{policy[3]},2019-01-01,9,{later()}")
    worked.write(
        "le_reports/z.csv",
        "insured_id,underwriter,report_date,multiplier,received_date",
        f"NEW,Elm,{later()},3,",
        f"{life[4]},Alder,{later()},3,",
        f"{life[4]},Elm,2019-01-01,3,{later()}",
    )
    worked.write(
        "deaths/z.csv",
        f"{DEATH},status,source",
        f"{life[5]},2019-12-31,{later()},,X",
        f"L0019,2019-05-11,{later()},,",
        f"L0008,2019-05-11,{later()},retracted,",
    )
    after = worked.run(month)
    assert not after.is_new_version
    assert after.value == before.value


def test_an_approved_version_stays_in_the_views_until_another_is_approved(fund):
    booked = fund.run()
    assert fund.command("approve", "--month", "2023-12", "--by", "the committee").exit_code == 0
    fund.settings("[valuation]\ndiscount_rate = 0.1")
    assert "is waiting" in fund.command("run", "--month", "2023-12").stdout
    assert "is waiting" in fund.command("backfill", "--from", "2023-12", "--to", "2023-12").stdout
    columns = "version, is_approved, approved_by, newer_version_waiting, value"
    shown = f"SELECT {columns} FROM snapshots NATURAL JOIN portfolio_values"
    assert fund.query(shown).rows() == [(1, True, "the committee", True, booked.value)]
    assert fund.query("SELECT approved_at FROM snapshots").item() is not None

    fund.command("approve", "--month", "2023-12", "--by", "the auditor")
    assert fund.query(shown).row(0)[:4] == (2, True, "the auditor", False)
    fund.command("approve", "--month", "2023-12", "--version", "1")
    history = json.loads(fund.command("history", "--json").stdout)["snapshots"]
    assert [(row["version"], row["is_approved"]) for row in history] == [(1, True), (2, False)]
    assert "a newer version is waiting" in fund.command("history").stdout


@pytest.mark.parametrize(
    "arguments",
    [
        ["approve", "--month", "2023-11"],
        ["approve", "--month", "2023-12", "--version", "2"],
        ["diff", "2023-12", "2023-12@x"],
        ["verify", "--month", "2022-01"],
        ["backfill", "--from", "2023-12", "--to", "2023-11"],
        ["backfill", "--from", "2023-10", "--to", "2023-12", "--known-at", "2023-11-30"],
    ],
)
def test_bad_usage(fund, arguments):
    fund.run()
    assert fund.command(*arguments).exit_code == 2


def test_diff_names_the_inputs_settings_and_policies(fund):
    before = fund.run()
    fund.settings("[credibility]\nprior_sd = 0.3")
    fund.write("policies/b.csv", POLICY, "P1,A,700000,2020-06-15")
    fund.edit("insureds/a.csv", "1940-03-10", "1940-03-11")
    fund.write("deaths/a.csv", DEATH, "B,2023-01-01,2023-01-02")
    after = fund.run()
    diff = json.loads(fund.command("diff", "2023-12@1", "2023-12", "--json").stdout)
    assert diff["settings"] == [{"name": "credibility.prior_sd", "before": 0.25, "after": 0.3}]
    assert [(each["kind"], each["key"], each["change"]) for each in diff["inputs"]] == [
        ("deaths", "B", "added"),
        ("insureds", "A", "changed"),
        ("policies", "P1", "changed"),
    ]
    assert sum(row["change"] for row in diff["policies"]) == pytest.approx(float(after.value - before.value), abs=1e-6)
    text = fund.command("diff", "2023-12@1", "2023-12@2").stdout
    assert "face_amount 1,000,000 -> 700,000 (inbox/policies/b.csv, row 2)" in text
    assert "1940" not in text


def test_diff_names_a_new_discount_rate_and_a_changed_rating(fund):
    fund.write("carriers/a.csv", "carrier,rating,as_of", "Oak,A+,2020-01-01")
    fund.run()
    fund.write("carriers/b.csv", "carrier,rating,as_of", "Oak,BBB,2023-06-01")
    fund.write("discount_rates/a.csv", "as_of,discount_rate", "2023-10-01,0.15")
    fund.run()
    rate, rating = json.loads(fund.command("diff", "2023-12@1", "2023-12", "--json").stdout)["inputs"]
    assert (rate["kind"], rate["key"], rate["change"]) == ("discount_rates", "2023-10-01", "added")
    assert (rating["kind"], rating["key"], rating["change"]) == ("carriers", "Oak", "changed")
    assert {"name": "rating", "before": "A+", "after": "BBB"} in rating["columns"]


def test_schedules_that_are_stored_through_the_disk_are_whole_and_stored_once(fund, monkeypatch):
    monkeypatch.setattr("lifeval.tasks.warehouse.inputs._LARGE_MB", 0)
    spilt = fund.folder / "warehouse.duckdb.tmp"
    spilt.mkdir()
    (spilt / "left by a killed run").touch()
    rows = ("P1,,2024-01-01,5", "P1,2023-01-01,2024-01-01,5", "P2,,2024-01-01,7", "P2,,2024-02-01,0")
    fund.write("premiums/a.csv", SCHEDULE, *rows)
    fund.run()
    assert fund.query("SELECT amounts FROM series ORDER BY ALL", "warehouse").to_series().to_list() == [[5], [7, 0]]
    assert not spilt.exists()
