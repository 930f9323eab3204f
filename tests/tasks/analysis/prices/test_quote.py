"""`lifeval quote`, against closed forms and sums over the table written out here."""

import json

import numpy as np
import pytest

from lifeval.actuarial import soa_table
from support.funds import lifeval

MALE_80 = "--age 80 --sex M --face 1000000"
RATES = soa_table(3265).rates(80)
ALIVE = np.cumprod([1, *np.repeat((1 - np.minimum(RATES, 0.999999)) ** (2.5 / 12), 12)])
"""At 250%, by month."""


def quote(flags):
    result = lifeval("quote", *flags.split(), "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def outcomes(rate, premium=50_000):
    v = (1 + rate) ** (-np.arange(len(ALIVE)) / 12)
    return 1e6 * v[1:] - premium / 12 * v[:-1].cumsum()


def expected(rate, premium=50_000):
    return -np.diff(ALIVE) @ outcomes(rate, premium)


def test_male_80_at_250_percent():
    found = quote(f"{MALE_80} --multiplier 2.5 --annual-premium 50000 --rate 0.12 --claim-lag 0 --price 100000")
    assert (found["mean_le_months"], found["median_le_months"]) == pytest.approx((104.17, 105.94), abs=0.005)
    assert found["probabilistic"] == 140_819.74
    deviation = np.sqrt(-np.diff(ALIVE) @ (outcomes(0.12) - 140_819.74) ** 2)
    assert found["stochastic_sd"] == pytest.approx(deviation, rel=0.01)
    assert 0 < abs(found["stochastic"] - 140_819.74) < 4 * found["stochastic_se"]
    assert expected(found["irr"]) == pytest.approx(100_000, abs=0.01)
    assert found["warnings"] == []


@pytest.mark.parametrize("fit", ["hazard", "rate", "accelerated", "min-kl"])
def test_the_deterministic_price_is_a_bond_that_matures_at_the_le(fit):
    found = quote(f"{MALE_80} --le 96 --annual-premium 12000 --fit {fit}")
    v = 1.12 ** (-1 / 12)
    assert found["mean_le_months"] == pytest.approx(96)
    assert found["deterministic"] == pytest.approx(1e6 * v**99 - 1000 * (1 - v**96) / (1 - v), abs=0.01)
    assert found["deterministic"] < found["probabilistic"]


@pytest.mark.parametrize("form", ["", "--yearly"])
def test_at_no_interest_a_paid_up_policy_is_worth_its_face(form):
    found = quote(f"{MALE_80} --le 30 --rate 0 --fit accelerated {form}")
    assert [found[name] for name in ("deterministic", "probabilistic", "stochastic")] == [1e6] * 3
    assert "paid up" in found["warnings"][0]


def test_the_seed_decides_the_stochastic_price():
    first, again, other = (quote(f"{MALE_80} --le 96 --seed {seed}")["stochastic"] for seed in (1, 1, 2))
    assert first == again != other


def test_aalaeis_example_from_her_risk_factor():
    policy = "--age 65 --sex M --table 826 --face 1000 --yearly --fuzzy-rate 0.18,0.20,0.22"
    found = quote(f"{policy} --fit rate --multiplier 7.03")
    assert found["probabilistic"] == 421.49
    assert found["fuzzy"]["probabilistic"][-1] == {"cut": 0, "lower": 395.73, "upper": 450.38}
    by_evidence = quote(f"{policy} --fit rate --relative-survival 0.52 --pursuit-death-rate 0.0167")
    assert by_evidence["multipliers"] == pytest.approx([5.99 + 0.0167 / soa_table(826).ultimate[65]], abs=0.005)
    for fit in ("hazard", "accelerated", "min-kl"):
        same = quote(f"{policy} --fit {fit} --relative-survival 0.52 --pursuit-death-rate 0.0167")
        assert same["probabilistic"] == by_evidence["probabilistic"]


@pytest.mark.parametrize("fit", ["hazard", "rate"])
def test_a_mortality_ratio_adds_a_level_hazard(fit):
    standard = ALIVE ** (1 / 2.5)
    extra = np.log(standard[60] / (1 - 3 * (1 - standard[60]))) / 60
    months = (standard * np.exp(-extra * np.arange(len(ALIVE)))).sum() - 0.5
    assert quote(f"{MALE_80} --mortality-ratio 3,5 --fit {fit}")["mean_le_months"] == pytest.approx(months)


def test_intervals_where_the_price_is_not_monotone_in_the_rate():
    found = quote(f"{MALE_80} --multiplier 2.5 --annual-premium 110000 --claim-lag 0 --fuzzy-rate 0.05,0.2,0.5")
    prices = np.array([expected(rate, 110_000) for rate in np.linspace(0.05, 0.5, 451)])
    assert 0 < prices.argmin() < 450
    widest = found["fuzzy"]["probabilistic"][-1]
    assert (widest["lower"], widest["upper"]) == pytest.approx((prices.min(), prices.max()), rel=1e-5)


def test_the_normal_rates_interval():
    found = quote(f"{MALE_80} --multiplier 2.5 --annual-premium 50000 --claim-lag 0 --normal-rate 0.12,0.02")
    ends = [expected(0.12 + sign * 1.959964 * 0.02) for sign in (1, -1)]
    assert [found["normal_rate"]["lower"], found["normal_rate"]["upper"]] == pytest.approx(ends, abs=0.05)


def test_a_second_life():
    found = quote(f"{MALE_80} --multiplier 2.5 --age2 80 --sex2 M --multiplier2 5 --annual-premium 50000 --claim-lag 0")
    either = 1 - (1 - ALIVE) * (1 - ALIVE**2)
    assert found["probabilistic"] == pytest.approx(-np.diff(either) @ outcomes(0.12), abs=0.01)


def test_a_premium_file_by_month_or_by_date(tmp_path):
    file, flags = tmp_path / "premiums.csv", f"{MALE_80} --multiplier 2.5 --claim-lag 0 --month 2025-12 --premiums"
    for text in ("month,amount\n13,7000\n1,9000", "due_date,amount\n2026-01-20,9000\n2027-01-05,7000\n2025-12-31,5"):
        file.write_text(text)
        found = quote(f"{flags} {file} --annual-premium 0")
        assert found["probabilistic"] == pytest.approx(expected(0.12, 0) - 9000 - 7000 * ALIVE[12] / 1.12, abs=0.01)
    result = lifeval("quote", *flags.split(), file)
    assert (result.exit_code, "ends in 2027-01" in result.stderr) == (2, True)


@pytest.mark.parametrize("premium", [0, 20_000])
def test_the_surrender_value_is_a_share_of_the_reserve(premium):
    rates = soa_table(3265).rates(45, select=False)
    insurance, annuity = [0], [0]
    for rate in rates[::-1]:
        insurance.insert(0, (rate + (1 - rate) * insurance[0]) / 1.04)
        annuity.insert(0, 1 + (1 - rate) * annuity[0] / 1.04)
    reserve = insurance[35] - (insurance[0] / annuity[0] * annuity[35] if premium else 0)
    found = quote(f"{MALE_80} --le 96 --annual-premium {premium} --issue-age 45 --reserve-rate 0.04")
    assert found["single_premium"] == pytest.approx(1e6 * insurance[0], abs=0.01)
    assert found["surrender_value"] == pytest.approx(0.9e6 * reserve, abs=0.01)


def test_a_price_above_all_the_cash_has_a_negative_irr_and_a_gift_has_none():
    assert expected(quote(f"{MALE_80} --multiplier 2.5 --claim-lag 0 --price 2e6")["irr"], 0) == pytest.approx(2e6)
    assert quote(f"{MALE_80} --multiplier 2.5 --price 0")["irr"] is None


def test_the_text():
    flags = f"{MALE_80} --multiplier 2.5 --annual-premium 50000 --claim-lag 0 --rate 0.12 --fuzzy-rate 0.1,0.12,0.14"
    text = lifeval("quote", *flags.split(), "--price", 140_819.74, "--surrender-value", 150_000).stdout
    for part in ("140,819.74 to 140,819.74", "12.00%   at a price", "more than the probabilistic price"):
        assert part in text


@pytest.mark.parametrize(
    ("flags", "says", "is_said"),
    [
        ("--fit accelerated", "has the same LE; the curve priced is accelerated", True),
        ("--fit rate", "has the same LE", False),
        ("--normal-rate 0.1,0.1", "16% of those rates are below 0", True),
        ("--normal-rate 0.1,0.02", "below 0", False),
    ],
)
def test_figures_that_could_mislead_are_qualified(flags, says, is_said):
    assert (says in lifeval("quote", *f"{MALE_80} --le 96 {flags}".split()).stdout) == is_said


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--le nan", "--le"),
        ("--multiplier 250", "2.5 means 250%"),
        ("--le 900", "--le: no multiplier"),
        ("--le 96 --rate 12", "0.12 means 12%"),
        ("--le 40 --median-le 90 --fit min-kl", "cannot all hold"),
        ("--le-sd 40 --fit min-kl", "needs --le"),
        ("--survival 60,0.5", "min-kl"),
        ("--le 96 --le2 90", "--age2"),
        ("--le 96 --age2 5 --sex2 F", "--age2: the mortality table has no rates"),
        ("--le 96 --fuzzy-rate 0.2,0.1,0.3", "must rise"),
        ("--le 96 --fuzzy-rate 0.2", "LOW,MODE,HIGH"),
        ("--le 96 --table 2583", "--table: SOA table 2583 (Projection Scale G2"),
        ("--le 96 --table 2019-VBT", "--table"),
        ("--le 96 --table none.csv", "--table: none.csv cannot be read"),
        ("--le 96 --table 518 --improvement G2", "--improvement-from"),
        ("--le 96 --premiums none.csv", "--premiums"),
        ("--le 96 --issue-age 85 --reserve-rate 0.04", "--issue-age"),
        ("--mortality-ratio 20", "more than everyone"),
        ("--pursuit-death-rate 0.001", "below the table's rate"),
        ("--relative-survival 0.5 --mortality-ratio 2", "one kind of evidence"),
    ],
)
def test_bad_flags_are_named(flags, message):
    result = lifeval("quote", *MALE_80.split(), *flags.split())
    assert result.exit_code == 2
    assert message in result.stderr
