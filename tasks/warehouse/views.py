"""What the report reads from reporting.duckdb."""

import json
from dataclasses import dataclass
from datetime import date
from typing import Any

import polars as pl

from lifeval.schemas.columns import dtypes_of, with_nulls
from lifeval.schemas.errors import InputError
from lifeval.schemas.months import month_end, month_name, month_of, parse_month
from lifeval.schemas.results.snapshots import Versioned
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.warehouse.published import open_published
from lifeval.tasks.warehouse.view_definitions import DERIVED_VIEWS, VIEWS


@dataclass(frozen=True)
class Views:
    """Each frame is the month's rows of the view of its name, unless it says otherwise."""

    fund_name: str
    is_synthetic: bool
    snapshot: dict[str, Any]
    history: pl.DataFrame
    """portfolio_values up to the month, with each month's `settings`."""
    fair_value_roll_forward: pl.DataFrame
    """Up to the month."""
    fair_value_by_quarter: pl.DataFrame
    """Likewise."""
    policy_values: pl.DataFrame
    claims: pl.DataFrame
    policy_ledger: pl.DataFrame
    premiums_due: pl.DataFrame
    overrides: pl.DataFrame
    derived_premiums: pl.DataFrame
    calibration: pl.DataFrame
    calibration_trades: pl.DataFrame
    watch_list: pl.DataFrame
    face_by_rating: pl.DataFrame
    roll_forward: pl.DataFrame
    underwriter_bias: pl.DataFrame
    experience: pl.DataFrame
    cash_flows: pl.DataFrame
    warnings: pl.DataFrame
    acknowledgements: pl.DataFrame
    input_changes: pl.DataFrame
    sensitivities: pl.DataFrame
    simulation: pl.DataFrame
    cash_flow_bands: pl.DataFrame
    risk_runs: pl.DataFrame
    backtest_runs: pl.DataFrame
    backtest: pl.DataFrame
    backtest_methods: pl.DataFrame
    backtest_sales: pl.DataFrame

    @property
    def valuation_date(self) -> date:
        day: date = self.snapshot["valuation_date"]
        return day

    @property
    def portfolio(self) -> dict[str, Any]:
        return self.history.row(-1, named=True)

    @property
    def previous(self) -> dict[str, Any] | None:
        """The latest earlier month that has a snapshot."""
        return self.history.row(-2, named=True) if self.history.height > 1 else None

    @property
    def has_roll_forward(self) -> bool:
        return self.valuation_date in self.fair_value_roll_forward["valuation_date"]

    @property
    def in_force(self) -> pl.DataFrame:
        return self.policy_values.filter(status="in_force")

    @property
    def open_warnings(self) -> pl.DataFrame:
        """Without those that were acknowledged after the snapshot was made."""
        return self.warnings.join(
            self.acknowledgements, on=["code", "subject", "message"], how="anti", maintain_order="left"
        )

    @property
    def settings(self) -> dict[str, dict[str, Any]]:
        sections: dict[str, dict[str, Any]] = json.loads(self.snapshot["settings"])
        return sections

    @property
    def statistics(self) -> dict[str, float]:
        return dict(self.simulation.select("statistic", pl.col("value").cast(pl.Float64)).iter_rows())


_ORDER = {
    **dict.fromkeys(
        ("policy_values", "claims", "policy_ledger", "premiums_due", "overrides", "derived_premiums"), "policy_id"
    ),
    "calibration": "side",
    "calibration_trades": "side, trade_date, policy_id",
    "watch_list": "rank",
    "face_by_rating": "face_amount DESC, rating",
    "roll_forward": "policy_id, line",
    "underwriter_bias": "underwriter",
    "experience": "bucket_order, basis DESC, includes_unreported",
    "cash_flows": "cash_flow_date",
    "warnings": "code, subject",
    "acknowledgements": "code, subject",
    "input_changes": "change_order",
    "sensitivities": "shock_order",
    "simulation": "statistic",
    "cash_flow_bands": "cash_flow_date",
    "risk_runs": "risk_run_id",
    "backtest_runs": "backtest_run_id",
    "backtest": "origin_date, method",
    "backtest_methods": "log_score DESC, method",
    "backtest_sales": "sale_date, policy_id",
}


def read_views(fund: Fund, month: str | None) -> Views:
    with open_published(fund) as reporting:
        day = month_end(parse_month(month)) if month else reporting.value("SELECT max(valuation_date) FROM snapshots")
        published = reporting.frame("SELECT view_name FROM duckdb_views()")["view_name"]

        def rows(view: str, order: str, comparison: str = "=") -> pl.DataFrame:
            """What an earlier release did not publish is empty, or null."""
            query = f"SELECT * FROM {view} WHERE valuation_date {comparison} ? ORDER BY {order}"
            found = reporting.frame(query, day) if view in published else pl.DataFrame(schema=dtypes_of(Versioned))
            return with_nulls((VIEWS | DERIVED_VIEWS)[view], found)

        snapshots = rows("snapshots", "valuation_date", "<=")
        if day not in snapshots["valuation_date"]:
            raise InputError(f"there is no snapshot {month_name(month_of(day))}: `lifeval history` lists them")
        return Views(
            fund_name=fund.folder.name,
            is_synthetic=fund.is_synthetic,
            snapshot=snapshots.row(-1, named=True),
            history=rows("portfolio_values", "valuation_date", "<=").with_columns(snapshots["settings"]),
            fair_value_roll_forward=rows("fair_value_roll_forward", "valuation_date", "<="),
            fair_value_by_quarter=rows("fair_value_by_quarter", "valuation_date", "<="),
            **{view: rows(view, order) for view, order in _ORDER.items()},
        )
