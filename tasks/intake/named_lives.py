"""Names under a header such as `Insured`. Identifiers are published, so a name finds its life and never becomes one."""

import re
import unicodedata
from collections import defaultdict

import polars as pl

from lifeval.schemas.inputs.kinds import INSUREDS, POLICIES
from lifeval.schemas.warnings import Code
from lifeval.tasks.intake.state import Intake
from lifeval.tasks.reading.people import split_names
from lifeval.tasks.reading.tables import Table
from lifeval.tasks.support.problems import problems_in
from lifeval.tasks.support.warnings import FundWarning

_MADE = "life-"
"""How the id of an insured who came with only a name begins."""
_NOT_NAMES = {"insured", "life", "person", "client", "case", "id", "no", "ref"}
_UNKNOWN = (
    "looks like a name, and no one insured has exactly it. Give the insured's id, "
    'or if these are ids, set the header to "{}" under [columns.policies]'
)
_PUBLISHED = (
    "Some of its insureds are on record with ids that look like names, and ids are published. "
    "If they are names, `lifeval rename insured` gives those lives other ids."
)


def looks_like_name(text: str) -> bool:
    words = [word for word in re.split(r"[\s,]+", text) if re.fullmatch(r"(?:[^\W\d_]|['\u2019.-])+", word)]
    words = [word for word in words if word.lower().strip(".") not in _NOT_NAMES and word.strip(".-")]
    has_digits = any(map(str.isdigit, text))
    is_one_name = len(words) == 1 and len(words[0]) > 2 and not has_digits and not words[0].isupper()
    return is_one_name or (len(words) > 1 and max(map(len, words)) > 2)


def number_named_insureds(tables: list[Table], intake: Intake) -> None:
    """Give each name in a table of insureds the id of the life with that name, or else a new one."""
    named = [table for table in tables if table.kind is INSUREDS and "insured_id" in table.may_be_names]
    if not named:
        return
    known = intake.inputs.standing(INSUREDS)
    by_name, taken = _by_name(known), {*known["insured_id"], *intake.inputs.names.now["insured"]}
    for table in tables:
        taken |= (
            set(table.rows["insured_id"]) if table.kind is INSUREDS and "insured_id" in table.rows.columns else set()
        )
    numbered = (f"{_MADE}{number}" for number in range(1, 10**9))
    free = (each for each in numbered if each not in taken)
    for table in named:
        names = _names_in(table, "insured_id", known, intake)
        for key in names.values():
            if len(by_name[key]) != 1:
                by_name[key] = [next((each for each in by_name[key] if each.startswith(_MADE)), None) or next(free)]
        if names:
            _replace(table, {name: by_name[key][0] for name, key in names.items()})


def find_named_insureds(table: Table, intake: Intake) -> None:
    """In a table of any other kind. A report that only a name ties to a life with an id of its own is matched later."""
    columns = sorted(table.may_be_names.intersection(table.rows.columns))
    if not columns or table.kind is INSUREDS:
        return
    known = intake.inputs.standing(INSUREDS)
    by_name = _by_name(known)
    for column in columns:
        names = _names_in(table, column, known, intake)
        found = {name: by_name[key][0] for name, key in names.items() if len(by_name[key]) == 1}
        made = {name: found[name] if found.get(name, "").startswith(_MADE) else None for name in names}
        if names and table.kind is POLICIES:
            _name_policies(table, column, made, found, intake)
        elif names:
            _replace(table, made)


def _name_policies(
    table: Table, column: str, made: dict[str, str | None], found: dict[str, str], intake: Intake
) -> None:
    """On a policy that is on record, the name is only a reminder of whose it is."""
    is_known = pl.col("policy_id").is_in(intake.inputs.stated(POLICIES)["policy_id"].implode())
    ids = pl.when(is_known).then(pl.col(column).replace(made)).otherwise(pl.col(column).replace(made | found))
    is_unknown = (ids.is_null() & pl.col(column).is_not_null() & ~is_known).fill_null(False)
    if (unknown := table.rows.filter(is_unknown)).height:
        if INSUREDS.name not in intake.incomplete:
            intake.problems += problems_in(unknown, column, _UNKNOWN.format(column), table.place)
        intake.incomplete.add(POLICIES.name)
    table.rows = table.rows.filter(~is_unknown).with_columns(ids.alias(column))
    table.says_only_if_filled |= {column} if None in made.values() else set()


def _names_in(table: Table, column: str, known: pl.DataFrame, intake: Intake) -> dict[str, frozenset[str]]:
    """The cells that are names and are no id on record, each with its words."""
    cells = [each for each in table.rows[column].drop_nulls().unique(maintain_order=True) if looks_like_name(each)]
    on_record = set(known["insured_id"]).intersection(cells)
    if on_record and table.kind is INSUREDS:
        intake.warnings.append(FundWarning(Code.NAMES_AS_IDS, table.place, _PUBLISHED))
    names = [each for each in cells if each not in on_record]
    return dict(zip(names, map(words_of_name, *split_names(pl.Series(names, dtype=pl.String))), strict=True))


def _replace(table: Table, ids: dict[str, str | None] | dict[str, str]) -> None:
    """The name moves to the columns for names."""
    cells = table.rows["insured_id"]
    is_name = cells.is_in(list(ids)).fill_null(False)
    parts = [
        part.zip_with(is_name, table.rows.get_column(part.name, default=part.clear(len(part))))
        for part in split_names(cells)
    ]
    table.says_only_if_filled |= {part.name for part in parts if part.name not in table.rows.columns}
    table.rows = table.rows.with_columns(*parts, cells.replace(ids))


def _by_name(insureds: pl.DataFrame) -> dict[frozenset[str], list[str]]:
    ids = defaultdict(list)
    for insured_id, first, last in insureds.select("insured_id", "first_name", "last_name").iter_rows():
        ids[words_of_name(first, last)].append(insured_id)
    return ids


def words_of_name(first: str | None, last: str | None) -> frozenset[str]:
    plain = re.sub(r"[^\w\s-]", "", unicodedata.normalize("NFKD", f"{first or ''} {last or ''}").casefold())
    return frozenset(re.findall(r"\w+", plain))
