"""Windows' ways with files, simulated. Nothing here has been run on Windows."""

import ctypes
import errno
import stat
import sys
from pathlib import Path

import duckdb
import pytest

from lifeval.tasks.support import files
from lifeval.tasks.support.faults import errno_named_in, may_pass


class Windows:
    """It will not replace or delete a file that is open or read-only."""

    def __init__(self, monkeypatch):
        self.open_files, self.folder_modes = set(), {}
        replace, unlink, mkdir = Path.replace, Path.unlink, Path.mkdir

        def noting_mkdir(path, mode=0o777, **options):
            self.folder_modes[path.name] = mode
            mkdir(path, mode, **options)

        monkeypatch.setattr(files, "IS_WINDOWS", True)
        monkeypatch.setattr(files, "_SCANNER_SECONDS", (0, 0))
        monkeypatch.delattr("os.chown")
        monkeypatch.setattr(Path, "replace", lambda path, target: replace(path, self.free(target)))
        monkeypatch.setattr(Path, "unlink", lambda path, **options: unlink(self.free(path), **options))
        monkeypatch.setattr(Path, "mkdir", noting_mkdir)

    def free(self, path):
        if path.name in self.open_files or (path.exists() and not path.stat().st_mode & stat.S_IWRITE):
            raise PermissionError(errno.EACCES, "Access is denied", str(path))
        return path


@pytest.fixture
def windows(monkeypatch):
    return Windows(monkeypatch)


def test_only_private_files_are_drafted_under_an_owner_only_acl(windows, fund):
    fund.write("insureds/b.csv", "insured_id,birth_date,sex,ssn", "A,1940-03-10,M,900123456")
    fund.run()
    assert {name: mode == 0o700 for name, mode in windows.folder_modes.items() if name.endswith(".draft")} == {
        ".warehouse.duckdb.draft": True,
        ".ssn.key.draft": True,
        ".reporting.duckdb.draft": False,
    }


@pytest.mark.parametrize("held", [{"reporting.duckdb"}, {"reporting.duckdb", "reporting.duckdb.wal"}])
def test_with_the_reporting_database_open_the_snapshot_is_kept_and_published_next_time(windows, fund, held):
    fund.run("2023-11")
    windows.open_files = held
    result = fund.command("run", "--month", "2023-12")
    assert result.exit_code == 3
    assert "the results are stored in the warehouse" in result.stderr
    assert "the next run publishes them" in result.stderr
    assert (fund.query("FROM snapshots", "warehouse").height, fund.query("FROM snapshots").height) == (2, 1)
    windows.open_files = set()
    assert not fund.run().is_new_version
    assert fund.query("FROM snapshots").height == 2


def test_a_read_only_file_is_replaced_and_stays_read_only(windows, tmp_path):
    (path := tmp_path / "report.html").write_text("old")
    path.chmod(stat.S_IREAD)
    with files.replacing(path) as draft:
        draft.write_text("new")
    assert (path.read_text(), path.stat().st_mode & stat.S_IWRITE) == ("new", 0)


def test_a_run_ends_well_while_another_reads_who_holds_the_fund(windows, fund):
    windows.open_files = {".lock-holder"}
    assert fund.run().is_new_version
    assert not fund.run().is_new_version


def test_a_warehouse_that_is_open_elsewhere_is_held_not_damaged(fund, monkeypatch):
    def connect(path, **_):
        raise duckdb.IOException(
            f'IO Error: Cannot open file "{path}": The process cannot access the file because it is being used by '
            "another process.\n\nFile is already open in \nC:\\Program Files\\DBeaver\\dbeaver.exe (PID 8252)"
        )

    monkeypatch.setattr(duckdb, "connect", connect)
    result = fund.command("run")
    assert result.exit_code == 3
    assert "dbeaver.exe" in result.stderr


def test_a_lost_network_drive_may_pass_in_any_language(monkeypatch):
    lost = "Der angegebene Netzwerkname ist nicht mehr verfügbar."
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setattr(ctypes, "FormatError", lambda code: lost if code == 64 else f"Fehler {code}.", raising=False)
        assert may_pass(OSError(errno_named_in(f'IO Error: Cannot open file "S:\\warehouse.duckdb": {lost}\r\n'), lost))
    from_python = OSError(errno.EINVAL, lost)
    from_python.winerror = 64
    assert may_pass(from_python)
