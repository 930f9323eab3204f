"""The watch list, the floor at surrender value, carriers, limits and the summary figures."""

import json
import shutil
from datetime import date

import numpy as np
import polars as pl
import pytest

from lifeval.flows import backfill
from support.funds import CENT, FundFolder
from support.market import NO_ADJUSTMENT, POLICIES, alive, bought_at, worth
from support.ties import UNTIED

DAY, MONTH = date(2025, 6, 30), "2025-06"
FACES = {"A": 2_000_000, "A2": 500_000, "B": 1_500_000, "C": 400_000, "D": 500_000, "E": 3_000_000}
KEPT = {
    "A": worth("A", 0.12, DAY),
    "A2": worth("A", 0.12, DAY, face_amount=500_000, annual_premium=10_000),
    "B": worth("B", 0.12, DAY, annual_premium=250_000),
    "C": worth("C", 0.12, DAY, share=0.5),
    "D": worth("D", 0.12, DAY),
    "E": worth("E", 0.12, DAY),
}
LIMITS = "[limits]\nlife_share = 0.35\ncarrier_share = 0.5\nunderwriter_share = 0.9\nle_age_months = 17\n"


@pytest.fixture(scope="module")
def held(tmp_path_factory):
    fund = bought_at(tmp_path_factory.mktemp("held") / "fund", dict.fromkeys(POLICIES), NO_ADJUSTMENT + LIMITS)
    header = "policy_id,insured_id,face_amount,annual_premium,purchase_date"
    fund.write("policies/b.csv", header, "A2,LA,500000,10000,2024-04-01")
    fund.write(
        "policies/c.csv",
        "policy_id,carrier,share,surrender_value",
        *("A,Oak Life,1,1000", "A2,OAK LIFE.,1,", "B,Elm,1,", "C,Oak Life,0.5,900000", "D,,1,", "E,Elm,1,"),
    )
    fund.write("policies/d.csv", "policy_id,annual_premium", "B,250000")
    ratings = ("oak life,2020-01-01,A+", "Oak Life,2025-06-02,B", "Oak Life,2025-07-01,D", "Elm,2020-01-01,A")
    fund.write("carriers/b.csv", "carrier,as_of,rating,status", "ELM.,2020-01-01,A,retracted")
    fund.write("carriers/a.csv", "Insurer,Rating Date,AM Best Rating", *ratings)
    fund.run(MONTH)
    return fund


@pytest.fixture
def own(held, tmp_path):
    return FundFolder(shutil.copytree(held.folder, tmp_path / "fund"))


def test_the_watch_list_ranks_by_what_is_at_stake(own):
    rows = own.view("watch_list", MONTH).sort("rank").select("policy_id", "reasons", "at_stake").rows()
    assert rows == [
        ("B", "worth_nothing", pytest.approx(-KEPT["B"], abs=CENT)),
        ("C", "below_surrender_value", pytest.approx(450_000 - KEPT["C"], abs=CENT)),
    ]
    own.write("le_reports/b.csv", "insured_id,underwriter,le_months,report_date", "LE,U,7,2024-11-30")
    own.write("le_reports/c.csv", "insured_id,underwriter,le_months,report_date", "LD,V,90,2022-05-31")
    own.run("2025-07")
    later = own.view("watch_list", "2025-07").sort("rank")
    reasons = dict(later.select("policy_id", "reasons").rows())
    assert (later["policy_id"][0], reasons["E"], reasons["D"]) == ("E", "outlived_le", "old_le")
    assert later["at_stake"][0] == own.policy("E", "2025-07")["value"]


def test_a_floor_at_surrender_value_reaches_everything(own):
    own.settings(NO_ADJUSTMENT + "[valuation]\nfloor_at_surrender_value = true")
    backfill(own.folder, "2025-05", MONTH)
    floored = KEPT | {"B": 0, "C": 450_000}
    assert dict(own.view("policy_values", MONTH)["policy_id", "value"].rows()) == pytest.approx(floored, abs=CENT)
    assert own.query(UNTIED).is_empty()
    assert own.view("cash_flows", MONTH)["expected_benefits"][0] == 450_000
    assert "Floor at surrender value" in own.command("explain", "C").stdout
    risk = json.loads(own.command("risk", "--paths", 4000, "--only-chance", "--json").stdout)["simulation"]
    assert risk["mean"] == pytest.approx(sum(floored.values()), abs=3 * risk["standard_error"])
    own.write("policies/e.csv", "policy_id,surrender_value", "C,920000")
    corrected = own.run(MONTH)
    assert (corrected.changes[0]["effect"], corrected.wrong_months) == (10_000, {"2025-05": "not approved"})


def test_face_by_the_rating_of_the_day(held):
    assert held.view("face_by_rating", MONTH)["rating", "policies", "face_amount"].rows() == [
        ("B", 3, 2_900_000),
        (None, 3, 5_000_000),
    ]
    assert held.view("warnings", MONTH).filter(code="carrier_not_rated")["subject"].to_list() == ["Elm"]


def test_each_breach_of_a_limit_is_a_warning(held):
    breaches = held.view("warnings", MONTH).filter(pl.col("code").str.ends_with("_over_limit"))
    assert breaches["code"].n_unique() == 4
    assert breaches["subject", "message"].rows() == [
        ("Elm", "This carrier has 57.0% of the face, and the limit is 50%."),
        ("LB", "This life is valued on an LE report from 2023-12, and the limit is 17 months."),
        ("LE", "This life has 38.0% of the face, and the limit is 35%."),
        ("U", "This underwriter has 100.0% of the face, and the limit is 90%."),
    ]


def test_the_summary_figures(held):
    def by_face(figure):
        return np.average([figure(name[0]) for name in FACES], weights=list(FACES.values()))

    expected = {
        "average_age": round(by_face(lambda name: (DAY - POLICIES[name][0]).days / 365.25), 1),
        "average_le_months": by_face(lambda name: sum(alive(name, 12 * 2025 + 5)) - 0.5),
        "average_discount_rate": 0.12,
        "premiums_to_face": (60 + 10 + 250 + 10 + 15 + 50) / 7900,
        "average_face": 7_900_000 / 6,
        "largest_face": 3_000_000,
    }
    assert held.view("portfolio_values", MONTH).select(*expected).row(0, named=True) == pytest.approx(expected)


def test_a_shock_takes_no_overridden_policy_below_zero(own):
    own.write("overrides/a.csv", "policy_id,as_of,value,reason,approved_by", "E,2025-06-01,1000,A bid,Me")
    own.run(MONTH)
    found = json.loads(own.command("risk", "--paths", 100, "--shock", "carrier=Elm,carrier_pays=0", "--json").stdout)
    assert [each["change"] for each in found["sensitivities"] if each["shock"] == "Elm pays 0%"] == [-1000]


def test_a_carrier_pays_a_part_or_up_to_a_cap_while_premiums_go_on(own):
    shocks = ("--shock", "carrier=oak life,carrier_pays=0.6", "--shock", "carrier=Oak Life,carrier_cap=750000")
    found = json.loads(own.command("risk", "--paths", 100, *shocks, "--json").stdout)["sensitivities"]
    values = {each["shock"]: each["value"] for each in found}

    def fund_with(first, second, third):
        shocked = [
            worth("A", 0.12, DAY, face_amount=first),
            worth("A", 0.12, DAY, face_amount=second, annual_premium=10_000),
            worth("C", 0.12, DAY, face_amount=third, share=0.5),
        ]
        assert min(shocked) > 0
        return pytest.approx(sum(shocked) + KEPT["D"] + KEPT["E"], abs=0.05)

    assert values["oak life pays 60%"] == fund_with(1_200_000, 300_000, 480_000)
    assert values["Oak Life pays up to 750,000 a life"] == fund_with(600_000, 150_000, 750_000)
    for shock, cause in (("carrier=Ash,carrier_cap=1", "Elm, OAK LIFE."), ("carrier_cap=1", "needs the carrier")):
        refused = own.command("risk", "--shock", shock)
        assert (refused.exit_code, cause in refused.stderr) == (2, True)
