"""The fund's records as they would be with a tape loaded, less the policies that cannot be priced."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.inputs.kinds import TAPES
from lifeval.schemas.months import month_expr, month_name, month_of
from lifeval.schemas.settings import Settings
from lifeval.tasks.analysis.bid.tape import OFFERED, Tape, for_offers
from lifeval.tasks.deriving.derive import with_schedules_derived
from lifeval.tasks.intake.inbox import InboxFile, unzipped
from lifeval.tasks.intake.ingest import take_in
from lifeval.tasks.intake.state import Intake
from lifeval.tasks.intake.validate import validate
from lifeval.tasks.reading.letters import with_letters
from lifeval.tasks.records.book import book_at
from lifeval.tasks.records.deaths import known_deaths
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.records.standing import Records
from lifeval.tasks.support.warnings import FundWarning
from lifeval.tasks.valuation.assumptions import Assumptions
from lifeval.tasks.valuation.cover import unpriceable
from lifeval.tasks.valuation.curves import unfitted_reports
from lifeval.tasks.valuation.model import Model, build_model

IS_OFFERED = pl.col("policy_id").str.starts_with(OFFERED)


@dataclass(frozen=True)
class Offer:
    tape: Tape
    records: Records
    """The fund's and the tape's together."""
    model: Model
    """Of the tape's policies alone."""
    notes: dict[str, str]
    """By policy, what the tape says of it that is not used."""
    warnings: list[FundWarning]


def load_offer(path: Path, tape: Tape, stored: Inputs, settings: Settings, assumptions: Assumptions) -> Offer:
    """A fault in a policy's own rows leaves that policy out. Any other is an InputError."""
    # A file that the fund has loaded would otherwise count as a copy, and change nothing.
    stored = replace(stored, loads=stored.loads.with_columns(file_hash=pl.lit("")))
    given, notes = InboxFile(path, path.name, TAPES), dict[str, str]()
    with TemporaryDirectory(prefix="lifeval-") as scratch:
        files = unzipped(given, Path(scratch)) if path.suffix.lower() == ".zip" else [given]
        while True:
            intake = Intake(stored, stored, tape.ssn_key)
            take_in(intake, files, for_offers(settings), tape.read)
            try:
                records = validate(intake, partial(unfitted_reports, assumptions=assumptions))
                _, records, _ = with_schedules_derived(intake.inputs, records, assumptions)
            except InputError as error:
                _leave_out(tape, with_letters(error.problems, intake.letters))
                continue
            if not tape.policy_ids:
                raise InputError([Problem("has no policies", path.name)])
            offered = replace(records, policies=records.policies.filter(IS_OFFERED))
            model = build_model(book_at(offered, month_of(tape.day), date.max), assumptions)
            notes |= _too_late(offered, tape.day)
            if stuck := sorted(set(offered.policies["policy_id"]) & tape.left_out.keys()):
                # Their rows could not be told from the others', so to read the tape again would never end.
                raise InputError(_unmarked(Problem(tape.left_out[each], path.name, value=each)) for each in stuck)
            for policy_id, cause in _unpriced(offered, model):
                tape.left_out.setdefault(policy_id, cause)
            if not set(offered.policies["policy_id"]) & tape.left_out.keys():
                return Offer(tape, records, model, _with_prices_unread(notes, tape), intake.warnings)


def _leave_out(tape: Tape, problems: list[Problem]) -> None:
    owners, gone = tape.policies_by_row(), set(tape.left_out)
    found = [(each, owners.get((each.file, each.row), set()) - gone) for each in problems]
    if not any(policy_ids for _, policy_ids in found) or any(each.row is None for each in problems):
        raise InputError(map(_unmarked, problems))
    for problem, policy_ids in found:
        for policy_id in policy_ids:
            tape.left_out.setdefault(policy_id, _unmarked(problem).describe(show_value=True))


def _with_prices_unread(notes: dict[str, str], tape: Tape) -> dict[str, str]:
    owners = tape.policies_by_row() if tape.unread_prices else {}
    unread = {policy_id for each in tape.unread_prices for policy_id in owners.get((each.file, each.row), ())}
    return notes | {each: f"{notes.get(each, '')} Its asking price could not be read.".strip() for each in unread}


def _unmarked(problem: Problem) -> Problem:
    cause = problem.cause.replace(OFFERED, "").replace("the purchase_date", "the day priced")
    return replace(problem, cause=cause, value=problem.value and problem.value.replace(OFFERED, ""))


def _by_life(policies: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    covers = pl.concat(policies.select("policy_id", insured_id=each) for each in ("insured_id", "insured2_id"))
    return covers.join(rows, on="insured_id", maintain_order="left")


def _unpriced(offered: Records, model: Model) -> Iterator[tuple[str, str]]:
    book, fates = model.book, model.fates
    causes = {"matured": "its benefit has fallen due", "expired": "its cover has ended"}
    for policy_id, status in fates.filter(pl.col("status") != "in_force").select("policy_id", "status").iter_rows():
        yield policy_id, causes.get(status, "it is closed")
    died_since = known_deaths(offered.deaths, date.max).filter(pl.col("death_date") > book.valuation_date)
    for policy_id in _by_life(fates, died_since)["policy_id"]:
        yield policy_id, f"an insured has died since {month_name(book.month)}"
    for policy_id in offered.policies.join(fates, on="policy_id", how="anti")["policy_id"]:
        yield policy_id, f"its rows are dated after {month_name(book.month)}"
    for problem in unpriceable(model):
        if problem.column == "insured_id":
            for policy_id in _by_life(fates, pl.DataFrame({"insured_id": [problem.value]}))["policy_id"]:
                yield policy_id, f"an insured has no usable LE report by {month_name(book.month)}"
        else:
            for policy_id in fates.filter(file=problem.file, source_row=problem.row)["policy_id"]:
                yield policy_id, problem.cause.replace(OFFERED, "")


def _too_late(offered: Records, day: date) -> dict[str, str]:
    late = pl.concat(
        [
            _by_life(offered.policies, offered.reports).select("policy_id", as_of="received_date"),
            offered.schedules.filter(IS_OFFERED).select("policy_id", "as_of"),
        ]
    ).filter(pl.col("as_of") > day)
    note = "An LE report or a schedule is dated after the day priced, and is not used. --month {} would use it."
    last = late.group_by("policy_id").agg(month_expr("as_of").max())
    return {policy_id: note.format(month_name(month)) for policy_id, month in last.iter_rows()}
