"""Names, birth dates and social security numbers stay where they belong."""

import stat

import pytest

from lifeval.schemas.errors import InputError
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.warehouse.opening import writing

HEADER = "insured_id,birth_date,sex,first_name,last_name,ssn"


@pytest.fixture
def named(fund):
    fund.write("insureds/b.csv", HEADER, "A,1940-03-10,M,Zzgiven,Zzfamily,900-12-3456")
    fund.run()
    return fund


def everything_in(fund, database):
    tables = fund.query("SELECT schema_name || '.' || table_name FROM duckdb_tables()", database).to_series()
    return "".join(repr(fund.query(f"FROM {table}", database).rows()) for table in tables)


def test_the_number_is_never_stored_and_nothing_personal_is_published(named):
    private, published = everything_in(named, "warehouse"), everything_in(named, "reporting")
    assert "Zzfamily" in private
    assert not any(number in private + published for number in ("900-12-3456", "900123456"))
    assert not any(text in published for text in ("Zzgiven", "Zzfamily", "1940, 3, 10", "1940-03-10"))


def test_the_warehouse_and_the_key_are_the_owners_alone(named):
    for name in ("warehouse.duckdb", "ssn.key"):
        assert stat.S_IMODE((named.folder / name).stat().st_mode) == 0o600


def test_so_is_the_warehouses_log_but_not_the_reporting_database(named):
    with writing(Fund.at(named.folder), "a test") as warehouse:
        warehouse.run("CREATE TABLE logged (n INTEGER)")
        assert stat.S_IMODE((named.folder / "warehouse.duckdb.wal").stat().st_mode) == 0o600
    assert (named.folder / "reporting.duckdb").stat().st_mode == (named.folder / "lifeval.toml").stat().st_mode


def test_a_lost_or_changed_key_stops_the_run(named):
    key = named.folder / "ssn.key"
    secret = key.read_bytes()
    key.unlink()
    assert "missing" in named.problems()[0].cause
    key.write_text("another")
    assert "not the key" in named.problems()[0].cause
    key.write_bytes(secret)
    assert not named.run().is_new_version


def test_values_are_shown_on_the_terminal_and_masked_in_the_exception(fund):
    fund.write("insureds/b.csv", HEADER, "D,1941-02-30,Zzgiven,Zzfamily,M,900-12-34")
    with pytest.raises(InputError) as raised:
        fund.run()
    shown = fund.command("run").stderr
    for value in ("1941-02-30", "Zzgiven", "900-12-34"):
        assert value in shown
        assert value not in f"{raised.value} {raised.value!r}"
