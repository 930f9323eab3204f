"""A key that is spelt a little differently must neither reach another record nor start a new one."""

import re
import unicodedata

import polars as pl

from lifeval.schemas.errors import Problem
from lifeval.schemas.inputs.kinds import INSUREDS, POLICIES
from lifeval.tasks.reading.tables import Table
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.support.problems import problems_in

_NAMED_BY = {"insured_id": INSUREDS, "insured2_id": INSUREDS, "policy_id": POLICIES}
_CAUSE = (
    "differs from {} only in leading zeros, which Excel drops. Format the column as text and put them back, "
    "or if it is right as written, set zeros_kept = true under [input]"
)


def lost_zeros(table: Table, inputs: Inputs) -> list[Problem]:
    """Excel turns 007 into 7."""
    problems = []
    for column, kind in _NAMED_BY.items():
        if column not in table.rows.columns:
            continue
        given = _numeric(table.rows[column].rle().struct.field("value"))
        if given.is_empty() or (known := _numeric(inputs.stated(kind)[kind.key[0]])).is_empty():
            continue
        name, twin = pl.col("name"), pl.col("name_right")
        is_new = ~name.is_in(known["name"].implode())
        twin_is_here = twin.is_in(given["name"].implode())
        may_be_stripped = ~name.str.starts_with("0") & (column not in table.zeros_kept)
        twins = given.join(known, on="bare").filter(name != twin, (is_new & ~twin_is_here) | may_be_stripped)
        if twins.height:
            rows = table.rows.join(twins.unique("name"), left_on=column, right_on="name").sort("source_row")
            first_rows = rows.unique(column, keep="first", maintain_order=True)
            problems += problems_in(first_rows, column, pl.format(_CAUSE, twin), table.place)
    return problems


def respelt_ids(table: Table, inputs: Inputs) -> list[Problem]:
    """A correction to `P-1` that calls it `p1` would add a second policy."""
    if table.kind not in (INSUREDS, POLICIES) or inputs.statements[table.kind.name].is_empty():
        return []
    column = table.kind.key[0]
    name = pl.col(column)
    # A mark between digits is kept, since 1-23 is not 12-3.
    marked = name.str.to_lowercase().str.replace(r"\.0$", "").str.replace_all(r"([0-9])[ ._/-]+([0-9])", "${1}:${2}")
    bare = marked.str.replace_all(r"[ ._/-]", "")
    given, known = table.rows.select("source_row", column), inputs.stated(table.kind).select(column)
    new = given.join(known, on=column, how="anti", maintain_order="left").with_columns(bare=bare)
    absent = known.join(given, on=column, how="anti").select(twin=name, bare=bare).sort("twin")
    twins = new.join(absent.unique("bare", keep="first"), on="bare", maintain_order="left")
    cause = "differs from {} only in case or punctuation. Spell it the same, or if they are two, list both in one file"
    return problems_in(twins, column, pl.format(cause, "twin"), table.place)


def with_known_spellings(table: Table, inputs: Inputs) -> pl.DataFrame:
    """`ALDER` is `Alder`, or one report would count as two. The first spelling on record is kept."""
    rows = table.rows
    for column in {"underwriter", "source", "carrier"}.intersection(table.kind.key, rows.columns):
        old = pl.Series(column, list(inputs.names.now.get(column, ())), pl.String)
        names = (
            pl.concat([inputs.stated(table.kind)[column], old, rows[column]]).drop_nulls().unique(maintain_order=True)
        )
        first: dict[str, str] = {}
        spellings = {name: first.setdefault(_letters(name), name) for name in names}
        rows = rows.with_columns(pl.col(column).replace(spellings))
    return inputs.names.applied(rows)


def _letters(name: str) -> str:
    return re.sub(r"[\s.,_-]", "", unicodedata.normalize("NFKC", name).casefold())


def _numeric(names: pl.Series) -> pl.DataFrame:
    digits = names.filter(names.str.contains("^[0-9]+$")).unique()
    return pl.DataFrame({"name": digits, "bare": digits.str.strip_chars_start("0")})
