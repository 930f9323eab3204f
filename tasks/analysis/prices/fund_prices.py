"""The three prices of a stored snapshot's policies. Nothing is written."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from lifeval.schemas.errors import InputError, Problem
from lifeval.tasks.analysis.prices.sheet import Terms, price_sheet
from lifeval.tasks.history.archive import Archive, find_snapshot
from lifeval.tasks.records.book import book_at
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.valuation.discounting import purchase_irrs
from lifeval.tasks.valuation.terms import SURRENDER_VALUE
from lifeval.tasks.warehouse.opening import reading


def fund_prices(fund: Fund, name: str | None, policy_ids: Sequence[str], terms: Terms) -> dict[str, Any]:
    """The policies in force, or only those named, at the snapshot's α and with its floor."""
    with reading(fund) as warehouse:
        snapshot, archive = find_snapshot(warehouse, name), Archive(warehouse)
        records, assumptions = archive.records(snapshot.last_load_id), archive.assumptions(snapshot)
        model = archive.model(snapshot)
        alpha, names = archive.adjustment(snapshot).alpha, archive.inputs.names
    policy_ids = [names.policy_among(each, model.book.policies["policy_id"].to_list()) for each in policy_ids]
    chosen = model.holdings.with_columns(row=pl.int_range(pl.len())).filter(status="in_force")
    if policy_ids:
        if unknown := sorted(set(policy_ids) - set(chosen["policy_id"])):
            cause = f"no such policy is in force in {snapshot.name}"
            raise InputError(Problem(cause, column="--policy", value=each) for each in unknown)
        chosen = chosen.filter(pl.col("policy_id").is_in(policy_ids))
    rows = chosen["row"].to_numpy()
    sheet = price_sheet(model.lives, model.policies, rows, alpha, terms)
    irrs = purchase_irrs(book_at(records, snapshot.month, snapshot.known_at), chosen, assumptions, yearly=terms.yearly)
    policies = chosen.select(
        "policy_id",
        *(pl.Series(name, values[rows]) for name, values in sheet.by_policy.items()),
        SURRENDER_VALUE.round(2),
        "purchase_price",
    ).join(
        irrs.select("policy_id", "purchase_irr"),
        on="policy_id",
        how="left",
        maintain_order="left",
    )
    surrender_values = policies["surrender_value"].drop_nulls().to_numpy()
    return {
        "snapshot": snapshot.name,
        "form": "yearly" if terms.yearly else "monthly",
        "alpha": alpha,
        **sheet.totals,
        "surrender_value": round(float(surrender_values.sum()), 2) if len(surrender_values) else None,
        "policies": policies.with_columns(
            below_surrender_value=pl.col("probabilistic") < pl.col("surrender_value")
        ).to_dicts(),
    }
