"""Undoing, renaming and erasing add to the record: old snapshots verify, and later ones are right."""

import json
import random
import tarfile
from dataclasses import replace

import polars as pl
import pytest

from lifeval.schemas.months import month_end, parse_month
from lifeval.tasks.mending.undoing import undone
from lifeval.tasks.records.book import book_at
from lifeval.tasks.records.standing import Records
from lifeval.tasks.support.hashing import results_hash
from lifeval.tasks.valuation.valuation import value_month
from support.files import loaded
from support.funds import DATA, FundFolder
from support.later_files import ROWS, TAPE, about, copy_of


def verifies(fund):
    return fund.command("verify").exit_code == 0


def lines(fund, month):
    rows = fund.view("roll_forward", month).group_by("line").agg(pl.sum("amount"))
    return {line: round(amount, 2) for line, amount in rows.select("line", "amount").iter_rows()}


@pytest.fixture(scope="module")
def untouched(_january, tmp_path_factory):
    """The same fund, with no mending, two months on."""
    fund = copy_of(_january, tmp_path_factory.mktemp("untouched") / "fund")
    return fund, [fund.run(month).value for month in ("2025-02", "2025-03")]


def test_an_undone_file_leaves_no_trace_in_later_months(january, untouched):
    january.write("tapes/wrong.csv", TAPE, ROWS[1].replace("1500000", "9000000"), ROWS[3].replace("A4", "B7"))
    january.write("policies/carrier.csv", "policy_id,carrier", "A3,Acme")
    assert january.run("2025-02").value > untouched[1][0]
    done = json.loads(january.command("undo", "inbox/tapes/wrong.csv", "--json").stdout)
    assert (done["moved_to"], done["wrong_months"]) == ("undone/tapes/wrong.csv", {"2025-02": "not approved"})
    assert not january.path("tapes/wrong.csv").exists()
    assert "Nothing on record" in january.command("undo", "inbox/tapes/wrong.csv").stdout

    march = january.run("2025-03")
    assert march.value == untouched[1][1]
    assert not about(march.warnings, "large_correction", "possible_duplicate")
    assert ("file", "undone") in january.view("input_changes", "2025-03").select("kind", "change").rows()
    assert verifies(january)
    for file in ("inbox/tapes/none.csv", "../lifeval.toml", "inbox/tapes"):
        assert january.command("undo", file).exit_code == 2


def test_rows_that_rested_on_an_undone_file_stop_the_run_until_it_is_replaced(january, untouched):
    assert "inbox/policies/prices.csv" in january.command("undo", "tapes/t.csv").stdout
    assert any("no file gives in full" in each.cause for each in january.problems("2025-02"))
    january.write("tapes/right.csv", TAPE, *ROWS)
    assert january.run("2025-02").value == untouched[1][0]
    assert verifies(january)


def random_file(draw):
    number = draw.randint(1, 4)
    policy, life = f"A{number}", f"A{draw.randint(1, 4)}-1"
    day = f"2025-0{draw.randint(1, 3)}-1{draw.randint(0, 1)}"
    return draw.choice(
        [
            (
                "policies",
                "policy_id,face_amount,share",
                f"{policy},{draw.choice([1, 3])}000000,{draw.choice(['', 0.5])}",
            ),
            ("policies", "policy_id,as_of,annual_premium", f"{policy},{day},{draw.choice([1, 3])}0000"),
            ("policies", "policy_id,closed_date,closed_reason", draw.choice([f"{policy},{day},lapsed", f"{policy},,"])),
            ("insureds", "insured_id,smoker", f"{life},{draw.choice(['true', 'false'])}"),
            (
                "le_reports",
                "insured_id,underwriter,report_date,le_months",
                f"{life},Birch,{day},{draw.choice([40, 90])}",
            ),
            ("premiums", "policy_id,due_date,amount,as_of", f"{policy},2025-07-01,{draw.choice([1, 9])}000,{day}"),
            ("transactions", "policy_id,paid_date,amount", f"{policy},{day},5000"),
            ("overrides", "policy_id,as_of,value,reason,approved_by", f"{policy},{day},1000,Bid,committee"),
            (
                "deaths",
                "first_name,last_name,birth_date,death_date,reported_date",
                f"Lucan,Ferriday,1938-02-09,{day},2025-03-20",
            ),
            ("tapes", TAPE, ROWS[number - 1].replace("00000,", "50000,", 1)),
            ("tapes", TAPE, "N1,700000,2025-01-05,Corvin,Eastaugh,1935-03-22,M,,50,2024-11-20,9000"),
        ]
    )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.sampled(every=3)
def test_any_file_that_is_undone_leaves_every_later_valuation_as_it_would_have_been(tmp_path, seed):
    draw, funds = random.Random(seed), [FundFolder.empty(tmp_path / name) for name in ("with", "without")]
    for fund in funds:
        fund.write("tapes/t.csv", TAPE, *ROWS)
    staged = [loaded(fund) for fund in funds]
    assumptions, inputs = staged[0].assumptions, [each.intake.inputs for each in staged]
    stored = inputs[0]

    def send(side, name, rows):
        funds[side].write(name, *rows)
        inputs[side] = loaded(funds[side], inputs[side]).intake.inputs

    for turn in range(4):
        folder, *wrong = random_file(draw)
        send(0, path := f"{folder}/wrong{turn}.csv", wrong)
        later = draw.choice([random_file(draw), random_file(draw), (folder, *wrong)])
        for side in (0, 1):
            send(side, f"{later[0]}/later{turn}.csv", later[1:])
        funds[0].path(path).unlink()
        stored = as_stored(stored, inputs[0])
        inputs[0] = undone(stored, f"inbox/{path}", "test")
        stored = inputs[0].unmended
        books = [book_at(Records.of(each), month := parse_month("2025-03"), month_end(month)) for each in inputs]
        assert books[0].content_hash == books[1].content_hash
    assert len({results_hash(value_month(book, assumptions).results) for book in books}) == 1


def as_stored(stored, mended):
    """What the warehouse would hold: the loads as they came."""
    is_new = pl.col("load_id") > stored.last_load_id
    statements = {
        name: pl.concat([rows, mended.statements[name].filter(is_new)]) for name, rows in stored.statements.items()
    }
    return replace(
        stored,
        loads=pl.concat([stored.loads, mended.loads.filter(is_new)]),
        statements=statements,
        series=mended.series,
    )


def test_a_rename_moves_nothing_and_the_old_names_still_work(january, untouched):
    for names in (
        ("policy", "A1", "Z'9"),
        ("policy", "A3", "0-A"),
        ("insured", "A1-1", "L1"),
        ("underwriter", "AVS", "Avery"),
    ):
        assert january.command("rename", *names).exit_code == 0
    summary = january.run("2025-02")
    assert (summary.value, summary.wrong_months) == (untouched[1][0], {})
    assert lines(january, "2025-02") == lines(untouched[0], "2025-02")
    for view, ids in (("fair_value_roll_forward", []), ("policy_ledger", ["policy_id"])):
        found, expected = (each.view(view, "2025-02").drop(ids).rows() for each in (january, untouched[0]))
        assert sorted(found, key=str) == sorted(expected, key=str)
    assert january.command("explain", "Z'9", "--month", "2025-01").exit_code == 0
    for asked, month, then in (("Z'9", "2025-01", "A1"), ("A1", "2025-02", "Z'9")):
        priced = january.command("prices", "--policy", asked, "--month", month, "--paths", 100, "--json")
        assert [each["policy_id"] for each in json.loads(priced.stdout)["policies"]] == [then]
    assert "removed" not in january.command("diff", "2025-01", "2025-02").stdout
    january.settings("[mortality]\nweights = { AVS = 2 }")
    january.write("tapes/again.csv", TAPE, *ROWS[:3])
    january.write("deaths/deaths_2025-03.csv", "insured_id,death_date", "A1-1,2025-03-04")
    january.write("policies/sale.csv", "policy_id,closed_date,closed_reason", "A3,2025-03-09,sold")
    march = january.run("2025-03")
    assert (march.receivable, march.policies_in_force, about(march.warnings, "unused_weight")) == (2_000_000, 2, set())
    assert january.view("underwriter_bias", "2025-03")["underwriter"].to_list() == ["Avery"]
    # The sale has no price, so its value in February stands in.
    sold = january.view("fair_value_roll_forward", "2025-03")["disposals"].item()
    assert sold == -untouched[0].policy("A3", "2025-02")["value"]
    assert verifies(january)
    for names in (("policy", "A2", "A1"), ("policy", "A2", "A4"), ("insured", "nobody", "L2"), ("policy", "A2", " ")):
        assert january.command("rename", *names).exit_code == 2


def test_a_policy_that_was_counted_twice_is_joined_and_can_be_parted_again(january, untouched):
    january.write(
        "policies/list.csv",
        "policy_id,insured_id,face_amount,purchase_date,annual_premium",
        "NG5,A1-1,2000000,2024-03-15,60000",
    )
    twice = january.run("2025-02").value
    joined = json.loads(january.command("rename", "policy", "A1", "NG5", "--json").stdout)
    assert (joined["is_joined"], joined["wrong_months"]) == (True, {"2025-02": "not approved"})
    summary = january.run("2025-02")
    assert (summary.value, about(summary.warnings, "possible_duplicate")) == (untouched[1][0], set())
    assert lines(january, "2025-02") == lines(untouched[0], "2025-02")
    assert january.view("fair_value_by_policy", "2025-02").is_empty()
    january.command("rename", "policy", "A1", "NG5", "--undo")
    assert january.run("2025-02").value == twice
    assert verifies(january)


def test_a_twin_that_stopped_a_run_is_joined_before_it_is_stored(january):
    january.settings("[warnings]\nstop_on = ['possible_duplicate']")
    january.write("tapes/servicer.csv", TAPE, ROWS[1].replace("A2", "S1").replace("11-17", "10-17"))
    advice = [each.cause.split("`")[1].split()[1:] for each in january.problems("2025-02")]
    assert advice == [["rename", "policy", "S1", "A2"], ["rename", "insured", "S1-1", "A2-1"]]
    assert [january.command(*each).exit_code for each in reversed(advice)] == [0, 0]
    summary = january.run("2025-02")
    assert (summary.policies_in_force, about(summary.warnings, "identity_changed")) == (
        4,
        {("identity_changed", "A2-1")},
    )


def test_an_erased_person_is_in_no_byte_and_does_not_come_back(january):
    secrets = ["Osric", "Thistlewood", "Thistlewod", "Quillfeather palsy", "Moved to Larkrise"]
    january.write(
        "insureds/notes.csv",
        "insured_id,last_name,impairment",
        "A1-1,Thistlewod,Quillfeather palsy",
        "A2-1,Marchbanks,Cardiac",
    )
    january.write(
        "overrides/o.csv",
        "policy_id,as_of,value,reason,approved_by",
        "A1,2025-02-01,900000,Moved to Larkrise,committee",
    )
    january.write("deaths/deaths_2025-03.csv", "ssn,death_date", "900-11-2222,2025-03-04", "900-55-6666,2025-03-05")
    january.run("2025-02")
    march = january.run("2025-03")
    secrets.append(january.query("SELECT max(ssn) FROM input_insureds", "warehouse").item())
    values = january.query("FROM portfolio_values_history ORDER BY ALL")

    erased = json.loads(january.command("erase", "A1-1", "--json").stdout)
    assert erased["files"] == [
        "inbox/deaths/deaths_2025-03.csv",
        "inbox/insureds/notes.csv",
        "inbox/overrides/o.csv",
        "inbox/tapes/t.csv",
    ]
    assert erased["resealed"] == ["2025-02@1", "2025-03@1"]
    assert january.query("FROM portfolio_values_history ORDER BY ALL").equals(values)
    assert verifies(january)

    january.write("tapes/again.csv", TAPE, *reversed(ROWS[:3]))
    january.path("overrides/copy.csv").write_bytes(january.path("overrides/o.csv").read_bytes())
    january.edit("insureds/notes.csv", "Cardiac", "Cardiac ")
    again = january.run("2025-03")
    assert (again.value, again.receivable) == (march.value, march.receivable)
    assert not about(again.warnings, "death_vanished")
    stored = b"".join(path.read_bytes() for path in january.folder.glob("*.duckdb*"))
    assert [each for each in secrets if each.encode() in stored] == []
    assert (
        january.query(
            "SELECT count(coalesce(first_name, last_name, ssn, impairment)) FROM input_insureds "
            "WHERE insured_id = 'A1-1'",
            "warehouse",
        ).item()
        == 0
    )
    assert january.query("SELECT DISTINCT reason FROM input_overrides", "warehouse").item() == "erased"
    assert "Marchbanks" in january.query("SELECT last_name FROM input_insureds", "warehouse").to_series()


def test_a_life_known_only_by_name_is_not_made_anew_after_its_erasure(tmp_path):
    fund = FundFolder.empty(tmp_path / "fund")
    header = "Policy ID,Face Amount,Purchase Date,Insured,DOB,Gender,AVS LE,AVS LE Date,Annual Premium"
    row = 'A1,2000000,2024-03-15,"Thistlewood, Osric",1941-04-23,M,72,2024-01-20,60000'
    fund.write("tapes/t.csv", header, row)
    fund.run("2025-01")
    fund.command("erase", fund.policy("A1", "2025-01")["insured_id"])
    fund.write("tapes/new.csv", header, row.replace("A1,2", "A5,3"))
    fund.run("2025-02")
    assert fund.view("policy_values", "2025-02")["insured_id"].n_unique() == 1
    assert fund.query("SELECT count(last_name) FROM input_insureds", "warehouse").item() == 0


def test_snapshots_of_the_first_format_verify_after_each_mending(tmp_path):
    fund = FundFolder(tmp_path)
    with tarfile.open(next((DATA / "formats").glob("1.tar*"))) as archive:
        archive.extractall(tmp_path, filter="data")
    insured, policy = fund.query("SELECT insured_id, policy_id FROM input_policies LIMIT 1", "warehouse").row(0)
    assert fund.command("rename", "policy", policy, "renamed").exit_code == 0
    assert "warehouse.format-1.duckdb" in fund.command("erase", insured).stdout
    assert verifies(fund)


def test_joining_two_lives_shows_up_their_policies_as_twins(january):
    january.write("insureds/n.csv", "insured_id,birth_date,sex", "L9,1939-10-17,F")
    january.write("le_reports/n.csv", "insured_id,underwriter,report_date,le_months", "L9,AVS,2023-12-15,84")
    january.write(
        "policies/n.csv",
        "policy_id,insured_id,face_amount,purchase_date,annual_premium",
        "S1,L9,1500000,2024-03-15,45000",
    )
    assert not about(january.run("2025-02").warnings, "possible_duplicate")
    january.command("rename", "insured", "L9", "A2-1")
    found = {
        (each["code"], each["subject"]) for each in json.loads(january.command("check", "--json").stdout)["warnings"]
    }
    assert found == {("possible_duplicate", "S1"), ("identity_changed", "A2-1")}
