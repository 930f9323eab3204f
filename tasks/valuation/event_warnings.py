"""Warnings that last until a later row settles them. None changes a figure."""

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Floats, Ints, blocks
from lifeval.actuarial.mortality.lives import Reports
from lifeval.schemas.months import month_expr
from lifeval.schemas.warnings import Code
from lifeval.tasks.records.policy_rows import last_rows
from lifeval.tasks.records.trades import BOUGHT, DISPOSALS, PART_BOUGHT, PART_SOLD, REINSTATED
from lifeval.tasks.support.warnings import Warnings, warnings_for
from lifeval.tasks.valuation.claims import IS_CLAIM, totals_by_type
from lifeval.tasks.valuation.model import Model
from lifeval.tasks.valuation.premiums import Outgo
from lifeval.tasks.valuation.reprice import applied_overrides
from lifeval.tasks.valuation.terms import PREDATES_FACE

_OVERDUE_AFTER_MONTHS = 6
_UNLIKELY_SURVIVAL = 0.05


def event_warnings(model: Model, claims: pl.DataFrame, premiums_due: pl.DataFrame, outgo: Outgo) -> Warnings:
    """`claims` are the `claim_amounts`."""
    yield from _about_deaths(model)
    yield from _about_survivors(model)
    yield from _about_terms(model)
    if model.book.overrides.height:
        yield from _about_overrides(model)
    yield from _about_cash(model, claims, premiums_due, outgo)


def _about_deaths(model: Model) -> Warnings:
    died, fates = pl.col("death_date"), model.fates.drop_nulls("death_date")
    if fates.is_empty():
        return
    trades = model.book.trades.select("policy_id", "date", "event", left=pl.col("date").shift())
    last_left = last_rows(trades.filter(pl.col("event").is_in([BOUGHT, REINSTATED])))
    fates = fates.join(last_left.select("policy_id", "event", came_in="date", left="left"), on="policy_id")
    is_covered = (died <= pl.col("maturity_date")).fill_null(True)
    given_up = pl.col("status").is_in(["lapsed", "sold", "surrendered", "expired"])
    yield warnings_for(
        fates.filter(given_up, died.is_between(pl.col("purchase_date"), pl.col("closed_date")), is_covered),
        Code.DIED_BEFORE_CLOSING,
        "policy_id",
        pl.format(
            "The insured died on {}, before the policy was {} in {}, so there may be a claim. A later dated row "
            "settles this: reinstated to pursue it, or claim_paid or claim_denied with all that the fund received.",
            "death_date",
            "status",
            pl.col("closed_date").dt.strftime("%Y-%m"),
        ),
    )
    while_closed = (pl.col("event") == REINSTATED) & (died > pl.col("left")) & (died < pl.col("came_in"))
    yield warnings_for(
        fates.filter((died < pl.col("purchase_date")) | while_closed, status="matured"),
        Code.DIED_BEFORE_PURCHASE,
        "policy_id",
        pl.format(
            "The insured died on {}, before the policy was {} on {}, yet the benefit is carried as the fund's. "
            "A row that closes it as rescinded, claim_paid or claim_denied settles this.",
            "death_date",
            "event",
            "came_in",
        ),
    )


def _about_survivors(model: Model) -> Warnings:
    lives = model.book.lives
    untracked = lives.with_row_index().filter(
        pl.col("death_date").is_null(), ~pl.col("index").is_in(pl.Series(model.insured_lives).implode())
    )
    is_untracked = pl.any_horizontal(pl.col("insured_id", "insured2_id").is_in(untracked["insured_id"].implode()))
    yield warnings_for(
        model.holdings.filter(is_untracked, status="expired"),
        Code.EXPIRED_NOT_CLOSED,
        "policy_id",
        "Cover has ended, and the insured is still counted as surviving, which lowers α if the fund no longer hears of "
        "them. A row that closes the policy as expired, on the day that tracking stopped, settles this.",
    )
    reports = model.reports_in_use
    survival = _survival_since(model.lives.reports, reports, model.book.month)
    yield warnings_for(
        model.book.reports[reports[survival < _UNLIKELY_SURVIVAL]].unique(
            "insured_id", keep="last", maintain_order=True
        ),
        Code.LE_OUTLIVED,
        "insured_id",
        pl.format(
            "By the report of {}, the insured had under a 5% chance of being alive today, so the value counts on "
            "a death that is long overdue. A row in deaths, or a new LE report, settles this.",
            pl.col("report_date").dt.strftime("%Y-%m"),
        ),
    )


def _survival_since(reports: Reports, chosen: Ints, month: int) -> Floats:
    """By each report alone, as issued, from its start to the end of this month."""
    alone, months = reports.alone(chosen, reports.start_month[chosen]), month + 1 - reports.start_month[chosen]
    survival = np.ones(len(chosen))
    for block in blocks(months):
        curve = alone.curve(block, int(months[block].max()) // 12 + 1)
        survival[block] = np.exp(-(curve.steps.at(1) * curve.months_in_steps(months[block])).sum(axis=(0, 1)))
    return survival


def _about_terms(model: Model) -> Warnings:
    in_force = model.holdings.with_columns(ends=pl.Series(model.policies.last_scheduled_month)).filter(
        status="in_force"
    )
    latest = last_rows(model.book.schedules[["policy_id", "as_of"]])
    yield warnings_for(
        in_force.drop_nulls("face_changed")
        .join(latest, on="policy_id")
        .filter(PREDATES_FACE, pl.col("ends") > model.book.month),
        Code.SCHEDULE_PREDATES_FACE_CHANGE,
        "policy_id",
        pl.format(
            "The face changed on {}, and the premiums are still those of an earlier schedule, whose death benefits are "
            "no longer used. A schedule with an as_of from that date on settles this.",
            "face_changed",
        ),
    )
    yield warnings_for(
        in_force.filter(pl.col("loan_balance") > 0, pl.col("loan_rate").is_null()),
        Code.LOAN_WITHOUT_RATE,
        "policy_id",
        "The loan has no rate, so it does not grow and the value may be too high. A loan_rate, or 0, settles this.",
    )


def _about_overrides(model: Model) -> Warnings:
    came_back = model.book.trades.filter(event=REINSTATED).group_by("policy_id").agg(came_back=pl.max("date"))
    rows = (
        applied_overrides(model)
        .join(model.holdings.select("policy_id", "face_changed"), on="policy_id")
        .join(came_back, on="policy_id", how="left")
    )
    yield warnings_for(
        rows.filter(pl.max_horizontal("face_changed", "came_back") > pl.col("as_of")),
        Code.OVERRIDE_OUTDATED,
        "policy_id",
        "Its override was set before its face changed, or before it was reinstated, and still applies. "
        "A later override, or an until date, settles this.",
    )


def _about_cash(model: Model, claims: pl.DataFrame, premiums_due: pl.DataFrame, outgo: Outgo) -> Warnings:
    waited = model.book.month - month_expr("reported_date")
    yield warnings_for(
        claims.filter(
            pl.col("receivable") > 0, waited >= model.settings.valuation.claim_lag_months + _OVERDUE_AFTER_MONTHS
        ),
        Code.CLAIM_OVERDUE,
        "policy_id",
        pl.format(
            "The death was reported {} months ago, and the claim is still carried as receivable. Its payment, a row "
            "that closes it as claim_paid or claim_denied, or a claim_allowance for all of it settles this.",
            waited,
        ),
    )
    yield warnings_for(
        claims.filter("amounts_differ"),
        Code.CASH_UNEXPLAINED,
        "policy_id",
        "The claim's payments do not add up to its closed_amount, which is the total received, so the greater is used. "
        "The missing payment, or the right closed_amount, settles this.",
    )
    yield warnings_for(
        premiums_due.filter(pl.col("overdue") > 0),
        Code.PREMIUM_MISSED,
        "policy_id",
        pl.format(
            "Premiums of {} were due over a month ago and are not covered by payments, so the policy may lapse. "
            "The payment, a lower schedule, or a row that closes it as lapsed settles this.",
            "overdue",
        ),
    )
    if outgo.payments.height:
        yield from _about_payments(model, outgo)


def _about_payments(model: Model, outgo: Outgo) -> Warnings:
    parts = model.book.trades.filter(pl.col("event").is_in([PART_BOUGHT, PART_SOLD])).join(
        model.holdings, on="policy_id", how="semi"
    )
    yield warnings_for(
        outgo.payments.filter(type="claim").join(parts, on="policy_id").filter(pl.col("paid_date") < pl.col("date")),
        Code.TRADE_UNCLEAR,
        "policy_id",
        "Its share changed after a part of the claim was paid. The whole benefit follows the new share, and the "
        "payment does not. A row that closes the claim settles this.",
    )
    left = model.fates.filter(pl.col("status").is_in(DISPOSALS)).select("policy_id", "closed_date")
    since = outgo.payments.join(left, on="policy_id").filter(
        pl.col("paid_date") > pl.col("closed_date"), type="premium"
    )
    yield warnings_for(
        since.group_by("policy_id").agg(pl.sum("cents")).filter(pl.col("cents") > 0),
        Code.CASH_UNEXPLAINED,
        "policy_id",
        "Premiums were paid after the policy left the fund. Their refund, or its reinstatement, settles this.",
    )
    cash = totals_by_type(outgo.payments, model.fates.select("policy_id", "status"), "premium", "claim", "fee")
    yield warnings_for(
        cash.filter(pl.col("claim") > 0, ~IS_CLAIM),
        Code.CASH_UNEXPLAINED,
        "policy_id",
        pl.format(
            "A claim payment is on record, but the policy is {}, so it counts as a gain beside any value. "
            "The death, a row that closes it as claim_paid, or the payment's retraction settles this.",
            pl.col("status").str.replace("_", " "),
        ),
    )
    yield warnings_for(
        cash.filter(pl.any_horizontal(pl.col("premium", "claim", "fee") < 0)),
        Code.CASH_UNEXPLAINED,
        "policy_id",
        "Its premiums, fees or claim payments add up to less than nothing. Write each as a positive amount, whichever "
        "way the cash went; a negative one reverses it.",
    )
