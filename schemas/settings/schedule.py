"""The `[schedule]` section. It changes no figure, so no snapshot keeps it."""

from zoneinfo import available_timezones

from pydantic import field_validator

from lifeval.schemas.settings.section import Section

_CRON_FIELDS = 5


class ScheduleSettings(Section):
    cron: str = "0 6 5 * *"
    """When `lifeval serve` values the month before: minute, hour, day of month, month, day of week."""
    timezone: str = "UTC"
    """The schedule's time zone, such as "America/New_York"."""
    require_death_file: bool = False
    """Refuse to value a month that no death file covers, where otherwise there is a warning."""

    @field_validator("cron")
    @classmethod
    def _has_five_fields(cls, cron: str) -> str:
        if len(cron.split()) != _CRON_FIELDS:
            raise ValueError('must have five fields, as "0 6 5 * *" has')
        return cron

    @field_validator("timezone")
    @classmethod
    def _is_known(cls, timezone: str) -> str:
        if timezone not in available_timezones() - {"localtime"}:
            raise ValueError("is not the name of a time zone")
        return timezone
