"""Rounding to the cent, in a way that another machine can repeat.

Another processor, or another order of summing, can move a figure across a half cent. So a recomputation rounds
such a figure the way that it was stored, and whatever is worked out from it then agrees exactly.
"""

from collections.abc import Mapping
from dataclasses import astuple, dataclass, field

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Floats
from lifeval.actuarial.mortality.adjustment import Adjustment, Shape
from lifeval.schemas.columns import conformed, dtypes_of
from lifeval.schemas.results.fields import MONEY
from lifeval.schemas.results.valuation import RESULT_KEYS, RESULTS

REACH = 0.005 + 0.001
"""How far an unrounded figure may lie from the cent that it was stored as."""
STATISTIC_TOLERANCE = 1e-6
"""Another processor or numpy may change the last digits of a float."""


def as_stored(amounts: Floats, stored: Floats) -> Floats:
    """The stored figure where it is within reach, and otherwise the amount."""
    return np.where(np.abs(amounts - stored) <= REACH, stored, amounts)


@dataclass(frozen=True)
class Rounding:
    tables: Mapping[str, pl.DataFrame] = field(default_factory=dict)
    """The results as they were stored. A new valuation has none, and rounds to the nearest cent."""

    def stored(self, table: str, rows: pl.DataFrame, column: str) -> Floats:
        """For each of the rows, which have the table's key. 0 where none was stored, and NaN in a new valuation."""
        if table not in self.tables:
            return np.full(rows.height, np.nan)
        key = list(RESULT_KEYS[table])
        found = rows.select(key).join(self.tables[table].unique(key), on=key, how="left", maintain_order="left")
        return found[column].cast(pl.Float64).fill_null(0).to_numpy()

    def adjustment(self, fitted: Adjustment) -> Adjustment:
        """The stored one, if the search for the peak has ended as near it as statistics must agree."""
        for row in self.tables["portfolio_values"].iter_rows(named=True) if self.tables else ():
            if row["fitted_alpha"] is not None and fitted.shape is not None:
                stored = [row[name] for name in ("fitted_alpha", "fitted_level", "fitted_wear_off")]
                if np.allclose(stored, [fitted.alpha, *astuple(fitted.shape)], rtol=0, atol=STATISTIC_TOLERANCE):
                    return Adjustment(stored[0], Shape(*stored[1:]))
        return fitted

    def rounded(self, table: str, rows: pl.DataFrame) -> pl.DataFrame:
        """The rows as the result table holds them."""
        if table in self.tables:
            rows = rows.with_columns(
                pl.Series(name, as_stored(rows[name].to_numpy(), self.stored(table, rows, name)), nan_to_null=True)
                for name, dtype in dtypes_of(RESULTS[table]).items()
                if dtype == MONEY and rows.schema[name] == pl.Float64
            )
        return conformed(RESULTS[table], rows)


NEAREST_CENT = Rounding()
