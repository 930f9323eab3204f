"""A fund is a folder: where its parts are, and how a new one is made."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

from lifeval.schemas.errors import InputError
from lifeval.schemas.inputs.kinds import KINDS, TAPES
from lifeval.schemas.settings import Settings
from lifeval.schemas.settings.toml import FILE_NAME, parse_settings, settings_template
from lifeval.tasks.support.files import replacing

SYNTHETIC_LABEL = "# Synthetic fund made by `lifeval demo`, up to "
"""How the demo's settings file begins."""


@dataclass(frozen=True)
class Fund:
    folder: Path

    @classmethod
    def at(cls, folder: str | os.PathLike[str]) -> Fund:
        """The fund in this folder, which must be one."""
        fund = cls(Path(folder).expanduser().resolve())
        if not fund.settings_file.is_file():
            raise InputError(
                f"{fund.folder} is not a fund: it has no {FILE_NAME}. "
                "Name the fund with --fund, or make one with `lifeval init`"
            )
        return fund

    @property
    def settings_file(self) -> Path:
        return self.folder / FILE_NAME

    @property
    def inbox(self) -> Path:
        return self.folder / "inbox"

    @property
    def undone(self) -> Path:
        return self.folder / "undone"

    @property
    def warehouse(self) -> Path:
        return self.folder / "warehouse.duckdb"

    @property
    def reporting(self) -> Path:
        return self.folder / "reporting.duckdb"

    @property
    def is_synthetic(self) -> bool:
        return self.settings_file.read_bytes().startswith(SYNTHETIC_LABEL.encode())

    def settings(self) -> Settings:
        return parse_settings(self.settings_file.read_bytes())


def create_fund(folder: Path) -> Fund:
    """An empty fund. The templates stay out of the inbox, where a header alone would be read as news."""
    fund = Fund(folder.expanduser().resolve())
    if fund.settings_file.exists():
        raise InputError(f"{fund.folder} is already a fund: it has a {FILE_NAME}")
    if fund.folder.is_file():
        raise InputError(f"{fund.folder} is a file, not a folder")
    templates = fund.folder / "templates"
    templates.mkdir(parents=True, exist_ok=True)
    (fund.inbox / TAPES).mkdir(parents=True, exist_ok=True)
    for kind in KINDS:
        (fund.inbox / kind.name).mkdir(exist_ok=True)
        template = templates / f"{kind.name}.csv"
        if not template.exists():
            with replacing(template) as draft:
                draft.write_text(",".join(kind.columns) + "\n", encoding="utf-8")
    with replacing(fund.settings_file) as draft:
        draft.write_text(settings_template(), encoding="utf-8")
    return fund
