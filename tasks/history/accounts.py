"""Each policy's totals to date, on one side of a roll-forward. A month's cash and gains are the change in them."""

import polars as pl

from lifeval.schemas.months import month_expr
from lifeval.tasks.history.archive import Archive
from lifeval.tasks.history.method_versions import FIRST, method_of
from lifeval.tasks.records.book import Book, book_at
from lifeval.tasks.records.trades import BOUGHT, PART_BOUGHT
from lifeval.tasks.support.money import in_cents
from lifeval.tasks.valuation.claims import claim_amounts
from lifeval.tasks.valuation.ledger import policy_ledger
from lifeval.tasks.valuation.model import build_model
from lifeval.tasks.valuation.periods import Periods
from lifeval.tasks.valuation.premiums import outgo_to_date
from lifeval.tasks.warehouse.snapshots import Snapshot, read_carrying_values

_OF_LEDGER = ("value", "claim_proceeds", "claims_received", "premiums", "fees", "interest")
_OF_CLAIMS = ("benefit", "premiums_after_death", "allowance")


def accounts_of(
    archive: Archive, snapshot: Snapshot, book: Book, policy_values: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """One row for each policy ever held, with its `status` and its amounts in cents; and its trades."""
    if method_of(snapshot) is FIRST:
        book = book_at(archive.records(snapshot.last_load_id), snapshot.month, snapshot.known_at)
        ledger, claims = _before_they_were_kept(archive, snapshot, book, policy_values)
    else:
        ledger = archive.result(snapshot, "policy_ledger")
        claims = archive.result(snapshot, "claims").select("policy_id", in_cents(*_OF_CLAIMS))
    accounts = (
        ledger.select("policy_id", "status", "premiums_basis", in_cents(*_OF_LEDGER))
        .join(claims, on="policy_id", how="left", maintain_order="left")
        .with_columns(pl.col(_OF_CLAIMS).fill_null(0))
    )
    return accounts, book.trades


def _before_they_were_kept(
    archive: Archive, snapshot: Snapshot, book: Book, policy_values: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The ledger and claims that a snapshot of the first method would have had, with its own values and receivables."""
    model = build_model(book, archive.assumptions(snapshot))
    claims = claim_amounts(model)
    ledger, _ = policy_ledger(model, policy_values, claims, outgo_to_date(model, Periods.of(model)))
    benefits = pl.concat(
        [
            claims.drop_nulls("closed_date").select("policy_id", "benefit"),
            policy_values.filter(status="matured").select("policy_id", benefit=in_cents("receivable")),
        ]
    ).unique("policy_id", keep="last")
    as_stored = ledger.update(policy_values.select("policy_id", "status"), on="policy_id", maintain_order="left")
    return as_stored, benefits.with_columns(premiums_after_death=0, allowance=0)


def with_stand_ins(
    archive: Archive, sides: list[pl.DataFrame], policy_ids: pl.Series, up_to: Snapshot
) -> list[pl.DataFrame]:
    """Where one of these policies' trades has no price, what that part was carried at stands in; else 0, which cancels.

    For a purchase that is its first stored value since, and for a sale its last before. Snapshots made after `up_to`
    are left out, so that the answer never changes, and a price that comes late replaces exactly what was booked.
    """
    is_unpriced = pl.col("amount").is_null() & pl.col("policy_id").is_in(policy_ids.implode())
    unpriced = pl.concat(trades.filter(is_unpriced)["policy_id"] for trades in sides).unique()
    if len(unpriced):
        carried = archive.names(up_to).under_any_name(
            unpriced, lambda ids: read_carrying_values(archive.warehouse, ids, up_to), "valuation_date"
        )
        before = _at_carrying_values(sides[0], is_unpriced, carried)
        sides = [before, before if sides[1].equals(sides[0]) else _at_carrying_values(sides[1], is_unpriced, carried)]
    return [trades.with_columns(pl.col("amount").fill_null(0)) for trades in sides]


def _at_carrying_values(trades: pl.DataFrame, is_unpriced: pl.Expr, carried: pl.DataFrame) -> pl.DataFrame:
    share = pl.col("share")
    buys = pl.col("event").is_in([BOUGHT, PART_BOUGHT])
    part = (
        pl.when(event=BOUGHT)
        .then(share)
        .when(share == share.shift())
        .then(share)
        .otherwise((share - share.shift()).abs())
    )
    rows = (
        trades.with_columns(trade=pl.int_range(pl.len()), part=part)
        .filter(pl.col("policy_id").is_in(carried["policy_id"].implode()))
        .with_columns(month=month_expr("date"))
    )
    per_share = (
        carried.with_columns(valued=month_expr("valuation_date"))
        .join(rows, on="policy_id", maintain_order="left_right")
        .filter(pl.col("month") <= pl.col("valued"))
        .unique(["policy_id", "valued"], keep="last")
        .select("policy_id", "valued", per_share=pl.col("carried").cast(pl.Float64) / share)
    )
    is_since, distance = pl.col("valued") >= pl.col("month"), (pl.col("valued") - pl.col("month")).abs()
    found = (
        rows.filter(is_unpriced)
        .join(per_share, on="policy_id")
        .sort(is_since != buys, distance)
        .unique("trade", keep="first")
        .select("trade", amount=(pl.col("per_share") * pl.col("part")).clip(0))
        .drop_nulls()
    )
    return trades.with_columns(trades["amount"].clone().scatter(found["trade"], found["amount"]))
