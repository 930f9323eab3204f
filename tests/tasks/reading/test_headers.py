"""Headers on several rows, units, words that qualify an LE, and columns that go unused."""

import tomllib
from datetime import date

import pytest
import xlsxwriter

from support.files import rows_of, write_workbook

TAPE, ROW = "Policy,Face,Purchased,DOB,Sex", "P,2000,2024-03-15,1941-04-23,M"
SECOND, HER = "DOB 2,Sex 2", "1944-02-17,F"
DAY = "2024-01-20"


def reports(contents):
    assert not contents.problems
    tables = [table.rows for table in contents.tables if table.kind.name == "le_reports"]
    return tables[0].select("life", "underwriter", "le_months").rows() if tables else []


GROUPS = ["Policy Information", "", "", "Insured 1", "", "Insured 1 LEs", "", "Insured 2", "", "Birch", ""]
NAMES = ["Policy ID", "Face", "Purchase Date", "DOB", "Sex", "Alder LE", "Alder Date", "DOB", "Sex", "LE 2", "Date 2"]
CELLS = ["P", "2000", "2024-03-15", "1941-04-23", "M", "72", DAY, "1944-02-17", "F", "96", DAY]


def test_groups_above_the_names_with_their_merges_or_without(tmp_path, read):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.merge_range(0, 0, 0, 5, "A seller's tape")
        for left, right in ((0, 2), (3, 4), (5, 6), (7, 8), (9, 10)):
            sheet.merge_range(1, left, 1, right, GROUPS[left])
        sheet.write_row(2, 0, NAMES)
        sheet.write_row(3, 0, CELLS)
    for contents in (read("tapes", tmp_path / "a.xlsx"), read("tapes", *map(",".join, (GROUPS, NAMES, CELLS)))):
        assert rows_of(contents, "insureds", "life", "sex") == [(1, "M"), (2, "F")]
        assert reports(contents) == [(1, "Alder", 72), (2, "Birch", 96)]


def test_names_merged_down_beside_a_group_of_years(tmp_path, read):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        for column, name in enumerate(TAPE.split(",")):
            sheet.merge_range(0, column, 1, column, name)
        sheet.merge_range(0, 5, 0, 6, "Premiums ($000)")
        sheet.merge_range(0, 7, 0, 8, "Death Benefit")
        sheet.write_row(1, 5, [2025, 2026, 2025, 2026])
        sheet.write_row(2, 0, [*ROW.split(","), 12, 24, 900, 800])
    contents = read("tapes", tmp_path / "a.xlsx")
    assert rows_of(contents, "premiums", "amount") == [(1000,)] * 12 + [(2000,)] * 12
    assert rows_of(contents, "policies", "face_amount") == [(2000,)]
    assert "Death Benefit 2026" in contents.warnings[0].message


def test_three_rows_with_names_that_wrap_and_a_row_of_units(read):
    header = "Policy,Face,Purchase,Date of,,Alder,Alder,", "Number,Amount,Date,Birth,Sex,LE,Date,Share"
    contents = read("tapes", *header, ",$000,yyyy-mm-dd,,M/F,years,,%", f"{ROW},6.5,{DAY},40")
    assert rows_of(contents, "policies", "face_amount", "share") == [(2e6, 0.4)]
    assert reports(contents) == [(1, "Alder", 78)]


@pytest.mark.parametrize(
    ("above", "face", "below", "expected"),
    [
        ("All amounts in $000s", "Face", "", (2e6, 60_000)),
        (",,,($000)", "Face", "", (2e6, 60_000)),
        ("(USD millions)", "Face", "", (2e9, 6e7)),
        ("Tape", "Face", "Note: dollars in thousands", (2e6, 60_000)),
        ("Tape", "Face ($'000)", "", (2e6, 60)),
        ("Tape", "Face ($M)", "", (2e9, 60)),
        ("In thousands", "Face (units)", "", (2000, 60_000)),
        ("A $250 million portfolio of $1M policies at $5 000", "Face", "", (2000, 60)),
        ("Face in $000s", "Face", "", '"Annual Premium" = "annual_premium (thousands)" or'),
        ("In thousands except premiums", "Face", "", "and not whether these are"),
    ],
)
def test_the_scale_of_amounts(read, above, face, below, expected):
    contents = read("tapes", above, f"{TAPE},Annual Premium".replace("Face", face), f"{ROW},60", "", below)
    if isinstance(expected, str):
        assert expected in contents.problems[-1].cause
    else:
        assert rows_of(contents, "policies", "face_amount", "annual_premium") == [expected]


def test_a_row_of_dashes_is_part_of_the_header(read):
    assert rows_of(read("tapes", TAPE, "---,-,,,", ROW), "policies", "face_amount") == [(2000,)]


def test_a_title_scales_nothing_twice(read):
    assert "own unit" in read("tapes", "In $000s", TAPE, ROW.replace("2000", "2M")).problems[0].cause
    lines = "LEs are in years", f"{TAPE},A LE,A Date,B LE (months),B Date,C LE yrs,C Date", f"{ROW}{f',6,{DAY}' * 3}"
    assert reports(read("tapes", *lines)) == [(1, "A", 72), (1, "B", 6), (1, "C", 72)]


@pytest.mark.parametrize(
    "other",
    ["AVS 85% LE", "AVS LE85", "P90 LE", "85th Percentile LE", "Joint LE", "Joint Life Expectancy", "AVS Joint LE",
     "Second to Die LE", "Last Survivor LE", "Prior AVS LE", "AVS Revised LE", "Stressed LE", "Longest LE",
     "Latest LE", "Seller LE"],
)  # fmt: skip
def test_a_qualified_le_is_no_underwriters_and_is_warned_of(read, other):
    header = f"{TAPE},{SECOND},AVS LE,AVS Date,AVS LE 2,AVS Date 2,{other},{other} Date"
    contents = read("tapes", header, f"{ROW},{HER},72,{DAY},96,{DAY},140,{DAY}")
    assert reports(contents) == [(1, "AVS", 72), (2, "AVS", 96)]
    assert f'"{other}" = "ignore"' in contents.warnings[0].message


@pytest.mark.parametrize(
    ("figure", "day", "sort"),
    [
        ("AVS Mean LE50", "AVS Mean LE50 Date", "mean"),
        ("Mean AVS LE", "AVS LE Date", "mean"),
        ("AVS Mean", "AVS Date", "mean"),
        ("AVS Median LE", "AVS Median LE Date", "median"),
        ("AVS LE50", "AVS LE50 Date", "median"),
        ("AVS 50% LE", "AVS Date", "median"),
    ],
)
def test_mean_and_median_qualify_the_figure(read, figure, day, sort):
    contents = read("tapes", f"{TAPE},{figure},{day}", f"{ROW},72,{DAY}")
    assert rows_of(contents, "le_reports", "underwriter", "le_months", "le_type") == [("AVS", 72, sort)]


def test_a_vague_le_is_a_report_if_it_is_the_only_one_or_its_underwriter_is_given(read):
    assert reports(read("tapes", f"{TAPE},Latest LE,Latest LE Date", f"{ROW},72,{DAY}")) == [(1, "Latest", 72)]
    header = f"{TAPE},AVS LE,AVS Date,Prior LE,Prior LE Date,Prior LE Provider"
    assert reports(read("tapes", header, f"{ROW},72,{DAY},90,2020-01-01,Birch")) == [(1, "AVS", 72), (1, "Birch", 90)]


def test_a_spouses_le_is_the_second_insureds_only_if_there_is_one(read):
    spouse, cells = "Spouse AVS LE,Spouse AVS Date", f"96,{DAY}"
    assert reports(read("tapes", f"{TAPE},{SECOND},{spouse}", f"{ROW},{HER},{cells}")) == [(2, "AVS", 96)]
    assert reports(read("tapes", f"{TAPE},Spouse DOB,Spouse Sex,{spouse}", f"{ROW},{HER},{cells}")) == []
    joint = "Joint DOB,Joint Sex,Joint AVS LE,Joint AVS Date"
    assert reports(read("tapes", f"{TAPE},{joint}", f"{ROW},{HER},{cells}")) == [(2, "AVS", 96)]


def test_one_warning_lists_a_files_unused_columns_with_lines_that_settle_it(tmp_path, read):
    unused = {'Lien "A"': "$1,200.50", "Issued": date(2008, 7, 10), "Stage": "Lapsed", "Checked?": "Y", None: 17}
    harmless = {"Broker": "Acme", "Case No": 123, "Age": 83, "Empty": None}
    tape = [[*TAPE.split(","), *unused, *harmless], [*ROW.split(","), *unused.values(), *harmless.values()]]
    premiums = [["Policy", "Jan-25", "Load", "Total"], ["P", 5, 0.06, 5]]
    write_workbook(tmp_path / "a.xlsx", {"Tape": tape, "Premiums": premiums})
    (warning,) = read("tapes", tmp_path / "a.xlsx").warnings
    lines = warning.message.split("\n", 1)[1]
    listed = {folder: list(headers) for folder, headers in tomllib.loads(lines)["columns"].items()}
    assert listed == {"tapes": ['Lien "A"', "Issued", "Stage", "Checked?", "column J"], "premiums": ["Load"]}
    assert not read("tapes", tmp_path / "a.xlsx", settings=lines).warnings


def test_risk_classes_give_the_smoking_status(read):
    classes = {"Standard Non-Tobacco": False, "Preferred Plus NT": False, "Pref. Nonsmoker": False, "PNT": False}
    classes |= {"Never smoked": False, "Nicotine free": False, "Standard Tobacco": True, "Table 4 Smoker": True}
    rows = [f"L{number},1940-01-01,M,{each}" for number, each in enumerate(classes)]
    for header in ("Smoking Status", "Risk Class"):
        contents = read("insureds", f"id,DOB,sex,{header}", *rows)
        assert rows_of(contents, "insureds", "smoker") == [(each,) for each in classes.values()]


@pytest.mark.parametrize("word", ["Standard", "Former Smoker", "Non-Smoker or Smoker"])
def test_any_other_word_needs_a_setting(read, word):
    row, setting = f"A,1940-01-01,M,{word}", f'[input.words.smoker]\n"{word.upper()}" = true'
    assert "[input.words.smoker]" in read("insureds", "id,DOB,sex,Smoker", row).problems[0].cause
    assert "[input.words.smoker]" in read("insureds", "id,DOB,sex,Risk Class", row).warnings[0].message
    assert rows_of(read("insureds", "id,DOB,sex,Smoker", row, settings=setting), "insureds", "smoker") == [(True,)]


def test_words_among_amounts(read):
    rows = [f"{ROW},{each}" for each in ("Paid up", "Waived", "TBD")]
    setting = '[input.words]\nannual_premium = { Waived = 0, TBD = "" }'
    contents = read("tapes", f"{TAPE},Annual Premium", *rows, settings=setting)
    assert rows_of(contents, "policies", "annual_premium") == [(0,), (0,), (None,)]


def test_a_policys_type_says_only_whether_the_first_death_pays(read):
    contents = read(
        "tapes", f"{TAPE},Policy Type", *(f"{ROW},{each}" for each in ("UL", "Joint First-to-Die UL", "Joint"))
    )
    assert rows_of(contents, "policies", "joint_type") == [(None,), ("first_to_die",), (None,)]
    assert "row 4 has a word" in contents.warnings[0].message
