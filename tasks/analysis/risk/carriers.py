"""A carrier that pays a part of its claims, or up to a cap on each life, while premiums go on."""

from dataclasses import replace

import numpy as np
import polars as pl

from lifeval.actuarial.pricing.policies import Policies, Recovery
from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.settings.risk import ShockSettings
from lifeval.tasks.records.carriers import CARRIER_KEY, CARRIER_NAME, carrier_key
from lifeval.tasks.support.problems import first_few


def with_carrier_shocked(policies: Policies, holdings: pl.DataFrame, shock: ShockSettings) -> Policies:
    """A life's policies share the cap as they now share its cover. Surrender values lose what a claim would today."""
    in_force = pl.col("status") == "in_force"
    is_hit = CARRIER_KEY.eq_missing(carrier_key(pl.lit(shock.carrier))) & in_force
    rows = np.flatnonzero(holdings.select(is_hit).to_series())
    if not len(rows):
        names = holdings.filter(in_force).select(CARRIER_NAME.drop_nulls().unique().sort()).to_series().to_list()
        cause = f"no policy in force is with this carrier. The fund's are: {first_few(names, 30) or 'not stated'}"
        raise InputError([Problem(cause, column="carrier", value=shock.carrier)])
    count = holdings.height
    whole = replace(policies, share=np.ones(count), retained_benefit=np.zeros(count))
    claims = np.maximum(whole.benefits(rows, policies.first_month, 1)[0], 0.01)
    part, cap, least = np.ones(count), np.full(count, np.inf), policies.least_values().copy()
    part[rows] = shock.carrier_pays
    if shock.carrier_cap is not None:
        life, second_life = policies.life[rows] + 1, policies.second_life[rows] + 1
        on_life = np.bincount(np.append(life, second_life), np.append(claims, claims * (second_life > 0)))
        cap[rows] = shock.carrier_cap * claims / np.maximum(on_life[life], on_life[second_life])
    recovery = Recovery(part, cap)
    least[rows] *= np.where(least[rows] > 0, recovery.share_paid(rows, claims), 1)
    return replace(policies, recovery=recovery, least_value=least)
