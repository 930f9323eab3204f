"""Sensitivities, against valuations made afresh and against plain loops."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from lifeval.actuarial.mortality.xtbml import soa_table
from lifeval.actuarial.pricing.projection import Projection
from lifeval.actuarial.risk.shocks import Shock, shocked_values
from support.arrays import lives_of, one_policy
from support.funds import CENT
from support.risk import FITS, as_json, portfolio_of

QUICK = ("--paths", 100, "--only-chance")


def by_shock(fund, *arguments):
    return {row["shock"]: row for row in as_json(fund, "risk", *QUICK, *arguments)["sensitivities"]}


@pytest.mark.parametrize("fit", FITS)
def test_shocks_agree_with_plain_loops_on_joint_and_shared_lives(linked, fit):
    linked.settings(f'[mortality]\nfit = "{fit}"\n[valuation]\nservicing_fee = 600\n[credibility]\nmethod = "bayes"')
    stored = linked.run().value
    rows = by_shock(linked, "--shock", "le_months=0", "--shock", "name=All,le_months=7,mortality=0.3,premiums=0.2")
    assert (rows["No change"]["value"], rows["No change"]["change"]) == (float(stored), 0)

    portfolio = portfolio_of(linked)
    lives, policies = portfolio.population.lives, portfolio.policies
    block = Projection(lives, policies, portfolio.in_force)
    hazards = lives.curve(np.arange(4), block.months // 12).hazards(portfolio.alpha)

    def survival(life, mortality, months):
        def curve(scale):
            return np.exp(-scale * np.append(0, np.cumsum(hazards[:, life])))

        target = curve(1 + mortality).sum() + months
        return curve(brentq(lambda scale: curve(scale).sum() - target, 0.01, 100, xtol=1e-14))

    def value(mortality=0.0, months=0, points=0.0, premiums=0.0):
        total = 0
        for row in block.rows:
            insureds = [life for life in (policies.life[row], policies.second_life[row]) if life >= 0]
            alive = 1 - math.prod(1 - survival(life, mortality, months) for life in insureds)
            v, worth = (1 + policies.discount_rate[row] + points) ** (-1 / 12), 0
            for t in range(block.months):
                worth += block.benefits[t, row] * (alive[t] - alive[t + 1]) * v ** (t + 4)
                worth -= (block.premiums[t, row] * (1 + premiums) + block.fees[t, row]) * alive[t] * v**t
            total += max(worth, 0)
        return pytest.approx(total, abs=5 * CENT)

    assert rows["LE +12 months"]["value"] == value(months=12)
    assert rows["LE -8 months"]["value"] == value(months=-8)
    assert rows["Mortality -20%"]["value"] == value(mortality=-0.2)
    assert rows["Discount rate +1 point"]["value"] == value(points=0.01)
    assert rows["Premiums +25%"]["value"] == value(premiums=0.25)
    assert rows["All"]["value"] == value(mortality=0.3, months=7, premiums=0.2)


def test_shocks_agree_with_the_funds_own_valuations(worked):
    summary = worked.run("2025-12")
    rows = by_shock(worked, "--shock", "alpha=1", "--shock", f"alpha={summary.alpha!r},name=MLE")
    assert len(rows) == 20
    assert rows["α = 1"]["value"] == float(summary.value_unadjusted)
    assert rows["MLE"]["value"] == float(summary.value_mle)
    lower, upper = (rows[f"α at the {end} end of its interval"] for end in ("lower", "upper"))
    assert (lower["alpha"], upper["alpha"]) == (summary.alpha_lower, summary.alpha_upper)
    assert lower["value"] < rows["MLE"]["value"] < upper["value"]


def test_an_le_shock_is_a_new_le_report_when_the_report_is_fresh(fund):
    header = "insured_id,underwriter,report_date,le_months"
    fund.settings('[credibility]\nmethod = "none"')
    fund.write("le_reports/b.csv", header, *(f"{life},Alder,2023-12-10,60" for life in "ABC"))
    fund.run()
    shocked = by_shock(fund)["LE +8 months"]["value"]
    fund.write("le_reports/b.csv", header, *(f"{life},Alder,2023-12-10,68" for life in "ABC"))
    assert shocked == pytest.approx(float(fund.run().value), abs=2 * CENT)


def test_an_le_shock_stops_at_one_month_and_at_the_tables_end():
    # With no benefit, no interest and a premium of 1 a month, a policy costs its LE and half a month.
    lives = lives_of([soa_table(3265)], [110], 3.0)
    policy = replace(one_policy(0, 0.0, annual_premium=12), face_amount=np.zeros(1))
    shortest, longest = -shocked_values(lives, policy, np.arange(1), [Shock(1, le_months=n) for n in (-240, 240)])[:, 0]
    assert shortest - 0.5 == pytest.approx(1)
    assert longest - 1 == pytest.approx(12 * (121 + 3 - 110), abs=0.01)
