"""A Prefect server on loopback that ends when its standard input closes, and so however its parent ends.

Run as a script with a port, or 0 for any. It prints the port that it has, or else why it has none.
"""

import os
import socket
import sys
import threading
import time
from typing import Any

HOST = "127.0.0.1"
GRACE_SECONDS = 90


def main(port: int) -> None:
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        print(os.strerror(error.errno or 0))
        return
    print(listener.getsockname()[1], flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    servers: list[Any] = []

    def end_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        # One that has begun may be migrating its database, and is left to finish that.
        for server in servers:
            server.should_exit = True
            time.sleep(GRACE_SECONDS)
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    import uvicorn
    from prefect.server.api.server import create_app

    config = uvicorn.Config(create_app(final=True), log_level="error", timeout_graceful_shutdown=5)
    servers.append(uvicorn.Server(config))
    servers[0].run([listener])


if __name__ == "__main__":
    try:
        main(int(sys.argv[1]))
    except BaseException:
        sys.excepthook(*sys.exc_info())
    # A thread left by the database would otherwise keep the process alive.
    sys.stdout.flush()
    os._exit(0)
