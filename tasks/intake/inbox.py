"""The files in a fund's inbox."""

import os
from dataclasses import dataclass
from pathlib import Path

from lifeval.schemas.errors import Problem
from lifeval.schemas.inputs.kinds import KINDS, TAPES
from lifeval.tasks.reading.opening import WORKBOOK_SUFFIXES
from lifeval.tasks.support.fund import Fund

_FOLDERS = (TAPES, *(kind.name for kind in KINDS))
_LEFT_BY_SYSTEMS = ("thumbs.db", "ehthumbs.db", "desktop.ini", "__macosx", "icon\r")


@dataclass(frozen=True)
class InboxFile:
    path: Path
    name: str
    """Its path from the fund's folder, which is how the warehouse and the user know it."""
    folder: str


def list_inbox(fund: Fund) -> tuple[list[InboxFile], list[Problem]]:
    """The files in the order they load. One that would go unread is a problem: it might hold a death."""
    files, problems = [], []
    for path in _visible_files(fund.inbox):
        # A name that is not UTF-8 could not be stored or printed.
        name = os.fsencode(path.relative_to(fund.folder).as_posix()).decode(errors="backslashreplace")
        folder = path.relative_to(fund.inbox).parts[0]
        if path.parent == fund.inbox and path.suffix.lower() in WORKBOOK_SUFFIXES:
            folder = TAPES
        if folder not in _FOLDERS:
            problems.append(Problem(f"is in none of the inbox's folders: {', '.join(_FOLDERS)}", name))
        elif not path.is_file():
            problems.append(Problem("is not a file that can be opened", name))
        else:
            files.append(InboxFile(path, name, folder))
    return sorted(files, key=lambda file: (_FOLDERS.index(file.folder), file.name)), problems


def _visible_files(folder: Path) -> list[Path]:
    if not folder.is_dir():
        return []
    entries = [entry for entry in folder.iterdir() if not _is_hidden(entry.name)]
    return [file for entry in entries for file in (_visible_files(entry) if entry.is_dir() else [entry])]


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name.lower() in _LEFT_BY_SYSTEMS
