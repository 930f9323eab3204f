"""Registering a deployment without undoing what an operator, or prefect.yaml, has set on it."""

from typing import Any
from uuid import UUID

from prefect import get_client
from prefect.client.orchestration import PrefectClient
from prefect.client.schemas.actions import DeploymentScheduleUpdate, DeploymentUpdate
from prefect.client.schemas.responses import DeploymentResponse
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound

from lifeval.schemas.errors import InputError


class FundDeployment(RunnerDeployment):
    """Prefect's own, applied again, resumes a paused deployment and clears its limit, job variables and tags."""

    async def aapply(self, *args: Any, **kwargs: Any) -> UUID:  # noqa: ANN401
        async with get_client() as client:
            if (stored := await self.stored(client)) is None:
                return await super().aapply(*args, **kwargs)
            changes = DeploymentUpdate(
                entrypoint=self.entrypoint,
                parameters=stored.parameters | self.parameters,
                parameter_openapi_schema=self._parameter_openapi_schema.model_dump(exclude_unset=True),
            )
            if self.schedules:
                slug = stored.schedules[0].slug if stored.schedules else None
                active = not stored.schedules or any(each.active for each in stored.schedules)
                changes.schedules = [
                    DeploymentScheduleUpdate(schedule=each.schedule, active=active, slug=slug)
                    for each in self.schedules
                ]
            await client.update_deployment(stored.id, changes)
            return stored.id

    async def stored(self, client: PrefectClient) -> DeploymentResponse | None:
        try:
            return await client.read_deployment_by_name(self.full_name)
        except ObjectNotFound:
            return None

    async def refuse_anothers(self, client: PrefectClient) -> None:
        """Two funds whose folders have one name would otherwise replace each other's schedule without a word."""
        stored = await self.stored(client)
        if stored and (folder := stored.parameters.get("fund")) != self.parameters["fund"]:
            raise InputError(
                f"the deployment {self.full_name} belongs to the fund in {folder}. Give this fund another name "
                f"with --name, or if it is the same fund, moved, take the deployment over with --name {self.name}"
            )


def is_paused(stored: DeploymentResponse) -> bool:
    return stored.paused or not any(each.active for each in stored.schedules)
