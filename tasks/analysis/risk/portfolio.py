"""A stored snapshot, as the arrays that shocks and simulations take."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Floats, Ints
from lifeval.actuarial.experience.fitted import Fitted
from lifeval.actuarial.mortality.ages import age_at
from lifeval.actuarial.pricing.policies import Policies
from lifeval.actuarial.pricing.portfolio import price
from lifeval.actuarial.risk.deaths import Population
from lifeval.schemas.errors import LifevalError
from lifeval.schemas.months import month_name
from lifeval.tasks.deriving.again import with_cost_changed
from lifeval.tasks.deriving.cases import Cases
from lifeval.tasks.history.archive import Archive
from lifeval.tasks.support.money import cents
from lifeval.tasks.valuation.assumptions import Assumptions
from lifeval.tasks.valuation.derived_premiums import derived_in_force
from lifeval.tasks.valuation.model import Model
from lifeval.tasks.valuation.rounding import Rounding, as_stored
from lifeval.tasks.valuation.study import study_experience
from lifeval.tasks.valuation.terms import policy_arrays
from lifeval.tasks.warehouse.snapshots import Snapshot, read_result


@dataclass(frozen=True)
class Portfolio:
    snapshot: Snapshot
    assumptions: Assumptions
    stored: Mapping[str, Any]
    """The snapshot's row of portfolio_values."""
    population: Population
    holdings: pl.DataFrame
    policies: Policies
    in_force: Ints
    kept: Ints
    """Those in force that are not floored, in order of LE."""
    added_by_overrides: Ints
    """In cents, for each holding."""
    fitted: Fitted | None
    """If that is the adjustment behind the value."""
    at_cost: Callable[[float], Policies] | None
    """The policies after a change in the cost of insurance. None if none in force has derived premiums."""

    @property
    def value(self) -> Decimal:
        return Decimal(self.stored["value"])

    @property
    def alpha(self) -> float:
        return float(self.stored["alpha_applied"])

    @property
    def override_adjustment(self) -> Decimal:
        return Decimal(self.stored["override_adjustment"] or 0)

    @property
    def surrendered(self) -> float:
        """What giving up the policies that are floored would bring."""
        return float(self.policies.least_values(np.setdiff1d(self.in_force, self.kept)).round(2).sum())

    def holding(self, model: Model) -> "Portfolio":
        """Another book under the same adjustment, for simulating."""
        prices = price(model.lives, model.policies, model.rows("in_force"), self.alpha, [])
        return replace(self, **_held(model, prices.model_value, prices.le_months))

    def total(self, values: Floats) -> Decimal:
        """As a snapshot adds them: floored, and rounded to the cent. An override adds what it did, down to 0."""
        amounts = cents(self.policies.floored(values)) + self.added_by_overrides
        amounts = np.where(self.policies.least_values() < 0, amounts, np.maximum(amounts, 0))
        return Decimal(int(amounts.sum())).scaleb(-2)


def load_portfolio(archive: Archive, snapshot: Snapshot) -> Portfolio:
    """Raises LifevalError if the snapshot's value cannot be reproduced, since no change from it would mean much."""
    assumptions, model = archive.assumptions(snapshot), archive.model(snapshot)
    stored = read_result(archive.warehouse, snapshot, "portfolio_values").row(0, named=True)
    alpha = stored["alpha_applied"]
    prices = price(model.lives, model.policies, model.rows("in_force"), alpha, [])
    rounding = Rounding({"policy_values": read_result(archive.warehouse, snapshot, "policy_values")})
    values = as_stored(prices.model_value, rounding.stored("policy_values", model.holdings, "model_value"))
    fitted = study_experience(model).fitted if model.lives.shape else None
    derived = derived_in_force(model)
    at_cost = partial(_at_cost, archive.cases(snapshot, derived), model) if derived.height else None
    overrides = read_result(archive.warehouse, snapshot, "overrides")
    added = model.holdings.select("policy_id").join(overrides, on="policy_id", how="left", maintain_order="left")
    moves = cents((added["value"] - added["replaced_value"]).fill_null(0))
    portfolio = Portfolio(
        snapshot,
        assumptions,
        stored,
        added_by_overrides=moves,
        fitted=fitted,
        at_cost=at_cost,
        **_held(model, values, prices.le_months),
    )
    if portfolio.total(values) != portfolio.value:
        raise LifevalError(
            f"{snapshot.name} is stored with a value of {portfolio.value:,}, and now recomputes to "
            f"{portfolio.total(values):,}. `lifeval verify` says why, and "
            f"`lifeval run --month {month_name(snapshot.month)}` values it afresh"
        )
    return portfolio


def _held(model: Model, values: Floats, le_months: Floats) -> dict[str, Any]:
    lives, rows = model.book.lives, model.rows("in_force")
    age = age_at(lives["birth_date"].to_numpy(), np.array(model.book.valuation_date, "datetime64[D]"), nearest=True)
    kept = rows[values[rows] >= model.policies.least_values(rows)]
    return {
        "population": Population(model.lives, (lives["sex"] == "F").to_numpy(), age),
        "holdings": model.holdings,
        "policies": model.policies,
        "in_force": rows,
        "kept": kept[np.argsort(le_months[kept], kind="stable")],
    }


def _at_cost(cases: Cases, model: Model, change: float) -> Policies:
    return policy_arrays(with_cost_changed(cases, model.book, change), model.holdings, model.settings.valuation)
