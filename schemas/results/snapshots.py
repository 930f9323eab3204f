"""What identifies a snapshot, and how it was made."""

from datetime import date, datetime

import pandera.polars as pa

from lifeval.schemas.results.fields import about


class Versioned(pa.DataFrameModel):
    valuation_date: date = about("The last day of the month valued.")
    version: int = about("The month's snapshots are numbered from 1.")


class SnapshotRow(Versioned):
    """One row a snapshot: what was known, and how the figures were made."""

    known_at: date = about("Deaths reported up to this date count.")
    is_restated: bool = about("Whether known_at is later than the usual cut-off.")
    is_approved: bool = about("Whether this is the month's booked version.")
    approved_by: str = about("Who last approved this version.", null=True)
    approved_at: datetime = about("When, in UTC.", null=True)
    newer_version_waiting: bool = about("Whether this is the booked version and a later one exists.")
    created_at: datetime = about("When it was made, in UTC.")
    fingerprint: str = about("SHA-256 of the inputs, settings and rates that bear on the month.")
    results_hash: str = about("SHA-256 of its figures.")
    settings: str = about("The settings, as JSON.")
    method_version: int = about("The version of the valuation method.")
    software_version: str = about("The version of lifeval.")
