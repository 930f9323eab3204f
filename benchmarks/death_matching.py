"""Missed and false matches of death reports, on synthetic people: `python -m benchmarks.death_matching`."""

import random
import string
from collections import Counter
from collections.abc import Callable
from datetime import date, timedelta
from typing import Any

import polars as pl

from lifeval.tasks.intake.matching import Lives, Person
from lifeval.tasks.reading.people import split_names
from lifeval.tasks.records.inputs import Inputs

Row = dict[str, Any]

_NICKNAMES = {
    "M": "William:Bill Robert:Bob Richard:Dick John:Jack James:Jim Edward:Ted Charles:Chuck Henry:Hank Anthony:Tony "
    "Joseph:Joe Thomas:Tom Lawrence:Larry Eugene:Gene Albert:Bert Francis:Frank Donald:Don",
    "F": "Margaret:Peggy Elizabeth:Betty Mary:Polly Sarah:Sally Dorothy:Dot Patricia:Trish Katherine:Kay Ann:Nancy "
    "Barbara:Babs Virginia:Ginny Helen:Nell Susan:Sue Eleanor:Nora Frances:Fran Judith:Judy Rebecca:Becky",
}
_GIVEN = {sex: dict(pair.split(":") for pair in pairs.split()) for sex, pairs in _NICKNAMES.items()}
_STARTS = [
    "Ash",
    "Bar",
    "Cal",
    "Dun",
    "El",
    "Fair",
    "Gold",
    "Hal",
    "Kin",
    "Lang",
    "Mar",
    "Nor",
    "Pem",
    "Quen",
    "Ros",
    "Stan",
    "Thorn",
    "Var",
    "Wal",
    "Whit",
]
_MIDDLES = ["", "", "a", "en", "er", "i", "ing", "o"]
_ENDS = [
    "berg",
    "by",
    "dale",
    "ford",
    "ham",
    "land",
    "ley",
    "low",
    "man",
    "more",
    "nell",
    "ski",
    "son",
    "stein",
    "ton",
    "well",
    "wick",
    "wood",
    "worth",
    "z",
]
_OTHER_SEX = {"M": "F", "F": "M"}
_TITLES = {"M": "Mr.", "F": "Mrs."}


class _SyntheticLives(Lives):
    def __init__(self, rows: list[Row]) -> None:
        super().__init__(Inputs.empty())
        self.frame = pl.DataFrame(rows)
        self.of_policy = {row["insured_id"]: {row["insured_id"]} for row in rows}


class Reports:
    """Makes people, and the rows that might report them or their kin. A life's policy has the life's id."""

    def __init__(self, seed: int) -> None:
        self.rng = rng = random.Random(seed)
        self._surnames = sorted({start + middle + end for start in _STARTS for middle in _MIDDLES for end in _ENDS})
        rng.shuffle(self._surnames)
        # The commonest last name is about 1% of people, as in the US.
        self._weights = [1 / (rank + 20) for rank in range(len(self._surnames))]

    def person(self) -> Row:
        sex = self.rng.choice("MF")
        return {
            "first_name": self.given(sex),
            "last_name": self.rng.choices(self._surnames, self._weights)[0],
            "birth_date": date(1928, 1, 1) + timedelta(self.rng.randrange(25 * 365)),
            "sex": sex,
        }

    def given(self, sex: str) -> str:
        return self.rng.choice(list(_GIVEN[sex]))

    def typo(self, name: str) -> str:
        at, letter = self.rng.randrange(len(name) - 1), self.rng.choice(string.ascii_lowercase)
        head, this, after, tail = name[:at], name[at], name[at + 1], name[at + 2 :]
        typed = head + self.rng.choice([after, letter + after, this + letter + after, after + this]) + tail
        return typed if typed.lower() != name.lower() else self.typo(name)

    def slip(self, day: date) -> date:
        """One digit is wrong, or it is a day out."""
        if self.rng.random() < 0.25:
            return day + timedelta(self.rng.choice((-1, 1)))
        digits, at = f"{day:%Y%m%d}", self.rng.randrange(2, 8)
        try:
            typed = date.fromisoformat(digits[:at] + self.rng.choice(string.digits) + digits[at + 1 :])
        except ValueError:
            return self.slip(day)
        return typed if typed != day else self.slip(day)

    def of_insureds(self) -> dict[str, Callable[[Row], Row]]:
        """What each kind of report changes of the life's name and birth date."""

        def last(life: Row) -> Row:
            return {"last_name": self.typo(life["last_name"])}

        def birth(life: Row) -> Row:
            return {"birth_date": self.slip(life["birth_date"])}

        def nickname(life: Row) -> Row:
            return {"first_name": _GIVEN[life["sex"]][life["first_name"]]}

        return {
            "Exact": lambda _: {},
            "Typo in the first name": lambda life: {"first_name": self.typo(life["first_name"])},
            "Typo in the last name": last,
            "Slip in the birth date": birth,
            "Typo in the last name, and slip": lambda life: last(life) | birth(life),
            "Two typos in the last name, and slip": lambda life: last(last(life)) | birth(life),
            "Nickname": nickname,
            "Nickname, and slip": lambda life: nickname(life) | birth(life),
            "Nickname, no birth date": lambda life: nickname(life) | {"birth_date": None},
            "Nickname and typo, no birth date": lambda life: nickname(life) | last(life) | {"birth_date": None},
        }

    def of_others(self) -> dict[str, Callable[[Row], Row]]:
        def by_policy(life: Row, **changes: object) -> Row:
            return {"policy_id": life["insured_id"], "birth_date": None} | changes

        def other_name(life: Row) -> str:
            return self.rng.choice([name for name in _GIVEN[life["sex"]] if name != life["first_name"]])

        return {
            "Spouse, by policy": lambda life: by_policy(life, first_name=self.given(_OTHER_SEX[life["sex"]])),
            "Spouse under the insured's name, with a title": lambda life: by_policy(
                life, first_name=f"{_TITLES[_OTHER_SEX[life['sex']]]} {life['first_name']}"
            ),
            "Namesake child with Jr., by policy": lambda life: by_policy(life, last_name=f"{life['last_name']} Jr."),
            "Namesake child, with a birth date": lambda life: {
                "birth_date": life["birth_date"] + timedelta(self.rng.randrange(20 * 365, 40 * 365))
            },
            "Namesake child, by policy, with nothing to tell": by_policy,
            "Twin": lambda life: {"first_name": other_name(life)},
            "Twin, by policy": lambda life: {"first_name": other_name(life), "policy_id": life["insured_id"]},
            "Stranger": lambda _: self.person(),
            "Stranger, no birth date": lambda _: self.person() | {"birth_date": None},
        }


def measure(lives: int = 1000, seed: int = 0) -> dict[str, Counter[str]]:
    """For each kind of report, made once for every life: how many are matched, held, dropped and falsely matched."""
    reports = Reports(seed)
    rows = [reports.person() | {"insured_id": f"L{number}"} for number in range(lives)]
    fund, insureds, counts = _SyntheticLives(rows), reports.of_insureds(), {}
    for kind, change in (insureds | reports.of_others()).items():
        made = [life | change(life) for life in rows]
        names = split_names(pl.Series([f"{row['first_name']} {row['last_name']}" for row in made]))
        counts[kind] = Counter[str]()
        for row, first, last in zip(made, *names, strict=True):
            person = Person.of({"first_name": first, "last_name": last, "birth_date": row["birth_date"]})
            match, truth = fund.match(person, row.get("policy_id")), row["insured_id"] if kind in insureds else None
            if match.certain:
                counts[kind]["matched" if match.certain == truth else "false"] += 1
            else:
                counts[kind]["held" if (truth in match.doubts if truth else match.doubts) else "dropped"] += 1
    return counts


if __name__ == "__main__":
    print("| Report | Matched | Held | Left out | False match |\n|---|---|---|---|---|")
    for label, count in measure().items():
        shares = (f"{count[each] / count.total():.1%}" for each in ("matched", "held", "dropped", "false"))
        print(f"| {label} | {' | '.join(shares)} |")
