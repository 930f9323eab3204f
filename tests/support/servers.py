"""Real processes on loopback, and what a Prefect server has been told."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import psutil

PREFECT = [sys.executable, "-m", "prefect"]
PATIENCE_SECONDS = 400
_BUSY = (408, 429, 502, 503)
# Making a client is slow, and a connection that is kept can be closed under it.
_CLIENT = httpx.Client(timeout=PATIENCE_SECONDS, trust_env=False, limits=httpx.Limits(max_keepalive_connections=0))


def eventually(look):
    """The first true answer."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (answer := look()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.2)
    return answer


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def environment(home, **settings):
    polling = {"PREFECT_RUNNER_POLL_FREQUENCY": "1", "PREFECT_WORKER_QUERY_SECONDS": "1"}
    return os.environ | {"PREFECT_HOME": str(home)} | polling | settings


class Started:
    """A process, and every process that it has been seen to start."""

    def __init__(self, command, env, folder):
        with tempfile.NamedTemporaryFile(dir=folder, suffix=".log", delete=False) as log:
            self.log = Path(log.name)
            self.process = psutil.Popen(
                list(map(str, command)), env=env, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )
        self.descendants = set()

    def poll(self):
        with suppress(psutil.NoSuchProcess):
            self.descendants.update(self.process.children(recursive=True))
        return self.process.poll()

    def output(self):
        return self.log.read_text(encoding="utf-8", errors="replace")

    def until(self, look):
        """As `eventually`, but it fails at once if the process has ended."""

        def answer():
            assert self.poll() is None, self.output()
            return look()

        return eventually(answer)

    def wait(self):
        eventually(lambda: self.poll() is not None)
        return self.poll()

    def survivors(self):
        alive = []
        for each in self.descendants:
            with suppress(psutil.NoSuchProcess):
                alive += [each] * (each.is_running() and each.status() != psutil.STATUS_ZOMBIE)
        return alive


@contextmanager
def started(command, env, folder):
    running = Started(command, env, folder)
    try:
        yield running
    finally:
        running.poll()
        for each in (running.process, *running.survivors()):
            with suppress(psutil.NoSuchProcess):
                each.kill()
        running.process.wait()
        print(running.output())


class Server:
    def __init__(self, address, home):
        self.url, self.home = f"{address}/api", home
        self.environment = environment(home, PREFECT_API_URL=self.url)

    def call(self, method, path, **body):
        """A busy server is asked again, as by Prefect's own client."""

        def answer():
            response = _CLIENT.request(method, self.url + path, json=body)
            return response.status_code not in _BUSY and response

        response = eventually(answer).raise_for_status()
        return response.json() if response.content else None

    def is_up(self):
        with suppress(httpx.TransportError):
            return self.call("GET", "/health")

    def deployment(self, name):
        return self.call("GET", f"/deployments/name/{name}")

    def run(self, run):
        return self.call("GET", f"/flow_runs/{run['id']}")

    def runs_of(self, fund):
        runs = self.call("POST", "/flow_runs/filter", sort="EXPECTED_START_TIME_ASC")
        return [run for run in runs if run["parameters"].get("fund") == str(fund.folder)]

    def schedule_between(self, deployment, start, end):
        """Have the server make the runs that the schedule had in the past, as if nothing had been there to run them."""
        window = {"start_time": start, "end_time": end, "min_runs": 1, "min_time": 0}
        self.call("POST", f"/deployments/{deployment['id']}/schedule", **window)
        runs = {"deployment_id": {"any_": [deployment["id"]]}, "expected_start_time": {"after_": start, "before_": end}}
        return self.call("POST", "/flow_runs/filter", flow_runs=runs)

    def set_state(self, run, kind):
        self.call("POST", f"/flow_runs/{run['id']}/set_state", state={"type": kind}, force=True)

    def ended(self, run):
        now = self.run(run)
        return now if now["state_type"] in ("COMPLETED", "FAILED", "CRASHED", "CANCELLED") else None

    def tasks(self, run):
        return self.call("POST", "/task_runs/filter", flow_runs={"id": {"any_": [run["id"]]}})

    def completed_tasks(self, run):
        return [task["name"] for task in self.tasks(run) if task["state_type"] == "COMPLETED"]

    def edges(self, run):
        """Those of the graph that the UI draws, by their tasks' names."""
        nodes = dict(self.call("GET", f"/flow_runs/{run['id']}/graph-v2")["nodes"])
        return {
            (nodes[parent["id"]]["label"], node["label"])
            for node in nodes.values()
            for parent in node["parents"]
            if parent["id"] in nodes
        }

    def logs(self, run):
        logs = self.call("POST", "/logs/filter", logs={"flow_run_id": {"any_": [run["id"]]}})
        return "\n".join(log["message"] for log in logs)

    def artifacts(self, run):
        artifacts = self.call("POST", "/artifacts/filter", artifacts={"flow_run_id": {"any_": [run["id"]]}})
        return {artifact["key"]: artifact["data"] for artifact in artifacts}

    def everything_stored(self):
        """Its database, that database's log, and any stored results."""
        return b"".join(path.read_bytes() for path in self.home.rglob("*") if path.is_file())
