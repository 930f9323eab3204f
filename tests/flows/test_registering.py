"""What starting `serve` again does to the deployments that a real server already has."""

import asyncio

import pytest

LIMITED = {
    "concurrency_limit": 1,
    "concurrency_options": {"collision_strategy": "CANCEL_NEW"},
    "job_variables": {"env": {"DO_NOT_TRACK": "1"}},
    "tags": ["audited"],
    "pull_steps": [{"prefect.deployments.steps.set_working_directory": {"directory": "/srv"}}],
}


@pytest.fixture
def register(server, fund, request):
    """As `serve` does on starting. It gives the deployment, and what `serve` would announce."""
    from prefect import get_client
    from prefect.settings import PREFECT_API_URL, temporary_settings

    from lifeval.flows import deployments, serving
    from lifeval.flows.engines.prefect import runner
    from lifeval.tasks.support.fund import Fund

    name, found = request.node.originalname, Fund.at(fund.folder)

    async def start():
        served = serving._deployment(deployments.monthly_revaluation, found, name, [serving._schedule(found)])
        async with get_client() as client:
            return await runner._register(client, runner._Runner(), [served], may_take_over=False)

    def register():
        with temporary_settings({PREFECT_API_URL: server.url}):
            outlook = asyncio.run(start())
        return server.deployment(f"monthly-revaluation/{name}"), outlook

    return register


def test_a_paused_deployment_stays_paused(server, register):
    deployment, outlook = register()
    assert (outlook.is_paused, outlook.next_run.day) == (False, 5)
    server.call("POST", f"/deployments/{deployment['id']}/pause_deployment")
    deployment, outlook = register()
    assert (deployment["paused"], outlook.is_paused) == (True, True)
    server.call("POST", f"/deployments/{deployment['id']}/resume_deployment")
    assert not register()[1].is_paused


def test_a_schedule_that_is_switched_off_stays_off_when_its_time_changes(server, fund, register):
    deployment, _ = register()
    server.call("PATCH", f"/deployments/{deployment['id']}/schedules/{deployment['schedules'][0]['id']}", active=False)
    fund.settings('[schedule]\ncron = "0 9 7 * *"')
    deployment, outlook = register()
    assert [(each["schedule"]["cron"], each["active"]) for each in deployment["schedules"]] == [("0 9 7 * *", False)]
    assert outlook.is_paused


def test_a_work_pools_deployment_keeps_its_settings_and_its_workers_run(server, register):
    deployment, _ = register()
    server.call("POST", "/work_pools/", name="team", type="process")
    server.call("PATCH", f"/deployments/{deployment['id']}", work_pool_name="team", **LIMITED)
    run = server.call("POST", f"/deployments/{deployment['id']}/create_flow_run")
    server.call("PATCH", f"/flow_runs/{run['id']}", infrastructure_pid="worker:1")
    server.set_state(run, "RUNNING")

    after, _ = register()
    assert (after["work_pool_name"], after["global_concurrency_limit"]["limit"]) == ("team", 1)
    assert after["concurrency_options"]["collision_strategy"] == "CANCEL_NEW"
    assert [key for key in ("job_variables", "tags", "pull_steps") if after[key] != LIMITED[key]] == []
    assert after["parameter_openapi_schema"] == deployment["parameter_openapi_schema"]
    assert server.run(run)["state_type"] == "RUNNING"


def test_no_two_names_share_an_artifacts_key():
    from lifeval.flows.engines.prefect.naming import artifact_key

    names = ["fund-a", "Fund-A", "fund_a", "基金", "信託"]
    keys = [artifact_key(name, "summary") for name in names]
    assert (keys[0], len(set(keys))) == ("fund-a-summary", len(names))
    assert set("".join(keys)) <= set("abcdefghijklmnopqrstuvwxyz0123456789-")
