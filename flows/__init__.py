"""The order of the steps. Only the names in `__all__`, and the entry points in `deployments`, are public."""

import os

from lifeval.flows.backfilling import backfill
from lifeval.flows.monthly import revalue

__all__ = ["backfill", "revalue"]

# Prefect reads this on import, and calls home without it. Neither module above imports Prefect.
os.environ.setdefault("DO_NOT_TRACK", "1")
