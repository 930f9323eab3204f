"""The tables that pymort ships: those with a known fault, and a sample of the rest."""

import random

import numpy as np
import pytest

from lifeval.actuarial import soa_table
from lifeval.schemas.errors import InputError
from lifeval.schemas.settings.mortality import MortalitySettings
from lifeval.tasks.rates.loading import load_rates
from support import by_hand
from support.scripts import benchmark


def rates(folder, **settings):
    return load_rates(folder, MortalitySettings(**settings))


def test_a_sample_of_all_the_tables_is_refused_or_makes_sense():
    sweep = benchmark("soa_tables")
    results = [sweep.tried(each) for each in random.Random(0).sample(sweep.shipped_ids(), 150)]
    assert [fault for _, faults in results for fault in faults] == []
    assert sum(outcome == "table" for outcome, _ in results) > 60


@pytest.mark.parametrize("table_id", range(3601, 3605))
def test_ultimate_rates_by_issue_age_are_moved(table_id):
    select, ultimate = by_hand.rates(table_id)
    assert soa_table(table_id).rates(80)[14:16].tolist() == [select[80, 15], ultimate[80]]


@pytest.mark.parametrize("table_id", [1041, 369, 371, 2012, 2374, 2375, 856, 264])
def test_an_odd_but_sound_table_loads_as_published(table_id):
    assert soa_table(table_id).ultimate[90] == by_hand.rates(table_id)[-1][90]


@pytest.mark.parametrize(
    ("table_id", "number"),
    [(3123, 3), *((each, 2) for each in range(3123, 3133)), (357, 3), (359, 3), (2360, 2)],
)
def test_one_of_several_tables_is_chosen(tmp_path, table_id, number):
    with pytest.raises(InputError, match=rf'holds several tables: #1 .*#2 .*as in "{table_id}#'):
        rates(tmp_path, table=table_id)
    chosen = rates(tmp_path, table=f"{table_id}#{number}")["male_smoker.ultimate"]
    assert chosen[80] == by_hand.rates(table_id)[number - 1][80]


def test_a_year_of_a_history_is_chosen(tmp_path):
    chosen = rates(tmp_path, table={"male": "1501#2000", "female": "1502#2000"})
    assert chosen["female_smoker.ultimate"][80] == by_hand.rates(1502)[0][80, 2000]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (3139, "far too high.*adjustment factors"),
        (2855, "far too high.*adjustment factors"),
        (2718, "the numbers living"),
        (352, "only one age in five"),
        (2153, "no ultimate rates"),
        ("3123#1", "stops at age 80"),
        ("3123#4", "no table #4"),
        ("357#2", "select rates alone"),
        ("811#1", "select rates alone"),
        ("1501#2050", "runs from 1900 to 2007"),
    ],
)
def test_a_refusal_names_the_cause(tmp_path, table, message):
    with pytest.raises(InputError, match=message):
        rates(tmp_path, table=table)


@pytest.mark.parametrize("table_id", range(1440, 1444))
def test_a_scale_with_the_other_sign_is_refused(tmp_path, table_id):
    with pytest.raises(InputError, match=f"{table_id}.*must be written as positive"):
        rates(tmp_path, improvement={"male": table_id, "female": table_id})


def test_a_scale_that_worsens_in_some_years_is_kept(tmp_path):
    assert np.min(rates(tmp_path, improvement="MP-2020")["male.scale"]) < 0
