"""A death report that matches a life is still held if something else in its row speaks against it."""

from typing import Any

import polars as pl

from lifeval.schemas.inputs.kinds import DEATHS
from lifeval.tasks.intake.matching import Lives, Match, Person
from lifeval.tasks.intake.state import Intake, Reading
from lifeval.tasks.reading.people import name_words, split_names
from lifeval.tasks.reading.rows.objections import Objection

Row = dict[str, Any]

_AGE_LEEWAY = 2
"""Years. An age may be counted to the nearest birthday, or the next."""


def with_objections(match: Match, row: Row, objection: Objection | None, lives: Lives) -> Match:
    if not match.certain:
        return match
    life = lives.people[match.certain]
    why = objection.why if objection else _other_person(row, life)
    if not why:
        return match
    others = lives.of_policy.get(row.get("policy_id") or "", set()) if row.get("decedent") else set()
    return Match(None, dict.fromkeys(sorted({match.certain, *others}), why))


def _other_person(row: Row, life: Person) -> str:
    if len(name_words(row.get("decedent"))) > 1:
        first, last = (part[0] for part in split_names(pl.Series([row["decedent"]])))
        dead = Person.of({"first_name": first, "last_name": last})
        if not _may_be_one(dead, life if life.surnames else Person.of(row)):
            return "the deceased is named otherwise than the insured"
    age, born, died = (row.get("age_at_death") or "").partition(".")[0], life.birth[0], row["death_date"]
    if age.isdecimal() and len(age) < 4 and born and died and abs(died.year - born - int(age)) > _AGE_LEEWAY:
        return "the age at death is not the insured's"
    return ""


def _may_be_one(dead: Person, life: Person) -> bool:
    is_initial = min(len(dead.given), len(life.given)) == 1 and dead.given[0] == life.given[0]
    return (
        bool(not life.surnames or dead.surnames & life.surnames)
        and (dead.given == life.given or is_initial or not (dead.given and life.given))
        and dead.generation in ("", life.generation)
        and (not life.sex or dead.sex_of_title in ("", life.sex))
    )


def dead_before(reading: Reading, intake: Intake) -> set[str]:
    """The lives that were on record as dead when the file came. To deny such a death is to ask for its retraction."""
    deaths = intake.stored.standing(DEATHS).filter(pl.col("status").ne_missing("retracted"))
    last = deaths.group_by("insured_id").agg(pl.col("load_id").max())
    return set(
        (last if reading.has_new_bytes else last.filter(pl.col("load_id") < reading.first_load_id))["insured_id"]
    )
