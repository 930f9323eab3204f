"""The mathematics' inputs, built straight from numbers."""

from dataclasses import replace

import numpy as np

from lifeval.actuarial.mortality.baseline import Basis
from lifeval.actuarial.mortality.fits.fit import HazardFit
from lifeval.actuarial.mortality.lives import Reports
from lifeval.actuarial.pricing.policies import Policies
from lifeval.actuarial.pricing.schedules import Schedules
from lifeval.actuarial.universal_life.ledgers import on_due_dates

START = 12 * 2020


def lives_of(tables, ages, multipliers, table=0):
    """One report a life, starting in month START."""
    ages = np.asarray(ages)
    zeros, start = np.zeros_like(ages), np.full(len(ages), START)
    baselines = Basis(tables).baselines(zeros + table, ages, start)
    fit = HazardFit(np.broadcast_to(np.asarray(multipliers, float), len(ages)))
    return Reports(np.arange(len(ages)), zeros, start, np.ones(len(ages)), baselines, fit, 24).in_force(start)


def one_policy(face, rate, annual_premium=0.0, monthly_premiums=()):
    """On the first life, with no claim lag."""
    months = len(monthly_premiums)
    return replace(
        Policies.single(START, face, annual_premium, rate),
        last_scheduled_month=np.array([START + months - 1]),
        premiums=Schedules.single(START + np.arange(months), np.asarray(monthly_premiums, float)),
    )


def illustrated_premiums(illustrations, ledgers):
    return on_due_dates(ledgers.by_year(ledgers.premium, illustrations), illustrations)
