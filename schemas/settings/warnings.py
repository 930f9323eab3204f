"""The `[warnings]` section. It changes no figure, so no snapshot keeps it."""

from difflib import get_close_matches

from pydantic import Field, field_validator

from lifeval.schemas.settings.section import Section
from lifeval.schemas.warnings import Code, Gravity

_GRAVE = "grave"


class WarningSettings(Section):
    stop_on: list[str] = Field(default=[])
    """The codes of warnings that stop a run until settled or acknowledged. For scheduled runs, set it to "grave"."""

    @field_validator("stop_on", mode="before")
    @classmethod
    def _as_list(cls, value: object) -> object:
        return [value] if isinstance(value, str) else value

    @field_validator("stop_on")
    @classmethod
    def _are_known(cls, names: list[str]) -> list[str]:
        known = [_GRAVE, *map(str, Code)]
        for name in names:
            if name not in known:
                hint = "".join(f"; did you mean {each}?" for each in get_close_matches(name, known, n=1))
                raise ValueError(f"{name} is not the code of a warning{hint}")
        return names

    @property
    def stopping(self) -> list[Code]:
        return [
            code for code in Code if code in self.stop_on or (code.gravity is Gravity.GRAVE and _GRAVE in self.stop_on)
        ]
