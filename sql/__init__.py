"""The warehouse's migrations, its queries and the reporting views, as .sql files."""

from pathlib import Path

_FOLDER = Path(__file__).parent


def query(name: str) -> str:
    return (_FOLDER / "queries" / f"{name}.sql").read_text(encoding="utf-8")


def view(name: str) -> str:
    """A template for the SELECT behind reporting views."""
    return (_FOLDER / "views" / f"{name}.sql").read_text(encoding="utf-8")


def migrations() -> list[str]:
    """Script n takes a warehouse from format n to n + 1. A released script never changes."""
    return [
        "\n".join(file.read_text(encoding="utf-8") for file in sorted(folder.glob("*.sql")))
        for folder in sorted((_FOLDER / "migrations").glob("[0-9]*"))
    ]
