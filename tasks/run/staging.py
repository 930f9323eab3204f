"""The first steps of every run: the settings, the inbox and the checks, with nothing written."""

from dataclasses import dataclass

from lifeval.schemas.settings import Settings
from lifeval.tasks.intake.ingest import ingest
from lifeval.tasks.intake.state import Intake
from lifeval.tasks.intake.validate import validate
from lifeval.tasks.records.standing import Records
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.valuation.assumptions import Assumptions
from lifeval.tasks.warehouse.database import Database
from lifeval.tasks.warehouse.inputs import read_inputs, read_ssn_check


@dataclass(frozen=True)
class StagedFund:
    """A fund with its inbox read and checked, but not yet stored."""

    fund: Fund
    settings: Settings
    assumptions: Assumptions
    intake: Intake
    records: Records


def read_inbox(warehouse: Database, fund: Fund, settings: Settings) -> Intake:
    return ingest(fund, settings, read_inputs(warehouse), read_ssn_check(warehouse))


def stage_fund(fund: Fund, settings: Settings, intake: Intake) -> StagedFund:
    assumptions = Assumptions.load(fund, settings.method)
    return StagedFund(fund, settings, assumptions, intake, validate(intake, assumptions))
