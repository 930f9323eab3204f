"""Undoing, renaming and erasing. Each is a row added to the record, which changes how the loads before it read."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from enum import StrEnum

import polars as pl

from lifeval.schemas.inputs.kinds import PREMIUMS, STORED_KINDS, Kind
from lifeval.schemas.settings import Method

MENDING_SCHEMA = pl.Schema(
    {
        "load_id": pl.Int64(),
        **dict.fromkeys(("action", "about", "subject", "new_name"), pl.String()),
        "name_hashes": pl.List(pl.String),
        "made_by": pl.String(),
    }
)
NAMED_IN = {"policy": ("policy_id",), "insured": ("insured_id", "insured2_id"), "underwriter": ("underwriter",)}
"""What can be renamed, and the columns that name it."""
PERSONAL = ("first_name", "last_name", "ssn", "impairment")
"""What an erasure takes from a life."""
ERASED = "erased"
"""It stands where text is required."""


class Action(StrEnum):
    UNDO = "undone"
    RENAME = "renamed"
    SEPARATE = "separated"
    """Takes back a rename."""
    ERASE = "erased"


@dataclass(frozen=True)
class Names:
    """For each key of `NAMED_IN`, old names and what each is now. No name is ever given to a second thing."""

    now: Mapping[str, Mapping[str, str]]

    @classmethod
    def of(cls, mendings: pl.DataFrame) -> Names:
        now: dict[str, dict[str, str]] = {about: {} for about in NAMED_IN}
        for about, old, new in standing_renames(mendings):
            later = {name: new if current == old else current for name, current in now[about].items()} | {old: new}
            now[about] = {name: current for name, current in later.items() if name != current}
        return cls(now)

    def __bool__(self) -> bool:
        return any(self.now.values())

    def current(self, about: str, name: str) -> str:
        return self.now[about].get(name, name)

    def all_of(self, about: str, names: Collection[str]) -> list[str]:
        """Every name that these things have had."""
        current = {self.current(about, name) for name in names}
        return sorted(current | {old for old, new in self.now[about].items() if new in current})

    def applied(self, frame: pl.DataFrame) -> pl.DataFrame:
        if not self:
            return frame
        return frame.with_columns(
            pl.col(column).replace(self.now[about])
            for about, columns in NAMED_IN.items()
            for column in columns
            if self.now[about] and column in frame.columns
        )

    def under_any_name(
        self, policy_ids: pl.Series, read: Callable[[pl.Series], pl.DataFrame], day: str
    ) -> pl.DataFrame:
        """What `read` finds of these policies on each `day`, whatever they were called then. Their own id wins."""
        if not self.now["policy"]:
            return read(policy_ids)
        pairs = [(each, name) for each in set(policy_ids) for name in self.all_of("policy", [each])]
        names = pl.DataFrame(pairs, {"policy_id": pl.String, "then": pl.String}, orient="row")
        rows = names.join(read(names["then"].unique()), left_on="then", right_on="policy_id")
        rows = rows.sort("policy_id", day, pl.col("then") != pl.col("policy_id"), "then")
        return rows.unique(["policy_id", day], keep="first", maintain_order=True).drop("then")

    def in_settings(self, method: Method) -> Method:
        """Where both of an underwriter's names have a weight, that of the current one wins."""
        now, mortality = self.now["underwriter"], method.mortality
        if not now:
            return method
        weights = {now.get(name, name): weight for name, weight in mortality.weights.items()}
        weights |= {name: weight for name, weight in mortality.weights.items() if name not in now}
        blend = (
            mortality.blend if isinstance(mortality.blend, str) else [now.get(each, each) for each in mortality.blend]
        )
        return method.model_copy(
            update={"mortality": mortality.model_copy(update={"weights": weights, "blend": blend})}
        )

    def policies_as_in(self, policy_ids: Collection[str], others: Collection[str]) -> Names:
        """The renames that give these policies the ids that they have among the `others`.

        Of two that were joined, one keeps its id, and so is seen to have gone.
        """
        own, theirs = set(policy_ids), set(others)
        free = {self.current("policy", name): name for name in sorted(theirs - own)}
        pairs = {name: free.pop(key) for name in sorted(own - theirs) if (key := self.current("policy", name)) in free}
        return Names({about: pairs if about == "policy" else {} for about in NAMED_IN})

    def policy_among(self, policy_id: str, others: Collection[str]) -> str:
        """The id that it has there, whichever of its ids this is."""
        return self.policies_as_in([policy_id], others).current("policy", policy_id)


def standing_renames(mendings: pl.DataFrame) -> list[tuple[str, str, str]]:
    """What each is about, the old name and the new, in order."""
    renames: list[tuple[str, str, str]] = []
    for action, about, old, new in mendings.select("action", "about", "subject", "new_name").iter_rows():
        if action == Action.RENAME:
            renames.append((about, old, new))
        elif action == Action.SEPARATE:
            renames = [each for each in renames if each != (about, old, new)]
    return renames


def is_from(path: str) -> pl.Expr:
    """Whether a load is of that file, or of one inside it."""
    return (pl.col("path") == path) | pl.col("path").str.starts_with(f"{path}/")


def without_undone(
    loads: pl.DataFrame, statements: Mapping[str, pl.DataFrame], mendings: pl.DataFrame
) -> tuple[pl.DataFrame, dict[str, pl.DataFrame]]:
    undoings = mendings.filter(action=Action.UNDO).select("subject", "load_id").rows()
    if not undoings:
        return loads, dict(statements)
    kept = loads.filter(~pl.any_horizontal(is_from(path) & (pl.col("load_id") < at) for path, at in undoings))
    is_kept, originals = pl.col("load_id").is_in(kept["load_id"].implode()), _originals(kept)
    heirs = originals.join(_originals(loads), on="load_id", how="anti").filter(reading=1)
    return kept, {
        kind.name: _taking_effect(statements[kind.name].filter(is_kept), kind, heirs) for kind in STORED_KINDS
    }


def _originals(loads: pl.DataFrame) -> pl.DataFrame:
    """The loads that are no copy of another file's."""

    def is_first(*alike: str) -> pl.Expr:
        return pl.col("path") == pl.col("path").first().over("kind", *alike)

    return loads.filter(is_first("content_hash"), is_first("file_hash", "sheet"))


def _taking_effect(statements: pl.DataFrame, kind: Kind, heirs: pl.DataFrame) -> pl.DataFrame:
    """A copy changed nothing. With its original undone, it says what it would have said alone."""
    stored_as = (
        {"amount": "premiums", "death_benefit": "death_benefits"} if kind is PREMIUMS else {"policy_year": "years"}
    )
    for load_id, columns in heirs.filter(kind=kind.name).select("load_id", "columns").iter_rows():
        names = [stored_as.get(name, name) for name in columns if name not in kind.key]
        said = [
            pl.when(pl.col(name).is_not_null() | (name not in kind.columns or not kind.columns[name].required)).then(
                pl.lit(name)
            )
            for name in names
            if name in statements.columns
        ]
        is_held = pl.col("doubt").is_not_null() if "doubt" in statements.columns else pl.lit(False)
        applied = pl.concat_list([*said, pl.lit(None, pl.String)]).list.drop_nulls()
        statements = statements.with_columns(
            applied=pl.when(~is_held, load_id=load_id).then(applied).otherwise("applied")
        )
    return statements
