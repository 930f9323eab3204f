"""Bad input: status 2, every problem at once, and nothing loaded."""

import json

import pytest

from support.funds import places

POLICY = "policy_id,insured_id,face_amount,purchase_date,annual_premium"
REPORT = "insured_id,underwriter,report_date,le_months"
PREMIUM = "policy_id,due_date,amount"

BAD_FILES = {
    "insureds/bad.csv": (["insured_id,birth_date,sex", "D,1941-02-30,M"], 2, "birth_date", "1941-02-30"),
    "deaths/early.csv": (["insured_id,death_date", "", "A,1930-01-01"], 3, "death_date", "1930-01-01"),
    "deaths/who.csv": (["insured_id,death_date", "Z,2023-01-01"], 2, "insured_id", "Z"),
    "policies/twice.csv": ([POLICY, "P3,A,5,2021-01-01,0", "P3,A,6,2021-01-01,0"], 3, "face_amount", "6"),
    "policies/rate.csv": ([f"{POLICY},discount_rate", "P4,A,5,2021-01-01,0,12"], 2, "discount_rate", "12"),
    "le_reports/long.csv": ([REPORT, "A,Cedar,2021-01-01,900"], 2, "le_months", "900"),
}


def test_every_problem_is_listed_at_once_and_mending_them_is_enough(fund):
    before = fund.run("2023-11")
    fund.write("deaths/good_2023-12.csv", "insured_id,death_date", "B,2023-12-01")
    for name, (lines, *_) in BAD_FILES.items():
        fund.write(name, *lines)

    for command in ("check", "run"):
        result = fund.command(command, "--month", "2023-12", "--json")
        assert result.exit_code == 2
        assert len(json.loads(result.stdout)["problems"]) == len(BAD_FILES)
        for name, (_, row, column, value) in BAD_FILES.items():
            assert f"inbox/{name}, row {row}, {column}, value '{value}': " in result.stderr
    counts = "SELECT (SELECT count(*) FROM snapshots), (SELECT count(*) FROM loads)"
    assert fund.query(counts, "warehouse").row(0) == (1, 3)

    for name in BAD_FILES:
        fund.path(name).unlink()
    assert fund.run().actual_deaths == before.actual_deaths + 1


@pytest.mark.parametrize(
    ("name", "lines", "row", "column"),
    [
        ("insureds/x.csv", ["insured_id,sex", "D,M"], 1, "birth_date"),
        ("insureds/x.csv", ["insured_id,birth_date,sex", "D,1941-01-01,X"], 2, "sex"),
        ("insureds/x.csv", ["insured_id,birth_date,sex", ",1941-01-01,M"], 2, "insured_id"),
        ("insureds/x.csv", ["insured_id,birth_date,sex,smoker", "D,1941-01-01,M"], 2, None),
        ("insureds/x.csv", ["insured_id,birth_date,sex", "D,2141-01-01,M"], 2, "birth_date"),
        ("policies/x.csv", [POLICY, "P3,A,1,000,2021-01-01,0"], 2, None),
        ("policies/x.csv", [POLICY, "P3,A,inf,2021-01-01,0"], 2, "face_amount"),
        ("policies/x.csv", [f"{POLICY},share", "P3,A,5,2021-01-01,0,40"], 2, "share"),
        ("policies/x.csv", [f"{POLICY},insured2_id", "P3,A,5,2021-01-01,0,A"], 2, "insured2_id"),
        ("policies/x.csv", [f"{POLICY},retained_benefit", "P3,A,5,2021-01-01,0,6"], 2, "retained_benefit"),
        ("policies/x.csv", [f"{POLICY},closed_reason", "P3,A,5,2021-01-01,0,sold"], 2, "closed_date"),
        ("policies/x.csv", [f"{POLICY},as_of", "P1,B,5,2020-06-15,0,2022-01-01"], 2, "insured_id"),
        (
            "policies/x.csv",
            [f"{POLICY},closed_date,closed_reason", "P3,A,5,2021-01-01,0,2022-01-01,claim_paid"],
            2,
            "closed_reason",
        ),
        ("policies/x.csv", [POLICY, "P3,A,5,2021-01-01,"], 2, "annual_premium"),
        ("le_reports/x.csv", [REPORT, "A,Cedar,2021-01-01,"], 2, "le_months"),
        ("le_reports/x.csv", [REPORT, "A,Cedar,2021-01-01,soon"], 2, "le_months"),
        ("premiums/x.csv", [PREMIUM, "P9,2024-01-01,5"], 2, "policy_id"),
        ("premiums/x.csv", [PREMIUM, "P1,2024-01-01,-5"], 2, "amount"),
        ("premiums/x.csv", [PREMIUM, "P1,2024-01-01,5", "P1,2024-02-01,5", "P1,2024-01-01,6"], 4, "due_date"),
        ("premiums/x.csv", [f"{PREMIUM},status", "P1,2024-01-01,5,", "P1,2024-02-01,5,retracted"], 3, "status"),
        ("deaths/x.csv", ["insured_id,death_date,status", "A,2023-01-01,retracted"], 2, "status"),
        ("deaths/x_2022-12.csv", ["insured_id,death_date", "A,2023-01-01"], 2, "death_date"),
        ("deaths/x.csv", [], None, None),
        ("deaths/x.pdf", ["%PDF"], None, None),
        ("death/x.csv", ["insured_id,death_date", "A,2023-01-01"], None, None),
    ],
)
def test_a_problem_names_its_place_and_nothing_else(fund, name, lines, row, column):
    fund.write(name, *lines)
    assert places(fund.problems()) == {(name, row, column)}
    fund.path(name).unlink()
    assert fund.run().version == 1


def test_turning_pandera_off_lets_nothing_in(fund, monkeypatch):
    monkeypatch.setenv("PANDERA_VALIDATION_ENABLED", "False")
    fund.write("policies/rate.csv", *BAD_FILES["policies/rate.csv"][0])
    result = fund.process("run")
    assert (result.returncode, "Traceback" in result.stderr) == (2, False)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[valuation]\ndiscount_rate = 12", "valuation.discount_rate"),
        ("[valuation]\ndiscount_rat = 0.1", "did you mean discount_rate?"),
        ("[mortality]\ntable = '1980'", "mortality.table"),
        ("[credibility]\ntails = true", "credibility.tails"),
        ("[mortality]\nweights = { Alder = -1 }", "mortality.weights.Alder"),
        ("discount_rate = 0.1", "discount_rate: is not a setting"),
        ("[valuation", "not valid TOML"),
    ],
)
def test_bad_settings(fund, text, said):
    fund.settings(text)
    result = fund.command("run")
    assert result.exit_code == 2
    assert said in result.stderr


@pytest.mark.parametrize(
    "arguments", [["--month", "2023-13"], ["--month", "2150-01"], ["--month", "2023-12", "--known-at", "2023-12-30"]]
)
def test_bad_arguments(fund, arguments):
    assert fund.command("run", *arguments).exit_code == 2
    assert not (fund.folder / "warehouse.duckdb").exists()
