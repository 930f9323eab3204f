"""The guides' commands run, in order and as written, and print what the guides say that they print."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from support.funds import ROOT, FundFolder, lifeval

GUIDES = sorted(ROOT.glob("docs/guides/*.md"))
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
COMMAND = re.compile(r"^.*<<'EOF'\n(?:.*\n)*?EOF$|^.+$", re.MULTILINE)


def run(command, monkeypatch):
    """What it prints. lifeval runs in this process, which saves importing it each time."""
    program, *arguments = shlex.split(command, comments=True)
    if program == "lifeval":
        result = lifeval(*arguments)
        assert result.exit_code == 0, f"{command}\n{result.output}"
        return result.output
    if program == "cd":
        monkeypatch.chdir(*arguments)
        return ""
    return subprocess.run(["sh", "-c", command], check=True, capture_output=True, text=True).stdout


def answer(query):
    table = FundFolder(Path.cwd()).query(query)
    rows = [[str(cell) for cell in row] for row in [table.columns, *table.rows()]]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "".join("   ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in rows)


def quotes(quoted, printed):
    """Whether it is all that was printed, where `...` stands for any lines, or for the rest of a line."""
    lines = [
        r"(?:.*\n)*"
        if line == "..."
        else re.escape(line.removesuffix("...")) + (".*\n" if line[-3:] == "..." else "\n")
        for line in quoted.splitlines()
    ]
    return re.fullmatch("".join(lines), printed) is not None


@pytest.mark.skipif(not shutil.which("sh"), reason="The guides are written for a POSIX shell")
def test_the_guides_run_and_print_what_they_quote(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    assert len(GUIDES) == 3
    for guide in GUIDES:
        printed = ""
        for language, block in BLOCK.findall(guide.read_text(encoding="utf-8")):
            if language == "sh":
                printed = "".join(run(command, monkeypatch) for command in COMMAND.findall(block))
            elif language == "sql":
                printed = answer(block)
            else:
                assert language == "text", f"{guide.name} has a block that is neither run nor checked"
                assert quotes(block, printed), f"{guide.name} quotes\n{block}\nbut this was printed:\n{printed}"


@pytest.mark.parametrize(
    ("quoted", "is_right"),
    [
        ("a 1\nb 2\nc 3\n", True),
        ("...\nb...\n...\n", True),
        ("a 1\nc 3\n", False),
        ("a 1\nb 2\n", False),
        ("...\nb 3\n...\n", False),
        ("...\nc 3\n...\na 1\n...\n", False),
    ],
)
def test_a_quotation_must_mark_what_it_leaves_out(quoted, is_right):
    assert quotes(quoted, "a 1\nb 2\nc 3\n") == is_right
