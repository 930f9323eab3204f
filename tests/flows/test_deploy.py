"""The files in deploy/, changed only where their comments say, on a real server and worker."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from support.funds import ROOT
from support.servers import PREFECT, eventually, started


@pytest.fixture
def webhook():
    """An address, and the messages posted to it."""
    messages = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            messages.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(200)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as listener:
        threading.Thread(target=listener.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{listener.server_port}", messages
        listener.shutdown()


def copy_with(name, folder, changes):
    text = (ROOT / "deploy" / name).read_text(encoding="utf-8")
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def webhook_block(server, url):
    kind = server.call("GET", "/block_types/slug/custom-webhook")
    schema = server.call("POST", "/block_schemas/filter", block_schemas={"block_type_id": {"any_": [kind["id"]]}})[0]
    data = {"name": "ops", "url": url, "json_data": {"subject": "{{subject}}", "body": "{{body}}"}}
    ids = {"block_type_id": kind["id"], "block_schema_id": schema["id"]}
    return server.call("POST", "/block_documents/", name="ops", data=data, **ids)["id"]


def test_a_worker_runs_the_deployments_and_a_failure_is_notified(server, fund, webhook, tmp_path):
    """22:00 on 31 December in Los Angeles is January in UTC, which is the fund's own zone. November is due."""
    fund.settings("[risk]\npaths = 100")
    url, messages = webhook
    schedule = {"0 6 5 * *": "0 22 31 12 *", "timezone: UTC": "timezone: America/Los_Angeles"}
    deployments = copy_with("prefect.yaml", tmp_path, {"/srv/lifeval/fund": str(fund.folder), **schedule})
    block = {"00000000-0000-0000-0000-000000000000": webhook_block(server, url)}
    automation = copy_with("notify-on-failure.yaml", tmp_path, block)

    def prefect(*arguments):
        return started([*PREFECT, "--no-prompt", *arguments], server.environment, tmp_path)

    with prefect("worker", "start", "--pool", "lifeval", "--type", "process", "--limit", 1) as worker:
        with prefect("automation", "create", "--from-file", automation) as creating:
            assert creating.wait() == 0
        worker.until(lambda: server.call("POST", "/work_pools/filter"))
        with prefect("deploy", "--all", "--prefect-file", deployments) as deploying:
            assert deploying.wait() == 0
        monthly, backfill = server.deployment("monthly-revaluation/fund"), server.deployment("backfill/fund")
        assert monthly["global_concurrency_limit"]["limit"] == 1

        (late,) = server.schedule_between(monthly, "2023-12-15T00:00:00Z", "2024-01-15T00:00:00Z")
        assert late["expected_start_time"].startswith("2024-01-01T06:00")
        assert worker.until(lambda: server.ended(late))["state_type"] == "COMPLETED"
        assert fund.query("SELECT strftime(valuation_date, '%Y-%m') FROM snapshots").item() == "2023-11"
        assert {file.name for file in (fund.folder / "reports/2023-11").iterdir()} == {"report.html", "valuation.xlsx"}

        fund.write("deaths/deaths_2023-12.csv", "insured_id,death_date", "A,yesterday")
        months = {"first_month": "2023-11", "last_month": "2023-12"}
        refused = server.call("POST", f"/deployments/{backfill['id']}/create_flow_run", parameters=months)
        assert worker.until(lambda: server.ended(refused))["state_type"] == "FAILED"

    (message,) = eventually(lambda: [each for each in messages if refused["id"] in each["body"]])
    assert message["subject"] == "lifeval: fund 2023-11 to 2023-12 Failed"
    assert "deaths_2023-12.csv, row 2, death_date, value ***" in message["body"]
    assert "Retry" not in server.logs(refused)
