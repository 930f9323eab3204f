"""Which of the fund's lives a death report is about. A match is certain only if nothing speaks against it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from lifeval.schemas.inputs.kinds import INSUREDS, POLICIES
from lifeval.tasks.reading.people import given_key, name_words, surname_keys
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.support.hashing import hash_frame, hash_texts

Birth = tuple[int | None, int | None, int | None]
"""Year, month and day. The Death Master File may lack some."""
Facts = dict[str, bool]
"""For each thing that both sides state, whether they agree."""

_ID, _POLICY, _NUMBER = "insured_id", "policy", "social security number"
_BIRTH, _FIRST, _LAST = "birth date", "first name", "last name"


@dataclass(frozen=True, repr=False)
class Person:
    insured_id: str | None
    ssn: str | None
    given: str
    surnames: frozenset[str]
    words: frozenset[str]
    """Of the whole name, in any order."""
    birth: Birth

    @classmethod
    def of(cls, row: dict[str, Any]) -> Person:
        born = row.get("birth_date")
        birth = (
            (born.year, born.month, born.day)
            if born
            else tuple(row.get(f"birth_{part}") for part in ("year", "month", "day"))
        )
        names = given_key(row.get("first_name")), surname_keys(row.get("last_name"))
        words = frozenset(
            word for part in ("first_name", "last_name") for word in name_words(row.get(part)) if len(word) > 1
        )
        return cls(row.get("insured_id"), row.get("ssn"), *names, words, (birth[0], birth[1], birth[2]))


@dataclass(frozen=True)
class Match:
    certain: str | None
    doubts: dict[str, str]
    """If none is certain: for each candidate, what agrees and what does not."""


class Lives:
    """The fund's insureds, indexed when first needed."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs

    @cached_property
    def frame(self) -> pl.DataFrame:
        return self._inputs.standing(INSUREDS).select("insured_id", "ssn", "first_name", "last_name", "birth_date")

    @cached_property
    def _policies(self) -> pl.DataFrame:
        return self._inputs.standing(POLICIES).select("policy_id", "insured_id", "insured2_id").unique()

    @cached_property
    def fingerprint(self) -> str:
        """It changes when a report might match differently."""
        return hash_texts([hash_frame(self.frame), hash_frame(self._policies)])

    @cached_property
    def of_policy(self) -> dict[str, set[str]]:
        insureds: dict[str, set[str]] = defaultdict(set)
        for policy_id, *ids in self._policies.iter_rows():
            insureds[policy_id] |= set(filter(None, ids))
        return dict(insureds)

    @cached_property
    def people(self) -> dict[str, Person]:
        return {row["insured_id"]: Person.of(row) for row in self.frame.iter_rows(named=True)}

    @cached_property
    def _index(self) -> dict[object, list[str]]:
        index = defaultdict(list)
        for insured_id, person in self.people.items():
            for key in _keys(person):
                index[key].append(insured_id)
        return dict(index)

    def match(self, report: Person, policy_id: str | None = None, *, among_everybody: bool = False) -> Match:
        """`among_everybody` is for a list of all deaths, in which namesakes born on one day are to be expected."""
        on_policy = self.of_policy.get(policy_id or "", set())
        keys = list(_keys(report, by_birth=not among_everybody))
        keys += [] if among_everybody else [(_LAST, word) for word in report.words]
        found = {each for key in keys for each in self._index.get(key, ())} | on_policy
        candidates = {}
        for insured_id in sorted(found & self.people.keys()):
            life = self.people[insured_id]
            facts = _compare(report, life) | ({_POLICY: insured_id in on_policy} if on_policy else {})
            if _is_candidate(facts, report, life, among_everybody=among_everybody):
                candidates[insured_id] = facts
        namesakes = {each for each, facts in candidates.items() if facts.get(_FIRST) and facts.get(_LAST)}
        certain = [
            each
            for each, facts in candidates.items()
            if _identifies(facts, len(on_policy), among_everybody=among_everybody)
            and not _is_contradicted(facts, has_rival=bool(namesakes - {each}))
        ]
        if len(certain) > 1:
            certain = [each for each in certain if candidates[each].get(_NUMBER)]
        if len(certain) == 1:
            return Match(certain[0], {})
        return Match(None, {each: _described(facts) for each, facts in candidates.items()})

    def rules_out(self, report: Person) -> bool:
        """Whether a report with no candidate is surely a stranger's: every life had something to compare with it."""
        return all(
            (report.ssn and has_number) or (report.surnames and has_name) for has_number, has_name in self._known_by
        )

    @cached_property
    def _known_by(self) -> set[tuple[bool, bool]]:
        return {(bool(life.ssn), bool(life.surnames)) for life in self.people.values()}


def _keys(person: Person, *, by_birth: bool = True) -> Iterator[object]:
    yield from ((name, value) for name, value in ((_ID, person.insured_id), (_NUMBER, person.ssn)) if value)
    yield from ((_LAST, surname) for surname in person.surnames)
    if by_birth and all(person.birth):
        yield _BIRTH, person.birth


def _compare(report: Person, life: Person) -> Facts:
    facts = {}
    if report.insured_id:
        facts[_ID] = report.insured_id == life.insured_id
    if report.ssn and life.ssn:
        facts[_NUMBER] = report.ssn == life.ssn
    if any(report.birth):
        facts[_BIRTH] = all(part in (None, known) for part, known in zip(report.birth, life.birth, strict=True))
    if report.surnames and life.surnames:
        facts[_LAST] = bool(report.surnames & life.surnames)
    # An initial can rule a name out, but not in.
    is_initial = min(len(report.given), len(life.given)) == 1
    if report.given and life.given and not (is_initial and report.given[0] == life.given[0]):
        facts[_FIRST] = report.given == life.given
    return facts


def _is_candidate(facts: Facts, report: Person, life: Person, *, among_everybody: bool) -> bool:
    if facts.get(_ID) or facts.get(_POLICY) or facts.get(_NUMBER):
        return True
    born, last, first = facts.get(_BIRTH), facts.get(_LAST), facts.get(_FIRST)
    year, month, day = report.birth
    parts_alike = sum(part == known for part, known in zip(report.birth, life.birth, strict=True))
    is_near = parts_alike >= 2 or (year, day, month) == life.birth
    same_initial = report.given[:1] == life.given[:1]
    if among_everybody:
        if _NUMBER in facts:
            return bool(born and last and first and year and month)
        return bool(last and is_near and (first or (born and same_initial)))
    if last:
        return bool(born or first is not False or (same_initial and (born is None or is_near)))
    # As in `SMITH MARY` or `Mary Smith-Jones`.
    shares_words = len(report.words & life.words) >= (1 if born else 2)
    return bool(shares_words or (born and (first or (last is None and _NUMBER not in facts))))


def _identifies(facts: Facts, lives_on_policy: int, *, among_everybody: bool) -> bool:
    if facts.get(_ID) or facts.get(_NUMBER):
        return True
    if facts.get(_POLICY):
        return bool(lives_on_policy == 1 or facts.get(_BIRTH) or facts.get(_FIRST))
    return not among_everybody and all(facts.get(each) for each in (_BIRTH, _FIRST, _LAST))


def _is_contradicted(facts: Facts, *, has_rival: bool) -> bool:
    """One name may differ, as Bill does from William, where a number and the birth date agree."""
    differing = {name for name, agrees in facts.items() if not agrees}
    is_pinned = facts.get(_BIRTH) and any(facts.get(each) for each in (_ID, _NUMBER, _POLICY))
    if differing in ({_FIRST}, {_LAST}) and not has_rival:
        return not (is_pinned or (facts.get(_ID) and differing == {_FIRST}))
    return bool(differing)


def _described(facts: Facts) -> str:
    agreeing, differing = ([name for name, agrees in facts.items() if agrees is wanted] for wanted in (True, False))
    rest = f"differs in {', '.join(differing)}" if differing else "that is not enough to be sure"
    return f"agrees in {', '.join(agreeing) or 'some words of the name'}; {rest}"
