"""All that a fund's folder holds, less the times at which things were done."""

import re
import zipfile
from contextlib import closing
from pathlib import Path

import duckdb

Contents = dict[str, object]

_TIME = re.compile(rb"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d)?")
_COLUMNS = """
    SELECT schema_name || '.' || table_name, list('"' || column_name || '"' ORDER BY column_index)
    FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (table_oid)
    WHERE table_name != 'publication' AND data_type != 'TIMESTAMP'
    GROUP BY ALL
"""


def contents(folder: Path) -> Contents:
    found: Contents = {}
    for path in filter(Path.is_file, folder.rglob("*")):
        name = str(path.relative_to(folder))
        if path.suffix == ".duckdb":
            found |= {f"{name} {table}": rows for table, rows in tables(path).items()}
        elif path.suffix == ".xlsx":
            with zipfile.ZipFile(path) as workbook:
                found[name] = {part: _TIME.sub(b"", workbook.read(part)) for part in workbook.namelist()}
        elif name != ".lock":
            found[name] = _TIME.sub(b"", path.read_bytes())
        found[f"{name} mode"] = path.stat().st_mode
    return found


def tables(database: Path) -> Contents:
    if not database.exists():
        return {}
    with closing(duckdb.connect(str(database), read_only=True)) as connection:
        # As text, in which a NaN equals itself.
        return {
            table: repr(connection.execute(f"SELECT {', '.join(columns)} FROM {table} ORDER BY ALL").fetchall())
            for table, columns in connection.execute(_COLUMNS).fetchall()
        }


def differences(one: Contents, other: Contents) -> list[str]:
    return sorted(name for name in one | other if one.get(name, ...) != other.get(name, ...))
