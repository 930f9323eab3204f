"""One run at a time for each fund."""

import getpass
import os
import shutil
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime

from filelock import FileLock, Timeout

from lifeval.schemas.errors import FundBusyError
from lifeval.tasks.support.fund import Fund


def current_user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "an unnamed user"


@contextmanager
def hold_schedule(fund: Fund) -> Iterator[None]:
    """One `serve` for each fund. It does not keep other runs out."""
    lock = FileLock(fund.folder / ".serve-lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise FundBusyError("another `lifeval serve` is already serving the fund") from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def hold(fund: Fund, purpose: str) -> Iterator[None]:
    """Hold the fund, or raise FundBusyError. The system frees the lock however the process ends."""
    lock, note = FileLock(fund.folder / ".lock"), fund.folder / ".lock-holder"
    try:
        # A moment's patience covers the gap between a holder's taking the lock and writing its note.
        lock.acquire(timeout=0.5)
    except Timeout:
        holder = "another run"
        with suppress(OSError):
            holder = note.read_text(encoding="utf-8") or holder
        raise FundBusyError(f"the fund is held by {holder}") from None
    try:
        # What DuckDB had spilt when a run was killed may hold personal data.
        shutil.rmtree(f"{fund.warehouse}.tmp", ignore_errors=True)
        note.write_text(
            f"{purpose}, started by {current_user()} on {socket.gethostname()} "
            f"at {datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC (process {os.getpid()})",
            encoding="utf-8",
        )
        yield
    finally:
        # Windows refuses while a waiting run reads it. The next holder writes over it.
        with suppress(OSError):
            note.unlink()
        lock.release()
