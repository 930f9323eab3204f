"""The order of the steps. Only the names in `__all__`, and the entry points in `deployments`, are public."""

import os

from lifeval.flows.api import backfill, revalue

__all__ = ["backfill", "revalue"]

# Prefect reads this on import, and calls home without it. The module above imports Prefect only when a flow runs.
os.environ.setdefault("DO_NOT_TRACK", "1")
