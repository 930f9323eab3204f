"""The files in deploy/, changed only where their comments say, on a real server and worker."""

import json
import re

from support.alerts import copy_with, listening
from support.failing_disk import failing_disk
from support.funds import ROOT
from support.servers import PREFECT, Server, eventually, started

PAST = "2023-12-15T00:00:00Z", "2024-01-15T00:00:00Z"
TEN_SECONDS = {"within: 10800": "within: 10", "within: 3024000": "within: 10"}


def test_a_worker_outlasts_an_io_error_and_every_month_not_valued_is_notified(server, fund, alerts, tmp_path):
    """22:00 on 31 December in Los Angeles is January in UTC, which is the fund's own zone. November is due."""
    fund.settings("[risk]\npaths = 100")
    schedule = {"0 6 5 * *": "0 22 31 12 *", "timezone: UTC": "timezone: America/Los_Angeles"}
    changes = {"/srv/lifeval/fund": str(fund.folder), "name: fund": "name: pacific", **schedule}
    deployments = copy_with("prefect.yaml", tmp_path, changes)
    disk, _ = failing_disk(tmp_path)

    def prefect(*arguments, **more):
        return started([*PREFECT, "--no-prompt", *arguments], server.environment | more, tmp_path)

    with prefect("worker", "start", "--pool", "lifeval", "--type", "process", "--limit", 1, **disk) as worker:
        with prefect("automation", "create", "-f", alerts.automations(server, tmp_path, TEN_SECONDS)) as creating:
            assert creating.wait() == 0
        worker.until(lambda: "lifeval" in [pool["name"] for pool in server.call("POST", "/work_pools/filter")])
        with prefect("deploy", "--all", "--prefect-file", deployments) as deploying:
            assert deploying.wait() == 0
        monthly, backfill = server.deployment("monthly-revaluation/pacific"), server.deployment("backfill/pacific")
        assert monthly["global_concurrency_limit"]["limit"] == 1

        unserved = server.call("POST", "/deployments/", name="unserved", flow_id=monthly["flow_id"])
        overdue = {"type": "SCHEDULED", "state_details": {"scheduled_time": PAST[0]}}
        stranded = server.call("POST", f"/deployments/{unserved['id']}/create_flow_run", state=overdue)
        last = server.call("POST", f"/deployments/{unserved['id']}/create_flow_run", name="unserved 2023-10")
        server.set_state(last, "COMPLETED")

        (late,) = server.schedule_between(monthly, *PAST)
        assert late["expected_start_time"].startswith("2024-01-01T06:00")
        assert worker.until(lambda: server.ended(late))["state_type"] == "COMPLETED"
        assert fund.query("SELECT strftime(valuation_date, '%Y-%m') FROM snapshots").item() == "2023-11"
        assert_the_retry_shows(server, late)
        assert_the_summary_leads_to_the_reports(server, late, fund.folder / "reports/2023-11")

        fund.write("deaths/deaths_2023-12.csv", "insured_id,death_date", "A,yesterday")
        months = {"first_month": "2023-11", "last_month": "2023-12"}
        refused = server.call("POST", f"/deployments/{backfill['id']}/create_flow_run", parameters=months)
        assert worker.until(lambda: server.ended(refused))["state_type"] == "FAILED"

    assert "Retry" not in server.logs(refused)
    failure = alerts.body("lifeval: pacific 2023-11 to 2023-12 Failed")
    assert "deaths_2023-12.csv, row 2, death_date, value ***" in failure
    assert alerts.body("lifeval: unserved is overdue").endswith(stranded["id"])
    assert "since unserved 2023-10" in alerts.body("lifeval: unserved has missed a month")
    assert server.run(stranded)["state_name"] == "Late"
    server.set_state(stranded, "CRASHED")
    assert alerts.body(f"lifeval: unserved {stranded['name']} Crashed")
    for automation in server.call("POST", "/automations/filter"):
        server.call("DELETE", f"/automations/{automation['id']}")


def assert_the_retry_shows(server, run):
    states = server.call("GET", f"/flow_run_states/?flow_run_id={run['id']}")
    assert [state["name"] for state in states][-4:] == ["Running", "AwaitingRetry", "Retrying", "Completed"]
    assert re.match(r"Retry 1/9 in 5 seconds: .*Input/output error", states[-3]["message"])
    eventually(lambda: ("wait for retry 1", "ingest") in server.edges(run))


def assert_the_summary_leads_to_the_reports(server, run, folder):
    assert {file.name for file in folder.iterdir()} == {"report.html", "valuation.xlsx"}
    rows = json.loads(server.artifacts(run)["pacific-summary"])
    assert {row["Note"].strip("` ") for row in rows if row["Item"] == "Report"} == set(map(str, folder.iterdir()))


def test_the_blocks_that_the_manual_names_can_notify_and_a_plain_webhook_cannot(server):
    kinds = server.call("POST", "/block_types/filter", block_schemas={"block_capabilities": {"all_": ["notify"]}})
    can_notify = {kind["name"] for kind in kinds}
    assert server.call("GET", "/block_types/slug/webhook")["name"] not in can_notify
    for page in ("docs/operations.md", "deploy/notify-on-failure.yaml"):
        text = " ".join((ROOT / page).read_text(encoding="utf-8").split())
        named = re.split(", | or ", re.search(r"notification block[^.]* such as ([^.]*)\.", text)[1])
        assert len(named) >= 4
        assert set(named) <= can_notify


def test_the_tests_own_client_outlasts_a_busy_server(tmp_path):
    statuses = [503, 503, 204]
    with listening(lambda _: statuses.pop(0)) as address:
        Server(address, tmp_path).call("POST", "/flow_runs/filter")
    assert statuses == []
