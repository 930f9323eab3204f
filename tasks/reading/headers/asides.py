"""Columns that are not stored, but say how to read others."""

import re

from lifeval.schemas.inputs.kinds import TRANSACTIONS
from lifeval.tasks.reading.headers.layout import Aside, Layout
from lifeval.tasks.reading.headers.names import LE_COLUMNS, header_key

CURRENCY, SIDE, PERCENTILE, LE_UNIT = "currency", "debit or credit", "percentile of the LE", "unit of the LE"
_CURRENCY = re.compile("(?:policy|face|premium|payment|benefit)?(?:currency|ccy|curr)(?:code)?")
_SIDE = re.compile("(?:drcr|crdr|dc|debit(?:or)?credit|credit(?:or)?debit)(?:ind|indicator|flag)?")
_OF_LES = re.compile("(?P<label>.*?)(?P<le>le|lifeexpectancy)?(?:(?P<unit>unit|uom)|percentile|pctl|pctile)")


def find_asides(layout: Layout) -> dict[int, Aside]:
    found = {at: _aside(layout, header_key(layout.header[at])) for at in layout.unused if at not in layout.ignored}
    return {position: aside for position, aside in found.items() if aside}


def _aside(layout: Layout, key: str) -> Aside | None:
    if _CURRENCY.fullmatch(key):
        return Aside(CURRENCY)
    if layout.kind is TRANSACTIONS and _SIDE.fullmatch(key):
        return Aside(SIDE)
    said = _OF_LES.fullmatch(key)
    # On a tape, a bare `Units` could be of anything.
    if not said or (said["unit"] and layout.kind is None and not said["le"]):
        return None
    about = tuple(
        position
        for position, each in layout.columns.items()
        if each.name in LE_COLUMNS and said["label"] in ("", header_key(each.report))
    )
    return Aside(LE_UNIT if said["unit"] else PERCENTILE, about) if about else None
