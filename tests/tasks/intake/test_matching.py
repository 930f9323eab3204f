"""Only a certain match marks a life dead. A doubtful one is held, and warned of until it is settled."""

import json
from datetime import date

import pytest

from lifeval.schemas.errors import InputError
from lifeval.tasks.intake.review import review_list
from lifeval.tasks.records.deaths import disputed_deaths, known_deaths
from support.files import loaded, master_record
from support.funds import codes
from support.scripts import benchmark

LIFE = "insured_id,birth_date,sex,first_name,last_name,ssn"
REPORT = "insured_id,Policy #,SSN,Name,DOB,DOD"


@pytest.fixture
def named(fund):
    fund.write(
        "insureds/b.csv",
        LIFE,
        "A,1940-03-10,M,William,Van Zzdyke,900-11-1111",
        "B,1938-07-01,F,Zzmary,Zzsmith,900-22-2222",
        "C,1936-01-31,M,Zzjohn,Zzsmith,",
    )
    (fund.folder / "ssn.key").write_text("a key")
    return fund


def outcome(read):
    """Who is dead, and the candidates of each held report."""
    dead = "".join(sorted(known_deaths(read.records.deaths, date.max)["insured_id"]))
    held = review_list(read.intake.inputs)
    return dead, ["".join(each.insured_id for each in report.candidates) for report in held]


@pytest.mark.parametrize(
    ("report", "dead", "held"),
    [
        (",,,ZZSMITH ZZMARY,1938-07-01", "", ["B"]),
        (",,,Zzmary Zzsmith-Jones,", "", ["B"]),
        (",,,Zzjohnny Zzsmith,1936-01-30", "", ["C"]),
        (",P2,,Zzjohn & Zzmary Zzsmith,", "", ["BC"]),
        (",P1,,,", "A", []),
        (",P2,,,", "", ["BC"]),
        (",P2,,Zzjohn Zzsmith,", "C", []),
        (",P1,,,1941-03-10", "", ["A"]),
        (",,900222222,,", "B", []),
        (",,900222222,Zzjohn Zzsmith,", "", ["BC"]),
        (",,900111111,Bill VanZzdyke,1940-03-10", "A", []),
        (",,,William Van Zzdyke Jr.,1940-03-10", "A", []),
        (",,,W. Van Zzdyke,1940-03-10", "", ["A"]),
        (",,,William Van Zzdyke,1940-10-03", "", ["A"]),
        (",,,William Van Zzdyke,", "", ["A"]),
        (",,900999999,William Van Zzdyke,1940-03-10", "", ["A"]),
        ("A,P2,,,", "", ["ABC"]),
        (",,900999999,Some Stranger,1950-01-01", "", []),
        (",,900999999,,", "", [""]),
        (",,,William Van Zzdike,1940-03-11", "", ["A"]),
        (",,,Bill Van Zzdyke,", "", ["A"]),
        (",,,Bill Van Zzdyke,1951-08-20", "", []),
        (",,,Zzmary Zzsmtih,1938-06-30", "", ["B"]),
        (",P1,,William Van Zzdyke Jr.,", "", ["A"]),
        (",P1,,Mrs. William Van Zzdyke,", "", ["A"]),
        (',P1,,"Van Zzdyke, William, Mrs.",', "", ["A"]),
        (",P1,,Mr. William Van Zzdyke MS,", "A", []),
    ],
)
def test_a_report(named, report, dead, held):
    named.write("deaths/a.csv", REPORT, f"{report},2023-05-01")
    assert outcome(loaded(named)) == (dead, held)


@pytest.mark.parametrize(
    ("header", "row", "dead"),
    [
        ("Policy,Name", "P1,William Zzdyke Jr.", ""),
        ("Policy,Name", 'P1,"Zzdyke, William, III"', ""),
        ("Policy,Name", "P1,William Zzdyke Sr", "A"),
        ("Policy,Name", "P1,William Henry Zzdyke", "A"),
        ("Policy,Name", "P1,William T. Zzdyke", ""),
        ("SSN,Suffix", "900111111,Junior", ""),
        ("SSN,Title", "900111111,Mrs", ""),
        ("SSN,Title", "900111111,Dr.", "A"),
        ("insured_id,Sex", "A,Female", ""),
        ("insured_id,Sex", "A,Unknown", "A"),
        ("insured_id,Type", "A,Add", "A"),
        ("insured_id,Type", "A,Obituary", "A"),
        ("insured_id,Type", "A,Not verified", ""),
        ("insured_id,Type", "A,D", ""),
    ],
)
def test_what_speaks_against_a_match_holds_it(named, header, row, dead):
    named.write(
        "insureds/b.csv", "insured_id,birth_date,sex,name,ssn", "A,1940-03-10,M,William H. Zzdyke Sr.,900111111"
    )
    named.write("deaths/a_2023-05.csv", f"{header},DOD", f"{row},2023-05-01")
    assert outcome(loaded(named)) == (dead, [] if dead else ["A"])


@pytest.mark.parametrize(
    ("may", "june", "expected"),
    [
        ([], ["Delete,2023-05-01,"], ("", [])),
        (["A,2023-05-01,"], ["D,2023-05-01,"], ("", [])),
        ([], ["A,2023-05-01,", "D,2023-05-01,"], ("", [])),
        (["A,2023-05-01,"], ["A,2023-05-02,", "D,2023-05-01,"], ("A", [])),
        (["A,2023-05-01,Carrier"], ["Delete,2023-05-01,"], ("A", ["A"])),
    ],
)
def test_a_delete_in_a_list_is_honoured(named, may, june, expected):
    for month, rows in (("05", may), ("06", june)):
        named.write(f"deaths/a_2023-{month}.csv", "SSN,Type,DOD,source", *(f"900111111,{row}" for row in rows))
    assert outcome(loaded(named)) == expected


def test_the_master_file_holds_a_near_name(named):
    named.write("deaths/dmf.txt", master_record("900333333", "ZZSMYTH", "ZZJOHN", "05012023", "01311936"))
    assert outcome(loaded(named)) == ("", ["C"])


def test_on_synthetic_people_no_single_slip_is_missed_and_no_kin_who_can_be_told_is_matched():
    counts = benchmark("death_matching").measure(lives=100, seed=1)
    assert counts["Exact"]["matched"] == 100
    missed = {kind for kind in list(counts)[:10] if counts[kind]["dropped"]}
    assert missed <= {"Two typos in the last name, and slip", "Nickname and typo, no birth date"}
    false = {kind for kind, count in counts.items() if count["false"]}
    assert false <= {"Namesake child, by policy, with nothing to tell", "Twin, by policy"}


@pytest.mark.parametrize(("report", "column"), [(",P9,,,", "policy_id"), (",,,,1940-03-10", "insured_id")])
def test_a_report_of_an_unknown_policy_or_of_nobody_is_an_error(named, report, column):
    named.write("deaths/a.csv", REPORT, f"{report},2023-05-01")
    with pytest.raises(InputError) as raised:
        loaded(named)
    assert [(each.row, each.column) for each in raised.value.problems] == [(2, column)]


def test_a_held_death_is_warned_of_until_it_is_settled_and_nothing_personal_is_kept(named):
    named.write(
        "deaths/a_2023-05.csv", REPORT, ",P2,,,,2023-05-01", ",,900999999,Some Zzstranger,1950-01-01,2023-05-02"
    )
    named.write("deaths/master", master_record("900888888", "ZZSTRANGER", "SOME", "05012023", "01011950"))
    assert {"death_held", "deaths_of_strangers"} <= codes(named.run())
    named.path("deaths/a_2023-05.csv").unlink()
    summary = named.run("2024-01")
    assert (summary.actual_deaths, "death_held" in codes(summary)) == (0, True)
    assert "C Zzjohn Zzsmith, born 1936-01-31: agrees in policy" in named.command("check").stdout
    assert json.loads(named.command("check", "--json").stdout)["review"][0]["row"] == 2

    named.write("deaths/b_2024-02.csv", "insured_id,death_date", "C,2023-05-01")
    summary = named.run("2024-02")
    assert (summary.actual_deaths, "death_held" in codes(summary)) == (1, False)
    private = repr([named.query(f"FROM {table}", "warehouse").rows() for table in ("input_deaths", "loads")]).lower()
    published = repr(named.query("FROM warnings_history").rows()).lower()
    assert not any(text in private + published for text in ("900999999", "900888888", "zz", "1936-01-31"))


def test_a_retraction_dismisses_one_candidate(named):
    named.write("deaths/a.csv", REPORT, ",P2,,,,2023-05-01")
    named.write("deaths/b_2023-06.csv", "insured_id,death_date,status", "B,2023-05-01,retracted")
    assert outcome(loaded(named)) == ("", ["C"])


def test_two_sources_that_disagree_are_flagged(named):
    named.write("deaths/a.csv", "policy_id,DOD,source", "P1,2023-05-01,Servicer")
    named.write("deaths/master.txt", master_record("900111111", "VAN ZZDYKE", "WILLIAM", "04002023", "03001940"))
    warnings = next(disputed_deaths(loaded(named).records.deaths, date.max))
    assert warnings.select("code", "subject").rows() == [("death_dates_disagree", "A")]


@pytest.mark.parametrize("line_end", ["\r\n", ""])
def test_the_master_file_is_certain_only_by_number(named, line_end):
    records = [
        master_record("900111111", "VANZZDYKE", "WILLIAM", "05002023", "03101940"),
        master_record("900222222", "OTHER", "PERSON", "05012023", "01011950"),
        master_record("900333333", "ZZSMITH", "ZZJOHN", "05012023", "01311936"),
        master_record("900444444", "ZZSMITH", "ZZJOHN", "05012023", "06061950"),
    ]
    named.path("deaths/ssdm1").write_bytes(line_end.join(records).encode())
    read = loaded(named)
    assert outcome(read) == ("A", ["B", "C"])
    assert read.records.deaths["death_date"].to_list() == [date(2023, 5, 15)]


def test_the_master_file_is_read_again_for_new_lives_without_undoing_a_delete(named):
    records = [master_record(number, died="05012023") for number in ("900111111", "900555555")]
    named.write("deaths/dmf_2023-05.txt", *records)
    named.write("deaths/dmf_2023-06.txt", "D900111111")
    first = loaded(named)
    assert outcome(first) == ("", [])
    assert not loaded(named, first.intake.inputs).intake.files
    named.write("insureds/c.csv", LIFE, "D,1941-01-01,F,,,900555555")
    second = loaded(named, first.intake.inputs)
    assert (outcome(second), second.records.lasting_warnings.height) == (("D", []), 0)


def test_a_broken_master_record_is_named_but_not_shown(named):
    named.write("deaths/dmf.txt", master_record("900111111", died="05012023"), "X900222222 ZZSMITH")
    with pytest.raises(InputError) as raised:
        loaded(named)
    assert [(each.row, each.value) for each in raised.value.problems] == [(2, None)]
