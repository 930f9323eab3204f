"""Refusals, cautions and edge cases, on a policy simple enough to follow on paper.

Under option B with no interest the amount at risk is the face, so 0.001 on 100,000 costs 100 a month. A yearly 1,500,
less its load of 20%, pays for just that.
"""

import numpy as np
import pytest

from lifeval.actuarial.universal_life.account import corridor
from lifeval.actuarial.universal_life.filling import Status
from lifeval.actuarial.universal_life.findings import Caution, Finding, Refusal
from lifeval.actuarial.universal_life.illustrations import Illustrations, Option
from lifeval.actuarial.universal_life.ledgers import Ledgers
from lifeval.actuarial.universal_life.payments import Rules
from lifeval.actuarial.universal_life.premiums import minimum_premiums
from lifeval.actuarial.universal_life.projection import Shock
from lifeval.actuarial.universal_life.rates import implied_charges
from support.arrays import illustrated_premiums

NAN = np.nan
TERMS = {
    "issue_age": 70,
    "months_done": 120,
    "account_value": 100,
    "face_amount": 100_000,
    "charges_end_age": 84,
    "crediting_rate": 0,
    "premium_load": 0.2,
    "illustrated_mode": 12,
    "on_surrender_basis": False,
    "option": Option.B,
}
ROWS = {"policy_year": [11, 12, 13, 14], "premium": 1500, "account_value": 100, "death_benefit": 100_100}
SURRENDER = {"on_surrender_basis": True, "surrender_charge": 50}
GUARANTEE = {"guarantee_premium": 10, "premiums_paid": 1200, "guarantee_last_year": 12}
MONTHLY = Rules()


def derive(terms=None, rows=None, rules=MONTHLY, growth=1.0, **options):
    """The policy with these changes, at position 1, behind one without them."""
    sound, changed = vars(Illustrations.of(**TERMS)), vars(Illustrations.of(**TERMS | (terms or {})))
    illustrations = Illustrations(**{name: np.append(sound[name], changed[name]) for name in sound})
    sound, changed = vars(Ledgers.of(0, **ROWS)), vars(Ledgers.of(1, **ROWS | (rows or {})))
    ledgers = Ledgers(**{name: np.append(sound[name], changed[name]) for name in sound})
    charges = implied_charges(illustrations, ledgers, np.array([1, growth]) ** (illustrations.ages() - 80))
    weights = 0.99 ** np.arange(illustrations.months)[:, None] * np.ones(2)
    return charges, minimum_premiums(illustrations, charges, weights, rules, **options)


def causes(found):
    return [(each.cause, each.policy_year) for each in found.findings if each.policy == 1]


def test_a_sound_policy():
    charges, found = derive()
    assert found.findings == ()
    assert charges.rate == pytest.approx(np.full((4, 2), 0.001))
    assert (found.premium == 125).all()
    assert found.account == pytest.approx(np.full((4, 2), 100))


@pytest.mark.parametrize(
    ("terms", "rows", "cause", "year", "column"),
    [
        ({"crediting_rate": NAN}, {}, Refusal.MISSING_INPUT, 11, "crediting_rate"),
        ({"on_surrender_basis": True}, {}, Refusal.MISSING_INPUT, 11, "surrender_charge"),
        ({"option": Option.C}, {}, Refusal.MISSING_INPUT, 11, "premiums_paid"),
        ({"guarantee_premium": 10}, {}, Refusal.MISSING_INPUT, 11, "premiums_paid"),
        ({"loan": 10, "loan_credit": 0}, {}, Refusal.MISSING_INPUT, 11, "loan_rate"),
        ({}, {"account_value": [100, NAN, 100, NAN]}, Refusal.MISSING_INPUT, 12, "account_value"),
        ({"premium_load": 1}, {}, Refusal.INVALID_INPUT, 11, "premium_load"),
        ({"crediting_rate": 4}, {}, Refusal.INVALID_INPUT, 11, "crediting_rate"),
        ({"illustrated_mode": 0}, {}, Refusal.INVALID_INPUT, 11, "illustrated_mode"),
        ({"face_amount": np.inf}, {}, Refusal.INVALID_INPUT, 11, "face_amount"),
        ({"charges_end_age": 10**9}, {}, Refusal.INVALID_INPUT, 11, "charges_end_age"),
        ({}, {"monthly_fee": [NAN, NAN, -1, NAN]}, Refusal.INVALID_INPUT, 13, "monthly_fee"),
        ({}, {"policy_year": [12, 13, 14]}, Refusal.MISSING_YEAR, 11, None),
        ({}, {"policy_year": [14, 11]}, Refusal.MISSING_YEAR, 12, None),
        ({}, {"policy_year": []}, Refusal.MISSING_YEAR, 11, None),
        ({}, {"policy_year": [11, 12, 13, 12]}, Refusal.REPEATED_YEAR, 12, None),
        ({}, {"policy_year": [10, 11, 12]}, Refusal.PAST_YEAR, 10, None),
        ({}, {"premium": [1500, 1500, -10, 1500]}, Refusal.WITHDRAWAL, 13, None),
        ({}, {"death_benefit": [100_100, 101_000, 98_000, 98_000]}, Refusal.BENEFIT_MISMATCH, 13, None),
        (SURRENDER, {"surrender_value": [60, 0, 80, 90]}, Refusal.HIDDEN_SURRENDER_CHARGE, 12, None),
        ({"charges_end_age": 80}, {}, Refusal.NO_SOLVED_YEAR, 11, None),
        ({}, {"account_value": 0, "death_benefit": 0}, Refusal.NO_SOLVED_YEAR, 11, None),
        ({"coi_factor": 5000, "coi_factor_from_month": 144}, {}, Refusal.PAYMENT_TOO_LARGE, 13, None),
        ({}, {"policy_year": [11]}, Refusal.MOSTLY_FILLED, 12, None),
    ],
)
def test_a_refusal_gives_no_figure_and_spares_the_others(terms, rows, cause, year, column):
    found = derive(terms, rows)[1]
    assert [(each.policy, each.policy_year, each.cause, each.column) for each in found.findings] == [
        (1, year, cause, column)
    ]
    assert found.refused.tolist() == [False, True]
    assert np.isnan(found.premium[:, 1]).all()
    assert (found.premium[:48, 0] == 125).all()


def test_a_table_with_no_rate():
    assert causes(derive(growth=NAN)[1]) == [(Refusal.NO_TABLE_RATE, 12)]


def test_the_filled_share():
    found = derive(rows={"policy_year": [11, 12, 13]})[1]
    assert found.filled_share == pytest.approx([0, (0.99**36 - 0.99**48) / (1 - 0.99**48)])
    assert found.findings == (Finding(1, 14, Caution.PARTLY_FILLED, amount=found.filled_share[1]),)


def test_filled_rates_follow_the_table_up_to_a_twelfth():
    charges = derive(rows={"policy_year": [11]}, growth=5.0)[0]
    assert charges.rate[:, 1] == pytest.approx([0.001, 0.005, 0.025, 1 / 12])


@pytest.mark.parametrize("forgiven", [False, True])
def test_an_empty_account_bounds_the_rate_from_below(forgiven):
    """Spending the 100 and the year's 1,200 takes 1,300 / 12 a month. Later rows are ignored."""
    rows = {"account_value": [100, 100, 0, 5000], "death_benefit": [100_100, 100_100, 100_000, 1]}
    charges = derive({"forgiven": forgiven}, rows)[0]
    assert charges.rate[:, 1] == pytest.approx([0.001, 0.001, 0.013 / 12, 0.013 / 12])
    assert charges.status[2:, 1].tolist() == [Status.ZERO, Status.EXTENDED]
    assert causes(charges) == [(Caution.COVER_WITHOUT_ACCOUNT, 13)]


def test_a_year_that_needs_a_negative_rate():
    charges = derive(rows={"premium": [1500, 1500, 1500, 0], "account_value": [100, 100, 100, 200]})[0]
    assert causes(charges) == [(Caution.NO_ROOT, 14)]
    assert charges.rate[3, 1] == pytest.approx(0.001)


def test_zero_load_and_zero_buffer():
    found = derive({"premium_load": 0}, rules=Rules(buffer_months=0))[1]
    assert causes(found) == [(Caution.ZERO_LOAD, 11), (Caution.ZERO_BUFFER, 11)]
    assert causes(derive(rules=Rules(buffer_months=0, buffer_amount=1))[1]) == []


def test_a_ledger_whose_loan_the_terms_omit():
    assert causes(derive(rows={"loan": [0, 50, 50, 50]})[1]) == [(Caution.LOAN_MISMATCH, 12)]


def test_a_ledger_may_open_with_the_year_that_is_ending():
    rows = {"policy_year": [10, 11, 12, 13, 14], "premium": [0, *4 * [1500]], "monthly_fee": [50, *4 * [NAN]]}
    charges = derive(rows=rows)[0]
    assert charges.findings == ()
    assert charges.rate[:, 1] == pytest.approx(4 * [0.0005])


def test_each_year_holds_the_larger_of_its_surrender_charges():
    rows = {"surrender_value": [70, 0, 90, NAN], "surrender_charge": [NAN, 120, NAN, NAN]}
    assert derive(SURRENDER, rows)[0].surrender_charge[:, 1].tolist() == [50, 120, 120, 10]
    assert not derive(rows={"surrender_value": 0})[1].findings


@pytest.mark.parametrize(("done", "mode", "rows"), [(124, 3, [2, 5]), (124, 12, [0]), (120, 6, [0, 6])])
def test_the_first_premium_is_split_over_the_dates_left(done, mode, rows):
    one = Illustrations.of(**TERMS | {"months_done": done, "illustrated_mode": mode})
    premiums = illustrated_premiums(one, Ledgers.of(0, **ROWS))[: 132 - done, 0]
    assert np.flatnonzero(premiums).tolist() == rows
    assert (premiums[rows] == 1500 / len(rows)).all()


def test_a_factor_and_a_shock_multiply_from_their_own_months():
    found = derive({"coi_factor": 2, "coi_factor_from_month": 132}, rules=Rules(1, 0, 100), shock=Shock(1.5, 150))[1]
    assert found.premium[:, 1].tolist() == 12 * [125] + 18 * [250] + 18 * [375]


def test_leaving_a_guarantee_pays_what_is_owed():
    """Two years at 10, less the load, leave 100 + 192 − 2,400. The next month's 100 makes 2,208, or 2,760 gross."""
    found = derive(GUARANTEE, rules=Rules(buffer_months=0))[1]
    assert found.leave_month.tolist() == [120, 144]
    assert found.premium[:, 1].tolist() == 24 * [10] + [2760] + 23 * [125]
    assert found.findings[-1] == Finding(1, 13, Caution.CATCH_UP, amount=2760)


def test_a_guarantee_in_arrears_and_one_that_forgives():
    found = derive(GUARANTEE | {"premiums_paid": 1000, "forgiven": True})[1]
    assert found.findings == (Finding(1, 11, Caution.CATCH_UP, amount=220),)


def test_a_scenario_keeps_its_choice_and_is_not_refused_for_its_filled_share():
    found = derive(GUARANTEE, {"policy_year": [11]}, leave_month=np.array([120, 120]))[1]
    assert (found.premium == 125).all()
    assert causes(found) == [(Caution.PARTLY_FILLED, 12)]
    for wrong in (130, 156):
        with pytest.raises(ValueError, match=f"illustration 1 cannot leave a guarantee after month {wrong}"):
            derive(GUARANTEE, leave_month=np.array([120, wrong]))


def test_a_scenario_that_no_payment_can_meet_is_refused():
    found = derive(leave_month=np.array([120, 120]), shock=Shock(np.array([1, 1e5])))[1]
    assert causes(found) == [(Refusal.PAYMENT_TOO_LARGE, 11)]


def test_the_loan_outgrows_the_benefit_under_extended_maturity():
    """50 doubles each year. It passes the benefit of about 101,000 just before the end of the eleventh."""
    found = derive({"loan": 50, "loan_rate": 1, "loan_credit": 0, "cover_end_age": 95})[1]
    assert causes(found) == [(Caution.LOAN_ABOVE_BENEFIT, 22)]
    assert not found.premium[48:].any()
    assert found.death_benefit[60, 1] == pytest.approx(100_000 + found.account[3, 1] - 50 * 2**5)
    assert found.death_benefit[-1, 1] == 0


def test_the_corridor_sets_the_payment_when_the_loan_is_large():
    """At 80 the amount at risk is 5% of the account A, and A − 0.001 × 0.05 A must cover the loan of 200,000."""
    terms = {"option": Option.A, "loan": 200_000, "loan_rate": 0, "loan_credit": 0, "face_amount": 1000}
    closing = 300_000 * (1 - 0.00005) ** 12
    rows = {"policy_year": [11], "premium": 374_875, "account_value": closing, "death_benefit": 1.05 * closing}
    one = Illustrations.of(**TERMS | terms | {"charges_end_age": 81})
    charges = implied_charges(one, Ledgers.of(0, **rows), np.ones((1, 1)), weak_rise=10)
    found = minimum_premiums(one, charges, np.ones((12, 1)), Rules(buffer_months=0), leave_month=one.months_done)
    assert found.premium[0, 0] == pytest.approx((200_000 / (1 - 0.00005) - 100) / 0.8, abs=0.01)
    assert corridor(np.array([20, 42, 57, 80, 93, 110])) == pytest.approx([2.5, 2.36, 1.42, 1.05, 1.02, 1])


def test_no_illustrations():
    none = Illustrations.of(**{name: [] for name in TERMS})
    charges = implied_charges(none, Ledgers.of([], **{name: [] for name in ROWS}), np.ones(none.ages().shape))
    assert minimum_premiums(none, charges, np.ones((0, 0)), MONTHLY).premium.shape == (0, 0)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Rules(mode_months=5), "mode_months"),
        (lambda: Rules(buffer_months=-1), "0 or more"),
        (lambda: Shock(NAN), "0 or more"),
        (lambda: Illustrations.of(**TERMS | {"issue_age": NAN}), "issue_age must be a whole number"),
    ],
)
def test_a_callers_mistake(make, message):
    with pytest.raises(ValueError, match=message):
        make()
