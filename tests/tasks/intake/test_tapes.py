"""Files that hold several kinds keep the rules for corrections, and their lives are known again."""

from datetime import date

import pytest

from lifeval.schemas.errors import InputError
from support.files import loaded, write_workbook

TAPE = "Policy #,Face,Purchase Date,Maturity Age,Name,DOB,Gender,Name 2,DOB 2,Gender 2,AVS LE,AVS Date,Jan-24,Feb-24"
T1 = "T1,500000,2021-01-01,100,Al Zz,1940-02-29,M,,,,90,2020-12-01,10,20"
T2 = "T2,600000,2021-01-01,121,Bo Zz,1942-05-05,F,AL ZZ,1940-02-29,M,80,2020-12-01,30,"
POLICY = ["policy_id", "insured_id", "face_amount", "purchase_date"]


def terms(read, *columns):
    return [row[1:] for row in read.records.policies.select("policy_id", *columns).rows() if row[0].startswith("T")]


def test_a_tape_without_ids_knows_one_person_on_two_policies_and_in_the_next_tape(fund):
    fund.write("tapes/a.csv", TAPE, T1, T2)
    first = loaded(fund)
    expected = [("T1-1", None, date(2040, 2, 29)), ("T2-1", "T1-1", date(2063, 5, 5))]
    assert terms(first, "insured_id", "insured2_id", "maturity_date") == expected
    assert first.intake.inputs.series["amounts"].to_list() == [[10, 20], [30]]
    assert first.records.reports.filter(underwriter="AVS")["insured_id"].to_list() == ["T1-1", "T2-1"]

    fund.write("tapes/b.csv", TAPE, T2.replace("1942-05-05", "1942-05-06"), T1.replace("T1", "T3"))
    assert terms(loaded(fund, first.intake.inputs), "insured_id") == [("T1-1",), ("T2-1",), ("T1-1",)]


def test_neither_an_edit_nor_a_copy_of_a_tape_undoes_a_correction(fund):
    fund.write("tapes/a.csv", TAPE, T1, T2)
    fund.write(
        "policies/paid_up.csv",
        ",".join([*POLICY, "annual_premium"]),
        "T1,T1-1,500000,2021-01-01,0",
        "T2,T2-1,600000,2021-01-01,0",
    )
    fund.run()
    fund.write("policies/fix.csv", ",".join(POLICY), "T1,T1-1,400000,2021-01-01")
    fund.run()
    fund.write("tapes/copy.csv", TAPE, T1, T2)
    fund.edit("tapes/a.csv", "600000", "650000")
    fund.run()
    assert [fund.policy(each)["face_amount"] for each in ("T1", "T2")] == [400_000, 650_000]
    assert "New or changed files: 0" in fund.command("check").stdout


def test_renaming_a_sheet_changes_nothing_and_removing_one_is_noticed(fund):
    policies, deaths = [POLICY, ["T1", "A", 5, date(2021, 1, 1)]], [["insured_id", "DOD"], ["A", date(2023, 5, 1)]]
    write_workbook(fund.path("book.xlsx"), {"One": policies, "Two": deaths})
    fund.write("policies/fix.csv", ",".join(POLICY), "T1,A,4,2021-01-01")
    first = loaded(fund)
    write_workbook(fund.path("book.xlsx"), {"Policies": policies, "Deaths": deaths})
    second = loaded(fund, first.intake.inputs)
    assert (terms(second, "face_amount"), second.records.lasting_warnings.height) == ([(4,)], 0)
    write_workbook(fund.path("book.xlsx"), {"Policies": policies})
    assert loaded(fund, second.intake.inputs).records.lasting_warnings["code"].to_list() == ["death_vanished"]


def test_check_shows_how_a_file_was_understood(fund):
    fund.write("tapes/a.csv", "A seller's tape", f"{TAPE},Broker", f"{T1},x".replace("2021-01-01", "15/01/2021"))
    shown = fund.command("check").stdout
    for line in ("AVS LE = le_months of insured 1 by AVS", "header is row 2", "day first", "not used: Broker"):
        assert shown.count(line) == 1


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("deaths/x.csv", ["insured_id,death_date", "7,2023-01-01"]),
        ("deaths/x.csv", ["policy_id,death_date", "12,2023-01-01"]),
        ("policies/x.csv", [",".join(POLICY), "12,A,5,2021-01-01"]),
        ("policies/x.csv", [",".join(POLICY), "00012,A,5,2021-01-01"]),
    ],
)
def test_an_id_that_may_have_lost_its_zeros_reaches_no_other_record(fund, name, lines):
    fund.write("insureds/b.csv", "insured_id,birth_date,sex", "007,1940-01-01,M", "7,1941-01-01,F")
    fund.write("policies/b.csv", ",".join(POLICY), "0012,007,5,2021-01-01")
    fund.write(name, *lines)
    with pytest.raises(InputError, match="only in leading zeros"):
        loaded(fund)


def test_the_setting_vouches_for_such_an_id(fund):
    fund.write("insureds/b.csv", "insured_id,birth_date,sex", "007,1940-01-01,M", "7,1941-01-01,F")
    fund.write("deaths/x.csv", "insured_id,death_date", "7,2023-01-01")
    fund.settings("[input]\nzeros_kept = true")
    assert loaded(fund).records.deaths["insured_id"].to_list() == ["7"]


def test_quotes_and_odd_characters_stay_text(tmp_path, fund):
    odd = "O'Hare\"; DROP TABLE loads; --{}"
    quoted = odd.replace('"', '""')
    fund.write("policies/o'b {x} [1]/é?.csv", ",".join([*POLICY, "annual_premium"]), f'"{quoted}",A,5,2021-01-01,0')
    fund.folder = fund.folder.rename(tmp_path / "it's [a] fund*")
    fund.run()
    assert fund.policy(odd)["face_amount"] == 5


def test_an_underwriter_spelt_another_way_is_the_same_one(fund):
    fund.write("le_reports/b.csv", "insured_id,underwriter,report_date,le_months", "A,ALDER.,2020-03-20,99")
    assert loaded(fund).records.reports.filter(insured_id="A").select("underwriter", "le_months").rows() == [
        ("Alder", 99)
    ]
