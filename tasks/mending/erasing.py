"""Taking a person's names, number and free text out of every stored version."""

from dataclasses import dataclass

import polars as pl

from lifeval.schemas.errors import InputError
from lifeval.schemas.inputs.kinds import INSUREDS, KINDS, OVERRIDES, POLICIES, Kind
from lifeval.schemas.results.valuation import RESULTS
from lifeval.tasks.history.archive import Archive
from lifeval.tasks.history.method_versions import method_of
from lifeval.tasks.history.verify import verify_snapshot
from lifeval.tasks.intake.matching import awaits_death
from lifeval.tasks.intake.mended_names import name_hashes
from lifeval.tasks.intake.ssn import SsnKey
from lifeval.tasks.mending.recording import with_mending
from lifeval.tasks.records.inputs import Inputs
from lifeval.tasks.records.mendings import ERASED, PERSONAL, Action
from lifeval.tasks.support.fund import Fund
from lifeval.tasks.support.hashing import hash_rows, results_hash
from lifeval.tasks.valuation.rounding import Rounding
from lifeval.tasks.warehouse.database import Database
from lifeval.tasks.warehouse.inputs import read_ssn_check, read_stored_inputs, store_inputs, store_ssn_check
from lifeval.tasks.warehouse.snapshots import Snapshot, list_snapshots, read_result

_WITH_FREE_TEXT = ("experience", "overrides")


@dataclass(frozen=True)
class Erasure:
    insured_id: str
    other_ids: list[str]
    policies: list[str]
    is_tracked: bool
    """Whether the fund still needs to hear of the death."""
    resealed: list[str]
    """The snapshots that had some of the text in their results."""
    files: list[str]
    """Those in the fund's folder that still hold the person."""


def erase(warehouse: Database, fund: Fund, insured_id: str, by: str) -> Erasure:
    """Doing it again changes nothing. The old bytes stay in the file until it is rewritten."""
    stored = read_stored_inputs(warehouse)
    inputs = stored.mended()
    current, ids = inputs.names.current("insured", insured_id), inputs.names.all_of("insured", [insured_id])
    versions = stored.statements[INSUREDS.name].filter(pl.col("insured_id").is_in(ids))
    if versions.is_empty():
        raise InputError(f"no insured on record is called {insured_id}")
    is_on_life = pl.any_horizontal(pl.col("insured_id", "insured2_id").is_in(ids))
    policies = inputs.names.all_of("policy", set(stored.statements[POLICIES.name].filter(is_on_life)["policy_id"]))
    reasons = stored.statements[OVERRIDES.name].filter(pl.col("policy_id").is_in(policies), pl.col("reason") != ERASED)
    has_text = bool(versions["impairment"].count() or reasons.height)
    snapshots = list_snapshots(warehouse) if has_text else []
    archive = Archive(warehouse)
    sound = [each for each in snapshots if verify_snapshot(archive, each).status == "verified"]

    key = SsnKey.of(fund, read_ssn_check(warehouse))
    hashes = sorted(set(filter(None, name_hashes(versions.select("first_name", "last_name").iter_rows(), key))))
    with warehouse.transaction():
        if hashes and read_ssn_check(warehouse) is None:
            key.save(fund)
            store_ssn_check(warehouse, key.check)
        if hashes or has_text or current not in inputs.erasures["insured_id"]:
            inputs = with_mending(stored, Action.ERASE, "insured", current, by, name_hashes=hashes)
            store_inputs(warehouse, inputs, [])
        _rewrite(warehouse, INSUREDS, ids, dict.fromkeys(PERSONAL))
        _rewrite(warehouse, OVERRIDES, policies, {"reason": ERASED})
        warehouse.run(
            "DELETE FROM doubts WHERE insured_id IN (SELECT unnest(?)) AND column_name IN (SELECT unnest(?))",
            ids,
            list(PERSONAL),
        )
        for table in ("accepted_warnings", "acknowledgements"):
            warehouse.run(f"UPDATE {table} SET reason = ? WHERE subject IN (SELECT unnest(?))", ERASED, ids + policies)
        archive = Archive(warehouse)
        resealed = [each.name for each in sound if _reseal(archive, each, inputs.last_load_id)]
        for snapshot in [each for each in snapshots if each not in sound]:
            _blot_out(archive, snapshot, versions["impairment"].drop_nulls(), policies)
        # The next copy for analysts is then built afresh.
        warehouse.run("DELETE FROM publication")
    own = [each for each in policies if inputs.names.current("policy", each) == each]
    return Erasure(
        current,
        [each for each in ids if each != current],
        own,
        awaits_death(inputs, current),
        resealed,
        _files_holding(fund, stored, ids, policies, has_text=has_text),
    )


def _rewrite(warehouse: Database, kind: Kind, ids: list[str], values: dict[str, str | None]) -> None:
    """A row that had been altered keeps a seal that shows it."""
    table = f"input_{kind.name}"
    rows = warehouse.frame(
        f"SELECT rowid AS row_id, * FROM {table} WHERE {kind.key[0]} IN (SELECT unnest(?::VARCHAR[]))", ids
    )
    old = rows.drop("row_id", "seal")
    new = old.with_columns(
        pl.when(pl.col(name).is_not_null()).then(pl.lit(value, pl.String)).alias(name) for name, value in values.items()
    )
    seals = hash_rows(new).zip_with(hash_rows(old) == rows["seal"], rows["seal"])
    assignments = ", ".join(f"{name} = ?" for name in ("seal", *values))
    for row_id, seal, cells in zip(rows["row_id"], seals, new.select(*values).iter_rows(), strict=True):
        warehouse.run(f"UPDATE {table} SET {assignments} WHERE rowid = ?", seal, *cells, row_id)


def _reseal(archive: Archive, snapshot: Snapshot, load_id: int) -> bool:
    """The life's experience moves to the impairment `not stated`. No other figure changes."""
    warehouse, method = archive.warehouse, method_of(snapshot)
    book, assumptions = archive.book(snapshot), archive.assumptions(snapshot)
    fingerprint = method.fingerprint(book, assumptions)
    if fingerprint == snapshot.fingerprint:
        return False
    results = {table: read_result(warehouse, snapshot, table) for table in RESULTS}
    recomputed = method.value_month(book, assumptions, Rounding(results)).results
    for table in [each for each in _WITH_FREE_TEXT if each in recomputed]:
        warehouse.run(f"DELETE FROM {table} WHERE snapshot_id = ?", snapshot.snapshot_id)
        warehouse.insert(table, recomputed[table].with_columns(snapshot_id=snapshot.snapshot_id))
        results[table] = read_result(warehouse, snapshot, table)
    warehouse.run(
        "INSERT INTO reseals VALUES (?, ?, ?, ?)", snapshot.snapshot_id, load_id, fingerprint, results_hash(results)
    )
    return True


def _blot_out(archive: Archive, snapshot: Snapshot, impairments: pl.Series, policies: list[str]) -> None:
    """A snapshot that did not verify loses the text too, and gets no seal that would vouch for it."""
    listed = "IN (SELECT unnest(?::VARCHAR[])) AND snapshot_id = ?"
    for statement, names in (
        ("experience SET bucket = ? WHERE dimension = 'impairment' AND lower(bucket)", impairments.str.to_lowercase()),
        ("overrides SET reason = ? WHERE policy_id", policies),
    ):
        archive.warehouse.run(f"UPDATE {statement} {listed}", ERASED, list(names), snapshot.snapshot_id)


def _files_holding(fund: Fund, stored: Inputs, ids: list[str], policies: list[str], *, has_text: bool) -> list[str]:
    rows = [stored.statements[kind.name] for kind in KINDS]
    loads = pl.concat(each.filter(pl.col("insured_id").is_in(ids))["load_id"] for each in rows if "insured_id" in each)
    overrides = stored.statements[OVERRIDES.name].filter(pl.col("policy_id").is_in(policies))
    loads = pl.concat([loads, overrides["load_id"]])
    paths = stored.loads.filter(pl.col("load_id").is_in(loads.implode()))["path"].str.replace(r"(?i)(\.zip)/.*", "${1}")
    found = []
    for source in (fund.folder / path for path in paths.unique()):
        undone = fund.undone / source.relative_to(fund.inbox)
        copies = undone.parent.iterdir() if undone.parent.is_dir() else ()
        found += [source, *(each for each in copies if each == undone or each.name.startswith(f"{undone.stem} ("))]
    found += [each for each in fund.folder.glob("*.duckdb*") if each not in (fund.warehouse, fund.reporting)]
    found += fund.folder.glob("reports/*/*") if has_text else ()
    live = (f"{each.name}.wal" for each in (fund.warehouse, fund.reporting))
    return sorted({each.relative_to(fund.folder).as_posix() for each in found if each.is_file()} - set(live))
