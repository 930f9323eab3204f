"""The tables that tie a snapshot to cash. Every amount is for the fund's share."""

from datetime import date

from lifeval.schemas.results.fields import Money, PolicyKey, about, premiums_basis_column

_IF_PRICED = " Null where a price that it needs is not on record."


class Claim(PolicyKey):
    """One row for each month and policy that has matured so far, open or closed."""

    carrier: str = about("The insurer.", null=True)
    status: str = about("open (nothing is recorded), filed, contested, paid or denied.")
    death_date: date = about("Of the death that brought the benefit. Null if the claim was closed first.", null=True)
    reported_date: date = about("When the fund was told of it.", null=True)
    closed_date: date = about("When the claim was closed.", null=True)
    age_days: int = about(
        "From the report to the valuation, or to the closing or last payment that settled it.", null=True
    )
    benefit: Money = about("On the terms at the day of death, net of any loan and retained benefit.")
    premiums_after_death: Money = about("Paid after the day of death, and so owed back.")
    amount_due: Money = about("The two together.")
    amount_received: Money = about("Claim payments, and refunds since the death.")
    difference: Money = about("Received above what was due or, if negative, written off when the claim was closed.")
    allowance: Money = about("The part of the rest that is not expected to be collected.")
    receivable: Money = about("amount_due − amount_received + difference − allowance.")
    interest_received: Money = about("It is income, and no part of the claim.")


class LedgerRow(PolicyKey):
    """One row for each month and policy ever held, with its totals to date.

    The change from one month to the next is the fair-value roll-forward.
    """

    status: str = about("As in policy_values, or else the closed_reason.")
    purchase_date: date = about("When the fund bought it.")
    closed_date: date = about("When it left the fund; for one that expired, that month's end.", null=True)
    cost: Money = about("All that was paid for it, without premiums." + _IF_PRICED, null=True)
    cost_held: Money = about("The cost of the part still in force." + _IF_PRICED, null=True)
    value: Money = about("As in policy_values.")
    sale_proceeds: Money = about("From selling, surrendering or rescinding it or a part." + _IF_PRICED, null=True)
    claim_proceeds: Money = about("claims_received, plus the receivable.")
    proceeds: Money = about("The two together." + _IF_PRICED, null=True)
    realised_gain: Money = about("proceeds, less the cost that is no longer held." + _IF_PRICED, null=True)
    unrealised_gain: Money = about("value less cost_held." + _IF_PRICED, null=True)
    premiums: Money = about("Paid, less refunds before the death. An expense, and no part of the gains.")
    fees: Money = about("Likewise. Until the fund records a fee, servicing_fee stands in.")
    premiums_basis: str = premiums_basis_column()
    claims_received: Money = about("Claim payments, and refunds since the death.")
    interest: Money = about("Received on the claim.")
    irr: float = about(
        "Yearly, on all its cash, with value and receivable taken as received today." + _IF_PRICED, null=True
    )


class PremiumsDue(PolicyKey):
    """One row for each month and policy that is in force, or had a premium in the last twelve months."""

    due_last_12_months: Money = about("By its schedule, up to and including the month valued.")
    paid_last_12_months: Money = about("In the same months, less refunds before the death.")
    overdue: Money = about("Due before the month valued, since the fund's first payment, and not covered by payments.")
    due_next_month: Money = about("If the policy stays in force.")
    due_next_12_months: Money = about("Likewise.")
    premiums_basis: str = premiums_basis_column()


class AppliedOverride(PolicyKey):
    """One row for each month and policy whose value was set by an override."""

    as_of: date = about("It applies from this date.")
    until: date = about("The last day on which it applies.", null=True)
    value: Money = about("The value set, scaled by any change of share since.")
    replaced_value: Money = about("The value without it.")
    reason: str = about("Why.")
    approved_by: str = about("Who decided it.")
