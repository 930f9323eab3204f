"""A policy's value, one month a row."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import polars as pl

from lifeval.actuarial.pricing.policies import Policies
from lifeval.actuarial.pricing.projection import Projection
from lifeval.schemas.months import month_end_expr

MONEY = ("expected_benefit", "expected_premium", "expected_fee", "present_value")


def whole_policies(policies: Policies) -> Policies:
    """As the carrier sees them: before the fund's share, the seller's retained benefit and any loan."""
    return replace(
        policies, share=np.ones_like(policies.share), retained_benefit=np.zeros_like(policies.share), loans=None
    )


def monthly_flows(block: Projection, alpha: float) -> pl.DataFrame:
    """Unrounded, for a block of one policy. A benefit is in the month of death, and discounted from its payment."""
    policies, whole = block.policies, whole_policies(block.policies)
    survival, t = block.survival(alpha)[:, 0], np.arange(1, block.months + 1)
    alive, due = survival[:-1], -np.diff(survival)
    growth = 1 + policies.discount_rate[block.rows]
    columns = {
        "t": t,
        "survival": survival[1:],
        "chance_due": due,
        "covered": block.covered[:, 0].astype(np.int64),
        "policy_benefit": whole.benefits(block.rows, whole.first_month, block.months)[:, 0],
        "loan": np.zeros(len(t))
        + (policies.loans.owed(block.rows, whole.first_month, len(t))[:, 0] if policies.loans else 0),
        "policy_premium": whole.premiums_due(block.rows, block.months)[:, 0],
        "expected_benefit": block.benefits[:, 0] * due,
        "expected_premium": block.premiums[:, 0] * alive,
        "expected_fee": block.fees[:, 0] * alive,
        "benefit_discount": growth ** (-(t + policies.claim_lag_months) / 12),
        "premium_discount": growth ** (-(t - 1) / 12),
    }
    outgo = pl.col("expected_premium") + pl.col("expected_fee")
    return pl.DataFrame({name: np.ascontiguousarray(values) for name, values in columns.items()}).with_columns(
        month=month_end_expr(pl.col("t") + policies.first_month - 1),
        present_value=pl.col("expected_benefit") * pl.col("benefit_discount") - outgo * pl.col("premium_discount"),
    )


def in_cents(flows: pl.DataFrame, model_value: Decimal) -> pl.DataFrame:
    """Up to the last month with a cent in it. The running totals are what is rounded, so the months add up."""
    running = {name: np.round(100 * np.cumsum(flows[name].to_numpy())) for name in MONEY}
    # A sum in another order can fall the other side of half a cent.
    values = running["present_value"]
    values[values == values[-1]] = int(100 * model_value)
    amounts = [pl.Series(name, np.diff(cents, prepend=0) / 100) for name, cents in running.items()]
    return flows.select(
        pl.col("month").dt.strftime("%Y-%m"),
        "survival",
        "benefit_discount",
        "premium_discount",
        *(each.cast(pl.Decimal(18, 2)) for each in amounts),
    ).filter(pl.any_horizontal(pl.col(MONEY) != 0).cum_max(reverse=True))
