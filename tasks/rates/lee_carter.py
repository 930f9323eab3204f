"""The Lee-Carter model of a fund: fitting it, and keeping it among the rates that a snapshot stores."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np

from lifeval.actuarial.arrays import Floats
from lifeval.actuarial.mortality.longevity.estimation import WalkFit, fit_walk
from lifeval.actuarial.mortality.longevity.jumps import JUMP_KINDS, Walk
from lifeval.actuarial.mortality.longevity.lee_carter import History, LeeCarter
from lifeval.schemas.settings.mortality import LEE_CARTER, US_HISTORY, MortalitySettings
from lifeval.tasks.rates.files import blaming, read_history


def chosen_history(folder: Path, settings: MortalitySettings) -> History:
    with blaming("lee_carter_history"):
        history = read_history(folder, settings.lee_carter_history)
    with blaming("lee_carter_years"):
        return history.between(*settings.lee_carter_years) if settings.lee_carter_years else history


def compare_walks(history: History) -> dict[str, WalkFit]:
    """The fit with each kind of jump."""
    with blaming("lee_carter_history"):
        steps = np.diff(history.index())
        return {kind: fit_walk(steps, kind) for kind in JUMP_KINDS}


def lee_carter_rates(folder: Path, settings: MortalitySettings) -> dict[str, Floats]:
    """The fitted model as named arrays, if the settings use it or choose its history; else nothing."""
    is_used = LEE_CARTER in (settings.table, settings.improvement)
    if not (is_used or settings.lee_carter_history != US_HISTORY or settings.lee_carter_years):
        return {}
    history = chosen_history(folder, settings)
    with blaming("lee_carter_history"):
        model = LeeCarter.fit(history, settings.lee_carter_jumps)
    return {
        "lee_carter.last_rates": model.last_rates,
        "lee_carter.slopes": model.slopes,
        "lee_carter.index": model.index,
        "lee_carter.last_year": np.array([float(model.last_year)]),
        "lee_carter.walk": np.array(list(model.walk.parameters.values())),
    }


def lee_carter_from(rates: Mapping[str, Floats], jumps: str) -> LeeCarter:
    """The model kept in `rates`, or else the one fitted to the US series."""
    if "lee_carter.walk" not in rates:
        return _us_model(jumps)
    return LeeCarter(
        last_rates=rates["lee_carter.last_rates"],
        slopes=rates["lee_carter.slopes"],
        index=rates["lee_carter.index"],
        last_year=int(rates["lee_carter.last_year"][0]),
        walk=Walk.of(jumps, rates["lee_carter.walk"]),
    )


@cache
def _us_model(jumps: str) -> LeeCarter:
    return LeeCarter.fit(History.us(), jumps)
