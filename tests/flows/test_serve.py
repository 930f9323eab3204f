"""`lifeval serve`, from the first start to a kill."""

import re
import signal
import socket
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime, timedelta

import httpx
import psutil
import yaml

from lifeval.tasks.support.fund import Fund
from lifeval.tasks.support.lock import hold, hold_schedule
from support.funds import LIFEVAL, FundFolder
from support.servers import Server, environment, eventually, free_port, started

VERSIONS = "SELECT strftime(valuation_date, '%Y-%m') || '@' || version FROM snapshots_history ORDER BY ALL"
PAST = "2023-12-15T00:00:00Z", "2024-01-15T00:00:00Z"


@contextmanager
def serving(fund, env, *options):
    with started([*LIFEVAL, "serve", "--fund", fund.folder, "--port", 0, *options], env, fund.folder.parent) as serve:
        serve.until(lambda: "Next run" in serve.output())
        serve.ui = re.search(r"^UI +(\S+)$", serve.output(), re.MULTILINE)[1]
        yield serve


def test_the_schedule_fires_on_a_configured_server(server, fund, tmp_path):
    fund.settings('[schedule]\ncron = "* * * * *"\n[risk]\npaths = 100')
    with serving(fund, server.environment, "--name", "minutely") as serve:
        assert server.url.startswith(serve.ui)
        namesake = FundFolder.small(tmp_path / "minutely").process("serve", env=server.environment)
        assert namesake.returncode == 2
        assert f"belongs to the fund in {fund.folder}" in namesake.stderr

        first = server.runs_of(fund)[0]
        run = serve.until(lambda: server.ended(first))
        serve.process.send_signal(signal.SIGINT)
        assert serve.wait() == 0
    assert (run["state_type"], run["auto_scheduled"]) == ("COMPLETED", True)
    month_before = datetime.fromisoformat(run["expected_start_time"]).replace(day=1) - timedelta(days=1)
    assert run["name"] == f"minutely {month_before:%Y-%m}"
    assert set(server.artifacts(run)) >= {"minutely-summary", "minutely-warnings", "minutely-risk"}
    assert fund.query(VERSIONS).item(0, 0) == f"{month_before:%Y-%m}@1"

    form = server.deployment("backfill/minutely")["parameter_openapi_schema"]
    assert list(form["properties"]) == ["fund", "first_month", "last_month", "known_at", "dask"]
    server.call("DELETE", f"/deployments/{run['deployment_id']}")


def test_a_late_run_outlasts_a_stop_a_kill_and_a_held_fund(server, fund):
    """Half past midnight on 1 January in Auckland is still 31 December in UTC, and December is the month due."""
    fund.settings('[schedule]\ncron = "30 0 1 * *"\ntimezone = "Pacific/Auckland"\n[risk]\npaths = 100')
    fund.run("2023-09")
    fund.edit("policies/a.csv", "1000000", "1100000")

    @contextmanager
    def serving_until_a_retry(first=lambda: None):
        with serving(fund, server.environment, "--name", "auckland") as serve:
            first()
            serve.until(lambda: "Retry 1/" in serve.output())
            yield serve

    def fall_behind():
        server.schedule_between(server.deployment("monthly-revaluation/auckland"), *PAST)

    with ExitStack() as audit:
        audit.enter_context(hold(Fund.at(fund.folder), "an audit"))
        with serving_until_a_retry(fall_behind) as serve:
            late = server.runs_of(fund)[0]
            assert late["expected_start_time"].startswith("2023-12-31T11:30")
            serve.process.terminate()
            assert serve.wait() == 0
            assert serve.descendants
            assert serve.survivors() == []
            assert "Traceback" not in serve.output()

        with serving_until_a_retry() as serve:
            serve.process.kill()
            eventually(lambda: serve.survivors() == [])

        with serving_until_a_retry() as serve:
            audit.close()
            assert serve.until(lambda: server.ended(late))["state_type"] == "COMPLETED"
    assert "SCHEDULED" in [run["state_type"] for run in server.runs_of(fund)]
    assert "2023-10: No death file" in server.artifacts(late)["auckland-warnings"]
    assert "2023-12" in server.artifacts(late)["auckland-risk"]
    assert fund.view("simulation", "2023-12").height > 0
    # The corrected policy would change September too, but that is not a scheduled run's to restate.
    assert fund.query(VERSIONS).to_series().to_list() == ["2023-09@1", "2023-10@1", "2023-11@1", "2023-12@1"]


def test_a_second_fund_outlasts_the_firsts_server_and_is_alerted_under_its_own_name(fund, alerts, tmp_path):
    """Both folders are called `fund`. With one retry in its client, the second gives up on the server in seconds."""
    (tmp_path / "second").mkdir()
    second, port = FundFolder.small(tmp_path / "second/fund"), free_port()
    server = Server(f"http://127.0.0.1:{port}", tmp_path / "home")
    own, impatient = environment(server.home), server.environment | {"PREFECT_CLIENT_MAX_RETRIES": "1"}

    with ExitStack() as stack:
        first = stack.enter_context(serving(fund, own, "--port", port))
        assert_private_ui(first)
        for automation in yaml.safe_load(alerts.automations(server, tmp_path).read_text())["automations"]:
            server.call("POST", "/automations/", **automation)
        server.call("POST", f"/deployments/{server.deployment('monthly-revaluation/fund')['id']}/pause_deployment")
        other = stack.enter_context(serving(second, impatient, "--name", "second"))

        first.process.kill()
        eventually(lambda: first.survivors() == [])
        other.until(lambda: "has stopped answering" in other.output())

        first = stack.enter_context(serving(fund, own, "--port", port))
        first.until(lambda: "The schedule is paused" in first.output())
        other.until(lambda: other.output().count("Next run") >= 2)
        # The manual's test of the alert.
        monthly = server.deployment("monthly-revaluation/second")
        run = server.call("POST", f"/deployments/{monthly['id']}/create_flow_run", parameters={"month": "test"})
        assert other.until(lambda: server.ended(run))["state_type"] == "FAILED"
        assert alerts.body("lifeval: second test Failed").endswith(f" {first.ui}/runs/flow-run/{run['id']}")
        assert "is not a month" in server.artifacts(run)["second-problems"]

        for serve in (other, first):
            serve.process.terminate()
            assert serve.wait() == 0
            assert serve.descendants
            assert serve.survivors() == []
    assert not (second.folder / "warehouse.duckdb").exists()


def assert_private_ui(serve):
    sockets = []
    for process in (serve.process, *serve.descendants):
        # Prefect starts short-lived programs too.
        with suppress(psutil.NoSuchProcess):
            sockets += process.net_connections()
    assert {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
    with httpx.Client(base_url=serve.ui, trust_env=False, follow_redirects=True, timeout=60) as browser:
        assert "<title>Prefect" in browser.get("/", headers={"Accept": "text/html"}).text
        assert browser.get("/api/admin/settings").json()["server"]["analytics_enabled"] is False
        from_elsewhere = browser.get("/api/health", headers={"Origin": "https://example.org"})
        assert "access-control-allow-origin" not in from_elsewhere.headers


def test_a_taken_port_is_named(fund):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = fund.process("serve", "--port", port)
    assert result.returncode == 1
    assert f"Error: port {port} cannot be used" in result.stderr


def test_an_impossible_cron_is_refused(fund):
    fund.settings('[schedule]\ncron = "0 25 5 * *"')
    result = fund.command("serve", "--port", 0)
    assert result.exit_code == 2
    assert "lifeval.toml, schedule.cron, value '0 25 5 * *': is not a valid cron schedule" in result.stderr


def test_a_fund_is_served_only_once(fund):
    with hold_schedule(Fund.at(fund.folder)):
        result = fund.command("serve", "--port", 0)
    assert result.exit_code == 3
    assert "already serving the fund" in result.stderr
