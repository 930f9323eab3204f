"""How much of a valuation rests on derived premiums, and what deserves a look in them."""

import json

import numpy as np
import polars as pl

from lifeval.actuarial.mortality.adjustment import Adjustment
from lifeval.actuarial.pricing.projection import project
from lifeval.actuarial.universal_life.checks import OLD_AFTER_MONTHS
from lifeval.actuarial.universal_life.findings import Caution
from lifeval.actuarial.universal_life.premiums import FILLED_SHARE_WARNED
from lifeval.schemas.columns import dtypes_of
from lifeval.schemas.months import month_expr
from lifeval.schemas.results.valuation import DerivedPremiums
from lifeval.schemas.warnings import Code
from lifeval.tasks.records.derived import IS_DERIVED
from lifeval.tasks.support.warnings import WHOLE_FUND, FundWarning, Warnings, warnings_for
from lifeval.tasks.valuation.model import Model
from lifeval.tasks.valuation.rounding import Rounding

_BETTER = "Ask for a level-premium illustration whose account ends near zero at maturity."
_FILLED = f"so its rate is extrapolated. {_BETTER}"
_PARTLY_FILLED = (
    "{amount:.0%} of its derived premiums' present value falls in years whose rate is extrapolated. " + _BETTER
)
_CAUTIONS = {
    Caution.PARTLY_FILLED: (Code.PREMIUMS_EXTRAPOLATED, _PARTLY_FILLED),
    Caution.WEAK: (
        Code.PREMIUMS_EXTRAPOLATED,
        f"In year {{year}} the ledger hardly depends on the cost of insurance, {_FILLED}",
    ),
    Caution.NO_ROOT: (Code.PREMIUMS_EXTRAPOLATED, f"In year {{year}} no cost of insurance fits the ledger, {_FILLED}"),
    Caution.PART_YEAR: (
        Code.PREMIUMS_EXTRAPOLATED,
        "What is left of year {year} is out of line with the next, so its rate is extrapolated. "
        "Check the account value, its date, and that the first premium is only what remains to be paid.",
    ),
    Caution.COVER_WITHOUT_ACCOUNT: (
        Code.ILLUSTRATION_DOUBTFUL,
        "From year {year} the ledger has cover with no account, so a guarantee is at work. "
        "Check that its terms are given, or supply a schedule.",
    ),
    Caution.LOAN_MISMATCH: (
        Code.ILLUSTRATION_DOUBTFUL,
        "In year {year} the ledger's loan is not the {amount:,.0f} that the opening loan grows to. "
        "The premiums assume no new loan, and no payment of principal or interest.",
    ),
    Caution.LOAN_ABOVE_BENEFIT: (Code.ILLUSTRATION_DOUBTFUL, "From year {year} the loan is above the benefit."),
    Caution.ZERO_LOAD: (
        Code.PREMIUMS_THIN,
        "Its illustration has no premium load. If the carrier takes one, the derived premiums are wrong.",
    ),
    Caution.CATCH_UP: (
        Code.GUARANTEE_CATCH_UP,
        "The derived premiums have a catch-up payment of {amount:,.0f} in year {year}.",
    ),
}
_FACE_MISMATCH, _LOAN_MISMATCH = 0.01, 0.1


def derived_in_force(model: Model) -> pl.DataFrame:
    """Each policy's last derived schedule, unless another has taken over, with its `row` in the holdings."""
    schedules = model.book.schedules
    if not schedules["value_date"].count():
        return schedules.clear()
    rows = model.holdings.select("policy_id", "status", row=pl.int_range(pl.len())).filter(status="in_force")
    starts = model.book.series.index.select("first_month", premiums="series_id")
    has_begun = pl.col("first_month") <= model.book.month + 1
    latest = schedules.join(starts, on="premiums", maintain_order="left").filter(IS_DERIVED | has_begun)
    latest = latest.unique("policy_id", keep="last", maintain_order=True).filter(IS_DERIVED)
    return latest.join(rows, on="policy_id", maintain_order="left")


def derived_premiums(
    model: Model, adjustment: Adjustment, policy_values: pl.DataFrame, rounding: Rounding
) -> pl.DataFrame:
    derived = derived_in_force(model)
    if derived.is_empty():
        return pl.DataFrame(schema=dtypes_of(DerivedPremiums))
    total, filled = np.zeros((2, model.holdings.height))
    partly = derived.drop_nulls("filled_years")
    rows, longest = partly["row"].to_numpy(), (partly["filled_years"].str.len_bytes() + 1).to_numpy().max(initial=1)
    flags = np.frombuffer(partly["filled_years"].str.pad_end(longest, "0").str.join("").item().encode(), np.uint8)
    is_filled = flags.reshape(-1, longest) == ord("1")
    anniversary = partly.select(month_expr("first_due") - pl.col("months_done") % 12).to_series().to_numpy()
    for block in project(model.lives.shaped(adjustment.shape), model.policies, rows):
        month, own = np.arange(block.months)[:, None], np.searchsorted(rows, block.rows)
        discount = np.exp(-np.log1p(model.policies.discount_rate[block.rows]) / 12 * month)
        present = block.premiums * block.survival(adjustment.alpha)[:-1] * discount
        year = ((model.book.month + 1 + month - anniversary[own]) // 12).clip(-1, longest - 1)
        total[block.rows], filled[block.rows] = present.sum(axis=0), (present * is_filled[own, year]).sum(axis=0)
    share, rows = np.divide(filled, total, out=np.zeros_like(total), where=total > 0), derived["row"].to_numpy()
    table = derived.with_columns(filled_share=pl.Series(share[rows]), filled_premiums=pl.Series(filled[rows]))
    values = policy_values.select("policy_id", "value")
    return rounding.rounded("derived_premiums", table.join(values, on="policy_id", maintain_order="left"))


def illustration_warnings(model: Model, table: pl.DataFrame) -> Warnings:
    """`table` has the `derived_premiums`."""
    if table.is_empty():
        return
    derived, rules, month = derived_in_force(model), model.settings.premiums, model.book.month
    now = dict(
        table.filter(pl.col("filled_share") > FILLED_SHARE_WARNED).select("policy_id", "filled_share").iter_rows()
    )
    for policy_id, share in now.items():
        yield FundWarning(Code.PREMIUMS_EXTRAPOLATED, policy_id, _PARTLY_FILLED.format(amount=share))
    for policy_id, cautions in derived.select("policy_id", "cautions").drop_nulls().iter_rows():
        for cause, year, amount in json.loads(cautions):
            if cause != Caution.PARTLY_FILLED or policy_id not in now:
                code, message = _CAUTIONS[cause]
                yield FundWarning(code, policy_id, message.format(year=year, amount=amount))
    if rules.buffer_months == rules.buffer_amount == 0:
        message = "Premiums are derived with no buffer, so the least error in the rates would let a policy lapse."
        yield FundWarning(Code.PREMIUMS_THIN, WHOLE_FUND, message)
    yield warnings_for(
        derived.filter(month - month_expr("value_date") > OLD_AFTER_MONTHS),
        Code.ILLUSTRATION_OLD,
        "policy_id",
        pl.format("Its premiums are derived from the account value of {}, which is over a year old.", "value_date"),
    )
    yield from _against_the_policy(model, derived)


def _against_the_policy(model: Model, derived: pl.DataFrame) -> Warnings:
    series = model.book.series
    rows = derived.join(
        series.index.select("start", death_benefits="series_id"), on="death_benefits", maintain_order="left"
    )
    rows = rows.with_columns(
        benefit=pl.Series(series.amount[rows["start"].to_numpy()]),
        face=model.holdings["face_amount"].gather(rows["row"]),
        **{name: model.holdings[name].gather(rows["row"]) for name in ("loan_balance", "loan_date", "loan_rate")},
    )
    # Options B and C add to the face, by any amount.
    is_level = series.index.filter(pl.col("stop") - pl.col("start") == 1)["series_id"]
    gap = pl.col("benefit") / pl.col("face") - 1
    yield warnings_for(
        rows.filter(
            (gap < -_FACE_MISMATCH) | ((gap > _FACE_MISMATCH) & pl.col("death_benefits").is_in(is_level.implode()))
        ),
        Code.ILLUSTRATION_DOUBTFUL,
        "policy_id",
        pl.format(
            "Its illustration gives a benefit of {}, where the policy's face is {}. Check that it is this policy's.",
            *(pl.col(name).round().cast(pl.Int64) for name in ("benefit", "face")),
        ),
    )
    yield warnings_for(
        rows.filter(pl.col("as_of").is_null(), month_expr("first_due") > model.book.month + 1),
        Code.ILLUSTRATION_DOUBTFUL,
        "policy_id",
        pl.format(
            "Its illustration has no date and begins on {}, so the cover until then is valued as free.", "first_due"
        ),
    )
    years = (month_expr("first_due") - month_expr("loan_date")) / 12
    owed, illustrated = (
        (pl.col("loan_balance") * (1 + pl.col("loan_rate").fill_null(0)) ** years).fill_null(0),
        pl.col("illustrated_loan").fill_null(0),
    )
    yield warnings_for(
        rows.filter((owed - illustrated).abs() > _LOAN_MISMATCH * pl.max_horizontal(owed, illustrated)),
        Code.ILLUSTRATION_DOUBTFUL,
        "policy_id",
        pl.format(
            "Its premiums are derived on a loan of {}, and its benefit is net of the policy's loan of {}. "
            "Ask for an illustration that has the loan as it now is.",
            *(each.round().cast(pl.Int64) for each in (illustrated, pl.col("loan_balance").fill_null(0))),
        ),
    )
