"""A month's valuation, and the function from a book and assumptions to it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from lifeval.schemas.columns import columns_of, conformed
from lifeval.schemas.results.valuation import PortfolioValue, Values
from lifeval.tasks.records.book import Book
from lifeval.tasks.support.hashing import hash_frame, hash_texts
from lifeval.tasks.support.warnings import gather_warnings
from lifeval.tasks.valuation.assumptions import Assumptions
from lifeval.tasks.valuation.experience import experience_table
from lifeval.tasks.valuation.method_warnings import method_warnings
from lifeval.tasks.valuation.model import Model, build_model
from lifeval.tasks.valuation.reprice import Repricing, reprice
from lifeval.tasks.valuation.rounding import NEAREST_CENT, Rounding
from lifeval.tasks.valuation.study import Study, death_statistics, study_experience
from lifeval.tasks.valuation.warnings import valuation_warnings

METHOD_VERSION = 1
"""Raised whenever the same book and assumptions would give different figures."""


@dataclass(frozen=True)
class Valuation:
    results: Mapping[str, pl.DataFrame]
    """By the names in `lifeval.schemas.results.RESULTS`."""
    warnings: pl.DataFrame


def value_month(book: Book, assumptions: Assumptions, rounding: Rounding = NEAREST_CENT) -> Valuation:
    model = build_model(book, assumptions)
    study = study_experience(model)
    return assemble(model, study, reprice(model, study, rounding), rounding)


def assemble(model: Model, study: Study, repricing: Repricing, rounding: Rounding = NEAREST_CENT) -> Valuation:
    results = {
        "portfolio_values": _portfolio_value(study, repricing.policy_values),
        "policy_values": repricing.policy_values,
        "underwriter_bias": study.underwriter_bias,
        "experience": experience_table(model, study, rounding),
        "cash_flows": repricing.cash_flows,
    }
    warnings = [
        model.book.warnings,
        *valuation_warnings(model, study),
        *method_warnings(model, study, repricing.policy_values),
    ]
    return Valuation(results, gather_warnings(warnings))


def fingerprint(book: Book, assumptions: Assumptions) -> str:
    """Equal fingerprints mean equal valuations. Defaults are left out, so a new setting changes none."""
    return hash_texts(
        [
            f"{METHOD_VERSION} {book.month} {book.known_at}",
            json.dumps(assumptions.settings.model_dump(mode="json", exclude_defaults=True), sort_keys=True),
            assumptions.rates_id,
            book.content_hash,
        ]
    )


def results_hash(results: Mapping[str, pl.DataFrame]) -> str:
    """Empty tables are left out, so a table added later changes no stored hash."""
    return hash_texts(name + hash_frame(frame) for name, frame in sorted(results.items()) if frame.height)


def _portfolio_value(study: Study, policy_values: pl.DataFrame) -> pl.DataFrame:
    chances = study.exposure.death_probabilities(1)
    statistics = {
        **death_statistics(study.exposure, study.estimate),
        "expected_deaths_cohort": float(chances.sum()),
        "expected_deaths_sd": float((chances * (1 - chances)).sum()) ** 0.5,
        "tail_probability": study.haircut.tail_probability if study.haircut else None,
        "haircut": study.haircut.haircut if study.haircut else 0.0,
        "alpha_upper_one_sided": study.estimate.alpha_upper_one_sided,
        "alpha_bayes": study.alphas["bayes"],
        "alpha_applied": study.alpha,
    }
    totals = policy_values.select(
        pl.col(list(columns_of(Values))).sum(), policies_in_force=(pl.col("status") == "in_force").sum()
    )
    return conformed(PortfolioValue, totals.hstack(pl.DataFrame([statistics])))
