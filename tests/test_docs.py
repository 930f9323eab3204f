"""The manual's examples run, its links lead somewhere, and it names every setting and command."""

import re

import pytest

from lifeval.cli import COMMANDS_BY_TASK
from lifeval.flows import backfill
from lifeval.schemas.settings import Settings
from support import warnings_page
from support.funds import ROOT

REFERENCE = sorted(ROOT.glob("docs/*.md"))
GUIDES = sorted(ROOT.glob("docs/guides/*.md"))
PAGES = {
    path: path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", ROOT / "examples/README.md", *GUIDES, *REFERENCE]
}
MANUAL = "\n".join(PAGES[path] for path in REFERENCE)


def test_every_query_returns_rows(worked):
    backfill(worked.folder, "2025-11", "2025-12")
    assert worked.command("risk", "--paths", 200).exit_code == 0
    queries = re.findall(r"```sql\n(.*?)```", MANUAL, re.DOTALL)
    assert len(queries) >= 6
    for query in queries:
        assert worked.query(query).height, query


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links(page):
    for file, anchor in re.findall(r"\]\(([^):#]*)(?:#([^)]*))?\)", PAGES[page]):
        target = (page.parent / file).resolve() if file else page
        assert target.exists(), file
        headings = re.findall(r"^#+ (.*)", PAGES.get(target, ""), re.MULTILINE)
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def test_every_setting_and_command_is_named():
    for section in Settings.model_fields.values():
        assert [key for key in type(section.default).model_fields if key not in MANUAL] == []
    for names in COMMANDS_BY_TASK.values():
        assert f"| {', '.join(f'`{name}`' for name in names)} |" in PAGES[ROOT / "docs/commands.md"]


def test_the_readme_leads_to_every_page():
    readme = PAGES[ROOT / "README.md"]
    assert [page for page in GUIDES + REFERENCE if f"({page.relative_to(ROOT).as_posix()})" not in readme] == []


def test_the_table_of_warnings_is_the_list_of_them():
    assert PAGES[warnings_page.PAGE] == warnings_page.up_to_date(), "run `make docs`"
