"""Each method's record over all the origins, and what the stored values say: their jumps, and sales against them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from lifeval import sql
from lifeval.actuarial.experience.diagnostics import is_beaten
from lifeval.schemas.columns import dtypes_of
from lifeval.schemas.months import month_expr
from lifeval.schemas.results.backtest import Forecast, MethodRecord
from lifeval.tasks.analysis.backtest.forecasts import forecast_rows
from lifeval.tasks.records.book import Book
from lifeval.tasks.records.mendings import Names
from lifeval.tasks.records.trades import PART_SOLD
from lifeval.tasks.valuation.reprice import VALUE_COLUMNS
from lifeval.tasks.valuation.study import MIN_DEATHS
from lifeval.tasks.warehouse.database import Database
from lifeval.tasks.warehouse.snapshots import list_snapshots


@dataclass(frozen=True)
class BacktestSummary:
    month: str
    version: int
    backtest_run_id: int
    horizon_months: int
    best_method: str | None
    backtest: list[dict[str, Any]]
    methods: list[dict[str, Any]]
    sales: list[dict[str, Any]]


def backtest_tables(
    warehouse: Database, book: Book, names: Names, followed: Sequence[pl.DataFrame], horizon: int
) -> tuple[dict[str, pl.DataFrame], dict[str, object]]:
    """The tables, and the run's own row. `followed` has each origin's `outcomes`."""
    shown = [each.snapshot_id for each in list_snapshots(warehouse) if each.is_shown and each.month <= book.month]
    lives = pl.concat(followed) if followed else pl.DataFrame()
    rows = forecast_rows(lives, horizon) if lives.height else []
    forecasts = pl.DataFrame(
        rows, dtypes_of(Forecast) | dict.fromkeys(("actual_deaths", "actual_amount", "expected_amount"), pl.Float64())
    )
    records = _records(lives, _jumps(warehouse, shown))
    can_tell = records["is_beaten"].any()
    tables = {
        "backtest": forecasts,
        "backtest_methods": records,
        "backtest_sales": _sales(warehouse, book, names, shown),
    }
    best = records.sort("log_score", descending=True, maintain_order=True)["method"][0] if can_tell else None
    return tables, {"horizon_months": horizon, "origins": forecasts["origin_date"].n_unique(), "best_method": best}


def _jumps(warehouse: Database, shown: list[int]) -> pl.DataFrame:
    def ratio(side: str, column: str) -> str:
        return f"(nullif(sum({side}.{column}), 0)::DOUBLE / sum({side}.value_unadjusted)::DOUBLE)"

    moves = (f"abs({ratio('later', each)} / {ratio('earlier', each)} - 1) AS {each}" for each in VALUE_COLUMNS.values())
    return warehouse.frame(sql.query("jumps").format(moves=", ".join(moves)), shown)


def _records(lives: pl.DataFrame, jumps: pl.DataFrame) -> pl.DataFrame:
    """A life's scores at several origins are added up first, since they are not independent."""
    scores, rows = dict.fromkeys(VALUE_COLUMNS, np.zeros(1)), []
    for method, column in VALUE_COLUMNS.items():
        deaths, expected, distinct = 0, 0.0, 0
        if lives.height:
            own = lives.filter(method=method)
            life = own["insured_id"].rank("dense").to_numpy() - 1
            scores[method] = np.asarray(np.bincount(life, own["score"].to_numpy()), np.float64)
            deaths, expected = int(own["died"].sum()), float(own["expected"].to_numpy().sum())
            distinct = own.filter("died")["insured_id"].n_unique()
        rows.append(
            {
                "method": method,
                "actual_deaths": deaths,
                "expected_deaths": expected,
                "ae_ratio": deaths / expected if expected else None,
            }
            | {
                "log_score": float(scores[method].sum()),
                **jumps.select(mean_jump=pl.mean(column), largest_jump=pl.max(column)).row(0, named=True),
            }
        )
    best = max(scores.values(), key=lambda each: each.sum())
    beaten = [distinct >= MIN_DEATHS and is_beaten(each, best) for each in scores.values()]
    return pl.DataFrame(rows, dtypes_of(MethodRecord)).with_columns(is_beaten=pl.Series(beaten))


def _sales(warehouse: Database, book: Book, names: Names, shown: list[int]) -> pl.DataFrame:
    def values_of(policy_ids: pl.Series) -> pl.DataFrame:
        return warehouse.frame(sql.query("values_of_policies"), shown, policy_ids.to_list())

    share, trades = pl.col("share"), book.trades.with_row_index("trade")
    sales = (
        trades.with_columns(part=pl.when(event=PART_SOLD).then(share.shift() - share).otherwise(share))
        .filter(pl.col("event").is_in([PART_SOLD, "sold"]), pl.col("amount").is_not_null())
        .select("trade", "policy_id", "part", sale_date="date", price="amount")
    )
    carried = (
        sales.join(names.under_any_name(sales["policy_id"], values_of, "carried_date"), on="policy_id")
        .filter(month_expr("carried_date") < month_expr("sale_date"))
        .join(trades.select("policy_id", "date", "share", earlier="trade"), on="policy_id")
        .filter(pl.col("date") <= pl.col("carried_date"))
        .sort("carried_date", "earlier")
        .unique("trade", keep="last")
        .select("trade", "carried_date", carrying_value=pl.col("value").cast(pl.Float64) * pl.col("part") / share)
    )
    value = pl.col("carrying_value")
    return (
        sales.join(carried, on="trade", how="left")
        .with_columns(price_ratio=pl.when(value > 0).then(pl.col("price") / value))
        .sort("sale_date", "trade")
    )
