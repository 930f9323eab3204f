"""How later files, edits, copies and removals change what stands."""

import shutil

import pytest

from support.funds import codes, places

POLICY = "policy_id,insured_id,face_amount,purchase_date"
PREMIUM = "policy_id,due_date,amount"
DEATH = "insured_id,death_date"


def face(fund, month="2023-12"):
    fund.run(month)
    return fund.policy("P1", month)["face_amount"]


def test_a_later_row_replaces_and_a_column_it_lacks_is_kept(fund):
    before = fund.run().value
    fund.write("policies/b.csv", POLICY, "P1,A,1000000,2020-06-15")
    assert fund.run().value == before
    fund.write("policies/c.csv", POLICY, "P1,A,700000,2020-06-15")
    assert face(fund) == 700_000
    versions = "SELECT path, source_row, face_amount FROM input_policies JOIN loads USING (load_id)"
    assert fund.query(f"{versions} WHERE policy_id = 'P1' ORDER BY load_id", "warehouse").rows() == [
        ("inbox/policies/a.csv", 2, 1_000_000),
        ("inbox/policies/b.csv", 2, 1_000_000),
        ("inbox/policies/c.csv", 2, 700_000),
    ]


def test_files_that_arrive_together_load_in_name_order(fund):
    fund.write("policies/c.csv", POLICY, "P1,A,300000,2020-06-15")
    fund.write("policies/b.csv", POLICY, "P1,A,200000,2020-06-15")
    assert face(fund) == 300_000


def test_neither_an_edit_nor_a_renamed_copy_undoes_a_later_correction(fund):
    fund.run()
    fund.write("policies/b.csv", POLICY, "P1,A,700000,2020-06-15")
    fund.run()
    shutil.copy(fund.path("policies/a.csv"), fund.path("policies/z.csv"))
    assert "copy_not_applied" in codes(fund.run())
    assert face(fund) == 700_000
    fund.edit("policies/z.csv", "2000000", "2500000")
    fund.edit("policies/a.csv", "30000", "0")
    before = fund.policy("P1")["value"]
    assert (face(fund), fund.policy("P2")["face_amount"]) == (700_000, 2_500_000)
    assert fund.policy("P1")["value"] > before


def test_an_edit_and_its_reversal_both_apply(fund):
    fund.run()
    fund.edit("policies/a.csv", "1000000", "900000")
    assert face(fund) == 900_000
    fund.edit("policies/a.csv", "900000", "1000000")
    assert face(fund) == 1_000_000


def test_a_renamed_death_file_does_not_undo_a_retraction(fund):
    fund.write("deaths/deaths_2023-05.csv", DEATH, "A,2023-05-01")
    fund.write("deaths/deaths_2023-06.csv", f"{DEATH},status", "A,2023-05-01,retracted")
    fund.run()
    shutil.copy(fund.path("deaths/deaths_2023-05.csv"), fund.path("deaths/deaths_2023-09.csv"))
    assert fund.run().actual_deaths == 0


def test_a_dated_row_is_a_change_from_then_on_and_its_blanks_change_nothing(fund):
    fund.write("policies/b.csv", f"{POLICY},share,as_of", "P1,A,1000000,2020-06-15,0.5,2022-01-01")
    fund.write("policies/c.csv", f"{POLICY},share,as_of", "P1,A,600000,2020-06-15,,2023-12-31")
    assert [face(fund, month) for month in ("2021-12", "2023-11", "2023-12")] == [1_000_000, 500_000, 300_000]
    fund.write("policies/d.csv", f"{POLICY},closed_date,closed_reason", "P1,A,1000000,2020-06-15,2024-01-02,sold")
    assert fund.run("2024-01").policies_in_force == 1


def test_only_void_deletes_a_policy(fund):
    before = fund.run()
    fund.edit("policies/a.csv", "P1,A,,1000000,2020-06-15,30000\n", "")
    assert fund.run().value == before.value
    shutil.rmtree(fund.folder / "inbox")
    assert not fund.run().is_new_version
    fund.write("policies/b.csv", f"{POLICY},closed_reason", "P1,A,1000000,2020-06-15,void")
    after = fund.run()
    assert (after.policies_in_force, after.expected_deaths < before.expected_deaths) == (1, True)


@pytest.mark.parametrize(("status", "deaths"), [("confirmed", 1), ("retracted", 0)])
def test_a_vanished_death_stands_and_is_warned_of_until_it_is_settled(fund, status, deaths):
    fund.write("deaths/deaths_2023-05.csv", DEATH, "A,2023-05-01")
    fund.run()
    fund.write("deaths/deaths_2023-05.csv", DEATH)
    for month in ("2023-12", "2024-01"):
        assert fund.run(month).actual_deaths == 1
        assert "death_vanished" in fund.view("warnings", month)["code"]
    fund.write("deaths/deaths_2024-02.csv", f"{DEATH},status", f"A,2023-05-01,{status}")
    summary = fund.run("2024-02")
    assert (summary.actual_deaths, "death_vanished" in codes(summary)) == (deaths, False)


def test_a_growing_death_file_raises_no_doubt(fund):
    fund.write("deaths/all.csv", DEATH, "A,2023-05-01")
    fund.run()
    fund.write("deaths/all.csv", DEATH, "A,2023-05-01", "B,2023-12-01")
    summary = fund.run()
    assert (summary.actual_deaths, codes(summary) & {"death_vanished", "no_death_file"}) == (2, set())


@pytest.mark.parametrize(("name", "counted_from"), [("deaths_2023-08.csv", "2023-08"), ("deaths.csv", "2023-05")])
def test_when_a_death_with_no_reported_date_counts(fund, name, counted_from):
    fund.write(f"deaths/{name}", DEATH, "A,2023-05-01")
    for month in ("2023-04", "2023-05", "2023-07", "2023-08"):
        assert fund.run(month).actual_deaths == (month >= counted_from)


def test_a_changed_date_of_death_needs_a_reported_date(fund):
    fund.write("deaths/a.csv", DEATH, "A,2023-05-01")
    fund.run()
    fund.write("deaths/b.csv", DEATH, "A,2023-03-01")
    assert places(fund.problems()) == {("deaths/b.csv", 2, "death_date")}


def test_an_undated_schedule_may_not_replace_a_longer_one(fund):
    fund.write("premiums/a.csv", PREMIUM, "P1,2024-01-01,500", "P1,2025-01-01,500")
    before = fund.run().value_unadjusted
    fund.write("premiums/b.csv", PREMIUM, "P1,2024-01-01,500")
    assert places(fund.problems()) == {("premiums/b.csv", 2, "policy_id")}
    fund.write("premiums/b.csv", PREMIUM, "P1,2024-01-01,1500", "P1,2025-01-01,500")
    assert fund.run().value_unadjusted == before - 1000


def test_a_retracted_schedule_never_existed(fund):
    before = fund.run().value
    fund.write("premiums/a.csv", f"{PREMIUM},as_of", "P1,2024-01-01,50000,2023-01-01")
    assert fund.run().value < before
    fund.write("premiums/b.csv", f"{PREMIUM},as_of,status", "P1,2024-01-01,50000,2023-01-01,retracted")
    assert fund.run().value == before


def test_identifiers_are_text(fund):
    fund.write("policies/b.csv", f"{POLICY},annual_premium", "007,A,5,2021-01-01,0", "7,A,6,2021-01-01,0")
    fund.run()
    assert (fund.policy("007")["face_amount"], fund.policy("7")["face_amount"]) == (5, 6)
