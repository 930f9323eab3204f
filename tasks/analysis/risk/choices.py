"""The settings of one run: those of `[risk]`, with what the caller chose on top. None leaves a setting as it is."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.settings.risk import HedgeSettings, RiskSettings, ShockSettings
from lifeval.schemas.settings.section import Section

S = TypeVar("S", bound=Section)

_ONLY_CHANCE = {"alpha_mean": None, "alpha_sd": 0.0, "longevity": False, "loading": 0.0}


def risk_settings(
    settings: RiskSettings, choices: Mapping[str, object], shocks: Sequence[Mapping[str, object]], *, only_chance: bool
) -> RiskSettings:
    given = _given(choices)
    if only_chance:
        if clashes := [key for key, off in _ONLY_CHANCE.items() if given.get(key, off) != off]:
            raise InputError(Problem("cannot be used with --only-chance", column=_flag(key)) for key in clashes)
        given |= _ONLY_CHANCE
    return _validated(RiskSettings, settings.model_dump() | given | {"shocks": [*settings.shocks, *shocks]})


def hedge_settings(settings: RiskSettings, choices: Mapping[str, object]) -> HedgeSettings:
    given = _given(choices)
    if "table" in given and "law" in given:
        raise InputError("give --table or --law, not both")
    return _validated(HedgeSettings, {"paths": settings.paths, "seed": settings.seed} | given)


def _given(choices: Mapping[str, object]) -> dict[str, object]:
    return {key: value for key, value in choices.items() if value is not None}


def _validated(model: type[S], values: Mapping[str, object]) -> S:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        raise InputError(_problem(model, each) for each in error.errors()) from None


def _problem(model: type[Section], error: ErrorDetails) -> Problem:
    cause = error["msg"].replace("Input should", "must").removeprefix("Value error, ")
    if not error["loc"]:
        return Problem(cause)
    key, *inner = [part for part in error["loc"] if isinstance(part, str)]
    fields = ShockSettings.model_fields if inner else model.model_fields
    if field := fields.get(inner[0] if inner else key):
        cause = ". ".join(filter(None, [cause, field.description]))
    else:
        cause = f"is not one of {', '.join(fields)}"
    return Problem(cause, column=" ".join([_flag(key), *inner]), value=str(error["input"]))


def _flag(key: str) -> str:
    return "--shock" if key == "shocks" else f"--{key.replace('_', '-')}"
