"""The files in a fund's inbox."""

from dataclasses import dataclass
from pathlib import Path

from lifeval.schemas.errors import Problem
from lifeval.schemas.inputs import KINDS, Kind
from lifeval.tasks.fund import Fund


@dataclass(frozen=True)
class InboxFile:
    path: Path
    name: str
    """Its path from the fund's folder, which is how the warehouse and the user know it."""
    kind: Kind


def list_inbox(fund: Fund) -> tuple[list[InboxFile], list[Problem]]:
    """The files in the order they load. One that would go unread is a problem: it might hold a death."""
    kinds = {kind.name: kind for kind in KINDS}
    files, problems = [], []
    for path in _visible_files(fund.inbox):
        name = path.relative_to(fund.folder).as_posix()
        kind = kinds.get(path.relative_to(fund.inbox).parts[0])
        if kind is None:
            problems.append(Problem(f"is in none of the inbox's folders: {', '.join(kinds)}", name))
        elif path.suffix.lower() != ".csv":
            problems.append(Problem("is not a .csv file", name))
        else:
            files.append(InboxFile(path, name, kind))
    return sorted(files, key=lambda file: (KINDS.index(file.kind), file.name)), problems


def _visible_files(folder: Path) -> list[Path]:
    if not folder.is_dir():
        return []
    entries = [entry for entry in folder.iterdir() if not entry.name.startswith((".", "~$"))]
    return [file for entry in entries for file in (_visible_files(entry) if entry.is_dir() else [entry])]
