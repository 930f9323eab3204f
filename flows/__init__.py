"""The order of the steps. Only the names in `__all__` are public."""

from lifeval.flows.backfilling import backfill
from lifeval.flows.monthly import revalue

__all__ = ["backfill", "revalue"]
