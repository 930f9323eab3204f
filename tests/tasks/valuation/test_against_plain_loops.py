"""Seeded random funds, valued by lifeval and by the plain loops in support.by_hand."""

import math
import random
from datetime import date, timedelta

import polars as pl
import pytest
from scipy.optimize import minimize_scalar

from lifeval.actuarial import arrays
from support import by_hand
from support.by_hand import month
from support.funds import CENT, FundFolder

VALUED = month(date(2023, 12, 31))


def day(rng, first_year, last_year):
    return date(first_year, 1, 1) + timedelta(rng.randrange(365 * (last_year - first_year + 1)))


def random_fund(rng):
    lives, reports, policies, schedules = [], [], [], {}
    for number in range(8):
        life = f"L{number}"
        born = day(rng, 1924, 1950)
        lives.append({"insured_id": life, "birth_date": born, "sex": rng.choice("MF"), "smoker": rng.random() < 0.3})
        for index, year in enumerate([2017, *rng.sample(range(2018, 2024), rng.randrange(4))]):
            le = rng.uniform(6, 1.6 * (born.year - 1900)) if index == 0 or rng.random() < 0.6 else None
            reports.append(
                {"insured_id": life, "underwriter": rng.choice("XYZ"), "report_date": day(rng, year, year)}
                | {"le_months": le, "le_type": rng.choice(["mean", "median"]), "multiplier": rng.uniform(0.7, 6)}
            )
        policy = f"P{number}"
        policies.append(
            {"policy_id": policy, "insured_id": life, "face_amount": rng.randrange(2, 50) * 1e5}
            | {"insured2_id": f"L{rng.randrange(number)}" if number and rng.random() < 0.4 else None}
            | {"purchase_date": day(rng, 2018, 2021), "share": rng.choice([1, 0.35])}
            | {"retained_benefit": rng.choice([0, 5e4]), "annual_premium": rng.uniform(0, 1e5)}
            | {"maturity_date": rng.choice([None, day(rng, 2024, 2050)]), "discount_rate": rng.choice([None, 0, 0.2])}
        )
        policies[-1] |= {
            "loan_balance": rng.choice([None, 1e5]),
            "loan_rate": rng.choice([0, 0.08]),
            "loan_date": day(rng, 2021, 2024),
        }
        schedules[policy] = [
            [
                {"policy_id": policy, "as_of": as_of, "due_date": due, "amount": rng.uniform(0, 2e4)}
                | {"death_benefit": rng.choice([None, None, None, rng.uniform(1e5, 3e6)])}
                for due in sorted({day(rng, first_year, 2032) for _ in range(40)})
            ]
            for as_of, first_year in [(None, 2020), (date(2022, 5, 1), 2026), (date(2023, 12, 31), 2024)]
            if rng.random() < 0.6
        ]
    deaths = {life["insured_id"]: day(rng, 2022, 2023) for life in rng.sample(lives, 2)}
    return lives, reports, policies, schedules, deaths


def random_settings(rng):
    basis = {
        "table": rng.choice(["2015-VBT", "2008-VBT", "2001-VBT"]),
        "age_basis": rng.choice(["nearest", "last"]),
        "select": rng.random() < 0.7,
        "improvement": rng.choice([0.0, 0.015]),
        "max_report_gap_months": rng.choice([0, 24, 120]),
        "weights": {"X": rng.choice([1, 3.5])},
    }
    terms = {"discount_rate": 0.09, "claim_lag_months": rng.randrange(7), "servicing_fee": rng.choice([0, 900])}
    return basis, terms


def write(fund, lives, reports, policies, schedules, deaths, basis, terms):
    premiums = [row for versions in schedules.values() for version in versions for row in version]
    dead = [{"insured_id": life, "death_date": died} for life, died in deaths.items()]
    files = {"insureds": lives, "le_reports": reports, "policies": policies, "premiums": premiums, "deaths": dead}
    for kind, rows in files.items():
        frame = pl.DataFrame(rows, infer_schema_length=None).sample(fraction=1, shuffle=True, seed=1)
        frame.write_csv(fund.path(f"{kind}/all.csv"))

    def section(values):
        lines = [f"{key} = {value!r}" for key, value in values.items()]
        return "\n".join(lines).replace("True", "true").replace("False", "false").replace(":", " =")

    fund.settings(f"[mortality]\n{section(basis)}\n[valuation]\n{section(terms)}\n[credibility]\nmethod = 'bayes'")


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.sampled(every=2)
def test_values_and_statistics_match_a_month_by_month_loop(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(arrays, "BLOCK_SIZE", [1, 3, 1024][seed % 3])
    rng = random.Random(seed)
    lives, reports, policies, schedules, deaths = random_fund(rng)
    basis, terms = random_settings(rng)
    fund = FundFolder.empty(tmp_path / "fund")
    write(fund, lives, reports, policies, schedules, deaths, basis, terms)
    summary = fund.run()
    values = {row["policy_id"]: row for row in fund.view("policy_values").iter_rows(named=True)}

    def insureds(policy):
        return [life for life in lives if life["insured_id"] in (policy["insured_id"], policy["insured2_id"])]

    for policy in policies:
        living = [life for life in insureds(policy) if life["insured_id"] not in deaths]
        got = values[policy["policy_id"]]
        assert got["status"] == ("in_force" if living else "matured")
        if living:
            curves = [by_hand.hazards(life, reports, VALUED + 1, summary.alpha_bayes, basis) for life in living]
            both = zip(*map(by_hand.survival, curves), strict=True)
            alive = [1 - math.prod(1 - each for each in chances) for chances in both]
            expected = by_hand.price(policy, schedules[policy["policy_id"]], alive, VALUED, terms)
            assert got["model_value"] == pytest.approx(expected, abs=CENT)
            assert got["value"] == pytest.approx(max(expected, 0), abs=CENT)
            assert got["le_months"] == pytest.approx(0.5 + sum(alive[1:]), abs=1e-6)

    months = []
    for life in lives:
        entry = min(month(policy["purchase_date"]) for policy in policies if life in insureds(policy)) + 1
        table, issued = (by_hand.hazards(life, reports, entry, alpha, basis) for alpha in (0, 1))
        died = month(deaths[life["insured_id"]]) if life["insured_id"] in deaths else None
        months += [(table[t], issued[t], entry + t == died) for t in range((died or VALUED) - entry + 1)]

    def penalty(alpha):
        total = (alpha - 1) ** 2 / (2 * 0.25**2)
        for table, issued, died in months:
            hazard = max(min(table, issued) / 2, table + alpha * (issued - table))
            total += -math.log(max(1 - math.exp(-hazard), 1e-300)) if died else hazard
        return total

    assert summary.expected_deaths == pytest.approx(sum(1 - math.exp(-issued) for _, issued, _ in months), abs=1e-6)
    best = minimize_scalar(penalty, bounds=(0, 2), method="bounded", options={"xatol": 1e-9})
    assert summary.alpha_bayes == pytest.approx(best.x, abs=1e-6)
