"""How a sheet was understood, for `check` to show."""

from dataclasses import dataclass, field

from lifeval.schemas.inputs.kinds import LE_REPORTS, POLICIES
from lifeval.tasks.reading.formats.sheets import Sheet
from lifeval.tasks.reading.headers.layout import Layout
from lifeval.tasks.reading.headers.names import Meaning
from lifeval.tasks.reading.rows.cells import Cells
from lifeval.tasks.reading.values.conventions import Conventions, SheetColumn
from lifeval.tasks.support.problems import first_few


@dataclass(frozen=True)
class SheetSummary:
    form: str
    columns: dict[str, str] = field(default_factory=dict)
    """Each header in use, and what it was taken for."""
    ignored_columns: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def summarise_sheet(sheet: Sheet, layout: Layout, cells: Cells, conventions: Conventions) -> SheetSummary:
    notes = []
    if sheet.is_transposed:
        notes.append("the headers run down the side, so its rows are the sheet's columns")
    if layout.height > 1:
        notes.append(f"the header is rows {layout.row - layout.height + 1} to {layout.row}")
    elif layout.row > 1:
        notes.append(f"the header is row {layout.row}")
    if layout.periods:
        first, *_, last = (layout.header[position] for position in (*layout.periods, max(layout.periods)))
        notes.append(f"premiums in {len(layout.periods):,} columns, from {first} to {last}")
    if layout.is_by_year or any(each.months > 1 for each in layout.periods.values()):
        notes.append("each premium is spread evenly over the months that it covers")
    for unit in dict.fromkeys(cells.scaled.values()):
        scaled = [layout.header[position] for position, each in cells.scaled.items() if each == unit]
        notes.append(f"in {unit}: {first_few(scaled)}")
    notes += dict.fromkeys(cells.understood)
    for position, types in cells.le_types.items():
        if said := sorted(types.drop_nulls().unique()):
            notes.append(f"{layout.header[position]} is said to be of le_type {' or '.join(said)}")
    if conventions.date_shapes and conventions.date_order:
        notes.append(f"dates have the {conventions.date_order.replace('_', ' ')}")
    if conventions.decimal_mark == ",":
        notes.append("numbers have a decimal comma")
    for position, meaning in layout.columns.items():
        _, greatest = conventions.bare_ranges.get(SheetColumn(sheet.place, layout.header[position]), (0, 0))
        if greatest >= (100 if meaning.name == "multiplier" else 1):
            notes.append(f"{layout.header[position]} is in percent")
    if cells.masked:
        notes.append("masked social security numbers are left out")
    if cells.passed_over:
        notes.append(f"passed over as totals, headers or notes: row {first_few(cells.passed_over)}")
    columns = {layout.header[position]: _described(each, layout) for position, each in layout.columns.items()}
    columns |= {layout.header[position]: each.role for position, each in layout.asides.items()}
    unused = [layout.header[position] for position in layout.unused if layout.header[position]]
    return SheetSummary(sheet.form, columns, unused, notes)


def _described(meaning: Meaning, layout: Layout) -> str:
    text = "le_months (median)" if meaning.name == "median_le" else meaning.name
    if meaning.unit == "years":
        text += " (from years)"
    if layout.kind is None and meaning.kind is not POLICIES:
        text += f" of insured {meaning.life}"
    return f"{text} by {meaning.report}" if meaning.kind is LE_REPORTS and meaning.report else text
