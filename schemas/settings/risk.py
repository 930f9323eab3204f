"""The `[risk]` section, and the settings of a hedge run."""

from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from lifeval.schemas.settings.mortality import VBT_NAMES, XTBML_SUFFIXES
from lifeval.schemas.settings.section import Section

MAX_LOADING = 0.99
Paths = Annotated[int, Field(ge=100, le=100_000)]
Seed = Annotated[int, Field(ge=0, lt=2**63)]


class ShockSettings(Section):
    """One sensitivity. Its parts apply together."""

    name: str | None = Field(default=None, min_length=1, max_length=100)
    """Its label. Default: one made from its parts."""
    le_months: float = Field(default=0, ge=-240, le=240)
    """Months added to each insured's mean LE."""
    mortality: float = Field(default=0, gt=-1, le=4)
    """The change in every hazard: -0.1 means 10% lower."""
    discount_rate: float = Field(default=0, ge=-0.25, le=0.25)
    """Added to every policy's rate: 0.01 means one point."""
    premiums: float = Field(default=0, ge=-1, le=4)
    """The change in every premium: 0.1 means 10% higher."""
    cost_of_insurance: float = Field(default=0, gt=-1, le=4)
    """The change in the carriers' rates from next month. Premiums that come from illustrations are derived again."""
    alpha: float | None = Field(default=None, ge=0, le=5)
    """The α to price at. Default: the snapshot's."""
    carrier: str | None = Field(default=None, min_length=1, max_length=200)
    """A carrier that does not pay its claims in full, while its premiums go on."""
    carrier_pays: float = Field(default=1, ge=0, le=1)
    """The part of each claim that it pays: 0.6 means 60%."""
    carrier_cap: float | None = Field(default=None, ge=0, le=1e11)
    """The most that it pays on one life."""

    @model_validator(mode="after")
    def _check_carrier(self) -> Self:
        if (self.carrier is None) != (self.carrier_pays == 1 and self.carrier_cap is None):
            raise ValueError("a carrier's shock needs the carrier, and a carrier_pays below 1 or a carrier_cap")
        return self

    @property
    def label(self) -> str:
        def counted(number: float, unit: str) -> str:
            return f"{number:+g} {unit}{'' if abs(number) == 1 else 's'}"

        paid = [f"{100 * self.carrier_pays:g}%"] * (self.carrier_pays < 1)
        paid += [] if self.carrier_cap is None else [f"up to {self.carrier_cap:,.0f} a life"]
        parts = [
            self.carrier and f"{self.carrier} pays {', '.join(paid)}",
            self.alpha is not None and f"α = {self.alpha:g}",
            self.mortality and f"Mortality {100 * self.mortality:+g}%",
            self.le_months and f"LE {counted(self.le_months, 'month')}",
            self.discount_rate and f"Discount rate {counted(100 * self.discount_rate, 'point')}",
            self.cost_of_insurance and f"Cost of insurance {100 * self.cost_of_insurance:+g}%",
            self.premiums and f"Premiums {100 * self.premiums:+g}%",
        ]
        return self.name or ", ".join(part for part in parts if isinstance(part, str)) or "No change"


STANDARD_SHOCKS = (
    *(ShockSettings(le_months=months) for months in (-12, -8, -4, 4, 8, 12)),
    *(ShockSettings(mortality=change) for change in (-0.2, -0.1, 0.1, 0.2)),
    *(ShockSettings(discount_rate=change) for change in (-0.02, -0.01, 0.01, 0.02)),
    *(ShockSettings(premiums=change) for change in (0.1, 0.25)),
)
COST_SHOCKS = tuple(ShockSettings(cost_of_insurance=change) for change in (0.1, 0.25))
"""Standard for a fund that has derived premiums."""
ALPHA_SHOCKS = {
    "alpha_lower": "α at the lower end of its interval",
    "alpha_upper": "α at the upper end of its interval",
}
SHAPE_SHOCKS = {
    (part, end): f"{name} at the {end} end of its interval"
    for part, name in (("level", "Fitted level"), ("wear_off", "Fitted wear-off"))
    for end in ("lower", "upper")
}


class RiskSettings(Section):
    paths: Paths = 10_000
    """How many futures are simulated."""
    seed: Seed = 1
    """The same seed gives the same results."""
    alpha_mean: float | None = Field(default=None, ge=0, le=5, examples=[1.0])
    """The centre of the simulated α. Default: alpha_bayes, or the snapshot's own α if alpha_sd is 0."""
    alpha_sd: float | None = Field(default=None, ge=0, le=5, examples=[0.1])
    """Its standard deviation; 0 turns the draw off. Default: what the prior and the fund's deaths leave."""
    longevity: bool = True
    """Draw each path's longevity from the Lee-Carter model that [mortality] describes."""
    loading: float = Field(default=0.1, ge=0, le=MAX_LOADING)
    """Every life's loading on one common normal factor; 0 turns it off."""
    cash: float | None = Field(default=None, ge=0, le=1e13, examples=[5_000_000])
    """A cash balance, to find the chance that it runs out, and when."""
    shocks: list[ShockSettings] = Field(default=[], max_length=200)
    """Further sensitivities, as in [{ name = "Stress", le_months = 24, premiums = 0.1 }]."""

    @model_validator(mode="after")
    def _check_labels(self) -> Self:
        taken = {each.label: each for each in (*STANDARD_SHOCKS, *COST_SHOCKS)}
        for shock in self.shocks:
            if (
                shock.label in (*ALPHA_SHOCKS.values(), *SHAPE_SHOCKS.values())
                or taken.setdefault(shock.label, shock) != shock
            ):
                raise ValueError(f"two different shocks are called {shock.label!r}: rename one")
        return self


Loadings = Annotated[list[Annotated[float, Field(ge=0, le=MAX_LOADING)]], Field(min_length=1)]
PAPERS_LOADINGS = [0.1, 0.3, 0.5, 0.7, 0.9]


class HedgeSettings(Section):
    """Each is a flag of `lifeval hedge`. They describe one insurer, so lifeval.toml has no section for them."""

    paths: Paths
    seed: Seed
    fund_loading: Loadings = PAPERS_LOADINGS
    liabilities_loading: Loadings = PAPERS_LOADINGS
    rate: float = Field(default=0.08, ge=0, lt=1)
    """An effective yearly rate: 0.08 means 8%."""
    table: int | str | None = None
    law: tuple[Annotated[float, Field(gt=0, lt=1)], Annotated[float, Field(gt=1, le=2)]] | None = None
    """G, then H, as in 0.000002 1.13451."""

    @field_validator("table")
    @classmethod
    def _check_table(cls, table: int | str | None) -> int | str | None:
        is_file = isinstance(table, str) and table.isprintable() and table.lower().endswith((".csv", *XTBML_SUFFIXES))
        if table is None or table in VBT_NAMES or is_file or (isinstance(table, int) and 0 < table < 10**9):
            return table
        raise ValueError(f"must be {', '.join(VBT_NAMES)}, an SOA id, or a file ending in .csv or .xml")
