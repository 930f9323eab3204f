"""Adding up, path by path, what a block of policies pays and collects each month.

Month by month that would cost hundreds of operations for each policy and path. So premiums are taken a period at a
time. Those that a policy outlives are a matrix product. Its last is added whole to the month in which it falls due,
and each month's total is then cut off there.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array

from lifeval.actuarial.arrays import Floats, expand_ranges
from lifeval.actuarial.pricing.projection import Projection
from lifeval.actuarial.risk.deaths import Months

_PERIOD = 16
_TILE_PATHS = 32
_PRODUCT_POLICIES, _PRODUCT_PATHS = 256, 64
"""Few enough to stay in the processor's cache, and for the linear algebra library to start no threads."""
_FEW = 0.06
"""A period that no more than this share outlive is quicker treated like a last one."""


def months_spanned(due: Months, claim_lag_months: int) -> int:
    """How many months `add_cash_flows` needs room for."""
    return (int(due.max()) // _PERIOD + 1) * _PERIOD + claim_lag_months


def add_cash_flows(outgo: Floats, benefits: Floats, block: Projection, due: Months) -> None:
    """Add to (paths, months) of cents, given the month in which each benefit falls due, as (policies, paths)."""
    count, months, lag = len(block.rows), months_spanned(due, 0), block.policies.claim_lag_months
    costs, claims = _cents(block.premiums + block.fees, months), _cents(block.benefits, months)
    busy_periods = int(np.quantile(due[:, ::97], 1 - _FEW)) // _PERIOD
    _add_outlived(outgo, costs, due, busy_periods)

    # Half the bytes take little more than half the time.
    whole: type[np.integer] = np.int32 if costs.sum(axis=0).max() < 2**31 else np.int64
    by_period = costs.astype(whole).reshape(-1, _PERIOD)
    level = np.repeat(claims[:, 0], _TILE_PATHS) if (claims == claims[:, :1]).all() else None
    first_month = np.arange(count, dtype=np.int32)[:, None] * months
    for start in range(0, due.shape[1], _TILE_PATHS):
        tile = slice(start, start + _TILE_PATHS)
        month = due[:, tile].astype(np.int32)
        paths, span = month.shape[1], (int(month.max()) // _PERIOD + 1) * _PERIOD
        cell, place = (month + np.arange(paths, dtype=np.int32) * span).ravel(), (month + first_month).ravel()
        claimed = claims.take(place) if level is None or paths < _TILE_PATHS else level
        benefits[tile, lag : lag + span] += np.bincount(cell, claimed, paths * span).reshape(paths, span)

        # A period outlived after the busy ones counts as a last period that ends in its own last month.
        late = np.flatnonzero(month >= (busy_periods + 1) * _PERIOD)
        last_month = month.take(late).astype(np.int64)
        period, owner = expand_ranges(np.full(len(late), busy_periods), last_month // _PERIOD)
        earlier = last_month[owner] - ((period + 1) * _PERIOD - 1)
        cell, place = (np.concatenate([each, each[late[owner]] - earlier], dtype=np.int32) for each in (cell, place))
        outgo[tile, :span] += _last_periods(by_period, place // _PERIOD, cell, paths * span).reshape(paths, span)


def _add_outlived(outgo: Floats, costs: Floats, due: Months, periods: int) -> None:
    for first in range(0, len(due), _PRODUCT_POLICIES):
        policies = slice(first, first + _PRODUCT_POLICIES)
        amounts = costs[policies].reshape(len(costs[policies]), -1, _PERIOD).transpose(1, 2, 0).copy()
        for start in range(0, due.shape[1], _PRODUCT_PATHS):
            tile = slice(start, start + _PRODUCT_PATHS)
            last_period = (due[policies, tile] // _PERIOD).astype(np.uint8)
            outlives, paid = np.empty(last_period.shape), np.empty((periods, _PERIOD, last_period.shape[1]))
            for period in range(periods):
                np.copyto(outlives, (last_period > period).view(np.uint8))
                np.dot(amounts[period], outlives, out=paid[period])
            outgo[tile, : periods * _PERIOD] += paid.reshape(-1, last_period.shape[1]).T


def _last_periods(
    by_period: NDArray[np.integer], row: NDArray[np.int32], cell: NDArray[np.int32], cells: int
) -> NDArray[np.integer]:
    """The amounts of each row, up to the month of its cell, summed by cell."""
    chosen = coo_array((np.ones(len(row), by_period.dtype), (cell, row)), shape=(cells, len(by_period)))
    by_last_month = np.asarray(chosen @ by_period).reshape(-1, _PERIOD, _PERIOD)
    return np.asarray(np.einsum("plm,lm->pm", by_last_month, np.tri(_PERIOD, dtype=by_period.dtype)))


def _cents(amounts: Floats, months: int) -> Floats:
    """(policies, months), cut or padded to that length."""
    cents = np.zeros((amounts.shape[1], months))
    cents[:, : len(amounts)] = np.rint(100 * amounts[:months].T)
    return cents
