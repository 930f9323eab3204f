"""What Prefect may learn of a failure. It stores every message and traceback that it sees."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from lifeval.schemas.errors import LifevalError


class WithheldError(LifevalError):
    """Stands in for an error from a library, whose message can quote the data that it failed on."""


@contextmanager
def masking() -> Iterator[None]:
    """Let out only messages known to be free of personal data, and never the error that led to one."""
    try:
        yield
    except (LifevalError, OSError, duckdb.IOException, duckdb.OutOfMemoryException) as error:
        raise error from None
    except Exception as error:
        # DuckDB reports a signal during a query as an error of its own.
        if str(error) == "Query interrupted":
            raise KeyboardInterrupt from None
        message = (
            f"{type(error).__module__}.{type(error).__name__}. Its message is kept from Prefect, since it may quote "
            "personal data. To see it, run the command with --no-prefect"
        )
        raise WithheldError(message).with_traceback(error.__traceback__) from None


def without_needless_traceback(record: logging.LogRecord) -> bool:
    """A logging filter: an error that a user can put right is logged as its message alone."""
    error = record.exc_info[1] if record.exc_info else None
    if isinstance(error, LifevalError) and not isinstance(error, WithheldError):
        record.msg, record.args, record.exc_info = "%s", (error,), None
    return True
