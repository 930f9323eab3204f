"""Carriers' filings, lifelib's models, arithmetic and a second implementation: see tests/data/illustrations."""

import json
from pathlib import Path

import numpy as np
import pytest

from lifeval.actuarial.universal_life.filling import Status
from lifeval.actuarial.universal_life.findings import Caution, Refusal
from lifeval.actuarial.universal_life.illustrations import Illustrations, Option
from lifeval.actuarial.universal_life.ledgers import Ledgers
from lifeval.actuarial.universal_life.payments import Rules
from lifeval.actuarial.universal_life.premiums import minimum_premiums
from lifeval.actuarial.universal_life.projection import project
from lifeval.actuarial.universal_life.rates import Charges, implied_charges
from support.arrays import illustrated_premiums

FOLDER = Path(__file__).parents[2] / "data/illustrations"
CASES = {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in sorted(FOLDER.glob("*.json"))}
TABLE = np.genfromtxt(FOLDER / "table_vbt2015_ultimate.csv", delimiter=",", names=True)
REFUSALS = {
    "no_usable_year": (Refusal.NO_SOLVED_YEAR, 16),
    "ledger_years": (Refusal.MISSING_YEAR, 47),
    "benefit_mismatch": (Refusal.BENEFIT_MISMATCH, 44),
}


def expecting(key):
    return pytest.mark.parametrize(
        "case", [pytest.param(case, id=name) for name, case in CASES.items() if key in case["expect"]]
    )


def term(case, name, year):
    value = case["policy"].get(name, 0)
    return value[str(max(int(start) for start in value if int(start) <= year))] if isinstance(value, dict) else value


def illustration(case):
    policy, year = case["policy"], case["policy"]["month"] // 12 + 1
    return Illustrations.of(
        issue_age=policy["issue_age"],
        months_done=policy["month"],
        account_value=policy["av"],
        face_amount=policy["face"],
        charges_end_age=policy.get("end_age", policy["issue_age"] + year),
        crediting_rate=policy["rate"],
        premium_load=term(case, "load", year),
        monthly_fee=term(case, "fee", year),
        unit_charge=term(case, "unit", year),
        illustrated_mode=12,
        on_surrender_basis="opening_charge" in case,
        surrender_charge=case.get("opening_charge"),
        option=Option[policy.get("option", "A")],
        premiums_paid=policy.get("paid", 0),
        guarantee_premium=case.get("options", {}).get("guarantee"),
        guarantee_last_year=case.get("last_year"),
        **{name: policy.get(name) for name in ("nar_rate", "loan", "loan_rate", "loan_credit", "forgiven")},
    )


def ledger(case):
    years = [row["year"] for row in case["ledger"]]
    printed = {
        "premium": "premium",
        "account_value": "av",
        "death_benefit": "db",
        "surrender_value": "sv",
        "loan": "loan",
    }
    terms = {"premium_load": "load", "monthly_fee": "fee", "unit_charge": "unit"}
    return Ledgers.of(
        0,
        years,
        **{column: [row.get(key) for row in case["ledger"]] for column, key in printed.items()},
        **{column: [term(case, key, year) for year in years] for column, key in terms.items()},
    )


def hazards(case):
    rates = TABLE[case.get("table", "M_NS")][illustration(case).ages() - int(TABLE["age"][0])]
    return -np.log(1 - rates)


def weights(case):
    one = illustration(case)
    monthly = np.repeat(2 * hazards(case) / 12, 12, axis=0)[one.months_done[0] % 12 :]
    return np.exp(monthly - np.cumsum(monthly, axis=0)) * 1.12 ** (-np.arange(one.months)[:, None] / 12)


def charges(case):
    one = illustration(case)
    if "ledger" in case:
        return implied_charges(one, ledger(case), hazards(case), weak_rise=case.get("weak", 0.1))
    years = one.policy_years()[:, 0]
    load, fee, unit = (
        np.array([[term(case, name, year)] for year in years], float) for name in ("load", "fee", "unit")
    )
    rate = np.array([[case["q"].get(str(year), 0)] for year in years], float)
    return Charges(rate, np.full(rate.shape, Status.SOLVED), load, fee + unit * one.face_amount / 1000, 0 * rate)


def by_year(case, values):
    return dict(zip(map(str, illustration(case).policy_years()[:, 0]), values, strict=True))


def test_every_expectation_is_tested():
    assert len(CASES) == 25
    keys = {key for case in CASES.values() for key in case["expect"] if not key.endswith("tol")}
    assert keys == {"av", "q", "status", "coi_dollars", "error", "minimum", "premiums", "switch"}


@expecting("av")
def test_account(case):
    known = {key: value for key, value in case.items() if key != "ledger"} | {"q": case.get("q") or case["expect"]["q"]}
    account = project(illustration(case), charges(known), np.array(case["premiums"], float)[:, None]).account
    assert account[: len(case["premiums"]), 0] == pytest.approx(case["expect"]["av"], abs=case["expect"]["av_tol"])


@expecting("q")
def test_rates(case):
    expected = case["expect"]
    assert by_year(case, charges(case).rate[:, 0]) == pytest.approx(expected["q"], rel=expected["q_tol"])


@expecting("status")
def test_statuses(case):
    found, expected = charges(case), case["expect"]["status"]
    assert by_year(case, [Status(status).name.lower() for status in found.status[:, 0]]) == expected
    first_years = {status: int(year) for year, status in reversed(expected.items())}
    cautions = {"weak": Caution.WEAK, "no_root": Caution.NO_ROOT, "part_year": Caution.PART_YEAR}
    cautions["zero"] = Caution.COVER_WITHOUT_ACCOUNT
    assert {finding.cause: finding.policy_year for finding in found.findings} == {
        cautions[status]: year for status, year in first_years.items() if status in cautions
    }


@expecting("coi_dollars")
def test_cost_of_insurance(case):
    one, expected = illustration(case), case["expect"]
    cost = project(one, charges(case), illustrated_premiums(one, ledger(case))).cost.reshape(-1, 12).sum(axis=1)
    assert by_year(case, cost) == pytest.approx(expected["coi_dollars"], abs=expected["coi_tol"])


@expecting("error")
def test_refusal(case):
    found = charges(case)
    refusals = [(each.cause, each.policy_year) for each in found.findings if isinstance(each.cause, Refusal)]
    assert refusals == [REFUSALS[case["expect"]["error"]]]
    assert np.isnan(found.rate).all()


@expecting("minimum")
def test_present_value_of_minimum_premiums(case):
    for mode, premiums in case["expect"]["minimum"].items():
        found = minimum_premiums(illustration(case), charges(case), weights(case), Rules(int(mode), buffer_months=0))
        expected = pytest.approx(weights(case)[:, 0] @ premiums, rel=case["expect"]["pv_tol"])
        assert weights(case)[:, 0] @ found.premium[:, 0] == expected
        assert found.present_value[0] == expected


@expecting("premiums")
def test_minimum_premiums(case):
    options, expected = case["options"], case["expect"]
    rules = Rules(options.get("every", 1), options.get("months", 0))
    leave_month = np.array([options["switch"]]) if "switch" in options else None
    found = minimum_premiums(illustration(case), charges(case), weights(case), rules, leave_month=leave_month)
    assert found.premium[:, 0] == pytest.approx(expected["premiums"], abs=expected["tol"], rel=0)
    assert found.leave_month[0] == expected.get("switch", options.get("switch", case["policy"]["month"]))
