"""The Prefect server that a run reports to: the configured one, or else `prefect server start` on loopback.

Prefect's own temporary server outlives a parent that is killed, and two at once break a fresh database.
"""

import os
import secrets
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from typing import Any

from filelock import FileLock
from prefect import get_client, settings
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.settings import get_current_settings, temporary_settings

from lifeval.flows.engines.prefect import server_process
from lifeval.flows.engines.prefect.server_process import GRACE_SECONDS
from lifeval.schemas.errors import LifevalError

HOST = "127.0.0.1"
_START_SECONDS = 600
_FLUSH_SECONDS = 30


@contextmanager
def prefect_server(ui_port: int | None = None) -> Iterator[str]:
    """Yields the address of the UI. A server of its own has a UI only if it is given a port, which may be 0."""
    if url := get_current_settings().api.url:
        _require_answer(url)
        yield get_current_settings().ui_url or url.removesuffix("/api")
        return
    for name in ("NO_PROXY", "no_proxy"):
        if HOST not in (bypassed := os.environ.get(name, os.environ.get(name.swapcase(), ""))) and bypassed != "*":
            os.environ[name] = f"{bypassed},{HOST}".lstrip(",")
    home = get_current_settings().home
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    with _unwinding_on_sigterm(), ExitStack() as stack:
        # Servers start one at a time, since each migrates the database that they share.
        with FileLock(home / "lifeval-server.lock"):
            port = _free_port(ui_port or 0)
            stack.enter_context(_own_settings(f"http://{HOST}:{port}", has_ui=ui_port is not None))
            process = _start(port)
            stack.callback(_stop, process)
            _wait_until_healthy(process, port)
        try:
            yield f"http://{HOST}:{port}"
        finally:
            APILogWorker.drain_all(timeout=_FLUSH_SECONDS)
            EventsWorker.drain_all(timeout=_FLUSH_SECONDS)


def is_configured() -> bool:
    return bool(get_current_settings().api.url)


def _require_answer(url: str) -> None:
    try:
        with temporary_settings({settings.PREFECT_CLIENT_MAX_RETRIES: 1}), get_client(sync_client=True) as client:
            client.hello()
    except Exception as error:
        raise LifevalError(
            f"the Prefect server at {url} cannot be used: {str(error).splitlines()[0] if str(error) else repr(error)}. "
            "Start it, or correct PREFECT_API_URL. `run` and `backfill` work without it, given --no-prefect"
        ) from None


@contextmanager
def _own_settings(address: str, *, has_ui: bool) -> Iterator[None]:
    """The defaults give way to a user's own profile."""
    defaults: dict[Any, Any] = {
        settings.PREFECT_SERVER_ANALYTICS_ENABLED: False,
        settings.PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT: False,
        # Prefect lets any web page call its API, and the API can make a run execute anything.
        settings.PREFECT_SERVER_CORS_ALLOWED_ORIGINS: f"http://{HOST}",
        # Prefect would unpack the UI inside its own package, which a service cannot write to.
        settings.PREFECT_UI_STATIC_DIRECTORY: str(get_current_settings().home / "ui"),
    }
    updates: dict[Any, Any] = {
        settings.PREFECT_API_URL: f"{address}/api",
        settings.PREFECT_UI_ENABLED: has_ui,
        settings.PREFECT_UI_API_URL: "/api",
        # The server needs it too, for the links in its alerts.
        settings.PREFECT_UI_URL: get_current_settings().ui_url or address,
    }
    if not has_ui:
        password = f"lifeval:{secrets.token_hex()}"
        updates |= {settings.PREFECT_SERVER_API_AUTH_STRING: password, settings.PREFECT_API_AUTH_STRING: password}
    with temporary_settings(updates, set_defaults=defaults):
        yield


@contextmanager
def _unwinding_on_sigterm() -> Iterator[None]:
    """So that the server is gone by the time this process is."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _free_port(wanted: int) -> int:
    try:
        with socket.create_server((HOST, wanted)) as listener:
            return int(listener.getsockname()[1])
    except OSError as error:
        raise LifevalError(
            f"port {wanted} cannot be used: {os.strerror(error.errno or 0)}. Choose another with --port. "
            f"If a Prefect server has it, set PREFECT_API_URL=http://{HOST}:{wanted}/api to use that one"
        ) from None


def _start(port: int) -> subprocess.Popen[bytes]:
    command = ["--no-prompt", "server", "start", "--host", HOST, "--port", str(port), "--log-level", "ERROR"]
    return subprocess.Popen(
        [sys.executable, "-P", server_process.__file__, *command],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        env=os.environ | get_current_settings().to_environment_variables(exclude_unset=True, include_secrets=True),
        # Out of reach of Ctrl-C, so that an interrupted run can still say that it was. The second is Windows' way.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _wait_until_healthy(process: subprocess.Popen[bytes], port: int) -> None:
    deadline = time.monotonic() + _START_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        connection = HTTPConnection(HOST, port, timeout=5)
        with suppress(OSError, HTTPException):
            connection.request("GET", "/api/health")
            if connection.getresponse().status == 200:
                connection.close()
                return
        connection.close()
        time.sleep(0.1)
    raise LifevalError(f"the Prefect server did not start. Its database is in {get_current_settings().home}")


def _stop(process: subprocess.Popen[bytes]) -> None:
    try:
        process.communicate(timeout=GRACE_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
