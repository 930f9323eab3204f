"""The `[schedule]` section."""

from lifeval.schemas.settings.section import Section


class ScheduleSettings(Section):
    pass
