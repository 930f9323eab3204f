"""Publishing keeps the analysts' access, and takes nothing from them."""

import os
import shutil
import stat
import struct
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from lifeval.schemas.errors import LifevalError
from lifeval.tasks.support.files import replacing
from support.funds import ROOT

SERVICE, ANALYSTS = 54321, 54322
OLD_CLIENT = ROOT / ".venv" / "duckdb-1.1"
needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can play other users")
ANALYST = """
import duckdb, sys
connection = duckdb.connect(sys.argv[1])
for line in sys.stdin:
    try:
        print(connection.execute(line).fetchall()[0][0], flush=True)
    except duckdb.Error:
        print("refused", flush=True)
"""


@pytest.fixture
def published():
    """A file in a folder that any user can reach, as pytest's are not."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o777)
        (path := Path(folder) / "reporting.duckdb").write_text("old")
        yield path


@contextmanager
def as_the_service(*groups):
    """Root is refused nothing, so it would show no fault."""
    if os.geteuid() != 0:
        yield
        return
    usual = os.getgroups()
    os.setgroups(groups)
    os.setegid(SERVICE)
    os.seteuid(SERVICE)
    try:
        yield
    finally:
        os.seteuid(0)
        os.setegid(os.getgid())
        os.setgroups(usual)


def rewrite(path):
    with replacing(path) as draft:
        draft.write_text("new")


def access(path):
    return path.stat().st_uid, path.stat().st_gid, stat.S_IMODE(path.stat().st_mode)


@needs_root
def test_a_run_keeps_the_owner_group_and_mode(fund):
    fund.run("2023-11")
    path = fund.folder / "reporting.duckdb"
    shutil.chown(path, SERVICE, ANALYSTS)
    path.chmod(0o440)
    fund.run()
    assert access(path) == (SERVICE, ANALYSTS, 0o440)
    assert fund.query("FROM snapshots").height == 2


def test_a_read_only_file_is_replaced(published):
    published.chmod(0o444)
    with as_the_service():
        rewrite(published)
    assert (published.read_text(), access(published)[2]) == ("new", 0o444)


@needs_root
def test_the_group_is_kept_or_else_the_old_file_is(published):
    shutil.chown(published, SERVICE, ANALYSTS)
    published.chmod(0o640)
    with as_the_service(), pytest.raises(LifevalError, match=f"would lock out its group, {ANALYSTS}"):
        rewrite(published)
    assert published.read_text() == "old"
    with as_the_service(ANALYSTS):
        rewrite(published)
    assert (published.read_text(), access(published)) == ("new", (SERVICE, ANALYSTS, 0o640))
    published.chmod(0o644)
    with as_the_service():
        rewrite(published)
    assert access(published) == (SERVICE, SERVICE, 0o644)


def test_an_access_control_list_is_kept(published):
    """The entries are those of `setfacl -m u::rw,g::-,g:ANALYSTS:r,o::-`."""
    entries = [(0x01, 6, -1), (0x04, 0, -1), (0x08, 4, ANALYSTS), (0x10, 4, -1), (0x20, 0, -1)]
    acl = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
    try:
        os.setxattr(published, "system.posix_acl_access", acl)
    except (AttributeError, OSError):
        pytest.skip("this file system has no POSIX ACLs")
    rewrite(published)
    assert os.getxattr(published, "system.posix_acl_access") == acl


@pytest.mark.parametrize("client", [None, OLD_CLIENT], ids=["today's", "1.1"])
def test_what_an_analyst_writes_to_an_old_copy_never_reaches_a_new_one(fund, client):
    if client and not (client / "duckdb").is_dir():
        pytest.skip("`make test` installs the DuckDB 1.1 client")
    fund.run("2023-10")
    command = [sys.executable, "-c", ANALYST, fund.folder / "reporting.duckdb"]
    environment = os.environ | ({"PYTHONPATH": str(client)} if client else {})
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment
    ) as analyst:

        def ask(sql):
            print(sql, file=analyst.stdin, flush=True)
            return analyst.stdout.readline().strip()

        assert ask("SELECT count(*) FROM policy_values") == "2"
        for month, rows in (("2023-11", 4), ("2023-12", 6)):
            fund.run(month)
            assert ask("INSERT INTO store.policy_values FROM store.policy_values") == "refused"
            assert fund.query("FROM policy_values").height == rows
    fund.run()
    assert [path.name for path in fund.folder.iterdir() if "reporting" in path.name] == ["reporting.duckdb"]
