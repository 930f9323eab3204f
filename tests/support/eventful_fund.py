"""A synthetic fund with a history: most things that can happen to a policy, over eight months."""

from datetime import date

import polars as pl

from lifeval.flows import backfill
from lifeval.tasks.demo.illustrations import simulate_illustrations

POLICY_COLUMNS = (
    "policy_id,insured_id,insured2_id,face_amount,purchase_date,as_of,purchase_price,share,retained_benefit,"
    "maturity_date,annual_premium,discount_rate,surrender_value,closed_date,closed_reason,closed_amount"
)


SETTINGS = """
[valuation]
servicing_fee = 600
discount_basis = "purchase"
floor_at_surrender_value = true
[credibility]
method = "bayes"
prior_sd = 2.0
[limits]
life_share = 0.2
"""


def write_files(fund):
    _write_inbox(fund)
    _write_cash_and_market(fund)
    fund.settings(SETTINGS)


def build(fund):
    """Its last month is 2024-06."""
    write_files(fund)
    backfill(fund.folder, "2023-11", "2024-04", prefect=False)
    assert fund.command("approve", "--month", "2024-03", "--by", "a test").exit_code == 0
    fund.write("deaths/deaths_2024-05.csv", "insured_id,death_date,reported_date", "D,2024-02-10,2024-05-20")
    fund.write("le_reports/b.csv", "insured_id,underwriter,report_date,le_months", "A,Alder,2020-03-20,104")
    for command in (
        ["undo", "inbox/policies/mistake.csv"],
        ["rename", "policy", "HEALTHY", "WELL"],
        ["erase", "F"],
        ["acknowledge", "few_deaths", "fund", "--why", "A young fund"],
    ):
        assert fund.command(*command, "--by", "a test").exit_code == 0, command
    backfill(fund.folder, "2024-05", "2024-06", prefect=False)
    backfill(fund.folder, "2024-03", "2024-04", known_at=date(2024, 5, 31), prefect=False)
    book = fund.folder / "book.csv"
    book.write_text("policy_id,birth_date,sex,face_amount\nW1,1955-01-01,M,1000000\n")
    for command in (["risk"], ["hedge", "--liabilities", book]):
        assert fund.command(*command, "--paths", 200).exit_code == 0
    assert fund.command("backtest", "--horizon", 6).exit_code == 0


def _write_cash_and_market(fund):
    fund.write("insureds/c.csv", "insured_id,last_name", "F,Erased")
    fund.write("policies/loan.csv", "policy_id,loan_balance,loan_rate,carrier", "FIRST,50000,0.06,Oak")
    fund.write("policies/mistake.csv", "policy_id,annual_premium", "JOINT,400000")
    fund.write("transactions/a.csv", "policy_id,paid_date,amount,type", "FIRST,2024-04-01,2500,premium")
    fund.write("overrides/a.csv", "policy_id,as_of,value,reason,approved_by", "SCHEDULED,2024-02-01,99000,A bid,a test")
    fund.write("discount_rates/a.csv", "as_of,discount_rate", "2024-02-01,0.135")
    fund.write("carriers/a.csv", "carrier,rating,as_of", "Oak,A+,2020-01-01")
    cover = pl.DataFrame({"policy_id": "SECOND", "face_amount": 3e6, "age": 84, "years": 21, "cost": 7000.0})
    for kind, rows in zip(
        ("illustrations", "ledgers"), simulate_illustrations(cover, 12 * 2024 + 3, 0.06), strict=True
    ):
        rows.write_csv(fund.path(f"{kind}/a.csv"))


def _write_inbox(fund):
    born = {"A": "1940-03-10", "B": "1938-07-01", "C": "1936-01-31", "H": "1950-05-05"}
    lives = [f"{name},{born.get(name, '1941-09-15')},{'MF'[number % 2]}" for number, name in enumerate("ABCDEFGHIJK")]
    fund.write("insureds/a.csv", "insured_id,birth_date,sex", *lives)
    fund.write("insureds/b.csv", "insured_id,birth_date,sex,ssn,last_name", "A,1940-03-10,M,900123456,Synthetic")
    fund.write(
        "le_reports/a.csv",
        "insured_id,underwriter,report_date,le_months,multiplier",
        "A,Alder,2020-03-20,100,",
        "A,Birch,2024-01-10,70,",
        "H,Alder,2022-03-01,,0.5",
        *(f"{name},{'Alder' if name < 'F' else 'Birch'},2022-03-01,,1.6" for name in "BCDEFGIJK"),
    )
    fund.write(
        "policies/a.csv",
        POLICY_COLUMNS,
        "FIRST,A,,1000000,2020-06-15,,200000,,,,30000,,20000,,,",
        "SECOND,A,,3000000,2024-02-15,,700000,0.5,100000,,90000,0.14,,,,",
        "JOINT,B,C,2000000,2022-04-05,,300000,,,,40000,,,,,",
        "CUT,D,,1000000,2022-04-05,,250000,,,,30000,,,,,",
        "CUT,D,,400000,2022-04-05,2024-03-15,,,,,,,,,,",
        "HALF-SOLD,E,,1000000,2022-04-05,,200000,,,,30000,,,,,",
        "HALF-SOLD,E,,1000000,2022-04-05,2024-02-20,,0.5,,,,,,,,150000",
        "HALF-SOLD,E,,1000000,2022-04-05,2024-05-10,,0.25,,,,,,,,90000",
        "SHORT-PAID,F,,1000000,2022-04-05,,300000,,,,30000,,,2024-04-12,claim_paid,600000",
        "ENDED,G,,1000000,2022-04-05,,100000,,,2024-03-10,30000,,,,,",
        "HEALTHY,H,,1000000,2022-04-05,,50000,,,,8000,,,,,",
        "SCHEDULED,I,,1000000,2022-04-05,,,,,,24000,,,,,",
        "SCHEDULED,I,,500000,2022-04-05,2024-04-01,,,,,,,,,,",
        "LATE-SCHEDULE,J,,1000000,2022-04-05,,220000,,,,36000,,,,,",
        "SOLD,K,,1000000,2022-04-05,,200000,,,,30000,,,2024-01-20,sold,260000",
    )
    fund.write(
        "premiums/a.csv",
        "policy_id,due_date,amount,death_benefit,as_of",
        *(f"SCHEDULED,{year}-01-01,24000,900000," for year in range(2023, 2030)),
        *(f"LATE-SCHEDULE,{year}-01-01,40000,,2024-03-01" for year in range(2025, 2030)),
    )
    fund.write(
        "deaths/a.csv",
        "insured_id,death_date,reported_date",
        "B,2023-11-20,2023-12-10",
        "F,2024-01-08,2024-01-25",
        "G,2024-03-20,2024-03-28",
    )
