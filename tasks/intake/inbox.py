"""The files in a fund's inbox."""

import os
from dataclasses import dataclass
from pathlib import Path

from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.inputs.kinds import KINDS, TAPES
from lifeval.tasks.reading.formats.zips import unzip
from lifeval.tasks.reading.opening import WORKBOOK_SUFFIXES
from lifeval.tasks.support.faults import may_pass
from lifeval.tasks.support.fund import Fund

_FOLDERS = (TAPES, *(kind.name for kind in KINDS))
_LEFT_BY_SYSTEMS = ("thumbs.db", "ehthumbs.db", "desktop.ini", "__macosx", "icon\r")


@dataclass(frozen=True)
class InboxFile:
    path: Path
    name: str
    """Its path from the fund's folder, which is how the warehouse and the user know it."""
    folder: str
    is_zipped: bool = False
    """From a zip that does not say which folder it is for, so it may be of any kind."""


def list_inbox(fund: Fund, scratch: Path) -> tuple[list[InboxFile], list[Problem]]:
    """The files in the order they load. One that would go unread is a problem: it might hold a death.

    Zips are unpacked into `scratch`.
    """
    files, problems = [], []
    for path in _visible_files(fund.inbox):
        # A name that is not UTF-8 could not be stored or printed.
        name = os.fsencode(path.relative_to(fund.folder).as_posix()).decode(errors="backslashreplace")
        folder = path.relative_to(fund.inbox).parts[0]
        if path.parent == fund.inbox and path.suffix.lower() in (*WORKBOOK_SUFFIXES, ".zip"):
            folder = TAPES
        if folder not in _FOLDERS:
            problems.append(Problem(f"is in none of the inbox's folders: {', '.join(_FOLDERS)}", name))
        elif not path.is_file():
            problems.append(Problem("is not a file that can be opened", name))
        elif path.suffix.lower() == ".zip":
            try:
                files += unzipped(InboxFile(path, name, folder), scratch)
            except InputError as error:
                problems += error.problems
            except OSError as error:
                if may_pass(error):
                    raise
                problems.append(Problem(f"cannot be unpacked: {error.strerror or 'it is damaged'}", name))
        else:
            files.append(InboxFile(path, name, folder))
    return sorted(files, key=lambda file: (_FOLDERS.index(file.folder), file.name)), problems


def unzipped(packed: InboxFile, scratch: Path) -> list[InboxFile]:
    files = []
    for name, copy in unzip(packed.path, packed.name, scratch, _is_hidden).items():
        folder = next((part for part in name.lower().split("/")[:-1] if part in _FOLDERS), None)
        files.append(InboxFile(copy, f"{packed.name}/{name}", folder or packed.folder, is_zipped=folder is None))
    return files


def _visible_files(folder: Path) -> list[Path]:
    if not folder.is_dir():
        return []
    entries = [entry for entry in folder.iterdir() if not _is_hidden(entry.name)]
    return [file for entry in entries for file in (_visible_files(entry) if entry.is_dir() else [entry])]


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name.lower() in _LEFT_BY_SYSTEMS
