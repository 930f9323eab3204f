"""The settings in a fund's lifeval.toml."""

from lifeval.schemas.settings.credibility import CredibilitySettings
from lifeval.schemas.settings.experience import ExperienceSettings
from lifeval.schemas.settings.limits import LimitSettings
from lifeval.schemas.settings.mortality import MortalitySettings
from lifeval.schemas.settings.premiums import PremiumSettings
from lifeval.schemas.settings.reading import ColumnSettings, InputSettings
from lifeval.schemas.settings.risk import RiskSettings
from lifeval.schemas.settings.schedule import ScheduleSettings
from lifeval.schemas.settings.section import Section
from lifeval.schemas.settings.valuation import ValuationSettings
from lifeval.schemas.settings.warnings import WarningSettings


class Method(Section):
    """The sections that bear on a valuation. A snapshot keeps these."""

    valuation: ValuationSettings = ValuationSettings()
    mortality: MortalitySettings = MortalitySettings()
    credibility: CredibilitySettings = CredibilitySettings()
    experience: ExperienceSettings = ExperienceSettings()
    premiums: PremiumSettings = PremiumSettings()
    limits: LimitSettings = LimitSettings()


class Settings(Method):
    """All the sections."""

    input: InputSettings = InputSettings()
    columns: ColumnSettings = ColumnSettings()
    risk: RiskSettings = RiskSettings()
    warnings: WarningSettings = WarningSettings()
    schedule: ScheduleSettings = ScheduleSettings()

    @property
    def method(self) -> Method:
        return Method(**{name: getattr(self, name) for name in Method.model_fields})

    @property
    def for_reading(self) -> str:
        """The settings that decide how a file is read, as text. A file is read again when this changes."""
        return self.model_dump_json(include={"input", "columns"}, exclude_defaults=True)
