"""The groups of lives that the experience study compares. Each life stays in the group that it entered in."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Floats, Ints
from lifeval.actuarial.mortality.ages import age_at
from lifeval.actuarial.mortality.lives import Lives
from lifeval.schemas.months import EPOCH_MONTH
from lifeval.tasks.valuation.model import Model

_AGES = (65, 70, 75, 80, 85, 90, 95)
_MULTIPLIER_PERCENTS = (100, 150, 200, 300, 500)
_FACES = (500_000, 1_000_000, 2_000_000, 5_000_000, 10_000_000)
_FACE_LABELS = (
    f"under {_FACES[0]:,}",
    *(f"{low:,} to under {high:,}" for low, high in pairwise(_FACES)),
    f"{_FACES[-1]:,} and over",
)
_MOST_IMPAIRMENTS = 20


@dataclass(frozen=True)
class Groups:
    labels: Sequence[str]
    """In the order to show them."""
    group: Ints
    """For each of the book's lives, a position in `labels`."""


def life_groups(model: Model, original: Lives, face: Floats) -> dict[str, Groups]:
    """By dimension."""
    lives = model.book.lives
    # The age on entry, since the month in which a life changed band would give away its birthday.
    eve = (original.first_month - EPOCH_MONTH).astype("datetime64[M]").astype("datetime64[D]") - np.timedelta64(1, "D")
    age = age_at(lives["birth_date"].to_numpy(), eve, nearest=model.settings.mortality.age_basis == "nearest")
    multipliers = np.append(original.reports.fit.multiplier, 0)[original.members]
    return {
        "all": Groups(["all"], np.zeros(lives.height, dtype=np.int64)),
        "age": _bands(age, _AGES),
        "sex": Groups(["female", "male"], (lives["sex"] == "M").cast(pl.Int64).to_numpy()),
        "smoking": Groups(["non-smoker", "smoker"], lives["smoker"].cast(pl.Int64).to_numpy()),
        "multiplier": _bands(
            np.round(100 * (multipliers * original.weights).sum(axis=0), 6), _MULTIPLIER_PERCENTS, "%"
        ),
        "face_amount": Groups(_FACE_LABELS, np.searchsorted(_FACES, np.round(face, 2), side="right")),
        "impairment": _impairments(lives["impairment"]),
    }


def _bands(values: Floats | Ints, edges: Sequence[int], unit: str = "") -> Groups:
    between = [f"{low}{unit} to {high - 1}{unit}" for low, high in pairwise(edges)]
    labels = [f"under {edges[0]}{unit}", *between, f"{edges[-1]}{unit} and over"]
    return Groups(labels, np.searchsorted(edges, values, side="right"))


def _impairments(texts: pl.Series) -> Groups:
    """The commonest, whatever their capitals. Free text could otherwise make a group of every life."""
    last = ["other", "not stated"]
    frame = texts.fill_null(last[1]).to_frame("label").with_columns(key=pl.col("label").str.to_lowercase())
    named = (
        frame.filter(~pl.col("key").is_in(last))
        .group_by("key")
        .agg(pl.min("label"), pl.len())
        .sort("len", "key", descending=[True, False])
        .head(_MOST_IMPAIRMENTS)
        .sort("key")
    )
    positions = {key: position for position, key in enumerate([*named["key"], *last])}
    group = frame["key"].replace_strict(positions, default=named.height, return_dtype=pl.Int64)
    return Groups([*named["label"], *last], group.to_numpy())
