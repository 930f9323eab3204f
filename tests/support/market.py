"""Synthetic policies whose values at any rate are worked out by plain loops."""

from datetime import date
from functools import cache

from support import by_hand
from support.funds import FundFolder

NO_ADJUSTMENT = "[credibility]\nmethod = 'none'\n"
POLICIES = {  # birth, sex, LE in months, its date, face, premium, purchase
    "A": (date(1941, 4, 23), "M", 72, date(2024, 1, 20), 2_000_000, 60_000, date(2024, 3, 15)),
    "B": (date(1939, 11, 17), "F", 84, date(2023, 12, 15), 1_500_000, 45_000, date(2024, 5, 2)),
    "C": (date(1938, 2, 9), "M", 40, date(2024, 2, 1), 800_000, 20_000, date(2024, 5, 30)),
    "D": (date(1936, 6, 30), "F", 66, date(2024, 3, 11), 500_000, 15_000, date(2024, 9, 20)),
    "E": (date(1945, 1, 5), "M", 100, date(2024, 10, 3), 3_000_000, 50_000, date(2024, 12, 10)),
}


@cache
def alive(name, month, alpha=1):
    born, sex, le_months, reported, *_ = POLICIES[name]
    life = {"insured_id": name, "birth_date": born, "sex": sex, "smoker": False}
    report = {"insured_id": name, "underwriter": "U", "report_date": reported, "le_months": le_months}
    return by_hand.survival(
        by_hand.hazards(life, [report | {"le_type": "mean"}], month + 1, alpha, by_hand.DEFAULT_BASIS)
    )


def worth(name, rate, day=None, alpha=1, **changes):
    """At the end of that day's month, or of the month of purchase."""
    *_, face, premium, bought = POLICIES[name]
    month = by_hand.month(day or bought)
    policy = {"face_amount": face, "annual_premium": premium, "share": 1, "retained_benefit": 0} | changes
    policy |= {"discount_rate": rate, "maturity_date": None}
    return by_hand.price(policy, [], alive(name, month, alpha), month, {"claim_lag_months": 3, "servicing_fee": 0})


def bought_at(folder, rates, settings=NO_ADJUSTMENT):
    """Policy A is on life LA, and so on. A rate of None leaves the price blank."""
    fund, chosen = FundFolder.empty(folder), {name: POLICIES[name] for name in rates}
    fund.settings(settings)
    fund.write("insureds/a.csv", "insured_id,birth_date,sex", *(f"L{n},{p[0]},{p[1]}" for n, p in chosen.items()))
    fund.write(
        "le_reports/a.csv",
        "insured_id,underwriter,le_months,report_date",
        *(f"L{n},U,{p[2]},{p[3]}" for n, p in chosen.items()),
    )
    prices = {name: "" if rate is None else f"{worth(name, rate):.2f}" for name, rate in rates.items()}
    fund.write(
        "policies/a.csv",
        "policy_id,insured_id,face_amount,annual_premium,purchase_date,purchase_price",
        *(f"{n},L{n},{p[4]},{p[5]},{p[6]},{prices[n]}" for n, p in chosen.items()),
    )
    return fund
