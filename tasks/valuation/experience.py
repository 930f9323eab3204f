"""The rows of the `experience` view."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Floats, Ints
from lifeval.actuarial.experience.actual_expected import Figures, MonthlyExperience, monthly_experience
from lifeval.actuarial.experience.ratios import ae_interval
from lifeval.schemas.columns import conformed
from lifeval.schemas.results.valuation import Experience
from lifeval.tasks.valuation.face_held import FaceHeld
from lifeval.tasks.valuation.groups import Groups, life_groups
from lifeval.tasks.valuation.model import Model
from lifeval.tasks.valuation.rounding import Rounding, as_stored
from lifeval.tasks.valuation.study import Study

_DIMENSIONS = (
    "all",
    "duration",
    "underwriter",
    "age",
    "sex",
    "smoking",
    "multiplier",
    "impairment",
    "calendar_year",
    "face_amount",
)
_BASES = ("original", "adjusted")
_SUMS = (
    *((figure, 0) for figure in Figures._fields),
    *((figure, 1) for figure in Figures._fields if figure.endswith("deaths")),
    *((f"{basis}_deaths", 2) for basis in _BASES),
)
"""Each figure that is added up, and the power of the life's amount that weights it."""

Sums = dict[tuple[str, int], Floats]
"""One element a bucket, the whole fund first."""


def experience_table(model: Model, study: Study, face: FaceHeld, rounding: Rounding) -> pl.DataFrame:
    buckets, sums = _add_up(model, study, face)
    firsts = np.flatnonzero(buckets["dimension"].is_first_distinct().to_numpy())
    variants = list(product(_BASES, (False, True)))
    labels = pl.DataFrame(
        [(basis, includes, study.delays.source if includes else None) for basis, includes in variants],
        {"basis": pl.String, "includes_unreported": pl.Boolean, "delay_source": pl.String},
        orient="row",
    )
    rows = labels.join(buckets, how="cross", maintain_order="left_right")
    compared = [_compare(sums, *each) for each in variants]
    figures = {name: np.stack([each[name] for each in compared]) for name in compared[0]}
    for name in ("actual_amount", "expected_amount"):
        stored = rounding.stored("experience", rows, name).reshape(len(variants), -1)
        figures[name] = _in_cents(figures[name], stored, firsts)
    columns = pl.DataFrame({name: values.ravel() for name, values in figures.items()}, nan_to_null=True)
    return conformed(Experience, rows.hstack(columns))


def _add_up(model: Model, study: Study, face: FaceHeld) -> tuple[pl.DataFrame, Sums]:
    """The buckets that have any exposure, in order, and their sums."""
    original, groups = study.original, life_groups(model, study.original, face.on_entry(study.original.first_month))
    years = range(int(original.reports.start_month.min(initial=model.book.month)) // 12, model.book.month // 12 + 1)
    labels: dict[str, Sequence[str]] = {
        "duration": [f"year {number + 1}" for number in range(len(years))],
        "underwriter": model.book.reports["underwriter"].unique().sort().to_list(),
        "calendar_year": [str(year) for year in years],
        **{dimension: each.labels for dimension, each in groups.items()},
    }
    totals = {dimension: np.zeros((len(_SUMS), len(labels[dimension]))) for dimension in _DIMENSIONS}
    for followed, powers, amount in _followed(study, face, model.settings.experience.left_out):
        chosen, weights = [at for at, (_, power) in enumerate(_SUMS) if power in powers], (1, amount, amount**2)
        for buckets_by_dimension, figures in _groupings(followed, groups, years.start):
            values = np.stack([getattr(figures, _SUMS[at][0]) * weights[_SUMS[at][1]] for at in chosen])
            for dimension, bucket in buckets_by_dimension.items():
                totals[dimension][chosen] += _by_bucket(values, bucket, len(labels[dimension]))
    sums = dict(zip(_SUMS, np.hstack(list(totals.values())), strict=True))
    is_kept = (sums["original_months", 0] + sums["adjusted_months", 0] + sums["months", 0]) > 0
    is_kept[0] = True
    names = [(dimension, label) for dimension in _DIMENSIONS for label in labels[dimension]]
    buckets = pl.DataFrame(names, ["dimension", "bucket"], orient="row").filter(is_kept)
    return buckets.with_row_index("bucket_order"), {key: values[is_kept] for key, values in sums.items()}


def _followed(
    study: Study, face: FaceHeld, left_out: list[int]
) -> Iterator[tuple[MonthlyExperience, Sequence[int], Floats | float]]:
    """Blocks of lives, each with the powers of the amount that it gives, and what is still to be weighted by."""
    last_month, death_month = study.windows["last_month"].to_numpy(), study.windows["death_month"].to_numpy()
    for varies in (False, True):
        only_these = np.where(np.isnan(face.level) == varies, last_month, 0)
        for followed in monthly_experience(
            study.original, study.later, only_these, death_month, study.adjustment, study.delays.unreported, left_out
        ):
            if not varies:
                yield followed, (0, 1, 2), face.level[followed.rows]
                continue
            yield followed, (0,), 1.0
            monthly, at_death = face.of_lives(
                followed.rows, study.original.first_month[followed.rows], len(followed.running) - 1
            )
            for power in (1, 2):
                yield followed.weighted(monthly**power, at_death**power), (power,), 1.0


def _groupings(
    followed: MonthlyExperience, groups: dict[str, Groups], first_year: int
) -> Iterator[tuple[dict[str, Ints], Figures]]:
    """A block's figures in pieces, and for each dimension that takes those pieces, the bucket that each falls in."""
    reports = followed.lives.reports
    entry, members = followed.lives.first_month[followed.rows], followed.lives.members[:, followed.rows]
    clocks = {"duration": entry - reports.start_month[members].max(axis=0), "calendar_year": entry - 12 * first_year}
    for dimension, elapsed in clocks.items():
        years, figures = followed.by_year(elapsed)
        yield {dimension: years}, figures
    yield {"underwriter": reports.underwriter[members]}, followed.by_report()
    yield {dimension: each.group[followed.rows] for dimension, each in groups.items()}, followed.totals


def _by_bucket(values: Floats, bucket: Ints, count: int) -> Floats:
    """(sums, buckets), from `values` that have the shape of `bucket` for each sum."""
    order = np.argsort(bucket.ravel().astype(np.min_scalar_type(bucket.max())), kind="stable")
    sizes = np.bincount(bucket.ravel(), minlength=count)
    used, totals = np.flatnonzero(sizes), np.zeros((len(values), len(sizes)))
    in_order = values.reshape(len(values), -1).take(order, axis=1)
    totals[:, used] = np.add.reduceat(in_order, (sizes.cumsum() - sizes)[used], axis=1)
    return totals[:, :count]


def _compare(sums: Sums, basis: str, includes_unreported: bool) -> dict[str, Floats]:
    scale, *scale_bounds = _unreported_scale(sums) if includes_unreported else (0.0, 0.0, 0.0)
    figures: dict[str, Floats] = {}
    for prefix, measure, power in (("ae", "deaths", 0), ("ae_amount", "amount", 1)):
        reported, expected = sums["deaths", power], sums[f"{basis}_deaths", power]
        unreported = sums["unreported_deaths", power]
        unit = _ratio(sums[f"{basis}_deaths", 2 * power], expected)
        actual = reported + scale * unreported
        figures |= {
            f"actual_{measure}": actual,
            f"expected_{measure}": expected,
            f"{prefix}_ratio": _ratio(actual, expected),
        }
        ends = zip(("lower", "upper"), ae_interval(reported, expected, unit), scale_bounds, strict=True)
        figures |= {f"{prefix}_{name}": end + bound * _ratio(unreported, expected) for name, end, bound in ends}
    lived, expected = sums["months", 0] - scale * sums["unreported_months", 0], sums[f"{basis}_months", 0]
    return figures | {"actual_months": lived, "expected_months": expected, "months_ratio": _ratio(lived, expected)}


def _unreported_scale(sums: Sums) -> tuple[float, float, float]:
    """The whole fund's A/E on the deaths that it would have heard of, with its interval: the Cape Cod method."""
    deaths, expected = sums["deaths", 0][:1], sums["original_deaths", 0][:1]
    heard = expected - sums["unreported_deaths", 0][:1]
    if heard[0] <= 1e-9 * expected[0]:
        return 1.0, np.nan, np.nan
    lower, upper = ae_interval(deaths, heard)
    return float(deaths[0] / heard[0]), float(lower[0]), float(upper[0])


def _in_cents(amounts: Floats, stored: Floats, firsts: Ints) -> Floats:
    """Round each row so that each dimension, which starts at one of `firsts`, adds up to the whole fund exactly."""
    rounded, whole = [], amounts[:, :1]
    for dimension, before in zip(np.hsplit(amounts, firsts[1:]), np.hsplit(stored, firsts[1:]), strict=True):
        running = np.hstack([np.minimum(dimension.cumsum(axis=1)[:, :-1], whole), whole])
        rounded.append(np.diff(np.round(100 * as_stored(running, before.cumsum(axis=1))), prepend=0) / 100)
    return np.hstack(rounded)


def _ratio(actual: Floats, expected: Floats) -> Floats:
    return np.asarray(actual / np.where(expected > 0, expected, np.nan))
