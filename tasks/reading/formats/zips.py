"""A zip into its files, within the limits."""

import lzma
import shutil
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from tempfile import mkdtemp

from lifeval.tasks.reading import limits
from lifeval.tasks.reading.limits import check_size, refusal


def unzip(path: Path, file: str, scratch: Path, is_hidden: Callable[[str], bool]) -> dict[str, Path]:
    """Each file's name in the zip, and its copy in `scratch`. No name from the zip decides where a copy goes."""
    try:
        with zipfile.ZipFile(path) as archive:
            named = [
                ([part for part in each.filename.replace("\\", "/").split("/") if part.strip(".")], each)
                for each in archive.infolist()
                if not each.filename.endswith(("/", "\\"))
            ]
            listed = [("/".join(parts), each) for parts, each in named if not any(map(is_hidden, parts))]
            _check(listed, file)
            folder, copies = Path(mkdtemp(dir=scratch)), {}
            for number, (name, member) in enumerate(listed):
                suffix = PurePosixPath(name).suffix
                copies[name] = folder / f"{number}{suffix if suffix[1:].isalnum() else ''}"[:20]
                # zipfile gives no more than the stated size, and checks what it gives.
                with archive.open(member) as packed, copies[name].open("wb") as copy:
                    shutil.copyfileobj(packed, copy)
            return copies
    except NotImplementedError:
        raise refusal("is packed in a way that lifeval cannot unpack: unzip it", file) from None
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, ValueError):
        raise refusal("cannot be read as a zip: it is damaged or cut short", file) from None


def _check(members: list[tuple[str, zipfile.ZipInfo]], file: str) -> None:
    check_size(sum(each.file_size for _, each in members), limits.MAX_FILE_BYTES, file, "unpacks to")
    faults = {
        "is a zip with no files in it": not members,
        f"holds more than {limits.MAX_ZIPPED_FILES:,} files, which is the limit": len(members)
        > limits.MAX_ZIPPED_FILES,
        "has a password: unzip it": any(each.flag_bits & 1 for _, each in members),
        "holds another zip: unzip this one": any(name.lower().endswith(".zip") for name, _ in members),
        "holds two files of one name": len(dict(members)) < len(members),
    }
    if cause := next((cause for cause, is_so in faults.items() if is_so), None):
        raise refusal(cause, file)
