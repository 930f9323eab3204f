"""A month's valuation, and the function from a book and assumptions to it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from lifeval.actuarial.arrays import unbuffered
from lifeval.schemas.columns import columns_of, conformed, with_nulls
from lifeval.schemas.results.valuation import PortfolioValue, Values
from lifeval.schemas.warnings import Code
from lifeval.tasks.records.book import Book
from lifeval.tasks.support.hashing import hash_texts
from lifeval.tasks.support.warnings import gather_warnings
from lifeval.tasks.valuation.assumptions import Assumptions
from lifeval.tasks.valuation.calibration import calibrate
from lifeval.tasks.valuation.claims import claims_table
from lifeval.tasks.valuation.derived_premiums import derived_premiums, illustration_warnings
from lifeval.tasks.valuation.event_warnings import event_warnings
from lifeval.tasks.valuation.experience import experience_table
from lifeval.tasks.valuation.face_held import face_held
from lifeval.tasks.valuation.ledger import policy_ledger
from lifeval.tasks.valuation.limits import limit_warnings
from lifeval.tasks.valuation.method_warnings import method_warnings
from lifeval.tasks.valuation.model import Model, build_model
from lifeval.tasks.valuation.periods import Periods
from lifeval.tasks.valuation.premiums import outgo_to_date, premiums_due
from lifeval.tasks.valuation.profile import averages, described
from lifeval.tasks.valuation.rate_warnings import rate_warnings
from lifeval.tasks.valuation.reprice import Repricing, reprice
from lifeval.tasks.valuation.rounding import NEAREST_CENT, Rounding
from lifeval.tasks.valuation.shape_warnings import shape_warnings
from lifeval.tasks.valuation.study import Study, death_statistics, study_experience
from lifeval.tasks.valuation.warnings import valuation_warnings

METHOD_VERSION = 2
"""Raised whenever the same book and assumptions would give different figures."""


@dataclass(frozen=True)
class Valuation:
    results: Mapping[str, pl.DataFrame]
    """By the names in `lifeval.schemas.results.RESULTS`."""
    warnings: pl.DataFrame


def value_month(book: Book, assumptions: Assumptions, rounding: Rounding = NEAREST_CENT) -> Valuation:
    model = build_model(book, assumptions)
    study = study_experience(model, rounding)
    return assemble(model, study, reprice(model, study, rounding), rounding)


@unbuffered()
def assemble(model: Model, study: Study, repricing: Repricing, rounding: Rounding = NEAREST_CENT) -> Valuation:
    periods = Periods.of(model)
    outgo = outgo_to_date(model, periods)
    ledger, irr = policy_ledger(model, repricing.policy_values, repricing.claims, outgo)
    due = premiums_due(model, outgo)
    of_events = gather_warnings(event_warnings(model, repricing.claims, due, outgo))
    policy_values = described(model, repricing.policy_values, of_events.filter(code=Code.LE_OUTLIVED)["subject"])
    market = calibrate(model, study.adjustment, policy_values)
    accounts = {
        "gains_on_purchase": market["calibration_trades"]["gain_on_purchase"].sum(),
        "override_adjustment": (repricing.overrides["value"] - repricing.overrides["replaced_value"]).sum(),
        "premiums_basis": outgo.funds_basis,
        "irr_to_date": irr,
    }
    results = {
        "portfolio_values": portfolio_value(study, policy_values, accounts | averages(model, policy_values, due)),
        "policy_values": policy_values,
        "underwriter_bias": study.underwriter_bias,
        "experience": experience_table(model, study, face_held(model, study, periods), rounding),
        "cash_flows": repricing.cash_flows,
        "claims": claims_table(repricing.claims),
        "policy_ledger": ledger,
        "premiums_due": due,
        "overrides": repricing.overrides,
        "derived_premiums": derived_premiums(model, study.adjustment, policy_values, rounding),
        **market,
    }
    warnings = [
        model.book.warnings,
        *valuation_warnings(model, study),
        *method_warnings(model, study, repricing.policy_values),
        *shape_warnings(model, study, results["experience"]),
        *illustration_warnings(model, results["derived_premiums"]),
        *rate_warnings(model, market),
        *limit_warnings(model),
        of_events,
    ]
    return Valuation(results, gather_warnings(warnings))


def fingerprint(book: Book, assumptions: Assumptions) -> str:
    """Equal fingerprints mean equal valuations. Defaults are left out, so a new setting changes none."""
    return fingerprint_of(METHOD_VERSION, book, book.content_hash, assumptions)


def fingerprint_of(method_version: int, book: Book, content_hash: str, assumptions: Assumptions) -> str:
    settings = json.dumps(assumptions.settings.model_dump(mode="json", exclude_defaults=True), sort_keys=True)
    return hash_texts([f"{method_version} {book.month} {book.known_at}", settings, assumptions.rates_id, content_hash])


def portfolio_value(study: Study, policy_values: pl.DataFrame, others: Mapping[str, object]) -> pl.DataFrame:
    """Any column that is not of the study, the policies or the `others` is null."""
    chances = study.exposure.death_probabilities(1)
    statistics = {
        **death_statistics(study.exposure, study.estimate),
        "expected_deaths_cohort": float(chances.sum()),
        "expected_deaths_sd": float((chances * (1 - chances)).sum()) ** 0.5,
        "tail_probability": study.haircut.tail_probability if study.haircut else None,
        "haircut": study.haircut.haircut if study.haircut else 0.0,
        "alpha_upper_one_sided": study.estimate.alpha_upper_one_sided,
        "alpha_bayes": study.adjustments["bayes"].alpha,
        "alpha_applied": study.alpha,
    }
    fitted = study.adjustments.get("fitted")
    if study.fitted and fitted and fitted.shape:
        parts = {"level": fitted.shape.level, "alpha": fitted.alpha, "wear_off": fitted.shape.wear_off}
        for (name, value), (lower, upper) in zip(parts.items(), study.fitted.intervals.tolist(), strict=True):
            statistics |= {f"fitted_{name}": value, f"fitted_{name}_lower": lower, f"fitted_{name}_upper": upper}
    totals = policy_values.select(
        pl.col(*columns_of(Values), *["value_fitted"] * bool(fitted)).sum(),
        policies_in_force=(pl.col("status") == "in_force").sum(),
    )
    return conformed(
        PortfolioValue, with_nulls(PortfolioValue, totals.hstack(pl.DataFrame([statistics | dict(others)])))
    )
