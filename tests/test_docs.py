"""The manual's examples run, its links lead somewhere, and it names every setting and command."""

import re

import pytest

from lifeval.cli import main
from lifeval.flows import backfill
from lifeval.schemas.settings import Settings
from support import warnings_page
from support.funds import ROOT

PAGES = {path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
MANUAL = "\n".join(PAGES.values())


def test_every_query_returns_rows(worked):
    backfill(worked.folder, "2025-11", "2025-12")
    assert worked.command("risk", "--paths", 200).exit_code == 0
    queries = re.findall(r"```sql\n(.*?)```", MANUAL, re.DOTALL)
    assert len(queries) >= 6
    for query in queries:
        assert worked.query(query).height, query


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\(([^):#]*)(?:#([^)]*))?\)", PAGES[page]):
        target = (page.parent / file).resolve() if file else page
        assert target.exists(), file
        headings = re.findall(r"^#+ (.*)", PAGES.get(target, ""), re.MULTILINE)
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def test_every_setting_and_command_is_named():
    for section in Settings.model_fields.values():
        assert [key for key in type(section.default).model_fields if key not in MANUAL] == []
    assert [name for name in main.list_commands(None) if f"| `{name}" not in PAGES[ROOT / "docs/commands.md"]] == []


def test_the_table_of_warnings_is_the_list_of_them():
    assert PAGES[warnings_page.PAGE] == warnings_page.up_to_date(), "run `make docs`"
