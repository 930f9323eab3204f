"""Withdrawing all that a file said."""

import os
from itertools import count
from pathlib import Path, PurePosixPath

from lifeval.schemas.errors import InputError, Problem
from lifeval.tasks.mending.recording import with_mending
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.records.mendings import Action, is_from
from lifeval.tasks.support.files import exists
from lifeval.tasks.support.fund import Fund


def path_within(fund: Fund, file: str, stored: Inputs) -> str:
    """The name that the warehouse has for a file, given from the fund's folder, from its inbox, or in full."""
    given = Path(file).expanduser()
    tried = [fund.folder / given, fund.inbox / given, given.absolute().parent.resolve() / given.name]
    for path in (Path(os.path.normpath(each)) for each in tried):
        if path.is_relative_to(fund.inbox) and path != fund.inbox:
            name = path.relative_to(fund.folder).as_posix()
            is_zip = path.suffix.lower() == ".zip" and stored.loads.filter(is_from(name)).height
            if path.is_file() or is_zip or name in stored.loads["path"]:
                return _whole_file(name)
    raise InputError([Problem("is no file in the inbox, or that came from it. Give its path within the fund", file)])


def _whole_file(name: str) -> str:
    for outer in PurePosixPath(name).parents:
        if outer.suffix.lower() == ".zip":
            raise InputError([Problem(f"is a part of {outer}: undo that, and send its other files again", name)])
    return name


def undone(stored: Inputs, path: str, by: str) -> Inputs | None:
    """None if nothing stands that the file said."""
    if stored.mended().loads.filter(is_from(path)).is_empty():
        return None
    return with_mending(stored, Action.UNDO, "file", path, by)


def move_out(fund: Fund, path: str) -> str | None:
    """Where the file now is; None if it had already left the inbox. It replaces none that was undone before."""
    source = fund.folder / path
    if not exists(source):
        return None
    usual = fund.undone / source.relative_to(fund.inbox)
    names = (usual.with_stem(f"{usual.stem} ({number})") if number > 1 else usual for number in count(1))
    target = next(each for each in names if not exists(each))
    target.parent.mkdir(parents=True, exist_ok=True)
    source.rename(target)
    return target.relative_to(fund.folder).as_posix()
