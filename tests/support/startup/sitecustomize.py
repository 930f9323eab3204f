"""Python runs this first in each process of the suite. Collecting garbage took a third of a short one's time."""

import atexit
import gc
import sys

gc.set_threshold(50_000)


@atexit.register
def _skip_the_last_collection():
    # The command itself ends as it does for a user, so that anything it prints on the way out is seen.
    if "lifeval.cli" not in sys.modules or "pytest" in sys.modules:
        gc.freeze()
