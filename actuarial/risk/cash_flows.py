"""Adding up, path by path, what a block of policies pays and collects each month.

Month by month that would cost hundreds of operations for each policy and path. So premiums are taken a period at a
time. Those that a policy outlives are a matrix product. Its last is added whole to the month in which it falls due,
and each month's total is then cut off there.
"""

import numpy as np
from scipy.sparse import coo_array

from lifeval.actuarial.arrays import Floats, Ints, expand_ranges
from lifeval.actuarial.projection import Projection
from lifeval.actuarial.risk.deaths import Months

_PERIOD = 16
_UP_TO = np.tri(_PERIOD)
_TILE_PATHS = 32
"""Few enough to stay in the processor's cache, and for the linear algebra library to start no threads."""
_FEW = 0.04
"""A period that no more than this share outlive is quicker treated like a last one."""


def months_spanned(due: Months, claim_lag_months: int) -> int:
    """How many months `add_cash_flows` needs room for."""
    return (int(due.max()) // _PERIOD + 1) * _PERIOD + claim_lag_months


def add_cash_flows(outgo: Floats, benefits: Floats, block: Projection, due: Months) -> None:
    """Add to (paths, months) of cents, given the month in which each benefit falls due, as (policies, paths)."""
    count, months = len(block.rows), months_spanned(due, 0)
    lag, benefit = block.policies.claim_lag_months, _cents(block.benefits, months)
    by_period = _cents(block.premiums + block.fees, months).reshape(count, -1, _PERIOD).swapaxes(0, 1).copy()
    common = int(np.quantile(due[:, ::97], 1 - _FEW)) // _PERIOD
    is_level = (benefit == benefit[:, :1]).all()
    for start in range(0, due.shape[1], _TILE_PATHS):
        tile, month = slice(start, start + _TILE_PATHS), np.ascontiguousarray(due[:, start : start + _TILE_PATHS].T)
        paths, span = len(month), months_spanned(month, 0)
        cell = month + np.arange(paths)[:, None] * span
        amounts = np.tile(benefit[:, 0], paths) if is_level else benefit.take(month + np.arange(count) * months).ravel()
        benefits[tile, lag : lag + span] += np.bincount(cell.ravel(), amounts, paths * span).reshape(paths, span)
        period = month // _PERIOD
        paid = _last_periods(by_period, cell, period, common, span)
        for index, amounts in enumerate(by_period[: min(common, span // _PERIOD)]):
            paid[:, index] += (period > index).view(np.uint8).astype(np.float64) @ amounts
        outgo[tile, :span] += paid.reshape(paths, span)


def _last_periods(by_period: Floats, cell: Ints, period: Months, common: int, span: int) -> Floats:
    """(paths, periods, months in one): what is paid in each policy's last period, and in any from `common` on."""
    paths, count = period.shape
    late = np.flatnonzero(period > common)
    outlived, owner = expand_ranges(np.full(len(late), common), period.take(late).astype(np.int64))
    path, policy = np.divmod(late[owner], count)
    cells = cell, path * span + (outlived + 1) * _PERIOD - 1
    rows = period * np.int32(count) + np.arange(count, dtype=np.int32), outlived * count + policy
    places = tuple(np.concatenate(each, axis=None, dtype=np.int32) for each in (cells, rows))
    chosen = coo_array((np.ones(len(places[0])), places), shape=(paths * span, len(by_period) * count))
    by_last_month = np.asarray(chosen @ by_period.reshape(-1, _PERIOD)).reshape(-1, _PERIOD, _PERIOD)
    return np.asarray(np.einsum("plm,lm->pm", by_last_month, _UP_TO)).reshape(paths, -1, _PERIOD)


def _cents(amounts: Floats, months: int) -> Floats:
    """(policies, months), cut or padded to that length."""
    cents = np.zeros((amounts.shape[1], months))
    cents[:, : len(amounts)] = np.rint(100 * amounts[:months].T)
    return cents
