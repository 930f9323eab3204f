"""The method as plain loops, a month at a time. It shares no code with lifeval, and reads tables with pymort."""

import math
import warnings
from functools import cache

from pymort import MortXML
from scipy.optimize import brentq

TABLE_IDS = {  # by table, age basis, sex and smoking
    ("2015-VBT", "nearest"): {"M": (3265, 3267), "F": (3266, 3268)},
    ("2015-VBT", "last"): {"M": (3269, 3271), "F": (3270, 3272)},
    ("2008-VBT", "nearest"): {"M": (1003, 1005), "F": (997, 999)},
    ("2008-VBT", "last"): {"M": (1002, 1004), "F": (996, 998)},
    ("2001-VBT", "nearest"): {"M": (1149, 1150), "F": (1152, 1153)},
    ("2001-VBT", "last"): {"M": (1143, 1144), "F": (1146, 1147)},
}
HORIZON = 900
DEFAULT_BASIS = {
    "table": "2015-VBT",
    "age_basis": "nearest",
    "select": True,
    "improvement": 0,
    "max_report_gap_months": 24,
    "weights": {},
}


def month(day):
    return day.year * 12 + day.month - 1


@cache
def rates(table_id):
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        return [table.Values["vals"].to_dict() for table in MortXML.from_id(table_id).Tables]


def baseline(life, report, basis):
    """The table's hazard in each month of the report."""
    born, day = life["birth_date"], report["report_date"]
    months = month(day) - month(born) - (day.day < born.day)
    age = (months + 6) // 12 if basis["age_basis"] == "nearest" else months // 12
    select, ultimate = rates(TABLE_IDS[basis["table"], basis["age_basis"]][life["sex"]][life["smoker"]])
    hazards = []
    for year in range(2 * HORIZON // 12):
        q = select.get((age, year + 1)) if basis["select"] else None
        q = ultimate.get(age + year) if q is None else q
        improved = max(0, (month(day) + 1) // 12 + year - int(basis["table"][:4]))
        q = 1 if q is None else q * (1 - basis["improvement"]) ** improved
        hazards += [-math.log(1 - min(q, 0.999999)) / 12] * 12
    return hazards


def survival(hazards):
    alive = [1.0]
    for hazard in hazards:
        alive.append(alive[-1] * math.exp(-hazard))
    return alive


def median(hazards):
    total = 0
    for elapsed, hazard in enumerate(hazards):
        if total + hazard >= math.log(2):
            return elapsed + (math.log(2) - total) / hazard
        total += hazard
    raise AssertionError


def multiplier(table, report):
    def error(m):
        hazards = [m * each for each in table]
        le = median(hazards) if report["le_type"] == "median" else 0.5 + sum(survival(hazards)[1:])
        return le - report["le_months"]

    return report["multiplier"] if report["le_months"] is None else brentq(error, 0.05, 1e4, xtol=1e-14)


def hazards(life, reports, first_month, alpha, basis):
    latest = {}
    for report in sorted(reports, key=lambda report: report["report_date"]):
        if report["insured_id"] == life["insured_id"] and month(report["report_date"]) < first_month:
            latest[report["underwriter"]] = report
    newest = max(month(report["report_date"]) for report in latest.values())
    used = [each for each in latest.values() if newest - month(each["report_date"]) <= basis["max_report_gap_months"]]
    total_weight = sum(basis["weights"].get(report["underwriter"], 1) for report in used)
    tables, excesses = [0.0] * HORIZON, [0.0] * HORIZON
    for report in used:
        table = baseline(life, report, basis)
        weight = basis["weights"].get(report["underwriter"], 1) / total_weight
        extra = multiplier(table, report) - 1
        for t in range(HORIZON):
            hazard = weight * table[t + first_month - month(report["report_date"]) - 1]
            tables[t] += hazard
            excesses[t] += extra * hazard
    return [max(b + alpha * x, min(b, b + x) / 2) for b, x in zip(tables, excesses, strict=True)]


def price(policy, schedules, alive, valued, terms):
    """`schedules` are lists of rows, oldest version first, and `alive` is S(t)."""
    rows = []
    for schedule in schedules:
        rows = [row for row in rows if month(row["due_date"]) < month(schedule[0]["due_date"])] + schedule
    rate = terms["discount_rate"] if policy["discount_rate"] is None else policy["discount_rate"]
    v, value = (1 + rate) ** (-1 / 12), 0.0
    for t in range(1, HORIZON + 1):
        now = valued + t
        if policy["maturity_date"] and now > month(policy["maturity_date"]):
            break
        premium = sum(row["amount"] for row in rows if month(row["due_date"]) == now)
        if (
            not rows
            or now > month(rows[-1]["due_date"])
            or (all(each[0]["as_of"] for each in schedules) and now < month(rows[0]["due_date"]))
        ):
            premium = policy["annual_premium"] / 12
        stated = [row["death_benefit"] for row in rows if row["death_benefit"] and month(row["due_date"]) <= now]
        benefit = (stated[-1] if stated else policy["face_amount"]) - policy["retained_benefit"]
        if policy.get("loan_balance"):
            benefit = max(
                benefit
                - policy["loan_balance"] * (1 + policy["loan_rate"]) ** ((now - month(policy["loan_date"])) / 12),
                0,
            )
        value += policy["share"] * benefit * (alive[t - 1] - alive[t]) * v ** (t + terms["claim_lag_months"])
        value -= (policy["share"] * premium + terms["servicing_fee"] / 12) * alive[t - 1] * v ** (t - 1)
    return value
