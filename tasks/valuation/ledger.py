"""Each policy's cost, proceeds, gains and return, from its purchase to the valuation."""

import numpy as np
import polars as pl

from lifeval.actuarial.pricing.returns import PastFlows
from lifeval.schemas.columns import conformed, dtypes_of
from lifeval.schemas.results.accounts import LedgerRow
from lifeval.schemas.results.fields import MONEY
from lifeval.tasks.records.trades import BOUGHT, DISPOSALS, PART_BOUGHT, PART_SOLD, REINSTATED
from lifeval.tasks.support.money import in_cents, money
from lifeval.tasks.valuation.model import Model
from lifeval.tasks.valuation.premiums import Outgo

_BUYS = pl.col("event").is_in([BOUGHT, PART_BOUGHT, REINSTATED])
_SELLS = pl.col("event").is_in([PART_SOLD, *DISPOSALS])
_RECEIVED = ("claim", "premium_refund_after_death")
_DAYS_A_YEAR = 365
"""As in a spreadsheet's XIRR."""


def with_gains(policies: pl.DataFrame, trades: pl.DataFrame) -> pl.DataFrame:
    """`policies` are those of `trades`, with their `status`, and their `value` and `claim_proceeds` in cents.

    Cost follows the share: selling a part relieves that part of it, and whatever is left goes when cover does.
    """
    steps = trades.select(
        policy=pl.col("policy_id").rle_id().cast(pl.Int64),
        paid=pl.when(_BUYS).then(in_cents("amount")).otherwise(0).cast(pl.Float64),
        received=pl.when(_SELLS).then(in_cents("amount")).otherwise(0).cast(pl.Float64),
        kept=pl.when(event=PART_SOLD).then(pl.col("share") / pl.col("share").shift()).otherwise(1.0),
    )
    policy, paid, received, kept = (each.to_numpy() for each in steps)
    order = np.arange(len(policy)) - np.searchsorted(policy, policy)
    held = np.zeros(policies.height)
    for step in range(order.max(initial=-1) + 1):
        now = order == step
        held[policy[now]] = np.rint(held[policy[now]] * kept[now]) + paid[now]
    totals = {
        "cost": np.bincount(policy, paid, len(held)),
        "sale_proceeds": np.bincount(policy, received, len(held)),
        "cost_held": np.where((policies["status"] == "in_force").to_numpy(), held, 0),
    }
    proceeds = pl.col("sale_proceeds") + pl.col("claim_proceeds")
    has_parted = pl.Series(np.bincount(policy, kept < 1, len(held)) > 0) | (pl.col("status") != "in_force")
    relieved = pl.when(has_parted).then(pl.col("cost") - pl.col("cost_held")).otherwise(0)
    return policies.with_columns(
        pl.Series(name, values, nan_to_null=True).cast(pl.Int64) for name, values in totals.items()
    ).with_columns(
        proceeds=proceeds, realised_gain=proceeds - relieved, unrealised_gain=pl.col("value") - pl.col("cost_held")
    )


def policy_ledger(
    model: Model, policy_values: pl.DataFrame, claims: pl.DataFrame, outgo: Outgo
) -> tuple[pl.DataFrame, float | None]:
    """The table, and the whole fund's IRR. `claims` are the `claim_amounts`."""
    rows = (
        model.fates.select("policy_id", "status", "purchase_date", "closed_date")
        .join(
            policy_values.select("policy_id", in_cents("value", "receivable")),
            on="policy_id",
            how="left",
            maintain_order="left",
        )
        .join(claims.select("policy_id", "paid_on_closing"), on="policy_id", how="left", maintain_order="left")
        .with_columns(pl.col("value", "receivable", "paid_on_closing").fill_null(0))
        .with_columns(
            premiums=pl.Series(outgo.premiums()),
            fees=pl.Series(outgo.paid("fee") + outgo.fees_standing_in.sum(axis=0).astype(np.int64)),
            premiums_basis=outgo.basis(),
            interest=pl.Series(outgo.paid("interest")),
            claims_received=pl.col("paid_on_closing") + pl.Series(outgo.paid(*_RECEIVED)),
        )
        .with_columns(claim_proceeds=pl.col("claims_received") + pl.col("receivable"))
    )
    rows = with_gains(rows, model.book.trades)
    each_irr, funds_irr = _returns(model, rows, outgo)
    in_money = [name for name, dtype in dtypes_of(LedgerRow).items() if dtype == MONEY]
    # Cover often ends on a birthday.
    closed = pl.when(status="expired").then(pl.col("closed_date").dt.month_end()).otherwise("closed_date")
    return conformed(LedgerRow, rows.with_columns(money(pl.col(in_money)), closed, irr=each_irr)), funds_irr


def _returns(model: Model, rows: pl.DataFrame, outgo: Outgo) -> tuple[pl.Series, float | None]:
    """The IRR of each policy whose prices are all known, and the fund's if that is every policy."""
    is_priced = rows.select(pl.col("cost").is_not_null() & pl.col("proceeds").is_not_null()).to_series().to_numpy()
    if not is_priced.any():
        return pl.Series(dtype=pl.Float64).clear(rows.height), None
    flows = _flows(model, rows, outgo)
    funds = flows.together().irr().item() if is_priced.all() else np.nan
    return pl.Series(np.where(is_priced, flows.irr(), np.nan), nan_to_null=True), None if np.isnan(funds) else funds


def _flows(model: Model, rows: pl.DataFrame, outgo: Outgo) -> PastFlows:
    today, rows = model.book.valuation_date, rows.with_columns(policy=pl.int_range(pl.len()))
    direction = pl.when(_BUYS).then(-1).when(_SELLS).then(1).otherwise(0)
    is_income = pl.col("type").is_in([*_RECEIVED, "interest"])
    dated = pl.concat(
        [
            model.book.trades.select(
                policy=pl.col("policy_id").rle_id().cast(pl.Int64), date="date", cents=direction * in_cents("amount")
            ),
            outgo.payments.select(
                "policy", date="paid_date", cents=pl.when(is_income).then("cents").otherwise(-pl.col("cents"))
            ),
            rows.select("policy", date="closed_date", cents="paid_on_closing"),
            rows.select("policy", date=pl.lit(today), cents=pl.col("value") + pl.col("receivable")),
        ]
    ).filter(pl.col("cents") != 0)
    monthly = np.zeros_like(outgo.due)
    for standing_in in (outgo.premiums_standing_in, outgo.fees_standing_in):
        monthly[: len(standing_in)] += standing_in
    years_ago = (today - dated["date"]).dt.total_days().to_numpy() / _DAYS_A_YEAR
    return PastFlows(dated["policy"].to_numpy(), years_ago, dated["cents"].cast(pl.Float64).to_numpy(), monthly)
