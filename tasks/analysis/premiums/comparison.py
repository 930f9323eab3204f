"""What an illustration implies year by year, and what the policy is worth on each stream of premiums."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Floats
from lifeval.actuarial.mortality.adjustment import Adjustment
from lifeval.actuarial.universal_life.filling import Status
from lifeval.actuarial.universal_life.ledgers import on_due_dates
from lifeval.actuarial.universal_life.premiums import MinimumPremiums, minimum_premiums
from lifeval.actuarial.universal_life.projection import project
from lifeval.actuarial.universal_life.rates import implied_charges
from lifeval.schemas.errors import InputError
from lifeval.tasks.deriving.cases import Cases
from lifeval.tasks.deriving.schedules import as_schedules
from lifeval.tasks.deriving.weights import weights_of
from lifeval.tasks.history.archive import Archive, find_snapshot
from lifeval.tasks.records.book import Book
from lifeval.tasks.records.derived import IS_DERIVED
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.support.warnings import gather_warnings
from lifeval.tasks.valuation.derived_premiums import derived_in_force, derived_premiums, illustration_warnings
from lifeval.tasks.valuation.discounting import with_rates_fixed
from lifeval.tasks.valuation.model import build_model
from lifeval.tasks.valuation.revaluing import only, revalued
from lifeval.tasks.valuation.rounding import NEAREST_CENT
from lifeval.tasks.warehouse.opening import reading

_POINT = 0.01


@dataclass(frozen=True)
class PremiumComparison:
    """Premiums and accounts are for the whole policy. Values are for the fund's share, before any floor or override."""

    policy_id: str
    valuation_date: date
    value_date: date
    years: list[dict[str, Any]]
    value_illustrated: float
    value_minimum: float
    premium_held_from_year: int | None
    """Where the ledger stops short, the first year in which its last premium is taken to go on."""
    filled_share: float
    guarantee_last_year: int | None
    """The last policy year in which the premiums rely on a guarantee."""
    wrong_terms: list[dict[str, Any]]
    """The value had a term been another, with the same ledger. None where that would be refused."""
    schedule: list[dict[str, Any]]
    warnings: list[dict[str, str]]


def compare_in_fund(fund: Fund, policy_id: str, month: str | None) -> PremiumComparison:
    with reading(fund) as warehouse:
        snapshot, archive = find_snapshot(warehouse, month), Archive(warehouse)
        book = archive.book(snapshot)
        same = archive.inputs.names.policies_as_in([policy_id], book.policies["policy_id"].to_list())
        book = only(book, pl.Series([same.current("policy", policy_id)]))
        derived = derived_in_force(build_model(book, archive.assumptions(snapshot)))
        if derived.is_empty():
            own = book.schedules.join(book.policies, on="policy_id", how="semi").filter(IS_DERIVED)
            why = "is not in force, or a later schedule was supplied" if own.height else "has no illustration in use"
            raise InputError(
                f"in snapshot {snapshot.name}, policy {policy_id} {why if book.policies.height else 'is unknown'}"
            )
        return compare(archive.cases(snapshot, derived), book, archive.adjustment(snapshot))


def compare(case: Cases, book: Book, adjustment: Adjustment) -> PremiumComparison:
    """The book has just the one policy."""
    terms, weights, book = case.illustrations, weights_of(case), with_rates_fixed(book, case.assumptions)

    def value_on(premiums: Floats, benefits: Floats) -> float:
        rescheduled = as_schedules(case, premiums, benefits).in_place_of_those_in(book)
        return round(float(revalued(build_model(rescheduled, case.assumptions), adjustment)[0]), 2)

    def value_with(term: str, change: float) -> float | None:
        moved = replace(terms, **{term: getattr(terms, term) + change})
        loads = case.ledgers.premium_load + change * (term == "premium_load")
        charges = implied_charges(moved, replace(case.ledgers, premium_load=loads.clip(0)), case.hazards)
        other = minimum_premiums(moved, charges, weights, case.rules)
        return None if other.refused[0] else value_on(other.premium, other.death_benefit)

    least, model = minimum_premiums(terms, case.charges, weights, case.rules), build_model(book, case.assumptions)
    yearly, held_from = _illustrated_by_year(case)
    illustrated = on_due_dates(yearly[:, None], terms)
    table = derived_premiums(model, adjustment, book.policies.select("policy_id", value=0.0), NEAREST_CENT)
    months = np.arange(terms.months)
    schedule = pl.DataFrame(
        {
            "due_date": case.due_dates(0 * months, months),
            "amount": least.premium[:, 0],
            "death_benefit": least.death_benefit[:, 0].round(2),
        }
    )
    return PremiumComparison(
        policy_id=case.rows["policy_id"][0],
        valuation_date=book.valuation_date,
        value_date=case.rows["value_date"][0],
        years=_years(case, least, yearly),
        value_illustrated=value_on(illustrated, project(terms, case.charges, illustrated).death_benefit),
        value_minimum=value_on(least.premium, least.death_benefit),
        premium_held_from_year=held_from,
        filled_share=table["filled_share"][0],
        guarantee_last_year=int(least.leave_month[0]) // 12 if least.leave_month[0] > terms.months_done[0] else None,
        wrong_terms=[
            {"term": term, "change": change, "value": value_with(term, change)}
            for term in ("crediting_rate", "premium_load")
            for change in (-_POINT, _POINT)
        ],
        schedule=schedule.select(
            pl.lit(case.rows["policy_id"][0]).alias("policy_id"), pl.all(), as_of=pl.lit(case.rows["as_of"][0], pl.Date)
        ).to_dicts(),
        warnings=gather_warnings(illustration_warnings(model, table)).to_dicts(),
    )


def _illustrated_by_year(case: Cases) -> tuple[Floats, int | None]:
    """Free cover after a short ledger would flatter it, so its last premium goes on."""
    terms = case.illustrations
    premiums = case.ledgers.by_year(case.ledgers.premium, terms)[terms.is_charged()]
    has_lapsed = case.ledgers.by_year(case.ledgers.death_benefit, terms)[terms.is_charged()] == 0
    printed = max(int((~np.isnan(premiums) & (np.cumsum(has_lapsed) == 0)).sum()), 1)
    premiums[printed:] = premiums[printed - 1]
    return premiums, int(terms.first_year[0]) + printed if printed < len(premiums) else None


def _years(case: Cases, least: MinimumPremiums, illustrated: Floats) -> list[dict[str, Any]]:
    terms, count = case.illustrations, len(illustrated)
    year = (np.arange(terms.months) + terms.months_done[0] % 12) // 12
    columns = {
        "policy_year": terms.policy_years()[:count, 0],
        "rate": case.charges.rate[:count, 0],
        "status": [Status(each).name.lower() for each in case.charges.status[:count, 0]],
        "illustrated_premium": illustrated,
        "minimum_premium": np.bincount(year, least.premium[:, 0])[:count].round(2),
        "illustrated_account": case.ledgers.by_year(case.ledgers.account_value, terms)[:count, 0],
        "minimum_account": least.account[:count, 0].round(2),
    }
    return pl.DataFrame(columns, nan_to_null=True).to_dicts()
