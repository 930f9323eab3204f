"""Which offered policies are on lives that the fund knows already."""

from collections.abc import Iterable

import polars as pl

from lifeval.tasks.analysis.bid.offer import Offer
from lifeval.tasks.intake.matching import Person
from lifeval.tasks.valuation.model import Model

_LIVES = ("insured_id", "insured2_id")
HELD = ("already_held", "once_held", "possibly_held", "possibly_dead")


def lives_held(offer: Offer, fund: Model) -> pl.DataFrame:
    """For each of the offer's holdings, the fund's policies on its lives, under the columns `HELD`."""
    dead = set(fund.book.lives.drop_nulls("death_date")["insured_id"])
    in_force, ever = _policies_by_life(fund.fates.filter(status="in_force")), _policies_by_life(fund.fates)
    alike = _lives_alike(offer)

    def policies_on(insured_ids: Iterable[str], among: dict[str, set[str]]) -> list[str]:
        return sorted({policy_id for each in insured_ids for policy_id in among.get(each, ())})

    rows = []
    for pair in offer.model.holdings.select(_LIVES).iter_rows():
        others = {other for each in pair for other in alike.get(each, ())}
        rows.append(
            (
                policies_on(set(pair) - dead, in_force),
                policies_on(set(pair) - dead - in_force.keys(), ever),
                policies_on(others - dead, in_force),
                policies_on(others & dead, ever),
            )
        )
    return pl.DataFrame(rows, dict.fromkeys(HELD, pl.List(pl.String)), orient="row")


def _policies_by_life(policies: pl.DataFrame) -> dict[str, set[str]]:
    found: dict[str, set[str]] = {}
    for policy_id, *insured_ids in policies.select("policy_id", *_LIVES).iter_rows():
        for insured_id in filter(None, insured_ids):
            found.setdefault(insured_id, set()).add(policy_id)
    return found


def _lives_alike(offer: Offer) -> dict[str, list[str]]:
    """For each life that is not surely the fund's, those of its sex with the same birth date or a like name."""
    lives, alike = offer.tape.lives, {}
    for row in offer.records.insureds.join(offer.model.book.lives, on="insured_id", how="semi").iter_rows(named=True):
        if row["insured_id"] not in lives.people:
            match = lives.match(Person.of(row | {"insured_id": None}))
            candidates = filter(None, [match.certain, *match.doubts])
            alike[row["insured_id"]] = [each for each in candidates if lives.people[each].sex == row["sex"]]
    return alike
