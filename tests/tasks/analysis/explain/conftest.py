import shutil

import pytest

from support.funds import DATA, FundFolder


@pytest.fixture(scope="session")
def archived(tmp_path_factory):
    """The worked fund at 2025-12, first as it is and then on other settings, with its inbox gone."""
    fund = FundFolder(shutil.copytree(DATA / "worked-fund", tmp_path_factory.mktemp("explain") / "fund"))
    fund.run("2025-12")
    fund.settings(
        "[valuation]\ndiscount_rate = 0.09\nclaim_lag_months = 1\nservicing_fee = 600\nfloor_at_zero = false\n"
        "[credibility]\nmethod = 'bayes'"
    )
    fund.run("2025-12")
    shutil.rmtree(fund.folder / "inbox")
    return fund
