"""The prices of one policy, with no fund. Its lives go through the same fits as a fund's reports."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from pydantic import ValidationError

from lifeval.actuarial.arrays import Floats
from lifeval.actuarial.mortality.lives import Lives
from lifeval.actuarial.pricing.policies import Policies
from lifeval.actuarial.pricing.projection import Projection, expected_months
from lifeval.actuarial.pricing.surrender import reserve, single_premium
from lifeval.actuarial.pricing.three_prices import ThreePrices
from lifeval.schemas.columns import dtypes_of
from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.inputs.le_reports import LeReport
from lifeval.schemas.months import month_end, month_name
from lifeval.schemas.settings import Method
from lifeval.schemas.settings.mortality import MortalitySettings
from lifeval.tasks.analysis.prices.premium_file import with_premium_file
from lifeval.tasks.analysis.prices.sheet import Terms, price_sheet
from lifeval.tasks.rates.blame import as_flags
from lifeval.tasks.rates.loading import load_rates
from lifeval.tasks.valuation.assumptions import Assumptions
from lifeval.tasks.valuation.curves import fit_reports, unfitted_reports
from lifeval.tasks.valuation.method_warnings import unused_facts
from lifeval.tasks.valuation.warnings import USUAL_MULTIPLIERS

_FLAGS = {
    "le_months": "le",
    "median_le_months": "median-le",
    "le_sd_months": "le-sd",
    "survival_date": "survival",
    "relative_survival": "relative-survival",
    "pursuit_death_rate": "pursuit-death-rate",
    "mortality_ratio": "mortality-ratio",
    "multiplier": "multiplier",
    "report_date": "age",
    "birth_date": "age",
}
_NEGLIGIBLE_SURVIVAL = 0.05
_ONLY_POLICY = np.array([0])


@dataclass(frozen=True)
class Life:
    age: int
    sex: str
    smoker: bool
    report: Mapping[str, float | date | None]
    """Columns of an LE report. With none, the life is at the table."""


@dataclass(frozen=True)
class Offer:
    month: int
    """The price is at this month's end."""
    lives: Sequence[Life]
    face: float
    annual_premium: float | None
    premium_file: str | None
    rate: float
    claim_lag: int
    price: float | None
    surrender_value: float | None
    issue_age: int | None
    reserve_rate: float
    surrender_share: float


def quote_assumptions(chosen: Mapping[str, object]) -> Assumptions:
    """From keys of `[mortality]`, given as flags. Files are found from the current folder."""
    flags = {key: f"--{key.replace('_', '-')}" for key in chosen}
    try:
        mortality = MortalitySettings.model_validate({key: value for key, value in chosen.items() if value is not None})
    except ValidationError as error:
        raise InputError(
            Problem(
                each["msg"].removeprefix("Value error, ").replace("improvement_from", "--improvement-from"),
                column=flags[str(each["loc"][0]) if each["loc"] else "improvement"],
            )
            for each in error.errors()
        ) from None
    with as_flags(flags):
        return Assumptions(Method(mortality=mortality), load_rates(Path(), mortality))


def quote(offer: Offer, assumptions: Assumptions, terms: Terms) -> dict[str, Any]:
    """The figures by name. Raises InputError, naming the flag, if the offer cannot be priced."""
    lives, warnings = _fitted_lives(offer, assumptions)
    policy = _policy(offer)
    block = Projection(lives, policy, _ONLY_POLICY)
    survival = block.survival(1)[:, 0]
    warnings += _check_cover(offer, policy, survival)
    sheet = price_sheet(lives, policy, _ONLY_POLICY, 1, terms)
    irr = np.nan
    if offer.price is not None:
        irr = ThreePrices(block, 1, yearly=terms.yearly).probabilistic().implied_rate(np.array([offer.price]))[0]
    return {
        "month": month_name(offer.month),
        "form": "yearly" if terms.yearly else "monthly",
        "rate": offer.rate,
        "claim_lag_months": offer.claim_lag,
        "fit": assumptions.settings.mortality.fit,
        "multipliers": lives.reports.fit.multiplier.tolist(),
        "mean_le_months": float(expected_months(survival)),
        "median_le_months": _median_months(survival),
        "curtate_le_years": float(survival[12::12].sum()),
        "stochastic_sd": float(sheet.by_policy["stochastic_sd"][0]),
        **sheet.totals,
        "price": offer.price,
        "irr": None if np.isnan(irr) else float(irr),
        **_surrender(offer, assumptions),
        "warnings": warnings,
    }


def _fitted_lives(offer: Offer, assumptions: Assumptions) -> tuple[Lives, list[str]]:
    day, people, rows = month_end(offer.month), [], []
    for number, life in enumerate(offer.lives, start=1):
        born = date(day.year - life.age, day.month, 1)
        people.append({"insured_id": str(number), "birth_date": born, "sex": life.sex, "smoker": life.smoker})
        said = {name: value for name, value in life.report.items() if value is not None} or {"multiplier": 1.0}
        rows.append({"insured_id": str(number), "underwriter": "", "report_date": day, "le_type": "mean", **said})
    insureds = pl.DataFrame(people)
    reports = pl.DataFrame(rows, dtypes_of(LeReport)).with_columns(file=None, source_row=pl.int_range(pl.len()) + 1)
    if problems := unfitted_reports(reports, insureds, assumptions):
        raise InputError(map(_in_flags, problems))
    fitted = fit_reports(reports, insureds, assumptions)

    ignored = [
        *unused_facts(assumptions.settings.mortality.fit),
        (
            pl.col("multiplier") * pl.coalesce("le_months", "median_le_months") > 0,
            "The LE is used, not the multiplier.",
        ),
    ]
    warnings = [message for condition, message in ignored if reports.filter(condition).height]
    if not all(any(life.report.values()) for life in offer.lives):
        warnings.append("A life has no LE or multiplier, so it is priced at 100% of the table.")
    if not all(USUAL_MULTIPLIERS[0] <= each <= USUAL_MULTIPLIERS[1] for each in fitted.fit.multiplier):
        warnings.append("Mortality is under 25% or over 5,000% of the table. Check that the LE is in months.")
    return fitted.in_force(np.full(len(people), offer.month + 1)), warnings


def _in_flags(problem: Problem) -> Problem:
    def flag(column: str) -> str:
        return f"--{_FLAGS[column]}{'2' if problem.row == 2 else ''}"

    cause = re.sub(r"(?:the )?(birth_date|le_months)", lambda match: flag(match[1]), problem.cause)
    return Problem(cause.replace(" on this date", "").removesuffix(" too"), column=flag(str(problem.column)))


def _policy(offer: Offer) -> Policies:
    policy = Policies.single(offer.month + 1, offer.face, offer.annual_premium or 0, offer.rate)
    policy = replace(policy, claim_lag_months=offer.claim_lag)
    if len(offer.lives) > 1:
        policy = replace(policy, second_life=np.array([1]))
    return with_premium_file(policy, offer.premium_file) if offer.premium_file else policy


def _check_cover(offer: Offer, policy: Policies, survival: Floats) -> list[str]:
    """Free cover overstates a price, so a schedule is held to the same rule as a fund's."""
    if not offer.premium_file:
        return ["No premium is given, so the policy is priced as paid up."] if offer.annual_premium is None else []
    months = int(policy.last_scheduled_month[0]) - offer.month
    is_early = months + 12 < 12 * (100 - min(life.age for life in offer.lives))
    if offer.annual_premium is None and is_early and survival[max(months, 0) :].max(initial=0) > _NEGLIGIBLE_SURVIVAL:
        cause = (
            f"the schedule ends in {month_name(offer.month + months)}, which leaves the cover free from then on. "
            "Extend it, or give an --annual-premium (0 if paid up)"
        )
        raise InputError([Problem(cause, offer.premium_file)])
    warnings = []
    if policy.premiums.month[0] <= offer.month:
        warnings.append(f"Premiums due by the end of {month_name(offer.month)} are taken as paid: see --month.")
    if months > 0 and policy.premiums.next_due(1, policy.first_month)[0] > offer.month + 13:
        warnings.append("The schedule has no row for over a year ahead, so that cover is priced as free.")
    return warnings


def _median_months(survival: Floats) -> float:
    """Where the cumulative hazard, linear within a month, reaches ln 2."""
    borne = -np.log(np.maximum(survival, 1e-300))
    return float(np.interp(np.log(2), borne, np.arange(len(borne))))


def _surrender(offer: Offer, assumptions: Assumptions) -> dict[str, float | None]:
    if offer.issue_age is None:
        return {"surrender_value": offer.surrender_value}
    life = offer.lives[0]
    try:
        rates = assumptions.basis.tables[2 * (life.sex == "F") + life.smoker].rates(offer.issue_age, select=False)
    except ValueError as error:
        raise InputError([Problem(str(error), column="--issue-age")]) from None
    is_paid_up = not (offer.annual_premium or offer.premium_file)
    held = offer.face * reserve(rates, life.age - offer.issue_age, offer.reserve_rate, is_paid_up=is_paid_up)
    return {
        "single_premium": round(offer.face * single_premium(rates, offer.reserve_rate), 2),
        "reserve": round(held, 2),
        "surrender_value": round(offer.surrender_share * held, 2),
    }
