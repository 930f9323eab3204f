"""Consoles that lack some of the characters that lifeval prints, as Windows' do."""

import pytest
from click.testing import CliRunner

from lifeval.cli import main


@pytest.mark.parametrize("charset", ["cp1252", "cp437", "latin-1"])
def test_every_commands_help_is_printed(charset):
    for command in ([], *([name] for name in main.list_commands(None))):
        result = CliRunner(charset).invoke(main, [*command, "--help"], catch_exceptions=False)
        assert (result.exit_code, "\\u" in result.stdout) == (0, False), command


def test_help_spells_alpha_on_a_real_cp1252_stream(fund, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    result = fund.process("risk", "--help", encoding="cp1252")
    assert result.returncode == 0, result.stderr
    assert "the simulated alpha" in " ".join(result.stdout.split())


def test_a_usage_error_can_quote_any_character():
    result = CliRunner("cp1252").invoke(main, ["run", "--known-at", "é明"], catch_exceptions=False)
    assert result.exit_code == 2
    assert "é\\u660e" in result.stderr
