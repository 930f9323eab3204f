"""A fitted Lee-Carter model as named arrays, which a snapshot stores among its rates."""

from collections.abc import Mapping
from functools import cache

import numpy as np

from lifeval.actuarial.arrays import Floats
from lifeval.actuarial.mortality.longevity.jumps import Walk
from lifeval.actuarial.mortality.longevity.lee_carter import History, LeeCarter


def lee_carter_arrays(model: LeeCarter) -> dict[str, Floats]:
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
