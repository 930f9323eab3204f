"""The worked fund in each form that people send gives the clean fund's results, to the last digit."""

import csv
import shutil
from datetime import date, datetime, time
from decimal import Decimal

import polars as pl
import pytest
import xlwt

from support.files import master_record, typed_rows, valuation, write_text, write_workbook
from support.funds import DATA, FundFolder

MONEY = ("face_amount", "retained_benefit", "purchase_price", "annual_premium", "closed_amount", "amount")
USUAL_NAMES = {
    "birth_date": "DOB",
    "death_date": "Date of Death",
    "sex": " Gender ",
    "policy_id": "Policy #",
    "face_amount": "NDB",
    "retained_benefit": "retained benefits",
    "insured2_id": "2nd insured",
    "le_months": "LE (Months)",
    "purchase_date": "PurchaseDate",
}


@pytest.fixture(scope="module")
def clean():
    return valuation(FundFolder(DATA / "worked-fund"))


@pytest.fixture
def tables(worked):
    """Each kind's rows, taken out of the inbox, with the deaths as one table."""
    found = {}
    for path in sorted(worked.folder.glob("inbox/*/*.csv")):
        header, *rows = typed_rows(path)
        found.setdefault(path.parent.name, [header]).extend(rows)
        path.unlink()
    return found


def respelt(rows, spell):
    header = rows[0]
    return [header, *([spell(*pair) for pair in zip(header, row, strict=True)] for row in rows[1:])]


def dates_as(pattern):
    return lambda _, cell: format(cell, pattern) if isinstance(cell, date) else cell


def serial(_, cell):
    return (cell - date(1899, 12, 30)).days if isinstance(cell, date) else cell


def american(name, cell):
    if cell is None:
        return "N/A"
    if name in MONEY:
        return f"${cell:,.2f}"
    if name in ("share", "discount_rate", "multiplier"):
        return f"{Decimal(str(cell)) * 100}%"
    words = {"sex": {"M": "Male", "F": "f"}, "smoker": {True: "SM", False: "NS"}}
    return words.get(name, {}).get(cell) or dates_as("%m/%d/%Y")(name, cell)


def european(name, cell):
    if isinstance(cell, float):
        return f"{cell:,}".translate(str.maketrans(",.", ".,"))
    return {True: "Y", False: "N"}[cell] if name == "smoker" else dates_as("%d.%m.%Y")(name, cell)


def in_other_units(rows):
    scale = {"le_months": 1 / 12, "multiplier": 100}
    rows = respelt(rows, lambda name, cell: round(cell * scale[name], 12) if cell and name in scale else cell)
    return [[name.replace("le_months", "LE (yrs)") for name in rows[0]], *rows[1:]]


def as_a_report(rows):
    header, *body = rows
    padded = [[f" {cell} " if cell is not None else None for cell in [*row, "Zoë"]] for row in body]
    top = [["Servicer's report"], [], ["As of", "2025-12-31"], [*(USUAL_NAMES.get(n, n.upper()) for n in header), "By"]]
    return [*top, *padded[:3], [], [None] * 4, *padded[3:], ["Total", None, len(body)], [], ["Printed on Monday"]]


TEXT_FORMS = {
    "with a mark": (lambda rows: rows, {"encoding": "utf-8-sig", "quoting": csv.QUOTE_ALL}),
    "tabs in UTF-16": (lambda rows: respelt(rows, dates_as("%d-%b-%y")), {"encoding": "utf-16", "delimiter": "\t"}),
    "bars": (lambda rows: respelt(rows, dates_as("%B %d, %Y")), {"delimiter": "|", "lineterminator": "\r"}),
    "declared": (lambda rows: respelt(rows, serial), {"before": "sep=^\n", "delimiter": "^"}),
    "a report in Windows-1252": (as_a_report, {"encoding": "cp1252"}),
    "times of day": (lambda rows: respelt(rows, dates_as("%Y-%m-%dT13:45:00")), {}),
    "years and percent": (in_other_units, {}),
    "American": (lambda rows: respelt(rows, american), {}),
    "European": (lambda rows: respelt(rows, european), {"delimiter": ";"}),
    "two-digit years": (lambda rows: respelt(rows, dates_as("%m/%d/%y 12:00 AM")), {}),
}


@pytest.mark.parametrize("form", TEXT_FORMS)
def test_text(worked, tables, clean, form):
    change, options = TEXT_FORMS[form]
    for kind, rows in tables.items():
        write_text(worked.path(f'{kind}/it\'s 100% "new" [1]*.csv'), change(rows), **options)
    for hidden in ("~$book.xlsx", ".DS_Store", "Thumbs.db", "desktop.ini"):
        worked.write(f"policies/{hidden}", "junk")
    assert valuation(worked) == clean


def test_a_workbook_with_a_sheet_for_each_kind_and_dates_of_every_sort(worked, tables, clean):
    def mixed(rows):
        ways = [lambda _, cell: cell, serial, dates_as("%m/%d/%Y")]
        return [rows[0], *(respelt([rows[0], row], ways[number % 3])[1] for number, row in enumerate(rows[1:]))]

    names = {"insureds": "Lives", "le_reports": "LE Reports", "premiums": "Sheet4"}
    sheets = {names.get(kind, kind.title()): [["A title"], [], *mixed(rows)] for kind, rows in tables.items()}
    write_workbook(worked.path("tapes/fund.xlsx"), {"Read me": [["Nothing here"]], **sheets})
    assert valuation(worked) == clean


def test_old_workbooks(worked, tables, clean):
    day = xlwt.easyxf(num_format_str="D-MMM-YY")
    for kind, rows in tables.items():
        book = xlwt.Workbook()
        sheet = book.add_sheet("Sheet1")
        for number, row in enumerate(rows):
            for position, cell in enumerate(row):
                sheet.write(number, position, cell, *([day] if isinstance(cell, date) else []))
        book.save(str(worked.path(f"{kind}/a.xls")))
    assert valuation(worked) == clean


def test_parquet(worked, tables, clean):
    for kind, rows in tables.items():
        header, *body = respelt(
            rows, lambda name, cell: datetime.combine(cell, time(9)) if name == "due_date" else cell
        )
        pl.DataFrame(body, header, orient="row", infer_schema_length=None).write_parquet(
            worked.path(f"{kind}/a.parquet")
        )
    assert valuation(worked) == clean


def test_headers_named_in_the_settings(worked, clean):
    worked.edit("policies/policies.csv", "face_amount", "Sum Insured")
    worked.settings('[columns.policies]\n"sum insured" = "face_amount"')
    assert valuation(worked) == clean


@pytest.mark.parametrize("pattern", ["%Y-%m", "%b-%y", "%m/%d/%Y", "%d/%m/%Y"])
@pytest.mark.sampled(every=3)
def test_premiums_laid_out_wide(worked, clean, pattern):
    path = worked.path("premiums/premiums.csv")
    long = pl.read_csv(path, infer_schema=False).with_columns(pl.col("due_date").str.to_date())
    has_benefits = pl.col("death_benefit").is_not_null().any().over("policy_id", "as_of")
    long.filter(has_benefits).write_csv(path)
    wide = long.filter(~has_benefits).sort("due_date").with_columns(pl.col("due_date").dt.strftime(pattern))
    wide.pivot("due_date", index=["policy_id", "as_of"], values="amount").write_csv(worked.path("premiums/wide.csv"))
    assert valuation(worked) == clean


def test_a_sellers_tape(worked, clean):
    def read(kind):
        return pl.read_csv(worked.path(f"{kind}/{kind}.csv"), infer_schema=False)

    tape, reports = read("policies"), read("le_reports")
    # A tape has room for one report a life from each underwriter. Any others stay in a file of their own.
    is_first = pl.struct("insured_id", "underwriter").is_first_distinct()
    lives = read("insureds").rename({"birth_date": "DOB", "sex": "Gender"})
    for (underwriter,), rows in reports.filter(is_first).group_by("underwriter", maintain_order=True):
        names = {"le_months": "LE", "report_date": "LE Date", "le_type": "LE Type", "multiplier": "MM"}
        columns = rows.select("insured_id", **{f"{underwriter} {theirs}": ours for ours, theirs in names.items()})
        lives = lives.join(columns, on="insured_id", how="left")
    for column, pattern in (("insured_id", "Insured 1 {}"), ("insured2_id", "{} 2")):
        named = lives.rename({name: pattern.format(name) for name in lives.columns[1:]})
        tape = tape.join(named, left_on=column, right_on="insured_id", how="left")
    for kind in ("policies", "insureds"):
        shutil.rmtree(worked.folder / "inbox" / kind)
    reports.filter(~is_first).write_csv(worked.path("le_reports/le_reports.csv"))
    tape.write_csv(worked.path("tapes/seller.csv"))
    assert valuation(worked) == clean


@pytest.mark.parametrize("way", ["policy", "number", "name", "master file"])
def test_deaths_that_name_the_person_some_other_way(worked, clean, way):
    insureds = pl.read_csv(worked.path("insureds/insureds.csv"), try_parse_dates=True).with_columns(
        ssn="00900" + pl.col("insured_id").str.slice(1),
        first_name=pl.lit("Zoë"),
        last_name="O'Name" + pl.col("insured_id").str.slice(1).str.replace_many(list("0123456789"), list("abcdefghij")),
    )
    insureds.write_csv(worked.path("insureds/insureds.csv"))
    policies = pl.read_csv(worked.path("policies/policies.csv")).unpivot(
        ["insured_id", "insured2_id"], index="policy_id"
    )
    people = insureds.join(policies.unique("value"), left_on="insured_id", right_on="value")
    columns = {
        "policy": {"Policy #": "policy_id", "DOB": "birth_date"},
        "number": {"SSN": pl.col("ssn").cast(pl.Int64)},
        "name": {"Name": pl.format("{}, Zoe Q.", pl.col("last_name").str.to_uppercase()), "DOB": "birth_date"},
    }
    for path in sorted(worked.folder.glob("inbox/deaths/*.csv")):
        deaths = pl.read_csv(path, try_parse_dates=True).join(people, on="insured_id")
        if way in columns:
            deaths.select("death_date", "reported_date", "status", **columns[way]).write_csv(path)
            continue
        records = [master_record("900999999", "STRANGER", "ZOE", "01022019", "01021930")]
        for row in deaths.iter_rows(named=True):
            names = row["last_name"].upper().replace("'", ""), "ZOE"
            days = f"{row['death_date']:%m}00{row['death_date']:%Y}", f"{row['birth_date']:%m%d%Y}"
            records.append(master_record(row["ssn"], *names, *days, "D" if row["status"] == "retracted" else "A"))
        path.unlink()
        path.with_suffix(".dmf").write_text("\n".join(records))
    if way == "master file":
        # These records give only the months of the death and of its report.
        days = ["death_date", "reported_date", "age_days"]
        assert valuation(worked, without=days) == valuation(FundFolder(DATA / "worked-fund"), without=days)
    else:
        assert valuation(worked) == clean
