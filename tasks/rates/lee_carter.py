"""The Lee-Carter model of a fund, fitted to its history."""

from pathlib import Path

import numpy as np

from lifeval.actuarial.arrays import Floats
from lifeval.actuarial.mortality.longevity.estimation import WalkFit, fit_walk
from lifeval.actuarial.mortality.longevity.jumps import JUMP_KINDS
from lifeval.actuarial.mortality.longevity.lee_carter import History, LeeCarter
from lifeval.actuarial.mortality.sense import check_level
from lifeval.schemas.settings.mortality import LEE_CARTER, US_HISTORY, MortalitySettings
from lifeval.tasks.rates.blame import blaming
from lifeval.tasks.rates.files import read_history
from lifeval.tasks.records.lee_carter import lee_carter_arrays


def chosen_history(folder: Path, settings: MortalitySettings) -> History:
    with blaming("lee_carter_history"):
        history = read_history(folder, settings.lee_carter_history)
    with blaming("lee_carter_years"):
        history = history.between(*settings.lee_carter_years) if settings.lee_carter_years else history
    # Checked last, so that years with no rates can be left out.
    with blaming("lee_carter_history"):
        history = history.checked()
        check_level(np.median(history.rates, axis=(0, 2)), "the history")
    return history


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
    return lee_carter_arrays(model)
