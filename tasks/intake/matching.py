"""Which of the fund's lives a death report is about. A match is certain only if nothing speaks against it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from lifeval.schemas.inputs.kinds import DEATHS, INSUREDS, POLICIES
from lifeval.tasks.intake.likeness import Birth, are_any_near, are_births_near, are_names_near, near_names
from lifeval.tasks.reading.people import generation, given_key, name_words, sex_of_title, stated_sex, surname_keys
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.support.hashing import hash_frame, hash_texts

Facts = dict[str, bool]
"""For each thing that both sides state, whether they agree."""

_ID, _POLICY, _NUMBER = "insured_id", "policy", "social security number"
_BIRTH, _FIRST, _LAST = "birth date", "first name", "last name"
_SEX, _TITLE, _SUFFIX, _MIDDLE = "sex", "title", "suffix", "middle initial"


@dataclass(frozen=True, repr=False)
class Person:
    insured_id: str | None
    ssn: str | None
    given: str
    surnames: frozenset[str]
    words: frozenset[str]
    """Of the whole name, in any order."""
    birth: Birth
    sex: str = ""
    sex_of_title: str = ""
    generation: str = ""
    middle_initials: frozenset[str] = frozenset()

    @classmethod
    def of(cls, row: dict[str, Any]) -> Person:
        born = row.get("birth_date")
        birth = (
            (born.year, born.month, born.day)
            if born
            else tuple(row.get(f"birth_{part}") for part in ("year", "month", "day"))
        )
        first, last = row.get("first_name"), row.get("last_name")
        given = given_key(first)
        return cls(
            row.get("insured_id"),
            row.get("ssn"),
            given,
            surname_keys(last),
            frozenset(word for part in (first, last) for word in name_words(part) if len(word) > 1),
            (birth[0], birth[1], birth[2]),
            stated_sex(row.get("sex")),
            sex_of_title(first, last, row.get("title")),
            generation(first, last, row.get("suffix")),
            frozenset(word[0] for word in name_words(first)[1:] if given),
        )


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
        columns = ("insured_id", "ssn", "first_name", "last_name", "birth_date", "sex")
        return self._inputs.standing(INSUREDS).select(columns)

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

    @cached_property
    def _surnames(self) -> list[str]:
        return sorted({surname for life in self.people.values() for surname in life.surnames})

    def match(self, report: Person, policy_id: str | None = None, *, among_everybody: bool = False) -> Match:
        """`among_everybody` is for a list of all deaths, in which namesakes born on one day are to be expected."""
        on_policy = self.of_policy.get(policy_id or "", set())
        keys = list(_keys(report, by_birth=not among_everybody))
        keys += [] if among_everybody else [(_LAST, word) for word in report.words]
        keys += [(_LAST, near) for surname in report.surnames for near in near_names(surname, self._surnames)]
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
        """An erased life counts only while the fund may need to hear of its death."""
        lives, inputs = dict(self.people), self._inputs
        for insured_id in inputs.erasures["insured_id"]:
            if not awaits_death(inputs, insured_id):
                lives.pop(insured_id, None)
        return {(bool(life.ssn), bool(life.surnames)) for life in lives.values()}


def awaits_death(inputs: Inputs, insured_id: str) -> bool:
    """Whether the life has no death on record, and a policy that no row leaves closed."""
    rows = inputs.standing(POLICIES)
    own = rows.filter(pl.any_horizontal(pl.col("insured_id", "insured2_id") == insured_id).any().over("policy_id"))
    reasons = own.group_by("policy_id").agg(pl.col("closed_reason").drop_nulls().last())["closed_reason"]
    statuses = inputs.standing(DEATHS).filter(insured_id=insured_id).sort("reported_date")["status"]
    is_alive = statuses.is_empty() or statuses[-1] == "retracted"
    return is_alive and "reinstated" in reasons.fill_null("reinstated")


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
    return facts | _signs_of_kin(
        report, life, is_pinned=bool(facts.get(_BIRTH) or facts.get(_NUMBER) or facts.get(_ID))
    )


def _signs_of_kin(report: Person, life: Person, *, is_pinned: bool) -> Facts:
    """What tells a spouse, a parent or a child from the insured. It can speak against a match, never for one."""
    pairs = {
        _SEX: (report.sex, life.sex),
        _TITLE: (report.sex_of_title, life.sex),
        _SUFFIX: (report.generation, life.generation),
    }
    facts = {name: False for name, (said, known) in pairs.items() if said and known and said != known}
    if not is_pinned:
        # A father is often on record with no suffix. A report that leaves one out says nothing.
        if report.generation and not life.generation:
            facts[_SUFFIX] = False
        if report.middle_initials and life.middle_initials and not report.middle_initials & life.middle_initials:
            facts[_MIDDLE] = False
    return facts


def _is_candidate(facts: Facts, report: Person, life: Person, *, among_everybody: bool) -> bool:
    if facts.get(_ID) or facts.get(_POLICY) or facts.get(_NUMBER):
        return True
    born, last, first = facts.get(_BIRTH), facts.get(_LAST), facts.get(_FIRST)
    year, month, _ = report.birth
    is_near = are_births_near(report.birth, life.birth)
    same_initial = report.given[:1] == life.given[:1]
    is_last_near = are_any_near(report.surnames, life.surnames)
    if among_everybody:
        if _NUMBER in facts:
            return bool(born and last and first and year and month)
        if not last:
            return bool(is_last_near and first and report.birth == life.birth)
        return bool(is_near and (first or (born and same_initial)))
    is_first_near = first is not False or are_names_near(report.given, life.given)
    # A nickname can be anything, so only a birth date, a number or the sex can rule out one who has the last name.
    may_be_nickname = not {_NUMBER, _SEX, _TITLE} & facts.keys()
    if last and (born or is_first_near or ((born is None or is_near) and (same_initial or may_be_nickname))):
        return True
    if is_last_near and (born or (is_near and (is_first_near or may_be_nickname))):
        return True
    if is_last_near and born is None and (is_first_near or (same_initial and may_be_nickname)):
        return True
    if last:
        return False
    # As in `SMITH MARY` or `Mary Smith-Jones`.
    shares_words = len(report.words & life.words) >= (1 if born else 2)
    return bool(
        shares_words or (born and ((is_first_near and first is not None) or (last is None and _NUMBER not in facts)))
    )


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
    return f"agrees in {', '.join(agreeing)}; {rest}" if agreeing else f"has a like name; {rest}"
