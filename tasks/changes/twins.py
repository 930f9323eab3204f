"""A new policy, life or underwriter that may be one on record under another name."""

import re
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import Any

import polars as pl

from lifeval.schemas.inputs.kinds import INSUREDS, LE_REPORTS, POLICIES, Kind
from lifeval.schemas.warnings import Code
from lifeval.tasks.changes.comparison import Comparison
from lifeval.tasks.intake.likeness import are_any_near, are_births_near, are_names_near
from lifeval.tasks.intake.matching import Person
from lifeval.tasks.reading.people import plain_words
from lifeval.tasks.records.doubts import DOUBT_SCHEMA, doubts_for
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.records.standing import Records

_OF_ANY_FIRM = re.compile(
    "SERVICES?|SVCS|UNDERWRIT(?:ING|ERS?)|UW|ASSOC(?:IATES)?|GROUP|SOLUTIONS|LIFE|LE"
    "|INC|LL[CP]|LTD|CO(?:RP|MPANY)?|THE|AND|OF"
)
_LEAST_LETTERS = 5


def twins(comparison: Comparison, listed: Mapping[str, set[str]]) -> Iterator[pl.DataFrame]:
    """`listed` has the policies in each file that was just read. A file that has both of a pair knows they are two."""
    lives = _lives(comparison)
    for about, rows, alike in (
        (
            "policy",
            _policies(comparison, listed, dict(lives.select("subject", "other").iter_rows()) if lives.height else {}),
            "has the same life and terms as",
        ),
        ("insured", lives, "has the number, or nearly the name and birth date, of"),
        ("underwriter", _underwriters(comparison), "is named much like"),
    ):
        if rows.height:
            message = pl.format(
                f"This {about}, new in {{}}, {alike} {{}}, and both are counted. "
                f"If they are one, `lifeval rename {about} {{}} {{}}` joins them.",
                *("file", "other", "subject", "other"),
            )
            yield doubts_for(rows, Code.POSSIBLE_DUPLICATE, about, "subject", message)


def twins_by_joining(comparison: Comparison) -> pl.DataFrame:
    """Policies that are alike only now that their lives are one."""

    def among_all(inputs: Inputs, records: Records) -> pl.DataFrame:
        files = inputs.stated(POLICIES).group_by("path").agg("policy_id").iter_rows()
        found = twins(Comparison(Inputs.empty(), inputs, records), {path: set(ids) for path, ids in files})
        return pl.concat([DOUBT_SCHEMA.to_frame(), *found]).filter(about="policy")

    old, new = among_all(comparison.before, comparison.records_before), among_all(comparison.after, comparison.records)
    return new.join(old, on=["subject", "other"], how="anti")


def _arrivals(comparison: Comparison, kind: Kind, column: str) -> pl.DataFrame:
    """Each name with the load and file that first gave it."""
    first = comparison.after.stated(kind).unique(column, keep="first", maintain_order=True)
    return first.select("load_id", "file", "path", subject=column)


def _pairs(comparison: Comparison, rows: pl.DataFrame, *alike: list[str]) -> pl.DataFrame:
    """Each new one beside those that came before it, and agree with it in any of these lists of columns."""
    new = rows.filter(pl.col("load_id") > comparison.before.last_load_id)
    earlier = rows.filter(pl.col("load_id") < new["load_id"].max()).select(pl.all().name.suffix("_old"))
    pairs = pl.concat(
        new.join(earlier, left_on=on, right_on=[f"{name}_old" for name in on], coalesce=False) for on in alike
    )
    pairs = pairs.filter(pl.col("load_id_old") < pl.col("load_id")).rename({"subject_old": "other"})
    return pairs.unique(["subject", "other"]).sort("subject", "other")


def _may_have_twins(comparison: Comparison, arrivals: pl.DataFrame) -> bool:
    loads = arrivals["load_id"]
    return loads.n_unique() > 1 and bool((loads > comparison.before.last_load_id).any())


def _policies(comparison: Comparison, listed: Mapping[str, set[str]], twin_lives: Mapping[str, str]) -> pl.DataFrame:
    """A life that may be another is taken to be that one."""
    arrivals = _arrivals(comparison, POLICIES, "policy_id")
    if not _may_have_twins(comparison, arrivals):
        return arrivals.clear()
    records = comparison.records
    rows = (
        records.policies.with_columns(is_open=pl.col("closed_date").is_null().all().over("policy_id"))
        .select(
            "policy_id", "insured_id", "face_amount", "purchase_date", "purchase_price", "annual_premium", "is_open"
        )
        .with_columns(pl.col("insured_id").replace(twin_lives))
        .join(records.insureds.select("insured_id", "birth_date", "sex"), on="insured_id")
        .join(arrivals, left_on="policy_id", right_on="subject", coalesce=False)
    )
    life, bought = ["birth_date", "sex"], "purchase_date"
    pairs = _pairs(
        comparison,
        rows,
        [*life, "face_amount", bought],
        [*life, bought, "purchase_price"],
        [*life, bought, "annual_premium"],
        ["insured_id", "face_amount", "annual_premium", "is_open"],
    )
    known = [other in listed.get(path, ()) for path, other in pairs.select("path", "other").iter_rows()]
    return pairs.filter(~pl.Series(known, dtype=pl.Boolean)).select("load_id", "file", "subject", "other")


def _lives(comparison: Comparison) -> pl.DataFrame:
    arrivals = _arrivals(comparison, INSUREDS, "insured_id")
    if not _may_have_twins(comparison, arrivals):
        return arrivals.clear()

    def letters(name: str) -> pl.Expr:
        return pl.col(name).str.to_uppercase().str.extract(r"(\p{L}{2,})")

    facts = ["ssn", "first_name", "last_name", "birth_date", "sex"]
    rows = (
        comparison.records.insureds.select("insured_id", *facts)
        .with_columns(first=letters("first_name"), last=letters("last_name"), year=pl.col("birth_date").dt.year())
        .join(arrivals, left_on="insured_id", right_on="subject", coalesce=False)
    )
    pairs = _pairs(
        comparison, rows, ["ssn"], ["birth_date", "last"], ["birth_date", "first"], ["first", "last", "year"]
    )

    def are_one(row: dict[str, Any]) -> bool:
        new, old = (Person.of({name: row[name + suffix] for name in facts}) for suffix in ("", "_old"))
        if new.ssn and old.ssn:
            return new.ssn == old.ssn
        is_last_near = are_any_near(new.surnames, old.surnames)
        is_first_near = are_names_near(new.given, old.given) or (
            new.birth == old.birth and new.given[:1] == old.given[:1]
        )
        return is_last_near and is_first_near and are_births_near(new.birth, old.birth) and new.sex == old.sex

    alike = pl.Series(list(map(are_one, pairs.iter_rows(named=True))), dtype=pl.Boolean)
    return pairs.filter(alike).select("load_id", "file", "subject", "other")


def _underwriters(comparison: Comparison) -> pl.DataFrame:
    arrivals = _arrivals(comparison, LE_REPORTS, "underwriter")
    return pl.DataFrame(
        [
            new | {"other": old["subject"]}
            for old, new in combinations(arrivals.to_dicts(), 2)
            if new["load_id"] > comparison.before.last_load_id and _are_one_firm(old["subject"], new["subject"])
        ]
    )


def _are_one_firm(*names: str) -> bool:
    """One's own words are among the other's, or are its initials, or are spelt nearly the same."""
    words = [plain_words(re.sub(r"(?i)twenty[ -]?first", " 21st ", name)) for name in names]
    own = [[word for word in each if not _OF_ANY_FIRM.fullmatch(word)] for each in words]
    one, other = ("".join(each) for each in own)
    if not (one and other):
        return False
    if set(own[0]) <= set(own[1]) or set(own[1]) <= set(own[0]):
        return True
    initials = ["".join(word[0] for word in each) if len(each) > 2 else "" for each in words]
    is_long = min(len(word) for each in own for word in each) > 1 and min(len(one), len(other)) >= _LEAST_LETTERS
    same_digits = re.sub(r"\D", "", one) == re.sub(r"\D", "", other)
    return one == initials[1] or other == initials[0] or (is_long and same_digits and are_names_near(one, other))
