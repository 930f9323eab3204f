"""From a carrier's illustration, as files, to the fund's value."""

import json
from datetime import date

import polars as pl
import pytest

from lifeval.actuarial.universal_life.payments import Rules
from lifeval.schemas.errors import InputError
from lifeval.schemas.months import month_end, parse_month
from lifeval.tasks.records.book import book_at
from lifeval.tasks.valuation.valuation import value_month
from support.files import loaded, write_workbook
from support.funds import DATA, FundFolder, codes, lifeval

FACE, RATE, LOAD, FEE, OPENING = 1_000_000, 0.04, 0.05, 10, 30_000
YEARS = range(11, 31)
TERMS = {
    "policy_id": "P1",
    "as_of": "2024-01-31",
    "policy_date": "2014-02-28",
    "issue_age": 70,
    "value_date": "2024-01-31",
    "account_value": OPENING,
    "face_amount": FACE,
    "charges_end_age": 100,
    "crediting_rate": RATE,
    "premium_load": LOAD,
    "monthly_fee": FEE,
    "illustrated_mode": 12,
    "lapse_basis": "account",
}


def cost(year):
    return 0.002 * 1.06 ** (year - 11)


def month_by_hand(account, premium, year, factor=1.0):
    """The account where lapse is tested, the month's charges, and the account at the month's end."""
    account += premium * (1 - LOAD) - FEE
    charge = factor * cost(year) * (FACE - account)
    return account - charge, FEE + charge, (account - charge) * (1 + RATE) ** (1 / 12)


def ledger_by_hand():
    account, rows = OPENING, []
    for year in YEARS:
        for month in range(12):
            account = month_by_hand(account, 40_000 * (month == 0), year)[2]
        rows.append(
            {
                "policy_id": "P1",
                "policy_year": year,
                "premium": 40_000,
                "account_value": round(account, 2),
                "death_benefit": FACE,
            }
        )
    return rows


def least_by_hand(factor=1.0):
    """Each payment by bisection, to keep one month's charges in the account."""
    account, payments = OPENING, []
    for year in YEARS:
        for _ in range(12):
            low, high = -1, 10**8
            while high - low > 1:
                middle = (low + high) // 2
                left, charges, _ = month_by_hand(account, middle / 100, year, factor)
                low, high = (low, middle) if left >= charges else (middle, high)
            payments.append(high / 100)
            account = month_by_hand(account, high / 100, year, factor)[2]
    return payments


def fund_of(folder, policy="", terms=None, ledger=None):
    fund = FundFolder.empty(folder)
    fund.settings("[credibility]\nmethod = 'none'")
    fund.write("insureds/a.csv", "insured_id,birth_date,sex", "A,1944-02-10,M")
    fund.write(
        "policies/a.csv",
        "policy_id,insured_id,face_amount,purchase_date,annual_premium,loan_balance,loan_rate,loan_date",
        f"P1,A,{FACE},2023-06-15,40000,{policy or ',,'}",
    )
    fund.write("le_reports/a.csv", "insured_id,underwriter,report_date,le_months", "A,Alder,2023-05-20,96")
    if terms is not False:
        pl.DataFrame([TERMS | (terms or {})]).write_csv(fund.path("illustrations/i.csv"))
        pl.DataFrame(ledger or ledger_by_hand()).write_csv(fund.path("ledgers/l.csv"))
    return fund


def valued(fund, month="2024-01"):
    staged, month = loaded(fund), parse_month(month)
    return value_month(book_at(staged.records, month, month_end(month)), staged.assumptions)


def value_of(fund, month="2024-01"):
    return float(valued(fund, month).results["policy_values"]["model_value"][0])


def on_a_supplied_schedule(folder, payments, **options):
    fund, days = (
        fund_of(folder, terms=False, **options),
        pl.date_range(date(2024, 2, 28), date(2070, 1, 28), "1mo", eager=True),
    )
    amounts = payments + [0.0] * (len(days) - len(payments))
    pl.DataFrame({"policy_id": "P1", "due_date": days, "amount": amounts}).write_csv(fund.path("premiums/p.csv"))
    return fund


def test_the_derived_schedule_goes_through_the_whole_pipeline(tmp_path):
    fund = fund_of(tmp_path / "fund")
    fund.run("2023-12")
    summary = fund.run("2024-01")
    assert float(summary.value) == pytest.approx(
        value_of(on_a_supplied_schedule(tmp_path / "a", least_by_hand())), abs=0.5
    )
    assert not codes(summary) & {"premiums_extrapolated", "illustration_doubtful", "premium_gap"}
    level = value_of(fund_of(tmp_path / "b", terms=False))
    lines = dict(fund.view("roll_forward", "2024-01").select("line", "amount").iter_rows())
    assert (lines["schedule_changes"], "corrections" in lines) == (
        pytest.approx(float(summary.value) - level, abs=0.02),
        False,
    )

    assert fund.command("risk", "--paths", 100).exit_code == 0
    shocked = fund.view("sensitivities", "2024-01").filter(shock="Cost of insurance +25%")["value"].item()
    assert shocked == pytest.approx(value_of(on_a_supplied_schedule(tmp_path / "c", least_by_hand(1.25))), abs=0.5)

    shown = json.loads(
        fund.command("premiums", "P1", "--json", "--csv", tmp_path / "p.csv", "--chart", tmp_path / "p.svg").stdout
    )
    assert [row["rate"] for row in shown["years"]] == pytest.approx([cost(year) for year in YEARS], rel=1e-5)
    assert pl.read_csv(tmp_path / "p.csv")["amount"][:240].to_list() == pytest.approx(least_by_hand(), abs=0.1)
    assert shown["value_minimum"] == pytest.approx(float(summary.value), abs=0.011)
    yearly = on_a_supplied_schedule(tmp_path / "d", [40_000.0 * (month % 12 == 0) for month in range(240)])
    assert shown["value_illustrated"] == pytest.approx(value_of(yearly), abs=0.5)
    other = value_of(fund_of(tmp_path / "e", terms={"crediting_rate": 0.05}))
    assert shown["wrong_terms"][1] == {
        "term": "crediting_rate",
        "change": 0.01,
        "value": pytest.approx(other, abs=0.011),
    }
    assert "Illustrated" in (tmp_path / "p.svg").read_text()

    fund.write("le_reports/b.csv", "insured_id,underwriter,report_date,le_months", "A,Alder,2024-02-20,80")
    fund.run("2024-02")
    assert fund.query("SELECT count(*) FROM input_derived_schedules", "warehouse").item() == 1
    fund.settings("[credibility]\nmethod = 'none'\n[premiums]\nmode_months = 12")
    assert fund.run("2024-02").version == 2
    assert fund.query("SELECT count(*) FROM input_derived_schedules", "warehouse").item() == 2
    assert fund.command("verify").exit_code == 0
    fund.command("report")
    assert "or 100.0% of the value" in (fund.folder / "reports/2024-02/report.html").read_text()


def test_an_illustration_is_old_after_a_year(tmp_path):
    fund = fund_of(tmp_path / "fund")
    is_old = ["illustration_old" in valued(fund, month).warnings["code"] for month in ("2025-01", "2025-02")]
    assert is_old == [False, True]


def test_verify_derives_the_schedule_again(tmp_path, monkeypatch):
    fund = fund_of(tmp_path / "fund")
    fund.run("2024-01")
    monkeypatch.setattr("lifeval.tasks.deriving.cases.Cases.rules", Rules(buffer_months=2))
    verdict = fund.command("verify")
    assert (verdict.exit_code, "do not follow from its illustration" in verdict.stdout) == (1, True)


def with_a_loan(folder, policy):
    case = json.loads((DATA / "illustrations/out_ul_loan.json").read_text())
    terms = {
        "policy_date": "1980-09-01",
        "issue_age": 35,
        "account_value": 160_000,
        "premium_load": 0.06,
        "monthly_fee": 7.5,
    }
    terms |= {"unit_charge": 0.156, "nar_rate": 0.02, "loan": 100_000, "loan_rate": 0.0275, "loan_credit": 0.02}
    ledger = [
        {
            "policy_id": "P1",
            "policy_year": row["year"],
            "premium": row["premium"],
            "account_value": row["av"],
            "death_benefit": row["db"],
            "loan": row["loan"],
        }
        for row in case["ledger"]
    ]
    return fund_of(folder, policy, terms, ledger)


def claim_on(fund, day):
    fund.write("deaths/d.csv", "insured_id,death_date", f"A,{day}")
    return float(valued(fund, day[:7]).results["claims"]["benefit"].item())


@pytest.mark.parametrize(
    ("policy", "supplied", "benefit"),
    [
        ("", None, 897_250),
        ("100000,0.0275,2023-12-31", None, 897_250),
        ("50000,0,2024-01-31", None, 897_250),
        ("20000,0,2024-02-15", None, 980_000),
        ("", "2024-01-31,", 897_250),
        ("", "2024-03-31,1000000", 897_250),
        ("100000,0.0275,2023-12-31", "2024-01-31,901000", 901_000),
    ],
)
def test_a_loan_comes_off_once_and_the_later_balance_wins(tmp_path, policy, supplied, benefit):
    """The illustration's 100,000 has grown by 2.75% in the year."""
    fund = with_a_loan(tmp_path / "fund", policy)
    if supplied:
        fund.write("premiums/p.csv", "policy_id,due_date,amount,as_of,death_benefit", f"P1,2024-04-01,3000,{supplied}")
    warned = "illustration_doubtful" in valued(fund, "2024-06").warnings["code"]
    assert (claim_on(fund, "2025-02-10"), warned) == (pytest.approx(benefit, abs=0.011), benefit == 980_000)


def test_an_illustration_with_a_loan_of_0_ends_an_older_one(tmp_path):
    assert claim_on(fund_of(tmp_path / "fund", "100000,0.05,2023-06-30", {"loan": 0}), "2024-05-10") == FACE


def test_an_increasing_benefit_counts_from_the_value_date_and_only_on_its_own_premiums(tmp_path):
    account, ledger = OPENING, []
    for year in YEARS:
        for month in range(12):
            account = (account + 60_000 * (month == 0) * (1 - LOAD) - FEE - cost(year) * FACE) * (1 + RATE) ** (1 / 12)
        row = {"policy_id": "P1", "policy_year": year, "premium": 60_000}
        ledger.append(row | {"account_value": account, "death_benefit": FACE + account})
    fund = fund_of(
        tmp_path / "fund", terms={"option": "B", "as_of": "2024-01-28", "value_date": "2024-01-28"}, ledger=ledger
    )
    assert claim_on(fund, "2024-01-30") == FACE + OPENING
    fund.write("premiums/p.csv", "policy_id,as_of,due_date,amount", "P1,2024-03-31,2024-04-01,3000")
    assert claim_on(fund, "2024-09-10") == FACE


def test_a_supplied_schedule_of_the_same_date_wins_and_a_retraction_withdraws_it(tmp_path):
    level = value_of(fund_of(tmp_path / "level", terms=False))
    fund = fund_of(tmp_path / "fund")
    fund.write("premiums/p.csv", "policy_id,as_of,due_date,amount", f"P1,2024-01-31,2024-02-01,{40_000 / 12}")
    assert value_of(fund) == value_of(fund_of(tmp_path / "retracted", terms={"status": "retracted"})) == level


def test_the_filled_share_is_that_of_the_premiums_after_the_ledger(tmp_path):
    found = valued(fund_of(tmp_path / "fund", ledger=ledger_by_hand()[:7]))
    row = found.results["derived_premiums"].row(0, named=True)
    cut = value_of(on_a_supplied_schedule(tmp_path / "cut", least_by_hand()[: 7 * 12]))
    free = value_of(on_a_supplied_schedule(tmp_path / "free", []))
    whole = float(found.results["policy_values"]["model_value"][0])
    assert float(row["filled_premiums"]) == pytest.approx(cut - whole, abs=0.5)
    assert row["filled_share"] == pytest.approx((cut - whole) / (free - whole), abs=1e-5)
    assert "premiums_extrapolated" in found.warnings["code"]


@pytest.mark.parametrize(
    ("terms", "change", "words"),
    [
        ({}, lambda rows: rows[:3] + rows[4:], "policy P1, year 14: the ledger lacks this year"),
        ({}, lambda rows: [*rows, rows[5]], "year 16: the ledger has this year twice"),
        ({}, lambda rows: rows[:2], "year 13: .* of the premiums' present value"),
        (
            {},
            lambda rows: [row | {"withdrawal": 500 * (row["policy_year"] == 15)} for row in rows],
            "year 15: .*withdrawal",
        ),
        ({}, lambda rows: [row | {"as_of": "2024-01-30"} for row in rows], "no ledger with the as_of 2024-01-31"),
        ({"option": "Increasing"}, list, "year 11: the ledger's death_benefit is over 1%"),
        ({"lapse_basis": "surrender"}, list, "year 11: surrender_charge is needed"),
        ({"issue_age": 70.5}, list, "must be a whole number"),
        ({"coi_factor": "30%"}, list, "1.25 is a rise of 25%"),
        ({"crediting_rate": 4}, list, "must be a fraction"),
        ({"coi_factor": 1.2, "coi_factor_from": "2001-01-01"}, list, "must be a date after"),
    ],
)
def test_a_refusal_names_the_policy_the_year_and_the_cause(tmp_path, terms, change, words):
    with pytest.raises(InputError, match=words):
        loaded(fund_of(tmp_path / "fund", terms=terms, ledger=change(ledger_by_hand())))


def test_a_workbook_in_a_carriers_words_needs_no_fund(tmp_path):
    terms = {"Policy No": "-P1", "Issue Date": date(2014, 2, 28), "Issue Age": 70, "Values As Of": date(2024, 1, 31)}
    terms |= {"Accumulation Value": "$30,000", "Specified Amount": FACE, "Charges End Age": 100, "Crediting Rate": "4%"}
    terms |= {"Load (%)": 5, "Policy Fee": FEE, "Mode": "Annual", "Lapse Basis": "Account Value", "DB Option": "Level"}
    rows = [["-P1", *list(row.values())[1:]] for row in ledger_by_hand()]
    header = ["Policy No", "End of Year", "Premium Outlay", "Accumulation Value", "Death Benefit"]
    book = tmp_path / "carrier.xlsx"
    write_workbook(
        book, {"Illustration": list(map(list, terms.items())), "Ledger": [["Current charges"], header, *rows]}
    )
    result = lifeval("premiums", "--illustration", book, "--sex", "M", "--le", 96, "--csv", tmp_path / "p.csv")
    assert "not payment instructions" in result.stdout
    written = pl.read_csv(tmp_path / "p.csv")
    assert written["amount"][:240].to_list() == pytest.approx(least_by_hand(), abs=0.1)
    assert written["policy_id"][0] == '="-P1"'


def test_a_ledgers_guaranteed_columns_are_never_read(tmp_path):
    plain, fund = value_of(fund_of(tmp_path / "plain")), fund_of(tmp_path / "fund")
    names = "Policy No,Year,Premium,Account Value,Death Benefit"
    rows = [
        f"P1,{row['policy_year']},40000,{row['account_value'] / 2:.0f},{FACE},{row['account_value']},{FACE}"
        for row in ledger_by_hand()
    ]
    fund.write("ledgers/l.csv", ",,,Guaranteed,,Non-Guaranteed,", f"{names},Account Value,Death Benefit", *rows)
    assert value_of(fund) == plain
    fund.write("ledgers/l.csv", "Guaranteed values,,,,", names, *(row.rsplit(",", 2)[0] for row in rows))
    with pytest.raises(InputError, match="not on current charges"):
        loaded(fund)
