"""Tables, scales and histories, from the SOA and from the user's files."""

import pickle
from importlib.metadata import distribution
from pathlib import Path

import numpy as np
import pytest

from lifeval.actuarial import soa_table
from lifeval.schemas.errors import InputError
from lifeval.tasks.rates.loading import load_rates
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.valuation.assumptions import Assumptions
from support import by_hand
from support.funds import lifeval


def xtbml(table_id):
    return Path(distribution("pymort").locate_file(f"pymort/table_xml/t{table_id}.xml")).read_text(encoding="utf-8")


def by_pymort(table_id):
    return by_hand.rates(table_id)[-1]


@pytest.fixture
def load(tmp_path):
    def loaded(settings, **files):
        (tmp_path / "lifeval.toml").write_text(f"[mortality]\n{settings}", encoding="utf-8")
        for name, text in files.items():
            (tmp_path / name.replace("_", ".")).write_text(text, encoding="utf-8")
        fund = Fund.at(tmp_path)
        made = Assumptions(fund.settings().method, load_rates(fund.folder, fund.settings().mortality))
        return pickle.loads(pickle.dumps(Assumptions(made.settings, made.rates)))

    return loaded


def rates_of(assumptions, table=0, age=80, year=2025):
    baselines = assumptions.basis.baselines(np.array([table]), np.array([age]), np.array([12 * year]))
    return -np.expm1(-12 * baselines.by_year(np.array([0]))[:, 0])


def gompertz(ages, cells=""):
    return "".join(f"{age},{min(0.01 * 1.1 ** (age - 60), 1)}{cells}\n" for age in ages)


def test_a_table_for_each_class(load):
    made = load('table = { male = 518, male_smoker = 826, female = "f.xml" }', f_xml=xtbml(3266))
    first_rates = [rates_of(made, table)[0] for table in range(4)]
    assert first_rates == pytest.approx([by_pymort(518)[80], by_pymort(826)[80], *[soa_table(3266).select[80, 0]] * 2])


def test_a_csv_table_by_sex_smoking_and_duration(load):
    text = "age,rate,sex,smoker,duration\n" + gompertz(range(60, 111), ",,,") + "80,0.02,F,true,1\n80,0.03,F,true,2\n"
    made = load('table = "t.csv"', t_csv=text)
    assert rates_of(made, 3)[:3] == pytest.approx([0.02, 0.03, 0.01 * 1.1**22])
    assert rates_of(made, 2)[0] == rates_of(made, 1)[0] == pytest.approx(0.01 * 1.1**20)


def test_scale_g2(load):
    expected = [soa_table(3266).select[80, k] * (1 - by_pymort(2584)[80 + k]) ** (10 + k) for k in range(3)]
    assert rates_of(load('improvement = "G2"'), 2)[:3] == pytest.approx(expected)


def test_scale_mp_2020_runs_on_past_its_last_year(load):
    scale, made = by_pymort(3610), load('improvement = "MP-2020"')
    for k in (0, 5, 20):
        factor = np.prod([1 - scale[80 + k, min(year, 2036)] for year in range(2016, 2026 + k)])
        assert rates_of(made)[k] == pytest.approx(soa_table(3265).select[80, k] * factor)
    assert rates_of(made, year=2010)[:6] == pytest.approx(soa_table(3265).select[80, :6])


def test_lee_carter_as_a_cohorts_table_and_as_improvement(load):
    cohort = load('table = "lee-carter"\nlee_carter_jumps = "none"')
    assert rates_of(cohort, 2, year=2007)[0] == pytest.approx(by_pymort(1502)[80, 2007])
    model, rng = cohort.lee_carter, np.random.default_rng(0)
    simulated = np.exp(model.slopes[0, 85] * model.simulate(rng, 23, 50_000)).mean(axis=1)
    assert np.log1p(-rates_of(cohort)[5]) == pytest.approx(np.log1p(-by_pymort(1501)[85, 2007]) * simulated[22], 2e-3)
    improved = rates_of(load('improvement = "lee-carter"\nlee_carter_jumps = "none"'))[5]
    assert np.log1p(-improved) == pytest.approx(np.log1p(-soa_table(3265).select[80, 5]) * simulated[14], 2e-3)


def test_the_users_own_history(load, tmp_path):
    steps = np.random.default_rng(0).normal(-0.02, 0.01, 30)
    rows = [
        f"{1990 + year},{age},{-np.expm1(-3e-5 * np.exp(0.1 * age + level))}"
        for year, level in enumerate(steps.cumsum())
        for age in range(50, 106)
    ]
    settings = 'table = "lee-carter"\nlee_carter_history = "h.csv"\nlee_carter_jumps = "none"'
    made = load(settings, h_csv="\n".join(["year,age,rate", *rows]))
    growth = steps[1:].mean() + steps[1:].var() / 2
    assert -np.log1p(-rates_of(made)[0]) == pytest.approx(3e-5 * np.exp(8 + steps.sum() + 6 * growth), rel=1e-4)
    assert "1990 to 2019" in lifeval("lee-carter", "--fund", tmp_path).stdout
    with pytest.raises(InputError, match="age 51 in 1990"):
        load(settings, h_csv="\n".join(["year,age,rate", rows[0], *rows[2:]]))


@pytest.mark.parametrize(
    ("settings", "text", "message"),
    [
        ("table = 999999", "", "no SOA table 999999"),
        ("table = 2583", "", r"2583 \(Projection Scale G2.*not a mortality table"),
        ("table = 1501", "", "1501.*neither an ultimate"),
        ("table = { male = 518 }", "", "must cover everyone"),
        ("table = true", "", "mortality.table"),
        ('table = "t.csv"', gompertz([*range(60, 70), *range(71, 111)]), "t.csv.*no rate at age 70"),
        ('table = "t.csv"', gompertz(range(60, 80)), "t.csv.*stops at age 79"),
        ('table = "t.csv"', gompertz([60, *range(60, 111)]), "t.csv, row 3.*already gives"),
        ('table = "t.csv"', gompertz([60.5]), "t.csv, row 2.*whole number"),
        ('table = "t.csv"', "60,12.5", "t.csv, row 2, rate"),
        ('table = "t.csv"', "", "t.csv"),
        ('table = "t.xml"', "<XTbML>", "t.xml cannot be read"),
        ('table = "t.xml"', "<XTbML/>", "t.xml is neither"),
        ('table = "t.xml"', xtbml(1002).replace(">0.00351<", "><"), "no select rate at age"),
        ("improvement = { male = 518, female = 518 }", "", "518.*not an improvement scale"),
        ("improvement = 1.5", "", "mortality.improvement"),
        ('table = "lee-carter"\nimprovement = 0.01', "", "improves by itself"),
        ("lee_carter_history = { male = 3610, female = 3609 }", "", "3610.*not a mortality table"),
        ("lee_carter_years = [2000, 2007]", "", "at least 20 years"),
        ("severity_ratios = { grave = 90 }", "", "severity_ratios.*more than all"),
    ],
    ids=lambda value: value[:40],
)
def test_a_bad_table_is_refused_by_name(load, settings, text, message):
    with pytest.raises(InputError, match=message):
        load(settings, t_csv=f"age,rate\n{text}", t_xml=text)


@pytest.mark.parametrize("years", [(2000, 2003), (2000, 1950)])
def test_too_few_years_are_blamed_on_the_flag(years):
    result = lifeval("lee-carter", "--years", *years)
    assert (result.exit_code, "--years: must span at least 20 years" in result.stderr) == (2, True)
