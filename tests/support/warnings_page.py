"""Rewrites the table in docs/warnings.md from the list of warnings: `make docs`."""

from lifeval.tasks.text.warnings import table_lines
from support.funds import ROOT

PAGE = ROOT / "docs" / "warnings.md"


def up_to_date():
    return PAGE.read_text(encoding="utf-8").partition("| Code |")[0] + "\n".join(table_lines()) + "\n"


if __name__ == "__main__":
    PAGE.write_text(up_to_date(), encoding="utf-8")
