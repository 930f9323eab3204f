"""The `[risk]` section."""

from lifeval.schemas.settings.section import Section


class RiskSettings(Section):
    pass
