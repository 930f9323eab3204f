"""init, check and run, as a newcomer meets them."""

import json
import re
import subprocess
import sys

import pytest

from lifeval.cli import main
from lifeval.schemas.settings import Settings
from lifeval.schemas.settings.toml import parse_settings
from support.funds import FundFolder, lifeval


def test_init_makes_a_fund_whose_templates_and_settings_are_valid(tmp_path):
    assert lifeval("init", tmp_path / "new").exit_code == 0
    fund = FundFolder(tmp_path / "new")
    assert "no policies yet" in fund.command("run").stderr
    for template in (fund.folder / "templates").iterdir():
        template.rename(fund.path(f"{template.stem}/{template.name}"))
    assert fund.command("check").exit_code == 0
    text = (fund.folder / "lifeval.toml").read_text(encoding="utf-8")
    assert parse_settings(text.encode()) == Settings()
    assert parse_settings(re.sub(r"^# (\w+ =)", r"\1", text, flags=re.M).encode()).valuation == Settings().valuation
    assert lifeval("init", fund.folder).exit_code == 2


def test_help_lists_every_command_under_one_task():
    tasks = lifeval("--help").stdout.partition("Options:")[2].split("\n\n")[1:]
    listed = [re.findall(r"^  (\S+) +\S", task, re.MULTILINE) for task in tasks]
    assert sorted(name for names in listed for name in names) == main.list_commands(None)
    assert tasks[1].startswith("Close a month:")
    assert listed[1][:2] == ["check", "run"]


def test_a_folder_that_is_no_fund(tmp_path):
    result = lifeval("run", "--fund", tmp_path)
    assert result.exit_code == 2
    assert "lifeval init" in result.stderr
    assert not list(tmp_path.iterdir())


def test_check_writes_nothing(fund):
    def contents():
        return {path: path.is_file() and path.read_bytes() for path in fund.folder.rglob("*")}

    for _ in range(2):
        before = contents()
        assert fund.command("check").exit_code == 0
        assert contents() == before
        fund.run()


def test_the_summary(worked):
    worked.run("2025-06")
    result = worked.command("run", "--month", "2025-12")
    for figure in ("34,817,556", "+765,508", "48%", "10.5%", "0.26", "36,074,821", "24,966,265", "30,403,587"):
        assert figure in result.stdout
    assert "Warning" in result.stderr
    assert "Warning" not in result.stdout
    again = json.loads(worked.command("run", "--month", "2025-12", "--json").stdout)
    # L0008, L0053, L0009 and L0022 were reported after June.
    assert (again["value"], again["new_deaths"], again["is_new_version"]) == (34_817_556.18, 4, False)


def test_control_characters_do_not_reach_the_terminal(fund):
    fund.write("policies/b.csv", "policy_id,insured_id,face_amount,purchase_date", "P\x1b[2J,A,5,2021-01-01")
    assert "policy P\\x1b[2J" in fund.command("run").stderr


def test_an_ascii_terminal(fund, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    assert "alpha = 1.00" in fund.process("run", "--month", "2023-12").stdout


@pytest.mark.parametrize(("arguments", "unwanted"), [(["--help"], "polars"), (["run"], "prefect")])
def test_what_a_command_does_not_import(fund, arguments, unwanted):
    script = (
        "import sys; from lifeval.cli import main; main(sys.argv[2:], standalone_mode=False);"
        "sys.exit(sys.argv[1] in sys.modules)"
    )
    result = subprocess.run([sys.executable, "-c", script, unwanted, *arguments], cwd=fund.folder, capture_output=True)
    assert result.stdout
    assert result.returncode == 0
