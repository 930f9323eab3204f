"""Random histories, whose news comes in any order, against a plain ledger. Amounts are in cents."""

import shutil
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from datetime import date, timedelta
from fractions import Fraction
from pathlib import Path

import polars as pl
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, precondition, rule

from support.funds import FundFolder
from support.ties import UNTIED

FIRST_DAY, MOST_POLICIES = date(2023, 2, 1), 4
which, delays, amounts = (
    st.integers(0, 99),
    st.sampled_from([0, 0, 35, 70]),
    st.integers(1, 4000).map(lambda n: 10_000 * n),
)


@dataclass
class Policy:
    """The plain ledger."""

    name: str
    bought: date
    cost: int
    known_from: date
    face: int = 100_000_000
    share: Fraction = Fraction(1)
    state: str = "in_force"
    benefit: int = 0
    cash: Counter = field(default_factory=Counter)
    last_closing_known: date = date.min
    falsely_dead_until: date = date.min

    @property
    def proceeds(self):
        owed = self.benefit + self.cash["after_death"] if self.state == "dead" else 0
        return self.cash["sale"] + max(owed, self.cash["claim"])


class Histories(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.today, self.policies, self.news = FIRST_DAY, [], []
        self.buy(20_000_000, 0)
        self.pay_premium(0, 10_000, 0)

    def tell(self, kind, delay, after=date.min, *, is_true=True, **row):
        """Each event has a day of its own. Returns when the fund hears of it."""
        arrives = max(self.today + timedelta(delay), after)
        self.news.append((self.today, arrives, kind, is_true, row))
        self.today += timedelta(4)
        return arrives

    def change(self, policy, delay, after=date.min, **columns):
        row = {
            "policy_id": policy.name,
            "insured_id": policy.name,
            "face_amount": policy.face / 100,
            "purchase_date": policy.bought,
        }
        return self.tell("policies", delay, max(after, policy.known_from), **row, **{"as_of": self.today} | columns)

    def pay(self, policy, kind, cents, delay):
        policy.cash[kind] += cents
        self.tell(
            "transactions",
            delay,
            policy.known_from,
            policy_id=policy.name,
            paid_date=self.today,
            amount=cents / 100,
            type=kind,
        )

    def having(self, *states):
        return [each for each in self.policies if each.state in states]

    def one(self, number, *states):
        return self.having(*states)[number % len(self.having(*states))]

    @precondition(lambda self: len(self.policies) < MOST_POLICIES)
    @rule(price=amounts, delay=delays)
    def buy(self, price, delay):
        policy = Policy(f"P{len(self.policies)}", self.today, price, date.min)
        policy.known_from = self.change(policy, delay, as_of=None, purchase_price=price / 100, annual_premium=24_000)
        self.policies.append(policy)

    @precondition(lambda self: self.having("in_force"))
    @rule(number=which, price=amounts, delay=delays)
    def sell_half(self, number, price, delay):
        policy = self.one(number, "in_force")
        policy.share /= 2
        policy.cash["sale"] += price
        self.change(policy, delay, share=float(policy.share), closed_amount=price / 100)

    @precondition(lambda self: self.having("in_force", "dead"))
    @rule(number=which, face=st.sampled_from([40_960_000, 81_920_000]), delay=delays)
    def change_face(self, number, face, delay):
        policy = self.one(number, "in_force", "dead")
        policy.face = face
        self.change(policy, delay)

    @precondition(lambda self: self.having("in_force"))
    @rule(number=which, premium=amounts, delay=delays)
    def reschedule(self, number, premium, delay):
        policy = self.one(number, "in_force")
        row = {"as_of": self.today, "due_date": self.today + timedelta(40), "amount": premium / 10_000}
        self.tell("premiums", delay, policy.known_from, policy_id=policy.name, **row)

    @precondition(lambda self: self.having("in_force"))
    @rule(number=which, delay=delays)
    def lapse(self, number, delay):
        policy = self.one(number, "in_force")
        policy.state = "lapsed"
        policy.last_closing_known = self.change(
            policy, delay, policy.last_closing_known, closed_date=self.today, closed_reason="lapsed"
        )

    @precondition(lambda self: self.having("lapsed"))
    @rule(number=which, delay=delays)
    def reinstate(self, number, delay):
        policy = self.one(number, "lapsed")
        policy.state = "in_force"
        policy.last_closing_known = self.change(policy, delay, policy.last_closing_known, closed_reason="reinstated")

    def unreported(self):
        return [each for each in self.having("in_force") if each.falsely_dead_until < self.today]

    @precondition(lambda self: self.unreported())
    @rule(number=which, delay=delays, is_true=st.booleans())
    def report_death(self, number, delay, is_true):
        policy = self.unreported()[number % len(self.unreported())]
        row = {"insured_id": policy.name, "death_date": self.today}
        heard = self.tell("deaths", delay, policy.known_from, is_true=is_true, status="confirmed", **row)
        if is_true:
            policy.state, policy.benefit = "dead", round(policy.face * policy.share)
            policy.last_closing_known = max(heard, policy.last_closing_known)
        else:
            policy.falsely_dead_until = self.tell(
                "deaths", 0, heard + timedelta(35), is_true=False, status="retracted", **row
            )

    @precondition(lambda self: self.having("in_force", "dead"))
    @rule(number=which, cents=st.integers(1, 500_000), delay=delays)
    def pay_premium(self, number, cents, delay):
        policy = self.one(number, "in_force", "dead")
        policy.cash["after_death"] += cents * (policy.state == "dead")
        self.pay(policy, "premium", cents, delay)

    @precondition(lambda self: self.having("dead"))
    @rule(number=which, cents=amounts, delay=delays, is_last=st.booleans())
    def collect(self, number, cents, delay, is_last):
        policy = self.one(number, "dead")
        self.pay(policy, "claim", cents, delay)
        if is_last:
            policy.state = "paid"
            closing = {
                "closed_date": self.today,
                "closed_reason": "claim_paid",
                "closed_amount": policy.cash["claim"] / 100,
            }
            self.change(policy, delay, policy.last_closing_known, **closing)

    def teardown(self):
        for policy in self.having("in_force"):
            policy.cash["sale"] += 5_000_000
            self.change(
                policy, 0, policy.last_closing_known, closed_date=self.today, closed_reason="sold", closed_amount=50_000
            )
        last_day = max(arrives for _, arrives, *_ in self.news)
        months = pl.date_range(FIRST_DAY - timedelta(31), last_day, "1mo", eager=True).dt.month_end().to_list()
        folder = Path(tempfile.mkdtemp())
        try:
            late = self.played(folder / "late", months, is_late=True)
            self.check(late, f"{months[-1]:%Y-%m}")
            on_time = self.played(folder / "on-time", months[-1:], is_late=False)
            for view in ("policy_ledger", "policy_values"):
                assert late.view(view, f"{months[-1]:%Y-%m}").equals(on_time.view(view, f"{months[-1]:%Y-%m}"))
        finally:
            shutil.rmtree(folder)

    def played(self, folder, months, *, is_late):
        fund, names = FundFolder.empty(folder), [each.name for each in self.policies]
        fund.settings("[credibility]\nmethod = 'bayes'")
        fund.write("insureds/a.csv", "insured_id,birth_date,sex", *(f"{name},1941-05-05,F" for name in names))
        fund.write(
            "le_reports/a.csv",
            "insured_id,underwriter,report_date,le_months",
            *(f"{name},U,2022-12-01,80" for name in names),
        )
        waiting = dict(enumerate(each for each in self.news if is_late or each[3]))
        for month in months:
            files = {}
            for number, (happened, arrives, kind, _, row) in list(waiting.items()):
                if arrives <= month or number == 0:
                    reported = {"reported_date": arrives if is_late else happened} if kind == "deaths" else {}
                    files.setdefault(kind, []).append(row | reported)
                    del waiting[number]
            for kind, rows in files.items():
                pl.DataFrame(rows, infer_schema_length=None).write_csv(fund.path(f"{kind}/{month}.csv"))
            fund.run(f"{month:%Y-%m}")
        return fund

    def check(self, fund, month):
        def cents(sql):
            return [int(100 * (each or 0)) for each in fund.query(sql).row(0)]

        assert fund.query(UNTIED).rows() == []
        for policy in self.policies:
            mine, cash = f"WHERE policy_id = '{policy.name}'", policy.cash
            gain = policy.proceeds - policy.cost
            flows = "sum(purchases), -sum(disposals), -sum(maturities + disposals), sum(realised_gains)"
            assert cents(f"SELECT {flows} FROM fair_value_by_policy {mine}") == [
                policy.cost,
                cash["sale"],
                policy.proceeds,
                gain,
            ]
            lines = ", ".join(
                f"sum(amount) FILTER (line = '{line}')" for line in ("premiums_and_fees", "claims_collected")
            )
            assert cents(f"SELECT {lines} FROM roll_forward {mine}") == [cash["premium"], -cash["claim"]]
            totals = "cost, premiums, proceeds, realised_gain, unrealised_gain"
            ledger = cents(
                f"SELECT {totals} FROM policy_ledger {mine} AND strftime(valuation_date, '%Y-%m') = '{month}'"
            )
            assert ledger == [policy.cost, cash["premium"], policy.proceeds, gain, 0]
        paid = sum(each.cash["premium"] for each in self.policies)
        for view in ("fair_value_roll_forward", "fair_value_by_quarter"):
            assert cents(f"SELECT sum(unrealised_gains), sum(premiums_and_fees) FROM {view}") == [0, paid]


TestHistories = Histories.TestCase
TestHistories.settings = settings(max_examples=3, stateful_step_count=30, phases=[Phase.generate])
