"""The tables of a snapshot. The docstrings and descriptions become the views' comments."""

from datetime import date

import pandera.polars as pa

from lifeval.schemas.columns import Model
from lifeval.schemas.results.accounts import AppliedOverride, Claim, LedgerRow, PremiumsDue
from lifeval.schemas.results.fields import Money, PolicyKey, about, premiums_basis_column
from lifeval.schemas.results.market import Calibration, CalibrationTrade


class Values(pa.DataFrameModel):
    face_amount: Money = about(
        "Face in force: the fund's share of this month's benefit, net of loan and retained benefit."
    )
    value: Money = about("Value at the α that the credibility method picks, or by an override. Without receivables.")
    receivable: Money = about("What is due on claims and not yet collected, less any allowance.")
    value_unadjusted: Money = about("Value on the LE reports as issued, α = 1.")
    value_haircut: Money = about("Value at α = 1 − haircut.")
    value_mle: Money = about("Value at the maximum-likelihood α, however few the deaths.")
    value_bayes: Money = about("Value at alpha_bayes.")


class Deaths(pa.DataFrameModel):
    actual_deaths: int = about("Deaths within the study's window.")
    expected_deaths: float = about(
        "Deaths that the original reports expect in the months begun alive. With use_later_reports, the reports "
        "then in force; with allow_for_unreported, only the deaths that would have been reported by now."
    )
    ae_ratio: float = about("Actual over expected deaths.", null=True)


class Alpha(pa.DataFrameModel):
    alpha: float = about("Maximum-likelihood α: 1 is the reports as issued, 0 the table.", null=True)
    alpha_se: float = about("Its standard error. Null with no deaths.", null=True)
    alpha_lower: float = about("Lower end of its 95% profile-likelihood interval.", null=True)
    alpha_upper: float = about("Upper end of that interval.", null=True)


class PortfolioValue(Alpha, Deaths, Values):
    """The whole fund, one row a month. Money is the sum of policy_values."""

    policies_in_force: int = about("Open policies that have neither matured nor expired.")
    expected_deaths_cohort: float = about("As expected_deaths, but over each life's whole window, dead or not.")
    expected_deaths_sd: float = about("The standard deviation of that number of deaths.")
    tail_probability: float = about("The chance of so few deaths if the reports were right.", null=True)
    haircut: float = about("The part of the underwriters' excess mortality that the haircut removes.")
    alpha_upper_one_sided: float = about("alpha + 1.6449 × alpha_se.", null=True)
    alpha_bayes: float = about("α with a normal prior centred on prior_mean.")
    alpha_applied: float = about("The α behind value. The fitted method has a level and a wear-off too.")
    override_adjustment: Money = about("What overrides add to value. The other values are without them.", null=True)
    premiums_basis: str = premiums_basis_column()
    irr_to_date: float = about(
        "The fund's yearly return since it began, on the cash in policy_ledger. Null if a price is missing.", null=True
    )
    fitted_level: float = about("The fitted adjustment's factor on every hazard.", null=True)
    fitted_alpha: float = about("Its α.", null=True)
    fitted_wear_off: float = about("Its yearly rate at which a report's excess fades.", null=True)
    value_fitted: Money = about("Value under the fitted adjustment.", null=True)
    fitted_level_lower: float = about("Lower end of the 95% interval for fitted_level.", null=True)
    fitted_level_upper: float = about("Upper end of that interval.", null=True)
    fitted_alpha_lower: float = about("Lower end of the 95% interval for fitted_alpha.", null=True)
    fitted_alpha_upper: float = about("Upper end of that interval.", null=True)
    fitted_wear_off_lower: float = about("Lower end of the 95% interval for fitted_wear_off.", null=True)
    fitted_wear_off_upper: float = about("Upper end of that interval.", null=True)
    discount_rate: float = about("The fund's rate at the month's end.", null=True)
    gains_on_purchase: Money = about("The value of what was bought in the month, less its price.", null=True)
    average_age: float = about("Of the living insureds, in years to one decimal, weighted by face.", null=True)
    average_le_months: float = about("The policies' le_months, weighted by face.", null=True)
    average_discount_rate: float = about("Their discount rates, weighted by face.", null=True)
    premiums_to_face: float = about("The next twelve months' premiums, if nobody dies, over the face.", null=True)
    average_face: Money = about("Of a policy in force.", null=True)
    largest_face: Money = about("Likewise.", null=True)


class PolicyValue(Values, PolicyKey):
    """One row for each month and open policy."""

    insured_id: str = about("The insured.")
    insured2_id: str = about("The other insured of a joint policy.", null=True)
    carrier: str = about("The insurer.", null=True)
    status: str = about("in_force, matured (the benefit is due) or expired (cover has ended).")
    le_months: float = about("Mean months until the benefit falls due, whatever the maturity.", null=True)
    model_value: Money = about("value before any floor or override.")
    value_fitted: Money = about("Value under the fitted adjustment.", null=True)
    discount_rate: float = about("The effective yearly rate behind its value.", null=True)
    surrender_value: Money = about("The fund's share, if it is in force.", null=True)
    rating: str = about("The carrier's.", null=True)
    le_age_months: int = about("The age of the oldest LE report that its value rests on.", null=True)
    le_status: str = about(
        "outlived: an insured has lived past such a report's LE. old: one is over three years old.", null=True
    )


class Underwriter(pa.DataFrameModel):
    underwriter: str = about("The underwriter, as the reports name it.")
    lives: int = about("Lives studied on this underwriter's reports.")


class UnderwriterBias(Alpha, Deaths, Underwriter):
    """α for each month and underwriter, measured on that underwriter's reports alone."""


class Bucket(pa.DataFrameModel):
    basis: str = about(
        "What is expected. original: the reports in force when each life entered the study, as issued (α = 1). "
        "adjusted: those reports under this snapshot's adjustment; with use_later_reports, each month's reports "
        "then in force under it. The actuals and the groups are the same on both."
    )
    includes_unreported: bool = about("Whether the actuals allow for an estimate of the deaths not yet reported.")
    dimension: str = about(
        "all (the whole fund), duration (year since the newest original report), underwriter, age (on entering the "
        "study), sex, smoking, multiplier (of the original reports), impairment, calendar_year or "
        "face_amount (on entering). "
        "Each one's buckets add up to the whole fund."
    )
    bucket: str = about(
        "The group; all for the whole fund. A life with blended reports is split between their underwriters: its "
        "actuals by their weights, and what is expected by weight times what each report alone expects."
    )
    bucket_order: int = about("Sort by this to put the dimensions, and the buckets of each, in order.")
    delay_source: str = about(
        "What the unreported deaths are estimated from: fund (its own reporting delays) or assumed "
        "(assumed_delay_months). Null where they are not included.",
        null=True,
    )


class Experience(Bucket):
    """Actual against expected deaths, by count and by amount, and months lived, for each month and group of lives."""

    actual_deaths: float = about("Deaths within the study's window.")
    expected_deaths: float = about("Deaths expected in the months begun alive.")
    ae_ratio: float = about("Actual over expected deaths.", null=True)
    ae_lower: float = about("Lower end of its 95% interval, taking reported deaths as Poisson.", null=True)
    ae_upper: float = about("Upper end of that interval.", null=True)
    actual_amount: Money = about("actual_deaths, weighted by the face that the fund then held on each life.")
    expected_amount: Money = about("expected_deaths, weighted in the same way.")
    ae_amount_ratio: float = about("Actual over expected amount.", null=True)
    ae_amount_lower: float = about("Lower end of its approximate 95% interval.", null=True)
    ae_amount_upper: float = about("Upper end of that interval.", null=True)
    actual_months: float = about("Months lived within the window. The month of death counts as half.")
    expected_months: float = about("Months that the lives were expected, on entry, to live within the window.")
    months_ratio: float = about("Actual over expected months: above 1, the lives outlast the basis.", null=True)


class CashFlow(pa.DataFrameModel):
    """The fund's undiscounted cash flows at alpha_applied, for each month and future month.

    Like value, the expected flows leave out receivables and policies that are floored. A floor at the surrender
    value brings that amount in the first month.
    """

    cash_flow_date: date = about("The future month's last day.")
    expected_benefits: Money = about("Benefits collected at the month's end, after the claim lag.")
    expected_premiums: Money = about("Premiums paid at the month's start.")
    expected_fees: Money = about("Servicing fees paid at the month's start.")
    floored_premiums: Money = about("The further premiums expected if policies that are floored are kept.")
    scheduled_premiums: Money = about("Premiums of all policies in force if nobody dies before the table ends.")


class DerivedPremiums(PolicyKey):
    """One row for each month and policy in force whose premiums are derived from an illustration."""

    as_of: date = about("That of the illustration.", null=True)
    value_date: date = about("The day of its account value.")
    value: Money = about("The policy's, as in policy_values.")
    filled_share: float = about(
        "The part of the premiums' expected present value that falls in years whose cost of insurance was "
        "extrapolated, and not solved from the ledger."
    )
    filled_premiums: Money = about("That part, as an amount.")


class WarningRow(pa.DataFrameModel):
    """What needed attention when the snapshot was made, one row a warning."""

    code: str = about("The kind of warning.")
    subject: str = about("The policy, insured, file or month that it concerns; fund for the whole.")
    message: str = about("What is wrong, and what to do.")


RESULTS: dict[str, Model] = {
    "portfolio_values": PortfolioValue,
    "policy_values": PolicyValue,
    "underwriter_bias": UnderwriterBias,
    "experience": Experience,
    "cash_flows": CashFlow,
    "claims": Claim,
    "policy_ledger": LedgerRow,
    "premiums_due": PremiumsDue,
    "overrides": AppliedOverride,
    "derived_premiums": DerivedPremiums,
    "calibration": Calibration,
    "calibration_trades": CalibrationTrade,
}
"""The figures of a snapshot, by table: what its hash covers and a recomputation must reproduce."""

RESULT_KEYS: dict[str, tuple[str, ...]] = {
    "portfolio_values": (),
    "policy_values": ("policy_id",),
    "underwriter_bias": ("underwriter",),
    "experience": ("basis", "includes_unreported", "dimension", "bucket"),
    "cash_flows": ("cash_flow_date",),
    "calibration": ("side",),
    "calibration_trades": ("side", "trade_date", "policy_id"),
    **dict.fromkeys(("claims", "policy_ledger", "premiums_due", "overrides", "derived_premiums"), ("policy_id",)),
}
