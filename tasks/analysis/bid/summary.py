"""A bid: the tape's prices, and the fund without the tape and with it."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

import numpy as np
import polars as pl

from lifeval.actuarial.mortality.adjustment import Adjustment
from lifeval.actuarial.risk.outcomes import Outcomes, enough
from lifeval.schemas.warnings import Code
from lifeval.tasks.analysis.bid.held import HELD, lives_held
from lifeval.tasks.analysis.bid.offer import Offer
from lifeval.tasks.analysis.bid.pricing import price_offer
from lifeval.tasks.analysis.bid.tape import OFFERED
from lifeval.tasks.analysis.risk.simulation import LEVELS
from lifeval.tasks.records.plausibility import implausible_rates
from lifeval.tasks.support.warnings import gather_warnings
from lifeval.tasks.valuation.limits import LIMIT_CODES, limit_warnings, shares_of_face
from lifeval.tasks.valuation.model import Model
from lifeval.tasks.valuation.valuation import value_month
from lifeval.tasks.warehouse.snapshots import Snapshot

_OF_HOLDING = (Code.NO_PURCHASE_IRR, Code.TRADE_RATE_DOUBTFUL, Code.BELOW_SURRENDER_VALUE, *LIMIT_CODES.values())
"""They would speak of the tape as if it were a fund."""


@dataclass(frozen=True)
class Bid:
    file: str
    snapshot: str
    """The one whose basis and adjustment are used."""
    valuation_date: date
    rate: float
    alpha: float
    total: Decimal
    is_complete: bool
    """Whether every policy is in the total."""
    face_amount: Decimal
    total_with_longer_le: Decimal
    asking_price_column: str | None
    asking_price: Decimal | None
    irr_at_asking_price: float | None
    """Both are of the policies that have one."""
    policies: list[dict[str, Any]]
    """In the tape's order. One that was not priced has a `cause`, and a null `price`."""
    before: dict[str, Any]
    after: dict[str, Any]
    warnings: list[dict[str, str]]


def position(model: Model, outcomes: Outcomes) -> dict[str, Any]:
    """A fund's size, concentration and premium reserve."""
    rows = model.rows("in_force")
    figures: dict[str, Any] = {
        "policies_in_force": len(rows),
        "face_amount": float(np.round(model.policies.benefits(rows, model.book.month, 1), 2).sum().round(2)),
    }
    for dimension, shares in shares_of_face(model).items():
        name, share = shares.row(0) if shares.height else (None, None)
        figures |= {f"largest_{dimension}": name and name.removeprefix(OFFERED), f"largest_{dimension}_share": share}
    return figures | {f"premium_reserve_{level}": enough(outcomes.cash_needed, level) for level in LEVELS}


def summarise_bid(
    name: str, snapshot: Snapshot, adjustment: Adjustment, offer: Offer, funds: list[Model], outcomes: list[Outcomes]
) -> Bid:
    """`funds` and their `outcomes` are without the tape, and with it."""
    tape, (prices, irr) = offer.tape, price_offer(offer.model, adjustment)
    policy_id = pl.col("policy_id")
    policies = (
        pl.DataFrame({"policy_id": tape.policy_ids})
        .join(prices.hstack(lives_held(offer, funds[0])), on="policy_id", how="left", maintain_order="left")
        .with_columns(
            policy_id.str.strip_prefix(OFFERED),
            pl.col(HELD).fill_null([]),
            cause=policy_id.replace_strict(tape.left_out, default=None, return_dtype=pl.String),
            note=policy_id.replace_strict(offer.notes, default=None, return_dtype=pl.String),
        )
    )
    asked = prices["asking_price"].filter(prices["asking_price"] > 0)
    before, after = map(position, funds, outcomes)
    return Bid(
        file=name,
        snapshot=snapshot.name,
        valuation_date=tape.day,
        rate=tape.rate,
        alpha=adjustment.alpha,
        total=Decimal(prices["price"].sum()),
        is_complete=prices.height == policies.height,
        face_amount=Decimal(prices["face_amount"].sum()),
        total_with_longer_le=Decimal(prices["price_with_longer_le"].sum()),
        asking_price_column=tape.asking_header,
        asking_price=Decimal(asked.sum()) if len(asked) else None,
        irr_at_asking_price=irr,
        policies=policies.to_dicts(),
        before=before,
        after=after,
        warnings=_warnings(offer, funds[1]).to_dicts(),
    )


def _warnings(offer: Offer, after: Model) -> pl.DataFrame:
    """What a run would say of the tape's files, policies and lives, and of the limits."""
    book = offer.model.book
    named = pl.concat([book.policies["policy_id"], book.lives["insured_id"]]).implode()
    of_tape = gather_warnings([value_month(book, offer.model.assumptions).warnings, book.late_warnings]).filter(
        pl.col("subject").is_in(named), ~pl.col("code").is_in(_OF_HOLDING)
    )
    rate = pl.DataFrame({"discount_rate": [offer.tape.rate], "flag": ["--rate"]})
    found = gather_warnings(
        [of_tape, implausible_rates(rate, "flag", "The rate bid"), *offer.warnings, *limit_warnings(after)]
    )
    return found.with_columns(pl.col("subject", "message").str.replace_all(OFFERED, "", literal=True))
