"""A tape's columns for each life and report into insureds, reports and deaths, one a row."""

from collections.abc import Iterator

import polars as pl

from lifeval.schemas.errors import Problem
from lifeval.schemas.inputs.kinds import DEATHS, INSUREDS, LE_REPORTS, Kind
from lifeval.tasks.reading.headers.tape_names import REPORT_FIGURES
from lifeval.tasks.support.problems import problems_in

UNNAMED_UNDERWRITER = "unnamed"
_NAMING = ("insured_id", "first_name", "last_name")

Pieces = dict[tuple[Kind, int, str], pl.DataFrame]
"""By kind, life and report."""


def describes_lives(pieces: Pieces) -> bool:
    """Whether the tape says who its insureds are, or leaves that to the policies on record."""
    lives = {1, *(life for _, life, _ in pieces)}
    return all({"birth_date", "sex"} <= set(pieces.get((INSUREDS, life, ""), pl.DataFrame()).columns) for life in lives)


def lives_on_two_rows(policies: pl.DataFrame, insureds: pl.DataFrame, place: str) -> list[Problem]:
    """A policy with a row for each insured. It could as well be a mistyped id, so the rows are not joined."""
    rows = insureds.filter(life=1).join(policies.select("source_row", "policy_id").drop_nulls(), on="source_row")
    born, first = pl.col("birth_date"), pl.col("source_row").first().over("policy_id")
    others = rows.sort("source_row").with_columns(first=first).filter(born != born.first().over("policy_id"))
    cause = pl.format(
        "is also in row {}, with another insured. A joint policy takes one row, with the second insured under "
        "headers such as Insured 2 DOB and Insured 2 Gender",
        "first",
    )
    return problems_in(others, "policy_id", cause, place)


def of_lives(pieces: Pieces, policy_ids: pl.Series) -> Iterator[tuple[Kind, pl.DataFrame]]:
    """The rows have `life` and `policy`, by which intake gives them an insured_id."""
    for kind in (INSUREDS, LE_REPORTS, DEATHS):
        frames = []
        for (of_kind, life, report), piece in pieces.items():
            if of_kind is not kind:
                continue
            # A tape often has a default for these even where there is no second life or no report.
            telling = [name for name in piece.columns if name not in ("source_row", "smoker", "underwriter", "le_type")]
            if kind is LE_REPORTS:
                telling = [name for name in telling if name in (*REPORT_FIGURES, "report_date")]
            is_there = pl.any_horizontal(pl.col(telling or ["smoker"]).is_not_null()) | (kind is INSUREDS and life == 1)
            rows = piece.with_columns(life=pl.lit(life), policy=policy_ids).filter(is_there)
            if kind is LE_REPORTS and "underwriter" not in rows.columns:
                name = report.partition("#")[0] or f"{UNNAMED_UNDERWRITER} {report.lstrip('#')}".strip()
                rows = rows.with_columns(underwriter=pl.lit(name))
            frames.append(rows)
        if frames:
            yield kind, pl.concat(frames, how="diagonal").sort("source_row", maintain_order=True)


def of_lives_on_record(pieces: Pieces, policy_ids: pl.Series) -> Iterator[tuple[Kind, pl.DataFrame]]:
    """The rows have `policy_id` and any names, and `life` only if the tape tells the first from the second."""
    tables = dict(of_lives(pieces, policy_ids))
    people = tables.get(INSUREDS, pl.DataFrame(schema={"source_row": pl.Int32, "life": pl.Int32}))
    naming = people.select("source_row", "life", *(name for name in (*_NAMING, "ssn") if name in people.columns))
    has_second = any(life == 2 for _, life, _ in pieces)
    for kind, rows in tables.items():
        if kind is not INSUREDS:
            rows = rows.join(naming, on=["source_row", "life"], how="left", maintain_order="left")
        elif not set(rows.columns) - {"source_row", "life", "policy", *_NAMING}:
            continue
        yield kind, rows.rename({"policy": "policy_id"}).drop([] if has_second else "life")
