"""Recalculating workbooks in LibreOffice."""

import shutil
import subprocess

import openpyxl
import pytest

needs_libreoffice = pytest.mark.skipif(
    not shutil.which("soffice"), reason="LibreOffice (soffice) is not installed; .ci/run installs it"
)


def recalculated(workbooks, folder):
    """The same dict of openpyxl workbooks, as LibreOffice works them out. Saving drops every stored result."""
    paths = {key: folder / f"{number}.xlsx" for number, key in enumerate(workbooks)}
    for key, path in paths.items():
        workbooks[key].save(path)
    profile, out = f"-env:UserInstallation={(folder / 'profile').as_uri()}", folder / "recalculated"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", out, *paths.values()]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    return {key: openpyxl.load_workbook(out / path.name, data_only=True) for key, path in paths.items()}


def saved_as(path, suffix):
    """The same workbook as LibreOffice saves it in another format."""
    profile, out = f"-env:UserInstallation={(path.parent / 'profile').as_uri()}", path.parent / "saved"
    command = ["soffice", profile, "--headless", "--convert-to", suffix, "--outdir", out, path]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    return out / f"{path.stem}.{suffix}"
