"""What a file of policies says, and the records do not bear out."""

from lifeval.schemas.months import month_end, parse_month
from lifeval.tasks.records.book import book_at
from support.files import loaded, taken_in, write_workbook

TAPE = "Policy #,Gender,DOB,Purchase Date,Face"
LIFE = "M,1942-03-14,2022-01-15,1000000"


def test_a_sheet_named_lapsed_warns_of_the_policies_that_stay_in_force(fund):
    header = ["Policy #", "Face"]
    write_workbook(fund.path("policies/b.xlsx"), {"Lapsed": [header, ["P1", 1_000_000], ["P2", 2_000_000]]})
    fund.write("policies/c.csv", "Policy #,Status,Status Date", "P2,Lapsed,2023-12-05")
    fund.write("policies/d.csv", "All policies excluding lapsed", "Policy #,Face", "P1,1000000")
    (warning,) = taken_in(fund).warnings
    assert warning[:2] == ("note_not_applied", "inbox/policies/b.xlsx[Lapsed]")
    assert "stay in force: P1." in warning.message


def test_a_death_that_leaves_a_policy_in_force_does_not_silence_that(fund):
    fund.write("insureds/b.csv", "insured_id,birth_date,sex", "X,1940-01-01,M", "Y,1941-01-01,F", "Z,1942-01-01,F")
    fund.write(
        "policies/lapsed.csv",
        "policy_id,insured_id,insured2_id,face_amount,purchase_date",
        *(f"{each},1000000,2022-01-15" for each in ("Matured,X,", "Joint,X,Y", "Retracted,Z,")),
    )
    fund.write("deaths/2023-10.csv", "insured_id,death_date", "X,2023-10-05", "Z,2023-10-05")
    fund.write("deaths/2023-11.csv", "insured_id,death_date,status", "Z,2023-10-05,retracted")
    (warning,) = taken_in(fund).warnings
    assert "stay in force: Joint, Retracted." in warning.message


def test_a_policy_with_no_premium_is_refused_for_the_column_that_was_not_read(fund):
    fund.write("tapes/t.csv", f"{TAPE},Premium,Premium Mode", *(f"{each},{LIFE},7500,Quarterly" for each in "EF"))
    fund.write("premiums/f.csv", "policy_id,due_date,amount", "F,2024-01-15,7500")
    assert [(each.row, each.column) for each in taken_in(fund).problems] == [(2, "Premium")]


def test_a_second_to_die_policy_with_one_insured_is_warned_of(fund):
    types = {"C": "Second to Die", "D": "SUL", "E": "Survivorship UL", "F": "Universal Life"}
    fund.write("tapes/t.csv", f"{TAPE},Policy Type", *(f"{each},{LIFE},{word}" for each, word in types.items()))
    fund.write("policies/b.csv", "policy_id,joint_type", "P1,second_to_die", "P2,second_to_die")
    month = parse_month("2023-12")
    warnings = book_at(loaded(fund).records, month, month_end(month)).late_warnings
    assert warnings.filter(code="joint_on_one_life")["subject"].to_list() == ["C", "D", "E", "P1"]
