"""Rebuilding one policy's stored value from the warehouse."""

import difflib
from dataclasses import asdict, dataclass
from datetime import date
from decimal import Decimal
from typing import Any

import numpy as np
import polars as pl

from lifeval.actuarial.mortality.adjustment import Shape
from lifeval.actuarial.pricing.projection import Projection
from lifeval.schemas.errors import InputError, LifevalError
from lifeval.schemas.months import month_end, month_of
from lifeval.schemas.settings import Method
from lifeval.tasks.analysis.explain.insureds import Insured, describe_insured
from lifeval.tasks.analysis.explain.months import in_cents, monthly_flows, whole_policies
from lifeval.tasks.history.archive import Archive, find_snapshot
from lifeval.tasks.records.book import Book
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.valuation.claims import claim_amounts
from lifeval.tasks.valuation.model import Model
from lifeval.tasks.valuation.reprice import applied_overrides
from lifeval.tasks.valuation.rounding import REACH, Rounding
from lifeval.tasks.valuation.study import applied_method
from lifeval.tasks.warehouse.opening import reading
from lifeval.tasks.warehouse.snapshots import Snapshot, read_result

_EVIDENCE = (
    "alpha_applied",
    "actual_deaths",
    "expected_deaths",
    "haircut",
    "alpha",
    "alpha_bayes",
    "fitted_level",
    "fitted_wear_off",
)


@dataclass(frozen=True)
class Terms:
    policy_face_amount: float
    """The whole policy's."""
    benefit_at_death: float | None
    """The whole policy's, in the month in which it matured."""
    retained_benefit: float
    share: float
    maturity_date: date | None
    """The end of its month, since the day is often a birthday."""
    discount_rate: float
    claim_lag_months: int
    servicing_fee: float
    floor_at_zero: bool
    joint_type: str | None
    loan_balance: float | None
    loan_date: date | None
    loan_rate: float | None
    loan_at_death: float | None
    discount_basis: str
    """Where the rate comes from: policy, purchase or fund."""
    surrender_floor: float | None
    """The fund's share of the surrender value, if that is a floor."""


@dataclass(frozen=True)
class Explanation:
    snapshot: Snapshot
    settings: Method
    stored: dict[str, Any]
    """The policy's row of policy_values."""
    terms: Terms
    adjustment: dict[str, Any]
    """The method applied, and the columns of portfolio_values behind it."""
    insureds: list[Insured]
    flows: pl.DataFrame | None
    """None unless the policy is in force."""
    least_hazard_share: float
    claim: dict[str, Any] | None
    """Its row of claims, if the snapshot has one."""
    override: dict[str, Any] | None

    @property
    def alpha(self) -> float:
        return float(self.adjustment["alpha_applied"])

    @property
    def shape(self) -> Shape | None:
        is_fitted = self.adjustment["method"] == "fitted"
        return Shape(self.adjustment["fitted_level"], self.adjustment["fitted_wear_off"]) if is_fitted else None

    def cash_flows(self) -> list[dict[str, Any]]:
        """Their present values add up to the stored model_value exactly."""
        return [] if self.flows is None else in_cents(self.flows, self.stored["model_value"]).to_dicts()

    def as_dict(self) -> dict[str, Any]:
        return {
            **{name: getattr(self.snapshot, name) for name in ("valuation_date", "version", "known_at")},
            **self.stored,
            "terms": asdict(self.terms),
            "adjustment": self.adjustment,
            "insureds": [
                {name: getattr(each, name) for name in ("insured_id", "sex", "smoker", "death_date")}
                | {"reports": [asdict(report) for report in each.reports]}
                for each in self.insureds
            ],
            "cash_flows": self.cash_flows(),
            "claim": self.claim,
            "override": self.override,
        }


def explain_policy(fund: Fund, policy_id: str, snapshot_name: str | None) -> Explanation:
    """Raises LifevalError rather than explain a figure that it cannot reproduce."""
    with reading(fund) as warehouse:
        snapshot = find_snapshot(warehouse, snapshot_name)
        archive = Archive(warehouse)
        model, names = archive.model(snapshot), archive.inputs.names
        policy_id = names.policy_among(policy_id, model.book.policies["policy_id"].to_list())
        stored = read_result(warehouse, snapshot, "policy_values").filter(policy_id=policy_id)
        portfolio = read_result(warehouse, snapshot, "portfolio_values").row(0, named=True)
        claim, override = (
            next(read_result(warehouse, snapshot, table).filter(policy_id=policy_id).iter_rows(named=True), None)
            for table in ("claims", "overrides")
        )
    row = model.holdings["policy_id"].index_of(policy_id)
    if row is None or stored.is_empty():
        raise InputError(_why_missing(model.book, policy_id, snapshot))

    holding, flows = model.holdings.row(row, named=True), None
    if holding["status"] == "in_force":
        flows = monthly_flows(Projection(model.lives, model.policies, np.array([row])), portfolio["alpha_applied"])
    years = 0 if flows is None else flows.height // 12
    method = applied_method(model.settings.credibility.method, portfolio["actual_deaths"])
    explanation = Explanation(
        snapshot=snapshot,
        settings=model.settings,
        stored=stored.row(0, named=True),
        terms=_terms(model, row),
        adjustment={"method": method, **{name: portfolio[name] for name in _EVIDENCE}},
        insureds=[describe_insured(model, holding[c], years) for c in ("insured_id", "insured2_id") if holding[c]],
        flows=flows,
        least_hazard_share=model.lives.reports.least_share,
        claim=claim,
        override=override,
    )
    _check(explanation, model)
    return explanation


def _terms(model: Model, row: int) -> Terms:
    holding, valuation = model.holdings.row(row, named=True), model.settings.valuation
    benefit = loan = None
    if holding["status"] == "matured":
        died = (np.array([row]), month_of(holding["death_date"]), 1)
        benefit = whole_policies(model.policies).benefits(*died).item()
        loan = model.policies.loans.owed(*died).item() if model.policies.loans and holding["loan_balance"] else None
    own_rate = model.book.policies.filter(policy_id=holding["policy_id"])["discount_rate"].item()
    least = max(float(model.policies.least_values()[row]), 0.0)
    return Terms(
        policy_face_amount=holding["face_amount"],
        benefit_at_death=benefit,
        retained_benefit=holding["retained_benefit"],
        share=holding["share"],
        maturity_date=holding["maturity_date"] and month_end(holding["maturity_month"]),
        discount_rate=float(model.policies.discount_rate[row]),
        claim_lag_months=valuation.claim_lag_months,
        servicing_fee=valuation.servicing_fee,
        floor_at_zero=valuation.floor_at_zero,
        joint_type=holding["insured2_id"] and (holding["joint_type"] or "second_to_die"),
        **{name: holding[name] for name in ("loan_balance", "loan_date", "loan_rate")},
        loan_at_death=loan,
        discount_basis="policy" if own_rate is not None else "fund" if holding["discount_rate"] is None else "purchase",
        surrender_floor=least
        if valuation.floor_at_surrender_value and holding["surrender_value"] is not None
        else None,
    )


def _check(explanation: Explanation, model: Model) -> None:
    policy_id = explanation.stored["policy_id"]
    rounding = Rounding({"claims": pl.DataFrame([explanation.claim])} if explanation.claim else {})
    receivable = claim_amounts(model, rounding).filter(policy_id=policy_id)["receivable"].sum() / 100
    model_value = 0.0 if explanation.flows is None else explanation.flows["present_value"].to_numpy().sum()
    value = max(model_value, model.policies.least_values()[model.holdings["policy_id"].index_of(policy_id)])
    value = applied_overrides(model).filter(policy_id=policy_id)["value"].sum() if explanation.override else value
    for name, rebuilt in (("model_value", model_value), ("value", value), ("receivable", receivable)):
        stored: Decimal = explanation.stored[name]
        if not abs(float(rebuilt) - float(stored)) <= REACH:
            raise LifevalError(
                f"snapshot {explanation.snapshot.name} stores a {name} of {stored:,.2f} for this policy, but its "
                f"inputs now give {rebuilt:,.2f}. Run `lifeval verify` to find out why"
            )


def _why_missing(book: Book, policy_id: str, snapshot: Snapshot) -> str:
    missing = f"snapshot {snapshot.name} has no policy {policy_id!r}"
    for policy in book.policies.drop_nulls("closed_date").filter(policy_id=policy_id).iter_rows(named=True):
        closure = f"{policy['closed_date']} ({policy['closed_reason']})"
        return f"{missing}: it was closed on {closure}. Name an earlier month with --month"
    near = difflib.get_close_matches(policy_id, book.policies["policy_id"].to_list(), n=1)
    hint = f" Did you mean {near[0]!r}?" if near and near[0] != policy_id else ""
    return f"{missing}: it is unknown, void, or was bought later.{hint}"
