"""A seeded synthetic fund, whose underwriters are wrong by known amounts."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from lifeval.schemas.errors import InputError
from lifeval.schemas.months import month_expr, month_name, parse_month
from lifeval.tasks.demo.events import dated_rows, transactions, with_slow_claim
from lifeval.tasks.demo.illustrations import chosen_for_illustrations, simulate_illustrations
from lifeval.tasks.demo.insurer import BOOK_FILE, insurers_book
from lifeval.tasks.demo.lives import TRUE_ALPHAS, SyntheticLives, simulate_lives
from lifeval.tasks.demo.policies import PREMIUM_GROWTH, carrier_ratings, premium_schedules, simulate_policies
from lifeval.tasks.support.fund import SYNTHETIC_LABEL, Fund, create_fund

_SEED = 2015
_LIVES = 1000


@dataclass(frozen=True)
class Demo:
    fund: Fund
    month: int
    """The last that its files cover."""
    true_alpha: float
    true_alphas: dict[str, float]
    """By underwriter."""
    lives: SyntheticLives


def create_demo(folder: Path, month: int) -> Demo:
    """Write the fund's files, unless the folder already holds a demo, which is then used as it is."""
    fund = Fund(folder.expanduser().resolve())
    # It marks a folder whose making was cut short, which is then made again.
    unfinished = fund.folder / ".demo-unfinished"
    if unfinished.exists():
        fund.settings_file.unlink(missing_ok=True)
    exists = fund.settings_file.is_file() and fund.is_synthetic
    if exists:
        month = parse_month(fund.settings_file.read_text(encoding="utf-8").removeprefix(SYNTHETIC_LABEL)[:7])
    elif fund.folder.is_dir() and any(fund.folder.iterdir()) and not unfinished.exists():
        raise InputError(f"{fund.folder} is not empty: give the demo a folder of its own")

    random = np.random.default_rng(_SEED)
    lives = simulate_lives(random, _LIVES, month)
    if not exists:
        policies = with_slow_claim(simulate_policies(random, lives.frame, month), month)
        if not fund.folder.is_file():
            fund.folder.mkdir(parents=True, exist_ok=True)
            unfinished.touch()
        create_fund(fund.folder)
        _write_inbox(fund, lives.frame, lives.reports, policies, month)
        insurers_book().write_csv(fund.folder / BOOK_FILE)
        settings = fund.settings_file.read_text(encoding="utf-8").replace("# lag_months = 0", "lag_months = 3")
        header = f"{SYNTHETIC_LABEL}{month_name(month)}. No life or policy in it is real.\n"
        fund.settings_file.write_text(header + settings, encoding="utf-8")
        unfinished.unlink()
    return Demo(fund, month, lives.true_alpha, TRUE_ALPHAS, lives)


def _write_inbox(fund: Fund, lives: pl.DataFrame, reports: pl.DataFrame, policies: pl.DataFrame, month: int) -> None:
    schedules, dated = premium_schedules(policies), dated_rows(policies, month)
    illustrations, ledgers = simulate_illustrations(
        chosen_for_illustrations(policies, schedules, month), month, PREMIUM_GROWTH
    )
    files = {
        "insureds": lives.select("insured_id", "birth_date", "sex", "smoker", "impairment"),
        "policies": policies.drop("birth_date", "first_premium", "death_date", "reported_date", "is_slow"),
        "le_reports": reports,
        "premiums": schedules,
        "illustrations": illustrations,
        "ledgers": ledgers,
        "transactions": transactions(policies, schedules, dated, month),
        "carriers": carrier_ratings(),
    }
    for kind, frame in files.items():
        frame.write_csv(fund.inbox / kind / f"synthetic_{kind}.csv")
    dated.write_csv(fund.inbox / "policies" / "synthetic_policy_changes.csv")
    deaths = lives.select("insured_id", "death_date", "reported_date")
    for each in range(lives.select(month_expr("purchase_date").min()).item(), month + 1):
        reported = deaths.filter(month_expr("reported_date") == each)
        reported.write_csv(fund.inbox / "deaths" / f"synthetic_deaths_{month_name(each)}.csv")
