import pytest


@pytest.fixture
def linked(fund):
    """Four lives. P1 and P3 share A; P2 and P4 are joint and share B; P5 is floored at zero; P3 matures early."""
    fund.write("insureds/b.csv", "insured_id,birth_date,sex", "D,1945-05-05,F")
    fund.write(
        "policies/b.csv",
        "policy_id,insured_id,insured2_id,face_amount,purchase_date,annual_premium,share,maturity_date,discount_rate",
        "P3,A,,500000,2020-06-15,6000,0.5,2031-05-01,0.09",
        "P4,D,B,3000000,2021-01-05,12000,,,",
        "P5,D,,100000,2021-01-05,90000,,,",
    )
    fund.write(
        "le_reports/b.csv",
        "insured_id,underwriter,report_date,le_months",
        "A,Birch,2020-08-20,80",
        "D,Alder,2020-10-02,130",
    )
    fund.write(
        "premiums/b.csv",
        "policy_id,due_date,amount,death_benefit",
        *(f"P1,{year}-0{1 + year % 9}-01,{9000 + 7 * (year % 50) ** 2},{year * 500}" for year in range(2021, 2040)),
    )
    return fund
