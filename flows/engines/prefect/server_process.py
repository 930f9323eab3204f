"""`prefect`, with this script's arguments, ending when its standard input closes, and so however its parent ends."""

import os
import runpy
import signal
import sys
import threading
import time

GRACE_SECONDS = 90


def _end_with_parent(pipe: int) -> None:
    os.read(pipe, 1)
    # A server that is migrating its database finishes that first.
    signal.raise_signal(signal.SIGTERM)
    time.sleep(GRACE_SECONDS)
    os._exit(0)


if __name__ == "__main__":
    # On Windows, loading a library can hang while a thread waits on standard input itself.
    threading.Thread(target=_end_with_parent, args=[os.dup(0)], daemon=True).start()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    try:
        runpy.run_module("prefect", run_name="__main__")
    except Exception:
        sys.excepthook(*sys.exc_info())
    finally:
        # A thread left by the database would otherwise keep the process alive.
        os._exit(0)
