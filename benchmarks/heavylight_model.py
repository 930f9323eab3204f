"""The same single-life valuation in heavylight: vectorised, with rates cached by year."""

from collections.abc import Sequence

import numpy as np
from heavylight import LightModel

from benchmarks.single_lives import CLAIM_LAG_MONTHS, DISCOUNT_RATE, TABLES, SingleLives
from lifeval.actuarial import monthly_hazards, soa_table
from lifeval.actuarial.arrays import Floats

_V = (1 + DISCOUNT_RATE) ** (-1 / 12)


class Valuation(LightModel):
    """heavylight caches every method whose name starts in lower case, and runs those of `t` in order."""

    def Load(self, lives: SingleLives) -> None:  # noqa: N802
        ages = np.arange(lives.age.min(), lives.age.max() + 1)
        curves = [monthly_hazards(soa_table(table).rates(age)) for table in TABLES for age in ages]
        self.Table = np.full((len(curves[0]), len(curves)), np.inf)
        for column, curve in enumerate(curves):
            self.Table[: len(curve), column] = curve
        self.Column = lives.table * len(ages) + lives.age - ages[0]
        self.Lives, self.Level = lives, lives.annual_premium / 12
        self.Premiums = np.tile(self.Level, (lives.schedule_months.max(), 1))
        self.Premiums[lives.due] = lives.scheduled

    def Adjust(self, alpha: float) -> None:  # noqa: N802
        self.Scale, self.Value = -(1 + alpha * (self.Lives.multiplier - 1)), np.zeros(len(self.Level))

    def monthly_survival(self, year: int) -> Floats:
        return np.exp(self.Table[year][self.Column] * self.Scale)

    def expected_claim(self, year: int) -> Floats:
        """For a life that begins a month of this year alive, valued at the start of that month."""
        return self.Lives.face * _V ** (1 + CLAIM_LAG_MONTHS) * (1 - self.monthly_survival(year))

    def discounted_monthly_survival(self, year: int) -> Floats:
        return self.monthly_survival(year) * _V

    def discounted_survival(self, t: int) -> Floats:
        if t == 0:
            return np.ones_like(self.Level)
        return self.discounted_survival(t - 1) * self.discounted_monthly_survival((t - 1) // 12)

    def add_month(self, t: int) -> None:
        premium = self.Premiums[t] if t < len(self.Premiums) else self.Level
        # An optimised run frees every cached result, so the total is kept outside the cache.
        self.Value += self.discounted_survival(t) * (self.expected_claim(t // 12) - premium)


def trained_model(lives: SingleLives) -> Valuation:
    """The run on one life from which heavylight learns which results to free. It is not timed."""
    model = Valuation(agg_function=None)
    model.Load(lives.youngest())
    model.Adjust(1)
    model.RunModel(12 * len(model.Table) - 1)
    return model


def heavylight_values(models: Sequence[Valuation], lives: SingleLives, alphas: Sequence[float]) -> Floats:
    """A model optimises only its next run, so each α has its own. They share one loading of the data."""
    models[0].Load(lives)
    values = []
    for model, alpha in zip(models, alphas, strict=True):
        vars(model).update({name: data for name, data in vars(models[0]).items() if name[0].isupper()})
        model.Adjust(alpha)
        model.RunOptimized()
        values.append(model.Value)
    return np.array(values)
