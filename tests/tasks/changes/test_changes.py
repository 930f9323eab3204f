"""No later file changes the fund unseen."""

import json

import pytest

from lifeval.tasks.run.check import check_fund
from lifeval.tasks.support.fund import Fund
from support.files import taken_in
from support.funds import places
from support.later_files import ROWS, TAPE, about

DOUBTS = (
    *("identity_changed", "policy_reopened", "correction_undone", "possible_duplicate"),
    *("large_correction", "schedule_shortened", "policy_not_listed", "approved_month_wrong"),
)
POLICY = "policy_id,insured_id,face_amount,purchase_date,annual_premium"


def doubts(fund):
    return about(check_fund(Fund.at(fund.folder), None).warnings, *DOUBTS)


def carried(fund, month):
    return dict(fund.view("policy_values", month).select("policy_id", "value").iter_rows())


def test_each_change_is_shown_with_its_files_and_its_effect(january):
    january.settings("[credibility]\nmethod = 'none'")
    january.run("2025-02")
    before = carried(january, "2025-02")
    january.command("approve", "--month", "2025-01")
    january.write("policies/fix.csv", "policy_id,as_of,face_amount", "A2,,3000000", "A3,2025-02-10,700000")
    january.write("insureds/fix.csv", "insured_id,last_name,birth_date", "A4-1,Brandrith,1936-06-29")
    checked, text = (
        json.loads(january.command("check", "--month", "2025-02", "--json").stdout),
        january.command("check"),
    )
    summary = january.run("2025-02")
    after = carried(january, "2025-02")

    rows = january.view("input_changes", "2025-02").sort("change_order")
    assert rows.select("subject", "column_name", "old_value", "new_value", "old_file", "new_file").rows() == [
        ("A2", "face_amount", "1500000", "3000000", "inbox/tapes/t.csv", "inbox/policies/fix.csv"),
        ("A3", "face_amount", "800000", "700000", "inbox/tapes/t.csv", "inbox/policies/fix.csv"),
        ("A4-1", "birth_date", "***", "***", "inbox/tapes/t.csv", "inbox/insureds/fix.csv"),
        ("A4-1", "last_name", "***", "***", "inbox/tapes/t.csv", "inbox/insureds/fix.csv"),
    ]
    assert rows["effect"][:3].to_list() == pytest.approx([after[each] - before[each] for each in ("A2", "A3", "A4")])
    assert [checked["effect"][name] for name in ("value_before", "value")] == pytest.approx(
        [sum(before.values()), float(summary.value)]
    )
    assert checked["wrong_months"] == {"2025-01": "approved", "2025-02": "not approved"}
    assert summary.wrong_months == {"2025-01": "approved"}
    assert "face_amount 1,500,000 (inbox/tapes/t.csv) -> 3,000,000 (inbox/policies/fix.csv, row 2)" in text.stdout
    assert "Approved months that are now wrong: 2025-01." in text.stdout
    assert "Brandrith" not in summary.model_dump_json()
    assert b"Brandrith" not in (january.folder / "reporting.duckdb").read_bytes()

    expected = {("large_correction", "A2"), ("identity_changed", "A4-1"), ("approved_month_wrong", "2025-01")}
    assert about(summary.warnings, *DOUBTS) == doubts(january) == expected
    january.run("2025-01")
    january.command("approve", "--month", "2025-01")
    assert doubts(january) == expected - {("approved_month_wrong", "2025-01")}

    january.command("report")
    page = (january.folder / "reports/2025-02/report.html").read_text()
    assert "Large changes to the records" in page
    assert "3,000,000" in page


@pytest.mark.parametrize(
    ("name", "lines", "expected"),
    [
        ("policies/n.csv", [POLICY, "N9,A1-1,2000000,2024-03-15,60000"], [("possible_duplicate", "N9")]),
        ("policies/n.csv", [POLICY, "N9,A1-1,2000000,2024-03-15,60000", "A1,A1-1,2000000,2024-03-15,60000"], []),
        ("policies/n.csv", [POLICY, "N9,A1-1,900000,2025-02-15,30000"], []),
        (
            "tapes/n.csv",
            [
                TAPE,
                ROWS[1]
                .replace("A2", "N9")
                .replace("banks", "bank")
                .replace("1500", "900")
                .replace("2024-03", "2025-02"),
            ],
            [("possible_duplicate", "N9-1")],
        ),
        (
            "le_reports/n.csv",
            [
                "policy_id,underwriter,report_date,le_months",
                "A2,AVS Underwriting LLC,2025-02-15,70",
                "A2,Fasano,2025-02-15,70",
            ],
            [("possible_duplicate", "AVS Underwriting LLC")],
        ),
        (
            "le_reports/n.csv",
            ["policy_id,underwriter,report_date,le_months", "A2,AVS,2023-12-15,48"],
            [("large_correction", "A2")],
        ),
        (
            "premiums/n.csv",
            ["policy_id,due_date,amount,as_of", "A1,2025-02-10,5000,2025-02-28"],
            [("schedule_shortened", "A1")],
        ),
        ("policies/n.csv", ["policy_id,carrier", "A1,Acme", "A2,Acme", "A4,Acme"], [("policy_not_listed", "A3")]),
        ("policies/n.csv", ["policy_id,carrier", "A1,Acme", "A2,Acme"], []),
        ("policies/n.csv", ["policy_id,insured_id,annual_premium", "A4,A3-1,22000"], [("identity_changed", "A4")]),
        ("policies/n.csv", ["policy_id,closed_date,closed_reason", "A2,2025-01-10,lapsed"], []),
        ("policies/n.csv", ["policy_id,as_of,face_amount", "A2,2025-02-01,600000"], []),
        ("policies/n.csv", ["policy_id,as_of,face_amount", "A2,2025-02-01,15000000"], [("large_correction", "A2")]),
        ("insureds/n.csv", ["insured_id,first_name,last_name", "A2-1,Verity,Eastaugh"], [("identity_changed", "A2-1")]),
        ("insureds/n.csv", ["insured_id,first_name,last_name", "A2-1,Marchbanks,Philippa"], []),
    ],
)
def test_what_is_doubted(january, name, lines, expected):
    january.write(name, *lines)
    assert doubts(january) == set(expected)


def test_a_doubt_lasts_until_a_later_row_settles_it(january):
    january.write(
        "policies/fix.csv",
        "policy_id,face_amount,closed_date,closed_reason",
        "A2,1400000,,",
        "A1,2000000,2025-02-10,sold",
    )
    january.run("2025-02")
    january.write(
        "policies/list.csv", "policy_id,face_amount,closed_date,closed_reason", "A1,2000000,,", "A2,1500000,,"
    )
    messages = {each.code: each.message for each in january.run("2025-03").warnings}
    assert messages["correction_undone"].startswith(
        "inbox/policies/list.csv puts back the face amount that inbox/policies/fix.csv had corrected: "
        "from 1,400,000 to 1,500,000."
    )
    assert "as sold on 2025-02-10. inbox/policies/list.csv leaves that blank" in messages["policy_reopened"]
    assert doubts(january) == {("correction_undone", "A2"), ("policy_reopened", "A1")}

    january.write("policies/fix2.csv", "policy_id,face_amount", "A2,1400000")
    january.write("policies/sold.csv", "policy_id,as_of,closed_date,closed_reason", "A1,2025-02-10,2025-02-10,sold")
    assert doubts(january) == set()
    january.write("policies/list2.csv", "policy_id,as_of,face_amount", "A2,2025-04-01,1500000")
    assert doubts(january) == {("correction_undone", "A2")}


def test_a_later_list_settles_a_missing_policy(january):
    january.write("policies/list.csv", "policy_id,carrier", "A1,Acme", "A2,Acme", "A4,Acme")
    january.run("2025-02")
    assert doubts(january) == {("policy_not_listed", "A3")}
    january.write("policies/list.csv", "policy_id,carrier", "A1,Acme", "A2,Acme", "A3,Acme", "A4,Acme")
    assert doubts(january) == set()


def test_a_death_that_one_source_still_reports_is_no_missing_policy(january):
    header = "insured_id,death_date,source,status"
    january.write("deaths/deaths_2025-02.csv", header, "A3-1,2025-02-03,Carrier,", "A3-1,2025-02-03,Tracker,")
    january.write("deaths/deaths_2025-03.csv", header, "A3-1,2025-02-03,Tracker,retracted")
    january.write("policies/list.csv", "policy_id,carrier", "A1,Acme", "A2,Acme", "A4,Acme")
    assert doubts(january) == set()


@pytest.mark.parametrize(
    ("row", "is_refused"),
    [
        ("A1-1,Corvin,Eastaugh,1935-03-22,M", True),
        ("A1-1,Corvin,Eastaugh,1941-04-13,M", True),
        ("A1-1,Verity,Thistlewood,1943-08-02,F", True),
        ("A1-1,Osric,Thistlewood,1943-08-02,F", False),
        ("A1-1,Osrik,Thistelwood,1941-04-13,M", False),
        ("A1-1,Oz,Thistlewood,1941-04-23,M", False),
    ],
)
def test_a_row_may_not_turn_an_insured_into_another_person(january, row, is_refused):
    january.write("insureds/n.csv", "insured_id,first_name,last_name,birth_date,sex", row)
    assert places(taken_in(january).problems) == ({("insureds/n.csv", 2, "insured_id")} if is_refused else set())


def test_another_funds_tape_is_refused_with_or_without_ids(january):
    stranger = "9000000,2023-01-15,Corvin,Eastaugh,1935-03-22,M,,30,2023-01-20,200000"
    january.write("tapes/x.csv", TAPE, f"A2,{stranger}")
    january.write("tapes/y.csv", f"Insured ID,{TAPE}", f"Z7,A3,{stranger.replace('Corvin', 'Hollis')}")
    found = january.problems("2025-02")
    assert {("tapes/x.csv", 2, "insured_id"), ("tapes/y.csv", 2, "policy_id")} == places(found)
    assert all("another person" in each.cause and "Eastaugh" not in each.cause for each in found)


def test_a_warning_stops_a_run_until_it_is_acknowledged_and_again_when_its_facts_change(january):
    january.settings("[warnings]\nstop_on = 'grave'")
    january.write("policies/fix.csv", "policy_id,face_amount", "A2,3000000")
    for command in (("run", "--month", "2025-02"), ("backfill", "--from", "2025-02", "--to", "2025-03")):
        stopped = january.command(*command)
        assert (stopped.exit_code, "[large_correction] A2" in stopped.stderr) == (2, True)
    assert january.query("SELECT count(*) FROM loads WHERE path LIKE '%fix%'", "warehouse").item() == 0
    assert january.query("SELECT count(*) FROM snapshots", "warehouse").item() == 1

    assert january.command("acknowledge", "large_correction", "A1", "--why", "x").exit_code == 2
    why = "The carrier's letter <b>confirms</b> it"
    assert january.command("acknowledge", "large_correction", "A2", "--why", why, "--by", "ops").exit_code == 0
    assert not about(january.run("2025-02").warnings, *DOUBTS)
    assert january.view("acknowledgements", "2025-02").select("subject", "acknowledged_by", "reason").rows() == [
        ("A2", "ops", why)
    ]

    january.command("acknowledge", "few_deaths", "fund", "--why", "A young fund")
    january.command("report")
    page = (january.folder / "reports/2025-02/report.html").read_text()
    assert "too few to judge the underwriters" not in page
    assert "letter &lt;b&gt;confirms" in page
    january.write("policies/fix.csv", "policy_id,face_amount", "A2,6000000")
    assert ["large_correction" in each.cause for each in january.problems("2025-03")] == [True]


def test_a_code_that_does_not_exist_is_refused(january):
    january.settings("[warnings]\nstop_on = ['no_deaths_file']")
    assert "did you mean no_death_file?" in january.problems("2025-02")[0].cause
