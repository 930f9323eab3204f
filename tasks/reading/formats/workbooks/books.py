"""Which kind of workbook a file is, and why it cannot be read if it cannot."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path

from lifeval.schemas.errors import InputError
from lifeval.tasks.reading import limits
from lifeval.tasks.reading.formats.sheets import Sheet
from lifeval.tasks.reading.formats.workbooks.grids import filled_sheets
from lifeval.tasks.reading.formats.workbooks.ods import ods_sheets
from lifeval.tasks.reading.formats.workbooks.raw import RawSheet
from lifeval.tasks.reading.formats.workbooks.web_page import web_page_sheets
from lifeval.tasks.reading.formats.workbooks.xls import xls_sheets
from lifeval.tasks.reading.formats.workbooks.xlsb import xlsb_sheets
from lifeval.tasks.reading.formats.workbooks.xlsx import xlsx_sheets
from lifeval.tasks.reading.limits import check_size, refusal

_ZIPPED, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MARKUP = re.compile(rb"(?i)\s*(?:<(?:\?xml|!doctype|!--|html|head|body|table|meta|style|div)|MIME-Version:)")
_HAS_PASSWORD = "has a password: open it and save it without one"
_SAVE_AGAIN = "open it in Excel and save it as .xlsx"


def is_workbook(start: bytes) -> bool:
    return start.startswith((_ZIPPED, _COMPOUND)) or _MARKUP.match(_narrowed(start)) is not None


def workbook_sheets(path: Path, file: str, start: bytes) -> list[Sheet]:
    """The sheets that hold anything. `start` is the file's first bytes."""
    try:
        with warnings.catch_warnings(action="ignore"):
            if start.startswith(_ZIPPED):
                sheets = filled_sheets(_zipped(path, file), file, "workbook")
            elif start.startswith(_COMPOUND):
                sheets = filled_sheets(_compound(path, file), file, "workbook")
            else:
                sheets = filled_sheets(_marked_up(path, file, _narrowed(start)), file, "web page")
    except (InputError, PermissionError):
        raise
    except Exception as error:
        # The libraries raise whatever a damaged file happens to trip, with its content in the message.
        is_locked = str(error) == "Workbook is encrypted"
        cause = _HAS_PASSWORD if is_locked else "cannot be read as a workbook: it is damaged or cut short"
        raise refusal(cause, file) from None
    if not sheets:
        raise refusal("is empty: it needs at least a header", file)
    return sheets


def _narrowed(start: bytes) -> bytes:
    """Without a byte-order mark, or the zeros of UTF-16."""
    return start.lstrip(b"\xef\xbb\xbf\xff\xfe").replace(b"\0", b"")


def _zipped(path: Path, file: str) -> Iterator[RawSheet]:
    with zipfile.ZipFile(path) as archive:
        check_size(sum(part.file_size for part in archive.infolist()), limits.MAX_UNPACKED_BYTES, file, "unpacks to")
        names = archive.namelist()
        for name in (each for each in names if each.endswith(".xml")):
            with archive.open(name) as part:
                while piece := part.read(limits.MAX_LINE_LENGTH):
                    if len(piece) == limits.MAX_LINE_LENGTH and b"<" not in piece:
                        raise refusal(limits.TOO_LONG, file)
        if "META-INF/manifest.xml" in names:
            if b"encryption-data" in archive.read("META-INF/manifest.xml"):
                raise refusal(_HAS_PASSWORD, file)
            yield from ods_sheets(archive, file)
        elif "xl/workbook.bin" in names:
            yield from xlsb_sheets(path, archive, file)
        elif "[Content_Types].xml" in names and b"sheet" in archive.read("[Content_Types].xml"):
            yield from xlsx_sheets(path, archive)
        else:
            raise refusal("is a zip or a document, and not a workbook. If it is a zip, end its name with .zip", file)


def _compound(path: Path, file: str) -> Iterator[RawSheet]:
    check_size(path.stat().st_size, limits.MAX_UNPACKED_BYTES // 4, file)
    content = path.read_bytes()
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise refusal(_HAS_PASSWORD, file)
    return xls_sheets(content)


def _marked_up(path: Path, file: str, start: bytes) -> Iterator[RawSheet]:
    if not _MARKUP.match(start):
        raise refusal("is named as a workbook and is not one. If it is text, end its name with .csv", file)
    if start.lstrip().lower().startswith(b"mime"):
        raise refusal(f"is a web archive: {_SAVE_AGAIN}", file)
    if start.lstrip().startswith(b"<?xml") and not re.search(rb"(?i)<html", start):
        raise refusal(f"is XML, such as a 2003 XML spreadsheet: {_SAVE_AGAIN}", file)
    check_size(path.stat().st_size, limits.MAX_UNPACKED_BYTES // 4, file)
    return web_page_sheets(path, file)
