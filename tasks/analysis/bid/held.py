"""Which offered policies are on lives that the fund holds already."""

import polars as pl

from lifeval.tasks.analysis.bid.offer import Offer
from lifeval.tasks.intake.matching import Person
from lifeval.tasks.valuation.model import Model

_LIVES = ("insured_id", "insured2_id")


def lives_held(offer: Offer, fund: Model) -> pl.DataFrame:
    """For each of the offer's holdings, the fund's policies on its lives: `already_held` and `possibly_held`.

    A life that is not surely the fund's may be, if it has the same sex and birth date or a like name.
    """
    held: dict[str, set[str]] = {}
    for policy_id, *insured_ids in fund.holdings.filter(status="in_force").select("policy_id", *_LIVES).iter_rows():
        for insured_id in filter(None, insured_ids):
            held.setdefault(insured_id, set()).add(policy_id)
    lives, alike = offer.tape.lives, {}
    for row in offer.records.insureds.join(offer.model.book.lives, on="insured_id", how="semi").iter_rows(named=True):
        if row["insured_id"] not in lives.people:
            match = lives.match(Person.of(row | {"insured_id": None}))
            candidates = filter(None, [match.certain, *match.doubts])
            alike[row["insured_id"]] = [each for each in candidates if lives.people[each].sex == row["sex"]]

    def policies_on(insured_ids: list[str]) -> list[str]:
        return sorted({policy_id for each in insured_ids for policy_id in held.get(each, ())})

    pairs = [list(each) for each in offer.model.holdings.select(_LIVES).iter_rows()]
    columns = {
        "already_held": [policies_on(pair) for pair in pairs],
        "possibly_held": [policies_on([other for each in pair for other in alike.get(each, ())]) for pair in pairs],
    }
    return pl.DataFrame(columns, dict.fromkeys(columns, pl.List(pl.String)))
