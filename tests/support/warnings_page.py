"""Rewrites the table in docs/warnings.md from the list of warnings: `make docs`."""

from lifeval.schemas.warnings import Code
from support.funds import ROOT

PAGE = ROOT / "docs" / "warnings.md"


def table_lines():
    codes = sorted(Code, key=lambda code: code.gravity)
    rows = [(f"`{code}`", code.gravity.name.lower(), code.meaning, code.remedy) for code in codes]
    return [f"| {' | '.join(row)} |" for row in [("Code", "Gravity", "Raised when", "What to do"), ("---",) * 4, *rows]]


def up_to_date():
    return PAGE.read_text(encoding="utf-8").partition("| Code |")[0] + "\n".join(table_lines()) + "\n"


if __name__ == "__main__":
    PAGE.write_text(up_to_date(), encoding="utf-8")
