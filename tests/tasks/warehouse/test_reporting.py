"""The published database."""

import os
import subprocess
import sys
from itertools import pairwise

import pytest

from lifeval.schemas.columns import dtypes_of
from lifeval.schemas.results.snapshots import Versioned
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.warehouse.opening import writing
from lifeval.tasks.warehouse.publish import publish
from lifeval.tasks.warehouse.view_definitions import DERIVED_VIEWS, VIEWS
from support.funds import ROOT, FundFolder

OLD_CLIENT = ROOT / ".venv" / "duckdb-1.1"
NAMES = [f"{name}{suffix}" for name in VIEWS for suffix in ("", "_history")] + list(DERIVED_VIEWS)


def test_views_have_the_columns_of_their_models_and_all_are_commented(fund):
    fund.run()
    for name, model in VIEWS.items():
        for view in (name, f"{name}_history"):
            assert dict(fund.query(f"FROM {view}").schema) == dtypes_of(Versioned) | dtypes_of(model)
    mine = "WHERE schema_name = 'main' AND NOT internal"
    comments = fund.query(
        f"SELECT comment FROM duckdb_views() {mine} UNION ALL SELECT comment FROM duckdb_columns() {mine}"
    )
    assert comments.height > 100
    assert comments.null_count().item() == 0


def test_views_show_the_latest_version_and_history_keeps_the_old_one(fund):
    first = fund.run()
    fund.settings("[valuation]\ndiscount_rate = 0.1")
    second = fund.run()
    assert fund.query("SELECT version, value FROM portfolio_values").rows() == [(2, second.value)]
    history = fund.query("SELECT version, value FROM portfolio_values_history ORDER BY 1")
    assert history.rows() == [(1, first.value), (2, second.value)]


@pytest.mark.skipif(not (OLD_CLIENT / "duckdb").is_dir(), reason="`make test` installs the DuckDB 1.1 client")
def test_a_duckdb_1_1_client_reads_every_view(fund):
    fund.run("2023-11")
    fund.run()
    script = (
        "import duckdb, sys; c = duckdb.connect(sys.argv[1], read_only=True); print(duckdb.__version__);"
        "[print(len(c.execute(f'SELECT * FROM {view}').fetchall())) for view in sys.argv[2:]]"
    )
    command = [sys.executable, "-c", script, fund.folder / "reporting.duckdb", *NAMES]
    lines = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(OLD_CLIENT)}, text=True).split()
    assert lines == ["1.1.3", *(str(fund.query(f"FROM {view}").height) for view in NAMES)]


def test_odd_text_stays_text(tmp_path):
    fund = FundFolder.small(tmp_path / "O'Brien's \"fund\" [é]*; --")
    header = "policy_id,insured_id,face_amount,purchase_date,annual_premium,carrier"
    fund.write("policies/it's {0}.csv", header, "P');--,A,5,2021-01-01,0,=1+1")
    fund.run()
    assert fund.policy("P');--")["carrier"] == "=1+1"


def test_rows_that_are_added_to_a_large_rebuilt_copy_keep_their_order(fund):
    """The two are written in row groups of different sizes."""
    fund.run()
    found, edges = Fund.at(fund.folder), (0, 220_000, 230_000, 280_000, 281_000)
    found.reporting.unlink()
    with writing(found, "a test") as warehouse:
        for first, stop in pairwise(edges):
            rows = (
                f"SELECT 1 AS snapshot_id, 'many' AS code, range AS subject, '' AS message FROM range({first}, {stop})"
            )
            warehouse.run(f"INSERT INTO warnings BY NAME {rows}")
            publish(warehouse, found)
    published = fund.query("SELECT subject::BIGINT FROM store.warnings WHERE code = 'many'")
    assert published.to_series().to_list() == list(range(edges[-1]))


def test_adding_to_the_last_copy_gives_what_a_rebuild_does(fund):
    def contents():
        return {view: fund.query(f"FROM {view} ORDER BY ALL").rows() for view in NAMES}

    fund.run("2023-11")
    backup = (fund.folder / "warehouse.duckdb").read_bytes()
    fund.run()
    fund.settings("[valuation]\ndiscount_rate = 0.1")
    fund.run("2023-11")
    added = contents()
    (fund.folder / "reporting.duckdb").unlink()
    fund.run("2023-11")
    assert contents() == added

    (fund.folder / "warehouse.duckdb").write_bytes(backup)
    fund.run("2024-01")
    assert fund.query("SELECT month(valuation_date) FROM policy_values_history ORDER BY 1").rows() == [
        (1,),
        (1,),
        (11,),
        (11,),
    ]
