"""Pricing a seller's tape on a snapshot's basis. Nothing is stored."""

from pathlib import Path

from lifeval.flows.engines.steps import Step, in_turn
from lifeval.flows.risk import simulate_outcomes
from lifeval.schemas.months import month_end
from lifeval.tasks.analysis.bid.offer import load_offer
from lifeval.tasks.analysis.bid.summary import Bid, summarise_bid
from lifeval.tasks.analysis.bid.tape import Tape
from lifeval.tasks.analysis.risk.portfolio import load_portfolio
from lifeval.tasks.analysis.risk.simulation import resolved
from lifeval.tasks.history.archive import Archive, snapshot_serving
from lifeval.tasks.intake.matching import Lives
from lifeval.tasks.intake.ssn import SsnKey
from lifeval.tasks.records.book import book_at
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.valuation.model import build_model
from lifeval.tasks.warehouse.inputs import read_ssn_check
from lifeval.tasks.warehouse.opening import reading


def price_tape(step: Step, fund: Fund, path: Path, rate: float, month: str | None, *, progress: bool = False) -> Bid:
    settings = fund.settings()
    with reading(fund) as warehouse:
        archive, (snapshot, chosen) = Archive(warehouse), snapshot_serving(warehouse, month)
        portfolio = step("load snapshot", load_portfolio, archive, snapshot)
        stored, records = archive.inputs.up_to(snapshot.last_load_id), archive.records(snapshot.last_load_id)
        adjustment, ssn_key = archive.adjustment(snapshot), SsnKey.of(fund, read_ssn_check(warehouse))

    tape, assumptions = Tape(month_end(chosen), rate, Lives(stored), ssn_key), portfolio.assumptions
    offer = step("read the tape", load_offer, path, tape, stored, settings, assumptions)

    known_at, risk = max(snapshot.known_at, tape.day), resolved(settings.risk, portfolio)
    books = (book_at(each, chosen, known_at) for each in (records, offer.records))
    funds = [build_model(book, assumptions).shaped(adjustment.shape) for book in books]
    outcomes = [simulate_outcomes(in_turn(step), portfolio.holding(each), risk, progress=progress) for each in funds]
    return step("price", summarise_bid, path.name, snapshot, adjustment, offer, funds, outcomes)
