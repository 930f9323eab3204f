"""The first steps of every run: the settings, the inbox and the checks, with nothing written."""

from dataclasses import dataclass, replace
from functools import partial

from lifeval.schemas.errors import InputError
from lifeval.schemas.settings import Settings
from lifeval.tasks.deriving.derive import with_schedules_derived
from lifeval.tasks.history.archive import Archive, AtHand
from lifeval.tasks.intake.ingest import ingest
from lifeval.tasks.intake.state import Intake
from lifeval.tasks.intake.validate import validate
from lifeval.tasks.rates.loading import load_rates
from lifeval.tasks.reading.letters import with_letters
from lifeval.tasks.records.standing import Records
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.valuation.assumptions import Assumptions
from lifeval.tasks.valuation.curves import unfitted_reports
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

    def archive(self, warehouse: Database) -> Archive:
        """For use once the inputs are committed."""
        return Archive(warehouse, AtHand(self.intake.inputs, self.records, self.assumptions))


def read_inbox(warehouse: Database, fund: Fund, settings: Settings) -> Intake:
    return ingest(fund, settings, read_inputs(warehouse), read_ssn_check(warehouse))


def stage_fund(fund: Fund, settings: Settings, intake: Intake) -> StagedFund:
    assumptions = Assumptions(
        intake.inputs.names.in_settings(settings.method), load_rates(fund.folder, settings.mortality)
    )
    try:
        records = validate(intake, partial(unfitted_reports, assumptions=assumptions))
    except InputError as error:
        raise InputError(with_letters(error.problems, intake.letters)) from None
    inputs, records, series = with_schedules_derived(intake.inputs, records, assumptions)
    intake = replace(intake, inputs=inputs, new_series=[*intake.new_series, *series])
    return StagedFund(fund, settings, assumptions, intake, records)
