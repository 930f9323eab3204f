"""Every warning that lifeval can give. The docs, the terminal and the report all come from this list."""

from enum import IntEnum, StrEnum
from typing import Self


class Gravity(IntEnum):
    GRAVE = 1
    """A figure may be wrong, and someone should look before the month is booked."""
    MODERATE = 2
    """The figures follow the inputs, but rest on something weak."""
    MINOR = 3
    """For information."""


_GRAVE, _MODERATE, _MINOR = Gravity


class Code(StrEnum):
    """Each is its code, gravity, heading in the report, meaning and remedy. Within a gravity, the most pressing first.

    A code that has been released is never renamed or removed.
    """

    gravity: Gravity
    heading: str
    meaning: str
    remedy: str

    def __new__(
        cls, code: str, gravity: Gravity = _MINOR, heading: str = "", meaning: str = "", remedy: str = ""
    ) -> Self:
        member = str.__new__(cls, code)
        member._value_ = code
        member.gravity, member.heading, member.meaning, member.remedy = gravity, heading, meaning, remedy
        return member

    # Changes to the record
    IDENTITY_CHANGED = (
        "identity_changed",
        _GRAVE,
        "Lives whose identity was changed",
        "A file changed a life's birth date, sex, number or whole name, or put a policy on another life",
        "`undo` the file, send the old value, or acknowledge it",
    )
    POLICY_REOPENED = (
        "policy_reopened",
        _GRAVE,
        "Closed policies that are open again",
        "A file blanked a policy's closing",
        "`undo` the file, send the closing again, or acknowledge it",
    )
    CORRECTION_UNDONE = (
        "correction_undone",
        _GRAVE,
        "Corrections that were undone",
        "A file put back a value that had been corrected, or a later dated row still has it",
        "`undo` the file, send the right value, or acknowledge it",
    )
    POSSIBLE_DUPLICATE = (
        "possible_duplicate",
        _GRAVE,
        "Records that may be counted twice",
        "A new policy, life or underwriter [looks like one on record](mending.md#what-is-doubted)",
        "Join them with `rename`, or acknowledge it",
    )
    LARGE_CORRECTION = (
        "large_correction",
        _GRAVE,
        "Large changes to the records",
        "A file moved a policy's value in a past month by over a quarter, or changed an amount eightfold",
        "`undo` the file and send it with a date, or acknowledge it",
    )
    SCHEDULE_SHORTENED = (
        "schedule_shortened",
        _GRAVE,
        "Premium schedules cut short",
        "A schedule replaced one that had over twice as long to run",
        "`undo` the file, send the whole schedule, or acknowledge it",
    )
    POLICY_NOT_LISTED = (
        "policy_not_listed",
        _GRAVE,
        "Policies missing from a full list",
        "A file lists at least three quarters of the policies in force, and not this one",
        "Close it, send a list that has it, or acknowledge it",
    )
    APPROVED_MONTH_WRONG = (
        "approved_month_wrong",
        _MODERATE,
        "Approved months that are now wrong",
        "Later inputs change the figures of a month that is approved",
        "Value it again and approve that version, or acknowledge it",
    )

    # Deaths
    NO_DEATH_FILE = (
        "no_death_file",
        _GRAVE,
        "The month's deaths are missing",
        "No death file has the month in its name, and no other has a death reported in it",
        "Add the file, with only a header if nobody died",
    )
    DEATH_VANISHED = (
        "death_vanished",
        _GRAVE,
        "Deaths gone from their file",
        "A death is no longer in the file that reported it",
        "Confirm or retract it with a new row",
    )
    DEATH_HELD = (
        "death_held",
        _GRAVE,
        "Death held",
        "A death report could not be [matched](deaths.md) for certain, and is not counted",
        "See why with `check`, and send a row with the `insured_id`",
    )
    DEATH_STAYS_RETRACTED = (
        "death_stays_retracted",
        _GRAVE,
        "Death stays retracted",
        "A retraction on record outranks a new report of the death. Reports are ordered by `reported_date`",
        "Send it as `confirmed`, with a later `reported_date`",
    )
    RETRACTION_OUTRANKED = (
        "retraction_outranked",
        _GRAVE,
        "Retraction outranked",
        "A retraction is dated before the report that it is meant for",
        "Give it a later `reported_date`",
    )
    DEATH_AFTER_CUTOFF = (
        "death_after_cutoff",
        _MODERATE,
        "Deaths reported after the cut-off",
        "A death up to the month's end was reported after `known_at`",
        "Restate with `--known-at` to count it",
    )
    RETRACTION_AFTER_CUTOFF = (
        "retraction_after_cutoff",
        _MODERATE,
        "Deaths withdrawn after the cut-off",
        "A death that the month counts was withdrawn after `known_at`",
        "Restate with `--known-at` to remove it",
    )
    DEATH_DATES_DISAGREE = (
        "death_dates_disagree",
        _MODERATE,
        "Death dates disagree",
        "Sources give different dates of death, and the latest reported is used",
        "Send the right date from the source that is wrong",
    )
    DEATH_PARTLY_RETRACTED = (
        "death_partly_retracted",
        _MODERATE,
        "Death partly retracted",
        "One source retracted a death that another still reports",
        "A retraction with no source withdraws them all",
    )
    LIVES_NOT_SEARCHED = (
        "lives_not_searched",
        _MODERATE,
        "Lives not searched",
        "Some insureds have no name or number to search the Death Master File for",
        "Add them in `insureds/`",
    )
    DEATHS_OF_STRANGERS = (
        "deaths_of_strangers",
        _MINOR,
        "Deaths of strangers",
        "Some rows of a death file are of nobody in the fund",
        "Check that none is an insured under another name",
    )

    # Events and cash
    DIED_BEFORE_CLOSING = (
        "died_before_closing",
        _GRAVE,
        "Policies given up after the death",
        "The insured died in force, and the policy was later lapsed, surrendered or sold: there may be a claim",
        "Send a row that reinstates it, or closes it as `claim_paid` or `claim_denied`",
    )
    DIED_BEFORE_PURCHASE = (
        "died_before_purchase",
        _GRAVE,
        "Policies bought after the death",
        "The insured was already dead when the policy was bought or reinstated",
        "Close it as `rescinded`, `claim_paid` or `claim_denied`",
    )
    CLAIM_OVERDUE = (
        "claim_overdue",
        _GRAVE,
        "Claims overdue",
        "A receivable is six months past the claim lag, counted from the report of the death",
        "Send the payment, close the claim, or allow for all of it",
    )
    PREMIUM_MISSED = (
        "premium_missed",
        _GRAVE,
        "Premiums not paid",
        "The fund records payments, and they do not cover a premium due over a month ago",
        "Send the payment, the lower schedule or the lapse",
    )
    LE_OUTLIVED = (
        "le_outlived",
        _GRAVE,
        "Lives far past their LE",
        "By a report in force, the insured had under a 5% chance of being alive today",
        "Look for a missed death, and send a new report",
    )
    TRADE_UNCLEAR = (
        "trade_unclear",
        _GRAVE,
        "Sales and closings that are unclear",
        "A policy's row has an amount or a share that its closing does not explain",
        "Send the row again, as the message says",
    )
    CASH_UNEXPLAINED = (
        "cash_unexplained",
        _GRAVE,
        "Cash that does not fit the records",
        "A claim was paid with no death known, or cash has the wrong sign or total, or is for a policy that has left",
        "Send the death, or retract the payments",
    )
    PAYMENT_MAY_BE_REPEATED = (
        "payment_may_be_repeated",
        _GRAVE,
        "Payments that may be counted twice",
        "Two files give nearly the same payment, or a retraction withdraws none",
        "Retract the wrong one, or send both in one file",
    )
    EXPIRED_NOT_CLOSED = (
        "expired_not_closed",
        _MODERATE,
        "Expired policies still in the study",
        "Cover has ended and the life is still counted as surviving, though the fund may have stopped tracking it",
        "Close it as `expired`",
    )
    SCHEDULE_PREDATES_FACE_CHANGE = (
        "schedule_predates_face_change",
        _MODERATE,
        "Premiums that predate a change of face",
        "The face changed after the premium schedule was made",
        "Send a schedule dated on or after the change",
    )
    LOAN_WITHOUT_RATE = (
        "loan_without_rate",
        _MODERATE,
        "Loans with no interest rate",
        "A loan has no `loan_rate`, so it does not grow",
        "Give the rate, or 0",
    )
    PRICE_MISSING = (
        "price_missing",
        _MODERATE,
        "Trades with no price",
        "A sale, or a share added, has no amount, so the carrying value stands in for it",
        "Send the amount on that row",
    )

    OVERRIDE_OUTDATED = (
        "override_outdated",
        _GRAVE,
        "Overrides that events have overtaken",
        "An override still applies after a change of face or a reinstatement",
        "Send a later override, or an `until`",
    )

    # The adjustment
    EXPERIENCE_DRIFTS = (
        "experience_drifts",
        _MODERATE,
        "A/E drifts with time since the report",
        "A/E on the adjusted basis trends with the years since the report, beyond chance",
        "Run `backtest`, and weigh the `fitted` method",
    )
    INFLUENTIAL_LIFE = (
        "influential_life",
        _MODERATE,
        "Lives that move α by themselves",
        "Leaving one life out would move `alpha` by over half its standard error",
        "Check its reports, and look for a missed death",
    )
    ALPHA_OUTSIDE_INTERVAL = (
        "alpha_outside_interval",
        _MODERATE,
        "The value and the experience disagree",
        "The α behind the value is outside the interval for `alpha`",
        "Weigh another `method`",
    )
    HAIRCUT_AT_LIMIT = (
        "haircut_at_limit",
        _MODERATE,
        "The haircut is at its limit",
        "Even a haircut of 100% leaves the deaths too few",
        "Look for missing deaths, and weigh another table",
    )
    REPORTING_DELAY = (
        "reporting_delay",
        _MODERATE,
        "Deaths are reported late",
        "The mean delay in reporting deaths exceeds `lag_months` and the cut-off by half a month",
        "Set `allow_for_unreported`, or raise `lag_months`",
    )
    FEW_DEATHS = (
        "few_deaths",
        _MODERATE,
        "Too few deaths to judge by",
        "α rests on fewer than ten deaths",
        "Read α with its interval",
    )
    ALPHA_AT_BOUND = (
        "alpha_at_bound",
        _MODERATE,
        "α is at its bound",
        "`alpha` is 0 or 5",
        "Look for missing deaths, and check the table",
    )
    ASSUMED_DELAY = (
        "assumed_delay",
        _MINOR,
        "Assumed delay",
        "`allow_for_unreported` is on, and too few deaths show the fund's own delays",
        "Check `assumed_delay_months`",
    )
    HAIRCUT_PACED = (
        "haircut_paced",
        _MINOR,
        "Haircut paced",
        "A weight or a bound changed the haircut",
        "Check that the pacing is still wanted",
    )

    # Lives and their reports
    REPORTS_DISAGREE = (
        "reports_disagree",
        _MODERATE,
        "LE reports that disagree",
        "The longest remaining LE of a life's reports in force is over 1.5 times the shortest",
        "Order a new report, or choose a `blend`",
    )
    UNUSUAL_MULTIPLIER = (
        "unusual_multiplier",
        _GRAVE,
        "Unusual multiplier",
        "A report in force implies under 25% or over 5,000% of the table",
        "Check that its LE is in months",
    )
    DOUBTFUL_AGE = (
        "doubtful_age",
        _GRAVE,
        "Doubtful age",
        "A living insured is 108 or older",
        "Check the birth date, and look for a missed death",
    )
    STALE_LE_REPORT = (
        "stale_le_report",
        _MODERATE,
        "Old LE reports",
        "A report in force is over three years old",
        "Order a new one",
    )
    LE_CORRECTED_TWICE = (
        "le_corrected_twice",
        _MODERATE,
        "LEs that may be corrected twice",
        "α is below 1, and a later report lengthened the LE",
        "Set `use_later_reports`",
    )
    MULTIPLIER_BELOW_ONE = (
        "multiplier_below_one",
        _MODERATE,
        "Lives rated better than the table",
        "α is not 1, and the life is rated below 100%",
        "Check the report",
    )
    ONE_TABLE_FOR_ALL = (
        "one_table_for_all",
        _MODERATE,
        "One table for all",
        "Men and women are valued on one table",
        "Name a table for each sex",
    )
    LIFE_NOT_STUDIED = (
        "life_not_studied",
        _MINOR,
        "Life not studied",
        "An insured has no report, and is left out of the study",
        "Send the report, if there was one",
    )
    REPORT_FACTS_UNUSED = (
        "report_facts_unused",
        _MINOR,
        "Report facts unused",
        "A report says more than the chosen fit uses",
        'Weigh `fit = "min-kl"`',
    )
    UNUSED_WEIGHT = (
        "unused_weight",
        _MINOR,
        "Unused weight",
        "`weights` or `blend` names an underwriter with no report",
        "Check the spelling",
    )

    # Policies
    CANNOT_BE_VALUED = (
        "cannot_be_valued",
        _GRAVE,
        "Cannot be valued",
        "`check` found something that would stop the last full month's run",
        "Mend what it names",
    )
    IMPLAUSIBLE_AMOUNT = (
        "implausible_amount",
        _GRAVE,
        "Amounts that are not plausible",
        "An amount or a discount rate is [far outside](reading.md#plausibility) what life settlements have",
        "Check its unit and its column",
    )
    PREMIUM_GAP = (
        "premium_gap",
        _GRAVE,
        "Premium gap",
        "A schedule's next row is more than 13 months away, so that cover is free",
        "Send the missing rows, or a row of 0",
    )
    BELOW_SURRENDER_VALUE = (
        "below_surrender_value",
        _MODERATE,
        "Below surrender value",
        "A policy is valued at less than its surrender value",
        "Weigh surrendering it",
    )

    # The market, and the fund's limits
    RATE_OFF_MARKET = (
        "rate_off_market",
        _MODERATE,
        "The discount rate and the fund's trades disagree",
        "Five or more of the last twelve months' purchases, or sales, imply a rate over two points from that in use",
        'Add a rate in `discount_rates/`, or weigh `discount_basis = "purchase"`',
    )
    NO_PURCHASE_IRR = (
        "no_purchase_irr",
        _MODERATE,
        "Policies with no purchase IRR",
        "The basis is `purchase`, and a policy has no price, or could not be valued when it was bought",
        "Send the price, and the reports and premiums as they were when it was bought",
    )
    TRADE_RATE_DOUBTFUL = (
        "trade_rate_doubtful",
        _MODERATE,
        "Trades whose return counts on free cover",
        "A purchase IRR or a calibration is in use, and the policy's undated schedule starts well after the trade",
        "Send the schedule from the purchase on, with rows of 0 if nothing was due, or give it an `as_of`",
    )
    LIFE_OVER_LIMIT = (
        "life_over_limit",
        _MODERATE,
        "Lives over the limit",
        "A life has more of the face than `life_share` allows",
        "Trade, or acknowledge it",
    )
    CARRIER_OVER_LIMIT = (
        "carrier_over_limit",
        _MODERATE,
        "Carriers over the limit",
        "A carrier has more of the face than `carrier_share` allows",
        "Trade, or acknowledge it",
    )
    UNDERWRITER_OVER_LIMIT = (
        "underwriter_over_limit",
        _MODERATE,
        "Underwriters over the limit",
        "More of the face rests on an underwriter than `underwriter_share` allows",
        "Order reports from another, or acknowledge it",
    )
    LE_OVER_LIMIT = (
        "le_over_limit",
        _MODERATE,
        "LE reports over the age limit",
        "A report in force is older than `le_age_months` allows",
        "Order a new one, or acknowledge it",
    )
    CARRIER_NOT_RATED = (
        "carrier_not_rated",
        _MINOR,
        "Carriers with no rating",
        "The fund records ratings, and has none for the carrier of a policy in force",
        "Add it in `carriers/`, under the name that the policies use",
    )

    # Illustrations
    ILLUSTRATION_DOUBTFUL = (
        "illustration_doubtful",
        _GRAVE,
        "Illustrations that may be misread",
        "An illustration's face, loan or dates do not fit the policy or its ledger, or a guarantee is at work unstated",
        "Check its terms, as the message says",
    )
    PREMIUMS_EXTRAPOLATED = (
        "premiums_extrapolated",
        _MODERATE,
        "Premiums that rest on extrapolated rates",
        "Over 10% of derived premiums fall in years that the ledger does not settle, or a year's rate was not usable",
        "Ask for a level-premium illustration that ends near zero at maturity",
    )
    PREMIUMS_THIN = (
        "premiums_thin",
        _MODERATE,
        "Premiums derived with no load or no buffer",
        "An illustration has no premium load, or `[premiums]` has no buffer",
        "Check that it is meant",
    )
    GUARANTEE_CATCH_UP = (
        "guarantee_catch_up",
        _MODERATE,
        "Catch-up payments",
        "The derived premiums clear a guarantee's arrears, or the account's on leaving it",
        "Check the amount with the carrier",
    )
    ILLUSTRATION_OLD = (
        "illustration_old",
        _MODERATE,
        "Old illustrations",
        "The account value behind derived premiums is over 12 months old",
        "Ask for a new illustration",
    )

    # Files. But for the first two, these come once, with the file that causes them
    COLUMN_NOT_USED = (
        "column_not_used",
        _GRAVE,
        "Column not used",
        "A column [was not read](reading.md#unused-columns), although it holds amounts, dates or a status",
        "Map or ignore it under `[columns]`",
    )
    JOINT_ON_ONE_LIFE = (
        "joint_on_one_life",
        _GRAVE,
        "Joint policies valued on one life",
        "A second-to-die policy has one insured, or one insured has two people's names",
        "Give the second insured. If that life has died, give the death too, or blank the `joint_type`",
    )
    NOTE_NOT_APPLIED = (
        "note_not_applied",
        _GRAVE,
        "Note not applied",
        "A name, title, note or header [says something](reading.md#titles-and-notes) that was not acted on",
        "If it is true, say it in the columns that the message names",
    )
    DATES_MAY_BE_SWAPPED = (
        "dates_may_be_swapped",
        _GRAVE,
        "Dates may be swapped",
        "Excel may have swapped a column's days and months",
        "Check them, and write them all one way",
    )
    OLD_ROW_STANDS = (
        "old_row_stands",
        _GRAVE,
        "Old row stands",
        "The key of a policy or LE report was edited in place, so the old one counts too",
        "Void or retract the old one",
    )
    MISREAD_MAY_STAND = (
        "misread_may_stand",
        _GRAVE,
        "Misread may stand",
        "Read again, a file lacks rows that an earlier version of it gave",
        "Retract or correct them if they were misread",
    )
    SHEET_NOT_READ = (
        "sheet_not_read",
        _MODERATE,
        "Sheet not read",
        "A sheet of a workbook was not read",
        "Give it a header that lifeval knows, if it holds data",
    )
    COPY_NOT_APPLIED = (
        "copy_not_applied",
        _MODERATE,
        "Copy not applied",
        "A file has exactly the rows of an old one, which have been corrected since",
        "Send the rows that should come back in a file of their own",
    )
    STAYS_RETRACTED = (
        "stays_retracted",
        _MODERATE,
        "Stays retracted",
        "A file with no `status` column has a retracted LE report or schedule",
        "Send it as `confirmed`",
    )
    STAYS_CLOSED = (
        "stays_closed",
        _MODERATE,
        "Stays closed",
        "A file lists as in force a policy that another file closed",
        "If it is back in force, send a dated row that says `reinstated`",
    )
    NAMES_AS_IDS = (
        "names_as_ids",
        _MODERATE,
        "Names as identifiers",
        "Insureds or policies have ids that look like names, and ids are published",
        "Give them other ids with `rename`",
    )
    MULTIPLIER_NOT_USED = (
        "multiplier_not_used",
        _MODERATE,
        "Multiplier not used",
        "A new multiplier is for a report whose stored LE is still used",
        "Send the row with a blank `le_months`",
    )
    SCHEDULE_STARTS_LATER = (
        "schedule_starts_later",
        _MODERATE,
        "Schedule starts later",
        "An undated schedule drops the first months of the one that it replaces",
        "Give it an `as_of`, and send the old one again",
    )
    MISREAD_WITHDRAWN = (
        "misread_withdrawn",
        _MINOR,
        "Misread withdrawn",
        "A file was read again, under new settings or by a newer version, and what it was misread as was withdrawn",
        "Nothing",
    )
