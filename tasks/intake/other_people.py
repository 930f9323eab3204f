"""A row that would turn an insured into another person, as another fund's file does when it shares an id."""

from typing import Any

import polars as pl

from lifeval.schemas.errors import Problem
from lifeval.schemas.inputs.kinds import INSUREDS, POLICIES
from lifeval.tasks.intake.likeness import are_any_near, are_births_near, are_names_near
from lifeval.tasks.intake.matching import Person
from lifeval.tasks.reading.tables import WHOLE_POLICY, Table
from lifeval.tasks.records.inputs import Inputs

_FACTS = ("first_name", "last_name", "birth_date", "sex", "ssn")
_ADVICE = "If this file is right, `lifeval undo` the other first; if they are two, give this one an id of its own"


def other_people(table: Table, inputs: Inputs, stored: Inputs) -> list[Problem]:
    """`inputs` does not have the table yet, and `stored` has none of this run's files."""
    if table.kind not in (INSUREDS, POLICIES) or inputs.statements[table.kind.name].is_empty():
        return []
    return _lives_replaced(table, inputs) if table.kind is INSUREDS else _policies_replaced(table, inputs, stored)


def _lives_replaced(table: Table, inputs: Inputs) -> list[Problem]:
    given = [name for name in _FACTS if name in table.rows.columns]
    on_record = inputs.standing(INSUREDS).select("insured_id", "file", pl.col(_FACTS).name.suffix("_old"))
    # What the file has said all along is no news, though another has corrected it since.
    said = inputs.stated(INSUREDS).filter(path=table.file).unique("insured_id", keep="last")
    rows = (
        table.rows.join(said, on=["insured_id", *given], how="anti", nulls_equal=True)
        .join(on_record, on="insured_id")
        .filter(pl.any_horizontal(False, *(pl.col(name) != pl.col(f"{name}_old") for name in given)))
    )
    return [
        Problem(
            f"this row would turn an insured into another person: its {' and '.join(differing)} differ from those in "
            f"{row['file']}. {_ADVICE}",
            table.place,
            row["source_row"],
            "insured_id",
            row["insured_id"],
        )
        for row in rows.iter_rows(named=True)
        if (differing := signs_of_another(Person.of(row), _old(row)))
    ]


def _policies_replaced(table: Table, inputs: Inputs, stored: Inputs) -> list[Problem]:
    """With a new life, face and purchase, nothing of the policy is left but its id."""
    terms = list(WHOLE_POLICY)
    if not set(terms) <= set(table.rows.columns):
        return []
    on_record = inputs.standing(POLICIES).drop_nulls(terms).unique("policy_id", keep="first")
    lives = inputs.standing(INSUREDS).select("insured_id", *_FACTS)
    rows = (
        table.rows.select("policy_id", "source_row", *terms)
        .join(on_record.select("policy_id", "file", pl.col(terms).name.suffix("_old")), on="policy_id")
        .filter(pl.col(name) != pl.col(f"{name}_old") for name in terms)
        .join(stored.statements[INSUREDS.name], on="insured_id", how="anti")
        .join(lives, on="insured_id")
        .join(lives.select(pl.all().name.suffix("_old")), on="insured_id_old")
    )
    return [
        Problem(
            f"this row would turn a policy into one on another person: its insured, face and purchase date differ from "
            f"those in {row['file']}. {_ADVICE}",
            table.place,
            row["source_row"],
            "policy_id",
            row["policy_id"],
        )
        for row in rows.iter_rows(named=True)
        if signs_of_another(Person.of(row), _old(row))
    ]


def _old(row: dict[str, Any]) -> Person:
    return Person.of({name: row[f"{name}_old"] for name in _FACTS})


def signs_of_another(new: Person, old: Person) -> list[str]:
    """The facts that differ, if they are too many for a correction. One alone is mended often enough."""
    has_names = bool(new.words and old.words)
    is_first_near = len(min(new.given, old.given, key=len)) < 2 or are_names_near(new.given, old.given)
    is_last_near = are_any_near(new.surnames, old.surnames)
    same_name = has_names and ((is_first_near and is_last_near) or new.words == old.words)
    has_births = all(new.birth) and all(old.birth)
    is_stranger = has_names and not same_name and not is_first_near and not is_last_near
    facts = {
        "name": has_names and not same_name,
        "birth date": has_births
        and new.birth != old.birth
        and (is_stranger or not are_births_near(new.birth, old.birth)),
        "sex": bool(new.sex and old.sex and new.sex != old.sex),
        "social security number": bool(new.ssn and old.ssn and new.ssn != old.ssn),
    }
    differing = [name for name, differs in facts.items() if differs]
    is_vouched_for = (same_name and not facts["social security number"]) or (new.ssn and new.ssn == old.ssn)
    return differing if len(differing) > (2 if is_vouched_for else 1) else []
