"""Amounts far outside what life settlements have are warned of, and usual ones are not."""

from lifeval.schemas.months import month_end, parse_month
from lifeval.tasks.records.book import book_at
from lifeval.tasks.records.plausibility import implausible_amounts
from lifeval.tasks.support.warnings import gather_warnings
from support.files import loaded

TERMS = {
    "usual": ("1000000,40000,250000,1", None),
    "paid up gift": ("50000,0,0,1", None),
    "small share": ("1000000,40000,1000,0.01", None),
    "in thousands": ("2000,60,500,1", "The face, 2,000,"),
    "in cents": ("200000000,6000000,,1", "The face, 200,000,000,"),
    "premium in thousands": ("1000000,40,,1", "The annual premium, 40, on a face of 1,000,000,"),
    "premium is the face": ("1000000,1000000,,1", "The annual premium"),
    "price above the face": ("1000000,40000,2500000,1", "The purchase price"),
    "price in thousands": ("1000000,40000,250,1", "The purchase price"),
}
SCHEDULES = {
    "monthly": ([3000] * 24, None),
    "one a year": ([36000, *[0] * 11] * 2, None),
    "a year's each month": ([60000] * 24, "The sum of the next twelve months' premiums, 720,000,"),
    "schedule in thousands": ([3] * 24, "The largest premium"),
    "one slip": ([3000] * 23 + [3_000_000], "The largest premium in the schedule, 3,000,000,"),
}


def test_each_odd_amount_is_named(fund):
    terms = {name: each for name, (each, _) in TERMS.items()} | dict.fromkeys(SCHEDULES, "1000000,,,1")
    header = "policy_id,insured_id,purchase_date,face_amount,annual_premium,purchase_price,share"
    fund.write("policies/b.csv", header, *(f"{name},A,2021-01-01,{each}" for name, each in terms.items()))
    months = [f"{year}-{month:02}" for year in (2024, 2025) for month in range(1, 13)]
    rows = [",".join(map(str, [name, *amounts])) for name, (amounts, _) in SCHEDULES.items()]
    fund.write("premiums/a.csv", ",".join(["policy_id", *months]), *rows)
    month = parse_month("2023-12")
    book = book_at(loaded(fund).records, month, month_end(month))
    warnings = gather_warnings(implausible_amounts(book.policies, book.schedules, book.series, month))
    expected = {name: start for name, (_, start) in (TERMS | SCHEDULES).items() if start}
    assert sorted(warnings["subject"]) == sorted(expected)
    assert all(message.startswith(expected[subject]) for _, subject, message in warnings.rows())
