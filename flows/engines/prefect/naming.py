"""What a fund is called on a Prefect server, which several funds may share."""

import hashlib
import re
from pathlib import Path

from prefect import get_client
from prefect.client.schemas.filters import FlowFilter, FlowFilterName
from prefect.client.schemas.responses import DeploymentResponse
from prefect.runtime import deployment, flow_run

_DEPLOYED_FLOWS = FlowFilter(name=FlowFilterName(any_=["monthly-revaluation", "backfill"]))


def short_name(folder: Path) -> str:
    """The fund's folder, in the characters that Prefect allows in a key."""
    return _plain(folder.name)


def fund_name() -> str:
    """For the current run: the name of the fund's deployments, else its folder's, made unlike any other fund's."""
    given = Path(flow_run.parameters["fund"])
    folder = given.expanduser().resolve()
    deployed: list[DeploymentResponse] = []
    with get_client(sync_client=True) as client:
        while page := client.read_deployments(flow_filter=_DEPLOYED_FLOWS, offset=len(deployed)):
            deployed += page
    # Other funds' paths are not resolved: one could be on a drive that hangs.
    own = [each for each in deployed if Path(str(each.parameters.get("fund"))) in (given, folder)]
    if own:
        running = deployment.id
        return max(own, key=lambda each: (str(each.id) == running, each.updated)).name
    name = short_name(folder)
    return f"{name}-{_tag(str(folder))}" if any(each.name == name for each in deployed) else name


def artifact_key(name: str, kind: str) -> str:
    """A key has fewer characters to choose from than a name, and two names must not share one."""
    return f"{name}-{kind}" if _plain(name) == name else f"{_plain(name)}-{_tag(name)}-{kind}"


def _plain(text: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", text.lower()).strip("-") or "fund"


def _tag(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:6]
