"""Keeping an analyst's changes to an old reporting database out of the new one.

DuckDB finds its write-ahead log by name, and in the format that old clients read, a log does not say which file it
belongs to. So whatever is written through a connection to the replaced file is replayed into its successor.
"""

import errno
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lifeval.schemas.errors import FileInUseError
from lifeval.tasks.support import files
from lifeval.tasks.warehouse.database import log_of

_NOWHERE = "an-older-copy-is-open-for-writing/reconnect"


@contextmanager
def without_analysts_log(path: Path) -> Iterator[None]:
    """Replace the file inside this.

    While any older copy is open for writing, the log's name is a link to nowhere: readers find no log, and writers
    cannot make one. Each such copy keeps a hidden name, by which the next run can tell that it has been closed.
    """
    log = log_of(path)
    if files.IS_WINDOWS:
        # There a file that is open is never replaced, so any log that can be deleted is a stale one.
        try:
            log.unlink(missing_ok=True)
        except PermissionError:
            raise FileInUseError(f"{path} is open for writing in another program") from None
        yield
        return
    if not log.is_symlink():
        log.unlink(missing_ok=True)
    # Some network drives have no links.
    with suppress(OSError):
        log.symlink_to(_NOWHERE)
    with suppress(OSError):
        path.with_name(f".{path.name}.old-{path.stat().st_ino}").hardlink_to(path)
    try:
        yield
    finally:
        in_use = False
        for old in path.parent.glob(f".{path.name}.old-*"):
            if _has_a_writer(old):
                in_use = True
            else:
                old.unlink()
        if not (in_use and log.is_symlink()):
            log.unlink(missing_ok=True)


def _has_a_writer(path: Path) -> bool:
    assert sys.platform != "win32"
    import fcntl

    with path.open("rb") as file:
        try:
            fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno in (errno.EACCES, errno.EAGAIN)
    return False
