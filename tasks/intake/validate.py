"""Checks that reach across rows and files, made on the fund as it would be with the inbox loaded."""

from collections.abc import Callable, Container, Iterator, Sequence
from datetime import date

import polars as pl

from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.inputs.kinds import DEATHS, INSUREDS, POLICIES
from lifeval.tasks.intake.illustrations import unmatched
from lifeval.tasks.intake.state import Intake
from lifeval.tasks.records.deaths import known_deaths
from lifeval.tasks.records.policy_rows import IS_CHANGE
from lifeval.tasks.records.standing import Records
from lifeval.tasks.records.trades import CLAIMS, REINSTATED, closings_of, with_events
from lifeval.tasks.support.problems import problems_in

Problems = Iterator[Problem]
ReportCheck = Callable[[pl.DataFrame, pl.DataFrame], list[Problem]]
"""From LE reports and their insureds to the reports that no curve fits, which depends on the assumptions."""


def validate(intake: Intake, check_reports: ReportCheck) -> Records:
    """The fund's records. Raises InputError with every problem that ingest or these checks found."""
    records = Records.of(intake.inputs)
    problems = record_problems(records, check_reports, intake.problems, intake.incomplete)
    if problems := problems or list(unmatched(intake.inputs, records)):
        raise InputError(problems)
    return records


def record_problems(
    records: Records, check_reports: ReportCheck, known: Sequence[Problem] = (), incomplete: Container[str] = ()
) -> list[Problem]:
    """Those `known`, and then these checks'. Kinds that are `incomplete` have rows that could not be read."""
    known = known or list(_left_in_part(records))
    flawed = pl.DataFrame(
        [(problem.file, problem.row) for problem in known], {"file": pl.String, "source_row": pl.Int64}, orient="row"
    )

    def sound(rows: pl.DataFrame) -> pl.DataFrame:
        """Without rows whose blanks may only be cells that could not be read."""
        return rows.join(flawed, on=flawed.columns, how="anti", maintain_order="left") if known else rows

    found = [
        *_unknown_references(records, incomplete),
        *_dates_out_of_order(records),
        *_policy_terms(sound(records.policies)),
        *_reinstatements(sound(records.policies)),
        *check_reports(sound(records.reports), sound(records.insureds)),
    ]
    if DEATHS.name not in incomplete:
        found += _claims_without_death(records)
    first_for_cell = {(each.file, each.row, each.column): each for each in reversed(found)}
    for problem in known:
        first_for_cell.pop((problem.file, problem.row, problem.column), None)
    return [*known, *first_for_cell.values()]


def _left_in_part(records: Records) -> Problems:
    """A row may give only what changes. That is too little once the file that gave the rest is undone."""
    for kind, rows in ((INSUREDS, records.insureds), (POLICIES, records.policies)):
        required = [name for name, column in kind.columns.items() if column.required]
        if any(rows[name].has_nulls() for name in required):
            in_part = rows.filter(pl.any_horizontal(pl.col(required).is_null()))
            cause = "this row changes a record that no file gives in full. Send the whole record, or undo this file"
            yield from problems_in(in_part, kind.key[0], cause)


def _unknown_references(records: Records, incomplete: Container[str]) -> Problems:
    def unknown(rows: pl.DataFrame, column: str, known: pl.Series, cause: str) -> list[Problem]:
        return problems_in(rows.filter(~pl.col(column).is_in(known.implode())), column, cause)

    if INSUREDS.name not in incomplete:
        for rows in (records.policies, records.reports, records.deaths):
            for column in {"insured_id", "insured2_id"}.intersection(rows.columns):
                yield from unknown(rows, column, records.insureds["insured_id"], "no insured has this id")
    if POLICIES.name not in incomplete:
        policy_ids = pl.concat([records.policies["policy_id"], records.void_policies["policy_id"]])
        for rows in (records.schedules, records.payments, records.overrides):
            yield from unknown(rows, "policy_id", policy_ids, "no policy has this id")


def _dates_out_of_order(records: Records) -> Problems:
    def before(rows: pl.DataFrame, column: str, earlier: str) -> list[Problem]:
        return problems_in(rows.filter(pl.col(column) < pl.col(earlier)), column, f"is before the {earlier}")

    def with_births(rows: pl.DataFrame, insured: str = "insured_id") -> pl.DataFrame:
        births = records.insureds.select(pl.col("insured_id").alias(insured), "birth_date")
        return rows.join(births, on=insured, how="left")

    unborn = records.insureds.filter(pl.col("birth_date") > date.today())
    yield from problems_in(unborn, "birth_date", "is in the future")
    foretold = records.deaths.filter(pl.col("death_date") > date.today(), status="confirmed")
    yield from problems_in(foretold, "death_date", "is in the future")
    yield from before(with_births(records.deaths), "death_date", "birth_date")
    yield from problems_in(
        records.deaths.filter(pl.col("death_date") > pl.col("reported_date"), status="confirmed"),
        "death_date",
        "is after the death was reported: by its reported_date, or by the month in the file's name",
    )
    yield from before(with_births(records.reports), "report_date", "birth_date")
    yield from before(records.reports, "received_date", "report_date")
    for insured in ("insured_id", "insured2_id"):
        yield from before(with_births(records.policies, insured), "purchase_date", "birth_date")
    yield from before(records.policies, "maturity_date", "purchase_date")
    yield from before(records.policies, "closed_date", "purchase_date")
    yield from before(records.overrides, "until", "as_of")


def _policy_terms(policies: pl.DataFrame) -> Problems:
    policies = with_events(policies)

    def where(condition: pl.Expr, column: str, cause: str) -> list[Problem]:
        return problems_in(policies.filter(condition), column, cause)

    has_date, has_reason = pl.col("closed_date").is_not_null(), pl.col("closed_reason").is_not_null()
    yield from where(has_date & ~has_reason, "closed_reason", "is needed with a closed_date")
    is_back = pl.col("closed_reason") == REINSTATED
    yield from where(has_reason & ~has_date & ~is_back, "closed_date", "is needed with a closed_reason")
    yield from where(is_back & pl.col("as_of").is_null(), "as_of", "is needed on a row that reinstates a policy")
    is_undone = (pl.col("closed_reason") == "rescinded") & pl.col("closed_amount").forward_fill().over("run").is_null()
    yield from where(is_undone, "closed_amount", "is needed for a rescinded purchase: what the fund got back, or 0")
    yield from where(pl.col("insured2_id") == pl.col("insured_id"), "insured2_id", "is the same as insured_id")
    yield from where(
        pl.col("retained_benefit") > pl.col("face_amount"), "retained_benefit", "is more than the face_amount"
    )
    kind = pl.col("joint_type").fill_null("second_to_die")
    yield from where((kind == "first_to_die") & pl.col("insured2_id").is_null(), "joint_type", "needs an insured2_id")
    yield from where(
        IS_CHANGE & (kind != kind.shift()),
        "joint_type",
        "must be the same on all of a policy's rows, whatever their as_of",
    )
    rate, loan_date = pl.col("loan_rate"), pl.col("loan_date")
    yield from where(
        IS_CHANGE & (rate != rate.shift()) & (loan_date == loan_date.shift()) & (pl.col("loan_balance") > 0),
        "loan_rate",
        "is new, so the row needs the loan_balance from which it applies",
    )
    for column in ("insured_id", "insured2_id", "purchase_date"):
        differs = IS_CHANGE & pl.col(column).ne_missing(pl.col(column).shift())
        yield from where(differs, column, "must be the same on all of a policy's rows, whatever their as_of")


def _reinstatements(policies: pl.DataFrame) -> Problems:
    events = closings_of(with_events(policies)).sort("policy_id", "date", maintain_order=True)
    returns = events.with_columns(
        before=pl.when(IS_CHANGE).then(pl.col("event").shift()), closed_reason="event"
    ).filter(pl.col("date").is_not_null(), event=REINSTATED)
    was_open = pl.col("before").is_null() | (pl.col("before") == REINSTATED)
    cause = pl.format("policy {} is not closed on {}, so it cannot be reinstated", "policy_id", "date")
    yield from problems_in(returns.filter(was_open), "closed_reason", cause)
    cause = pl.format(
        "the claim on policy {} was paid, so it cannot be reinstated: correct that row instead", "policy_id"
    )
    yield from problems_in(returns.filter(before="claim_paid"), "closed_reason", cause)


def _claims_without_death(records: Records) -> Problems:
    dead = known_deaths(records.deaths, date.max)["insured_id"].implode()
    rows = records.policies
    # A denial that was followed by a reinstatement may have been of a death that never was.
    claims = closings_of(with_events(rows)).sort("date", maintain_order=True).unique("policy_id", keep="last")
    claims = claims.filter(pl.col("event").is_in(CLAIMS)).join(
        rows.unique("policy_id", keep="last").select("policy_id", "insured_id", "insured2_id", "joint_type"),
        on="policy_id",
    )
    one_is_enough = pl.col("joint_type").eq_missing("first_to_die")
    claims = claims.filter(~(one_is_enough & pl.any_horizontal(pl.col("insured_id", "insured2_id").is_in(dead))))
    outcome = pl.col("event").str.strip_prefix("claim_")
    for insured in ("insured_id", "insured2_id"):
        cause = pl.format("the claim is {}, but no death is on record for insured {}", outcome, insured)
        alive = claims.filter(~pl.col(insured).is_in(dead)).with_columns(closed_reason="event")
        yield from problems_in(alive, "closed_reason", cause)
