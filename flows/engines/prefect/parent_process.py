"""Ties a flow run's process to the `lifeval serve` that started it, so that even SIGKILL leaves none behind."""

import os
import threading
import time
from contextlib import suppress

_SERVE_PID = "LIFEVAL_SERVE_PID"
_POLL_SECONDS = 0.5


def mark_as_parent() -> None:
    os.environ[_SERVE_PID] = str(os.getpid())


def end_with_serve() -> None:
    """Ending abruptly is safe: a snapshot is stored whole or not at all, and the next `serve` runs it again."""
    serve = os.environ.pop(_SERVE_PID, None)
    if serve is None or os.name != "posix":
        return
    # Ctrl-C must reach `serve` alone, which then stops this run and puts it back on the schedule.
    with suppress(PermissionError):
        os.setsid()

    def watch() -> None:
        while os.getppid() == int(serve):
            time.sleep(_POLL_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
