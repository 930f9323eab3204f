"""Reports that give medical evidence in place of an LE or a multiplier."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from lifeval.actuarial.arrays import Bools, Floats, Ints
from lifeval.actuarial.mortality.baseline import Baselines
from lifeval.actuarial.mortality.expectancy import mean_le, solve_multiplier
from lifeval.actuarial.mortality.fits.evidence import (
    EvidenceFit,
    extra_hazard,
    hazard_within,
    pursuit_risk_factor,
    survival_risk_factor,
)
from lifeval.actuarial.mortality.fits.fit import Fit
from lifeval.actuarial.mortality.tables import monthly_hazards, yearly_rates
from lifeval.schemas.settings.mortality import MortalitySettings
from lifeval.tasks.valuation.assumptions import Assumptions

Fault = tuple[pl.Expr, str, str]
"""Which reports have it, the column to blame, and the cause."""

EVIDENCE = ("relative_survival", "pursuit_death_rate", "mortality_ratio", "severity")
_RELATIVE_SURVIVAL_YEARS, _MORTALITY_RATIO_YEARS = 5.0, 7.0


def has(*columns: str) -> pl.Expr:
    """Whether a report gives any of these."""
    return pl.any_horizontal(pl.col(columns).is_not_null())


def has_opinion(fit: str) -> pl.Expr:
    return has("le_months", "median_le_months", "multiplier", *(["survival_date"] if fit == "min-kl" else []))


def uses_evidence(fit: str) -> pl.Expr:
    """An underwriter's own opinion has already weighed the evidence."""
    return has(*EVIDENCE) & ~has_opinion(fit)


@dataclass(frozen=True)
class Evidence:
    """One element a report, as in `EvidenceFit`."""

    is_used: Bools
    base_multiplier: Floats
    """What to fit before the excess: 1, or Aalaei's multiplier if the fit is hers."""
    excess: Floats
    curve: Ints
    multiplier: Floats

    def on_top_of(self, fit: Fit) -> EvidenceFit:
        return EvidenceFit(fit, self.excess, self.curve, np.where(self.is_used, self.multiplier, fit.multiplier))


def read_evidence(frame: pl.DataFrame, baselines: Baselines, assumptions: Assumptions) -> Evidence:
    """`frame` has the reports with their table, age and start_month."""
    fit = assumptions.settings.mortality.fit
    is_used = frame.select(uses_evidence(fit)).to_series().to_numpy()
    curve = np.cumsum(is_used) * is_used
    excess = np.zeros((baselines.years.max() + 1, is_used.sum() + 1))
    base_multiplier, multiplier = np.ones(frame.height), np.full(frame.height, np.nan)
    for rows in baselines.blocks(is_used):
        block, table = frame[rows], baselines.by_year(rows)
        on_rate = _risk_factor_multiplier(block, table)
        by_rate = block.select(has("relative_survival", "pursuit_death_rate")).to_series().to_numpy()
        hazards = np.where(by_rate, monthly_hazards(yearly_rates(table) * on_rate), _with_extra_hazard(block, table))
        for severity in assumptions.settings.mortality.severity_ratios:
            if (named := block["severity"].eq_missing(severity).to_numpy()).any():
                keys = (block[name].to_numpy()[named] for name in ("table", "age", "start_month"))
                graduated = assumptions.severity_basis(severity).baselines(*keys)
                hazards[:, named] = graduated.hazards[: len(table), graduated.column]
        le_months = np.where(np.isnan(hazards).any(axis=0), np.nan, mean_le(np.nan_to_num(hazards)))
        multiplier[rows] = solve_multiplier(table, le_months)
        if fit == "rate":
            base_multiplier[rows[by_rate]] = multiplier[rows[by_rate]] = on_rate[by_rate]
            hazards[:, by_rate] = table[:, by_rate]
        excess[: len(table), curve[rows]] = hazards - table
    return Evidence(is_used, base_multiplier, excess, curve, multiplier)


def evidence_faults(mortality: MortalitySettings) -> list[Fault]:
    """For reports with a column `failed`."""
    used = uses_evidence(mortality.fit)
    failed = used & pl.col("failed")
    kinds = pl.sum_horizontal(has("relative_survival", "pursuit_death_rate"), has("mortality_ratio"), has("severity"))
    one_kind = "give one kind of evidence: risk factors, a mortality_ratio or a severity"
    levels = ", ".join(mortality.severity_ratios) or "it has none"
    return [
        (used & (kinds > 1) & has("severity"), "severity", one_kind),
        (used & (kinds > 1), "mortality_ratio", one_kind),
        (
            used & ~pl.col("severity").is_in(list(mortality.severity_ratios)),
            "severity",
            f"is not a level in [mortality] severity_ratios: {levels}",
        ),
        (failed & has("severity"), "severity", "the table has no ultimate rates for the insured's age"),
        (
            failed & has("mortality_ratio"),
            "mortality_ratio",
            "times the table's deaths over those years, at the insured's age, is more than everyone",
        ),
        (
            failed & has("pursuit_death_rate"),
            "pursuit_death_rate",
            "is below the table's rate at the insured's age: give the whole chance of death, not the extra",
        ),
        (failed, "relative_survival", "no multiplier of the table gives this at the insured's age"),
    ]


def _risk_factor_multiplier(block: pl.DataFrame, table: Floats) -> Floats:
    """Aalaei's 1 + Σρ."""
    years = block["relative_survival_years"].fill_null(_RELATIVE_SURVIVAL_YEARS).to_numpy()
    illness = survival_risk_factor(table, block["relative_survival"].fill_null(1).to_numpy(), years)
    pursuit = np.nan_to_num(pursuit_risk_factor(table, block["pursuit_death_rate"].to_numpy()))
    return np.where(pursuit < -1e-9, np.nan, 1 + illness + pursuit)


def _with_extra_hazard(block: pl.DataFrame, table: Floats) -> Floats:
    years = block["mortality_ratio_years"].fill_null(_MORTALITY_RATIO_YEARS).to_numpy()
    extra = extra_hazard(np.exp(-hazard_within(table, years)), block["mortality_ratio"].to_numpy(), years)
    return table + extra * (table > 0)
