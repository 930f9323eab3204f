"""The pricing kernel against heavylight, on the same policies, in CPU seconds."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure
from benchmarks.heavylight_model import heavylight_values, trained_model
from benchmarks.single_lives import SingleLives, lifeval_values

_POLICIES = 100_000
_REPEATS = 3
_TWELVE = np.linspace(0.2, 1.3, 12).tolist()


def kernel(_: Path) -> Iterator[Figure]:
    for with_schedules, target_of_twelve in ((False, 4), (True, 2.5)):
        lives = SingleLives.random(_POLICIES, with_schedules=with_schedules)
        for bases, alphas, target in (("one basis", [1.0], 1.5), ("twelve", _TWELVE, target_of_twelve)):
            ours, theirs = np.min([_race(lives, alphas) for _ in range(_REPEATS)], axis=0)
            work = f"Kernel, {'monthly schedules' if with_schedules else 'level premiums'}, {bases}"
            yield Figure(work, f"{ours:.2f} s against {theirs:.2f} s", theirs / ours, "× heavylight", at_least=target)


def _race(lives: SingleLives, alphas: list[float]) -> tuple[float, float]:
    models = [trained_model(lives) for _ in alphas]
    start = time.process_time()
    ours = lifeval_values(lives, alphas)
    middle = time.process_time()
    theirs = heavylight_values(models, lives, alphas)
    end = time.process_time()
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=0.001)
    return middle - start, end - middle
