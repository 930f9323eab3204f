"""Writing a file so that it appears whole or not at all, to the same people as the file that it replaces."""

import os
import shutil
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lifeval.schemas.errors import FileInUseError, LifevalError

IS_WINDOWS = sys.platform == "win32"
_OWNER_ONLY = 0o600
_PRIVATE_UMASK = 0o077
_ACL = "system.posix_acl_access"
_SCANNER_SECONDS = (0.05, 0.2, 0.75)
"""Windows' virus scanner and indexer hold a new file for a moment."""
_usual_umasks: list[int] = []
"""The process's own umask, once for each open `private_by_default`."""


@contextmanager
def private_by_default() -> Iterator[None]:
    """Make new files the owner's alone. Nothing else reaches the log that DuckDB keeps beside a database."""
    previous = os.umask(_PRIVATE_UMASK)
    _usual_umasks.append(_usual_umasks[0] if _usual_umasks else previous)
    try:
        yield
    finally:
        usual = _usual_umasks.pop()
        if not _usual_umasks:
            os.umask(usual)


def exists(path: Path) -> bool:
    """From Python 3.14, `Path.exists` takes a failing disk for a missing file."""
    try:
        path.stat()
    except FileNotFoundError:
        return False
    return True


@contextmanager
def replacing(target: Path, *, private: bool = False) -> Iterator[Path]:
    """Yield a path to write, which then takes the target's place.

    Only one writer of a target may run at a time. Whatever a killed run left in the draft's folder is cleared.
    """
    folder = target.with_name(f".{target.name}.draft")
    shutil.rmtree(folder, ignore_errors=True)
    # On Windows 0o700 is an owner-only ACL, which a file inherits and keeps when it is moved out.
    folder.mkdir(mode=0o777 if IS_WINDOWS and not private else 0o700)
    draft = folder / target.name
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if private:
            draft.chmod(_OWNER_ONLY)
        if IS_WINDOWS:
            _swap_on_windows(draft, target)
            return
        if not private:
            _give_access(draft, target)
        draft.replace(target)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _give_access(draft: Path, target: Path) -> None:
    if not exists(target):
        if _usual_umasks:
            draft.chmod(0o666 & ~_usual_umasks[0])
        return
    old = target.stat()
    if draft.stat().st_gid != old.st_gid:
        try:
            os.chown(draft, -1, old.st_gid)
        except PermissionError:
            if (old.st_mode >> 3 ^ old.st_mode) & stat.S_IROTH:
                raise LifevalError(
                    f"{target} was left as it was, since a new copy would lock out its group, {old.st_gid}. "
                    "Add the user who runs lifeval to that group"
                ) from None
    draft.chmod(stat.S_IMODE(old.st_mode))
    if sys.platform == "linux":
        with suppress(OSError):
            os.setxattr(draft, _ACL, os.getxattr(target, _ACL))
    # Only root can, and only root's run would otherwise take the file from the service's user.
    with suppress(PermissionError):
        os.chown(draft, old.st_uid, -1)


def _swap_on_windows(draft: Path, target: Path) -> None:
    """Windows replaces no file that is read-only or open. Who may read the new one comes from its folder."""
    is_read_only = exists(target) and not target.stat().st_mode & stat.S_IWRITE
    if is_read_only:
        target.chmod(stat.S_IREAD | stat.S_IWRITE)
    try:
        for seconds in (0, *_SCANNER_SECONDS):
            time.sleep(seconds)
            with suppress(PermissionError):
                draft.replace(target)
                return
        raise FileInUseError(f"{target} cannot be replaced while another program has it open. Close it, and run again")
    finally:
        if is_read_only:
            target.chmod(stat.S_IREAD)
