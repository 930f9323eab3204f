"""A name under `Insured` finds its life, and is never published as an id."""

import pytest

from lifeval.tasks.intake.named_lives import looks_like_name
from support.files import loaded, taken_in
from support.funds import FundFolder

POLICY = "Policy,Insured,Face,Purchase Date,Annual Premium"


@pytest.fixture
def by_name(tmp_path):
    fund = FundFolder.empty(tmp_path / "fund")
    fund.write("insureds/a.csv", "Insured,DOB,Gender", "Al Quimby,1941-04-23,M", "Al Quimby Jr.,1961-05-06,M")
    fund.write("policies/a.csv", POLICY, 'P1,"QUIMBY, AL",2000000,2021-03-15,60000')
    fund.write("le_reports/a.csv", "Insured,Underwriter,Report Date,LE", "Al Quimby,AVS,2021-01-20,92")
    return fund


def test_what_looks_like_a_name():
    assert all(map(looks_like_name, ["Al Quimby", "QUIMBY, A.", "Quimby", "José O'Neil 3rd", "Al Quimby (1234)"]))
    assert not any(map(looks_like_name, ["A", "L-17", "HQ", "ABCD", "Insured 12", "Life A", "Heron 3", "ab12"]))


def test_no_name_is_published(by_name):
    by_name.write("deaths/a.csv", "Insured,DOD", "Al Quimby,2023-12-05")
    assert by_name.run().actual_deaths == 1
    for view in by_name.query("SELECT view_name FROM duckdb_views() WHERE NOT internal").to_series():
        assert "quimby" not in str(by_name.query(f"FROM {view}").rows()).lower()


def test_later_files_find_the_same_lives(by_name):
    stored = loaded(by_name).intake.inputs
    by_name.write("insureds/b.csv", "Insured,DOB,Gender", "Bo Vane,1940-01-01,F", "Al Quimby,1941-04-24,M")
    lives = loaded(by_name, stored).records.insureds
    assert [(each, born.day) for each, born in lives.select("insured_id", "birth_date").rows()] == [
        ("life-1", 24),
        ("life-2", 6),
        ("life-3", 1),
    ]
    by_name.write("policies/b.csv", POLICY, "P2,Cy Unknown,5,2021-03-15,0")
    assert "looks like a name" in taken_in(by_name, stored).problems[0].cause


def test_a_servicers_list_of_names_changes_no_policys_insured(fund):
    fund.write("policies/b.csv", POLICY, "P2,Cy Box,7,2021-01-05,0")
    assert loaded(fund).records.policies.select("insured_id", "face_amount").row(1) == ("B", 7)


def test_names_that_are_already_ids_stay_so_with_a_warning(by_name):
    by_name.edit("policies/a.csv", '"QUIMBY, AL"', "Al Quimby")
    by_name.settings('[columns.insureds]\nInsured = "insured_id"')
    stored = loaded(by_name).intake.inputs
    by_name.settings("")
    read = loaded(by_name, stored)
    assert read.records.policies["insured_id"].to_list() == ["Al Quimby"]
    assert [each.code for each in read.intake.warnings] == ["names_as_ids"]
