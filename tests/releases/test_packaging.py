"""Built as a wheel, lifeval works away from its checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from support.funds import ROOT

PACKAGES = ("actuarial", "cli", "flows", "schemas", "sql", "tasks")


def files_in(folder):
    found = [path for package in PACKAGES for path in (folder / package).rglob("*")]
    return {path.relative_to(folder) for path in found if path.is_file() and "__pycache__" not in path.parts}


def test_the_wheel_has_every_file_and_runs(tmp_path, fund):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "demo-fund", "tests", "*.egg-info"))
    uv = Path(sys.executable).with_name("uv")
    installer = (
        [uv, "pip", "install", "--python", sys.executable] if uv.exists() else [sys.executable, "-m", "pip", "install"]
    )
    subprocess.run([*installer, "--quiet", "--no-deps", "--target", site, source], check=True)
    assert files_in(site / "lifeval") == files_in(ROOT)

    script = "import lifeval.cli as cli; print(cli.__file__); cli.main(['run', '--month', '2023-12'])"
    environment = os.environ | {"PYTHONPATH": str(site)}
    output = subprocess.check_output([sys.executable, "-c", script], cwd=fund.folder, env=environment, text=True)
    assert output.startswith(str(site))
    assert "2023-12, version 1" in output
