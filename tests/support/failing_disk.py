"""A disk that fails once, beneath a real DuckDB."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest


def failing_disk(folder):
    """The environment for a process, and the file whose making arms the fault. See failing_disk.c."""
    if sys.platform != "linux" or not shutil.which("cc"):
        pytest.skip("needs Linux and a C compiler")
    library, trigger = folder / "failing_disk.so", folder / "failing_disk.armed"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, Path(__file__).with_suffix(".c"), "-ldl"], check=True)
    trigger.touch()
    fault = {"FAILING_CALL": "read", "FAILING_FILE": "warehouse.duckdb", "FAILING_TRIGGER": str(trigger)}
    return {"LD_PRELOAD": str(library), **fault}, trigger
