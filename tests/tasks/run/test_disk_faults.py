"""A fault of the disk is told apart from a damaged warehouse, and from a held one."""

import errno
import json
import os
import subprocess
import sys

import pytest

from lifeval.schemas.errors import FundBusyError, InputError
from lifeval.tasks.support.faults import errno_named_in, may_pass
from support.failing_disk import failing_disk

FAULTS = [
    ("read", "warehouse.duckdb"),
    ("write", "warehouse.duckdb.wal"),
    ("sync", "warehouse.duckdb.wal"),
    ("write", "draft/reporting.duckdb.wal"),
    ("sync", "draft/reporting.duckdb"),
]
EACH_IN_A_MONTH = """
import json, os, pathlib, sys
from lifeval.flows import revalue
from lifeval.tasks.support.faults import may_pass
for month, (call, file) in enumerate(json.loads(sys.argv[2]), start=2):
    os.environ.update(FAILING_CALL=call, FAILING_FILE=file)
    pathlib.Path(os.environ["FAILING_TRIGGER"]).touch()
    try:
        revalue(sys.argv[1], f"2023-{month:02}")
    except OSError as error:
        print(json.dumps([error.errno, may_pass(error), "damaged" in str(error)]))
    revalue(sys.argv[1], f"2023-{month:02}")
"""


def test_an_io_error_anywhere_in_duckdb_may_pass_and_the_next_try_succeeds(fund, tmp_path):
    fund.run("2023-01")
    environment, _ = failing_disk(tmp_path)
    command = [sys.executable, "-c", EACH_IN_A_MONTH, fund.folder, json.dumps(FAULTS)]
    lines = subprocess.check_output(command, env=os.environ | environment, text=True).splitlines()
    assert list(map(json.loads, lines)) == [[errno.EIO, True, False]] * len(FAULTS)
    assert fund.query("SELECT month(valuation_date), version FROM snapshots_history ORDER BY 1").rows() == [
        (month, 1) for month in range(1, len(FAULTS) + 2)
    ]
    assert fund.command("verify").exit_code == 0


def test_a_damaged_warehouse_is_still_called_one(fund):
    (fund.folder / "warehouse.duckdb").write_bytes(b"damaged" * 9999)
    result = fund.command("run")
    assert result.exit_code == 1
    assert "It may be damaged" in result.stderr


@pytest.mark.parametrize(
    ("error", "passes"),
    [
        (OSError(errno.ESTALE, "a network drive"), True),
        (FundBusyError("held"), True),
        (OSError(errno.ENOSPC, "a full disk"), False),
        (PermissionError(errno.EACCES, "another user's"), False),
        (InputError("a bad file"), False),
    ],
)
def test_what_is_worth_another_try(error, passes):
    assert may_pass(error) == passes


def test_a_folder_named_like_a_fault_is_not_one():
    assert errno_named_in(f'The file "/{os.strerror(errno.EIO)}/warehouse.duckdb" is not a valid database') is None
