"""How much a file may hold. Past a limit it is refused before it can fill the memory."""

from lifeval.schemas.errors import InputError, Problem

MAX_FILE_BYTES = 4 << 30
MAX_MASTER_FILE_BYTES = 16 << 30
MAX_UNPACKED_BYTES = 512 << 20
MAX_WORKBOOK_CELLS = 20_000_000
MAX_SHEET_ROWS = 1 << 20
MAX_ZIPPED_FILES = 1_000
MAX_ROWS = 100_000_000
MAX_COLUMNS = 2_000
MAX_CELL_LENGTH = 32_767
MAX_LINE_LENGTH = 1 << 20
HEADER_WITHIN_ROWS = 50

TOO_WIDE = f"has more than {MAX_COLUMNS:,} columns, which is the limit"
TOO_LONG = f"has a cell of more than {MAX_CELL_LENGTH:,} characters, which is the limit"
TOO_MANY_CELLS = f"the workbook has more than {MAX_WORKBOOK_CELLS:,} cells, which is the limit: split it"
TOO_MANY_ROWS = f"has more than {MAX_ROWS:,} rows, which is the limit: split it"


def refusal(cause: str, file: str, row: int | None = None) -> InputError:
    return InputError([Problem(cause, file, row)])


def check_size(size: int, limit: int, file: str, verb: str = "is") -> None:
    if size > limit:
        raise refusal(f"{verb} {size / 2**20:,.0f} MiB, and the limit is {limit >> 20:,} MiB: split it", file)
