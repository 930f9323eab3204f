"""A seller's tape, read as any other and made ready to stand beside the fund's records."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from typing import ClassVar

import polars as pl

from lifeval.schemas.errors import Problem
from lifeval.schemas.inputs.fields import MAX_AMOUNT
from lifeval.schemas.inputs.kinds import INSUREDS, OF_THE_MARKET, OVERRIDES, POLICIES, TRANSACTIONS
from lifeval.schemas.settings import Settings
from lifeval.schemas.settings.reading import ColumnSettings
from lifeval.tasks.intake.inbox import InboxFile
from lifeval.tasks.intake.ingest import read_as_sent
from lifeval.tasks.intake.matching import Lives, Person
from lifeval.tasks.intake.named_lives import looks_like_name
from lifeval.tasks.intake.ssn import SsnKey
from lifeval.tasks.reading.contents import Contents
from lifeval.tasks.reading.tables import Table

OFFERED = "\U0010fffd"
"""It goes before the seller's ids, so that none can be taken for one of the fund's, and all sort after those."""

_ASKING = ("Ask", "Asking", "Ask Price", "Asking Price", "Offer Price", "Offering Price", "Reserve Price")
_SELLERS_OWN = (TRANSACTIONS, OVERRIDES, *OF_THE_MARKET)
_POLICY_COLUMNS, _LIFE_COLUMNS = ("policy_id", "policy"), ("insured_id", "insured2_id")


class _OfferColumns(ColumnSettings):
    needs_purchase_date: ClassVar[bool] = False


def for_offers(settings: Settings) -> Settings:
    """An asking price takes the place of a purchase price."""
    asking = {header + unit: "purchase_price" for header in _ASKING for unit in ("", " USD")}
    columns = settings.columns.model_dump()
    columns |= {folder: asking | columns[folder] for folder in ("tapes", "policies")}
    return settings.model_copy(update={"columns": _OfferColumns(**columns)})


@dataclass
class Tape:
    """It reads each file once, and can then give it again without some of its policies."""

    day: date
    rate: float
    lives: Lives
    """The fund's."""
    ssn_key: SsnKey
    left_out: dict[str, str] = field(default_factory=dict)
    """By policy, the cause."""
    files: dict[str, Contents] = field(default_factory=dict)
    unread_prices: list[Problem] = field(default_factory=list)
    """A bid does not depend on them."""

    def read(self, file: InboxFile, settings: Settings) -> Contents:
        if file.name not in self.files:
            self.files[file.name] = self._as_if_bought(read_as_sent(file, settings))
        contents, gone = self.files[file.name], self._rows_left_out()
        return replace(
            contents,
            tables=[
                replace(each, rows=each.rows.filter(~pl.col("source_row").is_in(gone[each.place])))
                for each in contents.tables
            ],
            problems=[each for each in contents.problems if each.row not in gone[each.file]],
        )

    @property
    def policy_ids(self) -> list[str]:
        listed = [each for table in self._tables if table.kind is POLICIES for each in table.rows["policy_id"]]
        return list(dict.fromkeys(filter(None, listed)))

    @property
    def asking_header(self) -> str | None:
        return _asking_header(self.files.values())

    def policies_by_row(self) -> dict[tuple[str | None, int | None], set[str]]:
        """For each place and row, the policies that it is about."""
        of_life = defaultdict(set)
        found: dict[tuple[str | None, int | None], set[str]] = defaultdict(set)
        for table in self._tables:
            for column in set(_LIFE_COLUMNS).intersection(table.rows.columns) if table.kind is POLICIES else ():
                for policy_id, insured_id in table.rows.select("policy_id", column).drop_nulls().iter_rows():
                    of_life[insured_id].add(policy_id)
        for table in self._tables:
            column = next((name for name in (*_POLICY_COLUMNS, "insured_id") if name in table.rows.columns), "")
            for row, name in table.rows.select("source_row", column).drop_nulls().unique().rows() if column else ():
                found[table.place, row] |= of_life[name] if column == "insured_id" else {name}
        return {place: policy_ids for place, policy_ids in found.items() if policy_ids}

    @property
    def _tables(self) -> list[Table]:
        return [table for contents in self.files.values() for table in contents.tables]

    def _rows_left_out(self) -> defaultdict[str | None, list[int | None]]:
        gone = defaultdict(list)
        for (place, row), policy_ids in self.policies_by_row().items() if self.left_out else ():
            if policy_ids <= self.left_out.keys():
                gone[place].append(row)
        return gone

    def _as_if_bought(self, contents: Contents) -> Contents:
        tables = [each for each in contents.tables if each.kind not in _SELLERS_OWN]
        known = self._on_record([each for each in contents.tables + self._tables if each.kind is INSUREDS])
        for table in tables:
            table.rows = table.rows.with_columns(_renamed(table, known))
            if table.kind is POLICIES:
                table.rows = self._bought(table.rows)
        places = {each.place for each in tables}
        problems = [
            each
            for each in contents.problems
            if (each.file in places or each.row is None) and (each.column != "purchase_date" or each.value)
        ]
        asking = ("purchase_price", _asking_header([contents]))
        self.unread_prices += [each for each in problems if each.row and each.column and each.column in asking]
        return replace(contents, tables=tables, problems=[each for each in problems if each not in self.unread_prices])

    def _on_record(self, tables: list[Table]) -> dict[str, str]:
        """The fund's ids for the lives that have ids of the seller's. Intake itself finds those that have none."""
        known = {}
        for rows in [each.rows for each in tables if "insured_id" in each.rows.columns]:
            hashed = rows.with_columns(self.ssn_key.hashed(rows["ssn"])) if "ssn" in rows.columns else rows
            for row in hashed.drop_nulls("insured_id").iter_rows(named=True):
                by_id = self.lives.match(Person.of(row)).certain if row.get("birth_date") else None
                if found := by_id or self.lives.match(Person.of(row | {"insured_id": None})).certain:
                    known[row["insured_id"]] = found
        return known

    def _bought(self, rows: pl.DataFrame) -> pl.DataFrame:
        """On the day priced, and at the rate bid. A purchase date on the tape is the seller's."""
        for row in rows.drop_nulls("policy_id").iter_rows(named=True) if "closed_reason" in rows.columns else ():
            if row["closed_reason"] not in (None, "reinstated"):
                self.left_out[row["policy_id"]] = f"the tape has it as {row['closed_reason'].replace('_', ' ')}"
        if "loan_balance" in rows.columns:
            dates = [name for name in ("loan_date", "as_of") if name in rows.columns]
            rows = rows.with_columns(
                loan_date=pl.when(pl.col("loan_balance").is_not_null()).then(pl.coalesce(*dates, pl.lit(self.day)))
            )
        if "purchase_price" in rows.columns:
            rows = rows.with_columns(pl.when(pl.col("purchase_price").is_between(0, MAX_AMOUNT)).then("purchase_price"))
        if not rows["policy_id"].is_duplicated().any():
            rows = rows.drop("as_of", strict=False)
        return rows.with_columns(purchase_date=pl.lit(self.day), discount_rate=pl.lit(self.rate))


def _asking_header(files: Iterable[Contents]) -> str | None:
    sheets = [sheet for each in files for sheet in each.summaries.values()]
    return next((name for each in sheets for name, ours in each.columns.items() if ours == "purchase_price"), None)


def _renamed(table: Table, known: dict[str, str]) -> list[pl.Expr]:
    columns = [pl.lit(OFFERED) + pl.col(name) for name in _POLICY_COLUMNS if name in table.rows.columns]
    columns = [each.name.keep() for each in columns]
    for name in set(_LIFE_COLUMNS).intersection(table.rows.columns):
        given = table.rows[name].drop_nulls().unique()
        ids = [each for each in given if not (name in table.may_be_names and looks_like_name(each))]
        columns.append(pl.col(name).replace({each: known.get(each, OFFERED + each) for each in ids}))
    return columns
