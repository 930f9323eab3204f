"""Later months that a restatement has left behind."""

from lifeval.schemas.months import month_name
from lifeval.tasks.records.book import book_at
from lifeval.tasks.records.deaths import known_deaths
from lifeval.tasks.run.dates import known_at_for
from lifeval.tasks.run.staging import StagedFund
from lifeval.tasks.valuation.valuation import fingerprint
from lifeval.tasks.warehouse.snapshots import Snapshot


def stale_months(staged: StagedFund, restated: Snapshot, snapshots: list[Snapshot]) -> list[str]:
    """Those that a run would now change, or that lack news of a death which the restated month has."""
    records = staged.records

    def deaths_known_to(snapshot: Snapshot) -> set[tuple[object, ...]]:
        dead = known_deaths(records.deaths, snapshot.known_at, restated.valuation_date)
        return set(dead.select("insured_id", "death_date").rows())

    def is_stale(later: Snapshot) -> bool:
        if later.known_at < restated.known_at and deaths_known_to(later) != deaths_known_to(restated):
            return True
        book = book_at(records, later.month, known_at_for(later.month, staged.settings, None, later))
        return fingerprint(book, staged.assumptions) != later.fingerprint

    return [
        month_name(each.month)
        for each in snapshots
        if each.is_latest and each.month > restated.month and is_stale(each)
    ]
