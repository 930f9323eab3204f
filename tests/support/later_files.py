"""A synthetic fund of four policies from one tape, valued for January 2025, to which later files come."""

import shutil

from support.funds import FundFolder

TAPE = "Policy ID,Face Amount,Purchase Date,First Name,Last Name,DOB,Gender,SSN,AVS LE,AVS LE Date,Annual Premium"
ROWS = [
    "A1,2000000,2024-03-15,Osric,Thistlewood,1941-04-23,M,900-11-2222,72,2024-01-20,60000",
    "A2,1500000,2024-03-15,Philippa,Marchbanks,1939-11-17,F,,84,2023-12-15,45000",
    "A3,800000,2024-04-02,Lucan,Ferriday,1938-02-09,M,,60,2024-02-01,20000",
    "A4,500000,2024-05-20,Ottilie,Brandreth,1936-06-30,F,,66,2024-03-11,15000",
]


def first_month(folder):
    fund = FundFolder.empty(folder)
    fund.write("tapes/t.csv", TAPE, *ROWS)
    fund.write("policies/prices.csv", "policy_id,purchase_price", "A1,400000", "A2,250000")
    fund.write(
        "premiums/p.csv", "policy_id,due_date,amount", *(f"A1,{2025 + n}-07-01,{60000 + 5000 * n}" for n in range(20))
    )
    for month in (1, 2, 3, 4):
        fund.write(f"deaths/deaths_2025-0{month}.csv", "insured_id,death_date")
    fund.run("2025-01")
    return fund


def copy_of(fund, folder):
    return FundFolder(shutil.copytree(fund.folder, folder))


def about(warnings, *codes):
    return {(each.code, each.subject) for each in warnings if each.code in codes}
