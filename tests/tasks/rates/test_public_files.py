"""Synthetic rates in the layouts of the HMD, the SSA and the SOA's site, and rates that make no sense."""

import math

import numpy as np
import pytest

from lifeval.actuarial import soa_table
from lifeval.schemas.errors import InputError
from lifeval.schemas.settings.mortality import MortalitySettings
from lifeval.tasks.rates.lee_carter import chosen_history
from lifeval.tasks.rates.loading import load_rates

AGES, YEARS = range(111), range(1995, 2020)


def m(age, year=2019, times=1):
    return round(times * 3e-5 * math.exp(0.095 * age - 0.01 * (year - 2019)), 8)


def q(age, year=2019, times=1):
    return round(1 - math.exp(-m(age, year, times)), 8)


def hmd(title="Nowhere, Death rates (period 1x1), \tLast modified: 01 Jan 2024", cell=m):
    rows = [
        f"  {year}  {age if age < 110 else '110+':>8} {cell(age, year)} {cell(age, year, 1.3)} {cell(age, year, 1.1)}"
        for year in YEARS
        for age in AGES
    ]
    return "\r\n".join([title, "", "  Year   Age   Female   Male   Total", *rows])


def ssa_life_table(sex, times=1):
    rows = [f"{year},{age},{q(age, year, times)},100000,5000" for year in YEARS for age in AGES]
    return "\n".join(["Life table functions, at 2.3 percent,,", f"{sex},,", ",,,o", "Year,x,q(x),l(x),M(x)", *rows])


def ssa_wide(separator):
    rows = [["Year", *AGES], *([year, *(q(age, year) for age in AGES)] for year in YEARS)]
    return "\n".join(["Probabilities of death, by age", *(separator.join(map(str, row)) for row in rows)])


def by_age(header, rate, separator=","):
    return "\n".join([header, *(f"{age}{separator}{rate(age)}" for age in AGES)])


def soa_grid(axes, columns, rows):
    facts = ["Table # ,1", "Scaling Factor:,0", f'"Row, Column (if applicable)->AxisName:",{axes}', ""]
    return "\n".join([*facts, *(",".join(map(str, row)) for row in [["Row\\Column", *columns], *rows]), "", ""])


@pytest.fixture
def settings(tmp_path):
    def with_files(files, **given):
        for name, text in files.items():
            (tmp_path / name).write_bytes(text.encode("cp1252"))
        return tmp_path, MortalitySettings(**given)

    return with_files


@pytest.mark.parametrize(
    ("text", "choice"),
    [
        (by_age("age,qx", q), ""),
        (by_age("x,m(x)", m) + "\nSource: synthetic", ""),
        (by_age("Age;q_x", lambda age: str(q(age)).replace(".", ","), ";"), ""),
        (by_age("Age,Male,Female", lambda age: f"{q(age, times=2)},{q(age)}"), ""),
        (by_age("age,qx,sex,smoker", lambda age: f"{q(age)},F,\n{age},{q(age, times=2)},M,"), ""),
        (by_age("Table Name:,Synthetic\n\nRow\\Column,1", q), ""),
        (by_age("Age mx qx ax", lambda age: f"9 {q(age)} 0.5", " "), ""),
        (hmd(), "#2019"),
        (ssa_life_table("Females"), "#2019"),
        (ssa_wide(","), "#2019"),
        (ssa_wide("  "), "#2019"),
    ],
    ids=range(11),
)
def test_a_table_in_any_layout(settings, text, choice):
    loaded = load_rates(*settings({"t.txt": text}, table=f"t.txt{choice}"))
    assert loaded["female_smoker.ultimate"] == pytest.approx([q(age) for age in AGES], abs=1e-8)


@pytest.mark.parametrize(
    "source", ["Mx_1x1.txt", {"male": "m.csv", "female": "f.csv"}, {"male": "m.csv", "female": "wide.csv"}], ids=str
)
def test_a_history_in_any_layout(settings, source):
    files = {"Mx_1x1.txt": hmd(), "m.csv": ssa_life_table("Males", 1.3), "f.csv": ssa_life_table("Females")}
    history = chosen_history(*settings(files | {"wide.csv": ssa_wide(",")}, lee_carter_history=source))
    expected = [[[q(age, year, times) for year in YEARS] for age in AGES] for times in (1.3, 1)]
    assert (history.first_year, np.abs(history.rates - expected).max() < 1e-8) == (1995, True)


def test_a_few_gaps_in_a_history_are_filled_and_thin_ages_left_out(settings):
    def cell(age, year, times=1):
        return "." if age > 105 and year % 2 else 0 if (age, year) in ((9, 2000), (70, 2005)) else m(age, year, times)

    history = chosen_history(*settings({"h.txt": hmd(cell=cell)}, lee_carter_history="h.txt"))
    assert history.rates.shape == (2, 106, 25)
    assert history.rates[1, [9, 70], [5, 10]] == pytest.approx([q(9, 2000), q(70, 2005)], rel=1e-3)


def test_years_with_no_rates_can_be_left_out(settings):
    files = {"h.txt": hmd(cell=lambda age, year, times=1: "." if year == 1996 else m(age, year, times))}
    with pytest.raises(InputError, match="no rates for 1996: choose years with lee_carter_years"):
        chosen_history(*settings(files, lee_carter_history="h.txt"))
    assert (
        chosen_history(*settings(files, lee_carter_history="h.txt", lee_carter_years=[1997, 2019])).first_year == 1997
    )


def test_the_soas_export_gives_what_its_id_gives(settings):
    table = soa_table(3265)
    select = [[age, *row] for age, row in enumerate(table.select) if not np.isnan(row).any()]
    ultimate = [[age, rate, "", ""] for age, rate in enumerate(table.ultimate) if rate > 0]
    text = 'Table Name:,"VBT \u2013 Male"\nContent Type:,Insured Lives Mortality\nComments:,"1, then\n2; so"\n\n'
    text += soa_grid("Age,Duration", range(1, 26), select) + soa_grid("Age", [1], ultimate)
    loaded = load_rates(*settings({"t.csv": text}, table="t.csv"))
    np.testing.assert_array_equal(loaded["male_smoker.select"], table.select)
    np.testing.assert_array_equal(loaded["male_smoker.ultimate"], table.ultimate)


def test_a_scale_from_the_soas_export(settings):
    text = "Content Type:,Projection Scale\n" + soa_grid("Age,Year", [2020, 2021], [[a, 0.01, 0.02] for a in AGES])
    loaded = load_rates(*settings({"s.csv": text}, improvement={"male": "s.csv", "female": 2584}))
    assert (loaded["male.scale"][80].tolist(), loaded["male.scale_first_year"].tolist()) == ([0.01, 0.02], [2020])
    with pytest.raises(InputError, match="not a mortality table: it holds Projection Scale"):
        load_rates(*settings({}, table="s.csv"))


def ultimate_by_issue_age():
    select = [f"{age},{q(age + year)},{year + 1}" for age in range(91) for year in range(15)]
    return "\n".join(["age,qx,duration", *select, *(f"{age},{q(age + 15)}," for age in range(91))])


@pytest.mark.parametrize(
    ("text", "given", "message"),
    [
        (by_age("age,rate", lambda age: 1 - q(age)), {}, "far too high.*chances of survival"),
        (by_age("age,qx", lambda age: q(age) / 100 if age < 110 else 1), {}, "far too low"),
        (by_age("age,qx", lambda age: q(age) * (10 if age == 72 else 1)), {}, "age 72.*decimal point"),
        (by_age("age,qx", lambda age: 1000 * q(age)), {}, r"t.csv, row \d+, qx.*up to 1"),
        (by_age("age,qx", lambda age: "n/a" if age == 5 else q(age)), {}, "row 7, qx.*must be a number"),
        (by_age("age,qx", lambda age: 0 if age == 70 else q(age)), {}, "no rate at age 70"),
        (ultimate_by_issue_age(), {}, "by age at selection: add 15"),
        (hmd(), {}, 'Choose a year, as in "t.csv#2019"'),
        (hmd("Nowhere, Deaths (period 1x1)"), {}, "holds deaths, not death rates"),
        ("Year Age Female Male Total\n1995 1-4 0.1 0.1 0.1", {}, "row 2, Age.*1x1"),
        (hmd("Nowhere, Death rates (cohort 1x1)"), {"lee_carter_history": "t.csv"}, "by year of birth"),
        (by_age("age,qx", q), {"lee_carter_history": "t.csv"}, "no column of years"),
        (ssa_life_table("Males"), {"table": {"male": 518, "female": "t.csv#2019"}}, "for males, but.*females"),
        (
            hmd(cell=lambda age, year, times=1: 0 if age == 70 and year % 2 else m(age, year)),
            {"lee_carter_history": "t.csv"},
            "too many rates that are 0.*age 70",
        ),
    ],
    ids=range(14),
)
def test_a_refusal_names_the_cause(settings, text, given, message):
    with pytest.raises(InputError, match=message):
        load_rates(*settings({"t.csv": text}, **(given or {"table": "t.csv"})))
