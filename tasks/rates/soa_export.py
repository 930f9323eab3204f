"""The CSV files that the Society of Actuaries' site exports: labelled facts, and a grid under each `Row\\Column`."""

from dataclasses import dataclass, field

from lifeval.actuarial.mortality.tables import MAX_AGE
from lifeval.actuarial.mortality.xtbml import Document, Part
from lifeval.schemas.errors import InputError, Problem
from lifeval.tasks.rates.lines import Line, number_in

_CORNER = "row\\column"


@dataclass
class _Block:
    facts: dict[str, list[str]]
    header: Line
    rows: list[Line] = field(default_factory=list)


def is_soa_export(lines: list[Line]) -> bool:
    return any(cells[0].lower() == _CORNER for _, cells in lines)


def soa_export(lines: list[Line], file: str) -> Document:
    blocks: list[_Block] = []
    facts: dict[str, list[str]] = {}
    for line in lines:
        label, *values = line[1]
        if label.lower() == _CORNER:
            blocks.append(_Block(facts, line))
            facts = {}
        elif blocks and not facts and not label.endswith((":", "#")):
            blocks[-1].rows.append(line)
        else:
            facts[label.rpartition("->")[2].rstrip(": ").lower()] = values
    title, kind = (" ".join(blocks[0].facts.get(each, ())) for each in ("table name", "content type"))
    return Document.of(file, title, kind, [_part(block, file) for block in blocks])


def _part(block: _Block, file: str) -> Part:
    header_row, (_, *labels) = block.header
    columns = [_whole(label, file, header_row) for label in labels]
    axes = block.facts.get("axisname") or ["age"]
    if len(axes) == 1 and len(columns) > 1:
        axes = [*axes, "year" if columns[0] > MAX_AGE else "duration"]
    cells: dict[tuple[int, ...], float] = {}
    for row, (label, *values) in block.rows:
        if len(values) > len(columns):
            raise InputError([Problem("has more cells than the grid has columns", file, row)])
        for column, value in zip(columns, values, strict=False):
            key = (_whole(label, file, row), column)[: len(axes)]
            if key in cells:
                raise InputError([Problem("an earlier row already gives this rate", file, row)])
            if value:
                cells[key] = number_in(value, file, row, str(column))
    description, scaling = (" ".join(block.facts.get(each, ())) for each in ("table description", "scaling factor"))
    try:
        return Part.of(description, axes, cells, scaling)
    except ValueError as error:
        raise InputError([Problem(str(error), file, header_row)]) from None


def _whole(label: str, file: str, row: int) -> int:
    if not (label.isdecimal() and len(label) <= 4):
        raise InputError([Problem("an age, a duration or a year must be a whole number", file, row, value=label)])
    return int(label)
