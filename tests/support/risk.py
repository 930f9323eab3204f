"""Risk runs, and the figures that they are checked against."""

import json

import numpy as np

from lifeval.actuarial.risk.deaths import Population
from lifeval.tasks.analysis.risk.portfolio import load_portfolio
from lifeval.tasks.history.archive import Archive, find_snapshot
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.warehouse.opening import reading

FITS = ("hazard", "rate", "accelerated", "min-kl")


def as_json(fund, command, *arguments):
    result = fund.command(command, "--json", *arguments)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def portfolio_of(fund):
    with reading(Fund.at(fund.folder)) as warehouse:
        return load_portfolio(Archive(warehouse), find_snapshot(warehouse, None))


def men(lives, ages):
    return Population(lives, np.zeros(len(ages), bool), np.asarray(ages))


def largest_gap(months, survival):
    """Kolmogorov's distance between months of death, from 0, and a survival curve; in units of 1/√paths."""
    alive = 1 - np.cumsum(np.bincount(months, minlength=len(survival) - 1)) / len(months)
    return np.abs(alive - survival[1:]).max() * np.sqrt(len(months))
