import pytest

from lifeval.schemas.errors import InputError
from lifeval.schemas.settings.toml import parse_settings
from lifeval.tasks.reading.contents import Contents, read_file


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Read one file, given as a path, as bytes or as lines. A refusal comes back as its problems."""
    scratch = tmp_path_factory.mktemp("read") / "a.csv"

    def read(folder, *content, settings=""):
        path = scratch
        if isinstance(content[0], str | bytes):
            path.write_bytes(content[0] if isinstance(content[0], bytes) else "\n".join(content).encode())
        else:
            path = content[0]
        try:
            return read_file(path, path.name, folder, parse_settings(settings.encode()))
        except InputError as error:
            return Contents(problems=error.problems)

    return read
