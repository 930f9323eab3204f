"""Option types, and the options that `quote` and `prices` share."""

import math
from collections.abc import Callable
from typing import Any

import click


class Number(click.FloatRange):
    """Click's own range lets NaN through."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:  # noqa: ANN401
        number = float(super().convert(value, param, ctx))
        if not math.isfinite(number):
            self.fail(f"{value} is not a number.", param, ctx)
        return number


class Ratio(Number):
    """One that is easily typed as a percentage, so its error gives an example."""

    def __init__(self, least: float, below: float, example: str) -> None:
        super().__init__(least, below, max_open=True)
        self.example = example

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:  # noqa: ANN401
        try:
            return super().convert(value, param, ctx)
        except click.BadParameter:
            self.fail(f"{value} is not from {self.min:g} to below {self.max:g}: {self.example}.", param, ctx)


class Rate(Ratio):
    def __init__(self) -> None:
        super().__init__(0, 1, "0.12 means 12%")


class Numbers(click.ParamType[tuple[float, ...]]):
    """Several, with commas between."""

    name = "numbers"

    def __init__(self, *parts: click.ParamType[Any], optional: int = 0) -> None:
        self.parts, self.least = parts, len(parts) - optional

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> tuple[float, ...]:
        texts = value.split(",")
        if not self.least <= len(texts) <= len(self.parts):
            self.fail(f"write it as {param.metavar if param else 'numbers with commas between'}.", param, ctx)
        return tuple(part.convert(text, param, ctx) for part, text in zip(self.parts, texts, strict=False))


def _triangle(_context: click.Context, _: click.Parameter, rates: tuple[float, ...] | None) -> tuple[float, ...] | None:
    if rates and not rates[0] <= rates[1] <= rates[2] <= rates[0] + 0.5:
        raise click.BadParameter("the rates must rise, by no more than 0.5 in all.")
    return rates


TERMS = ("yearly", "paths", "seed", "fuzzy_rate", "normal_rate")
_TERMS_OPTIONS = (
    click.option("--yearly", is_flag=True, help="The papers' form: premiums at a year's start, claims at its end."),
    click.option(
        "--fuzzy-rate",
        type=Numbers(Rate(), Rate(), Rate()),
        callback=_triangle,
        metavar="LOW,MODE,HIGH",
        help="Also give the prices' intervals at each cut of this triangular rate.",
    ),
    click.option(
        "--normal-rate",
        type=Numbers(Rate(), Number(0, 0.25)),
        metavar="MEAN,SD",
        help="Also give the 95% interval under this random rate. Default: MODE and half of HIGH - LOW.",
    ),
    click.option(
        "--paths", type=click.IntRange(2, 10**9), default=100_000, metavar="N", help="Lifetimes drawn. Default 100000."
    ),
    click.option("--seed", type=click.IntRange(0), default=0, metavar="S", help="For those draws. Default 0."),
)


def terms(command: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_TERMS_OPTIONS):
        command = option(command)
    return command
