"""The same body, with and without Prefect."""

import pytest

from lifeval.flows.runner import use_prefect


def test_prefect_gives_the_same_snapshot(fund, tmp_path, monkeypatch):
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "home"))
    result = fund.process("run", "--month", "2023-12", "--prefect")
    assert result.returncode == 0, result.stderr
    for step in ("ingest", "validate", "study", "reprice", "snapshot", "publish"):
        assert f"Task run '{step}' - Finished in state Completed" in result.stderr
    assert not fund.run().is_new_version


@pytest.mark.parametrize(
    ("file", "text"),
    [
        ("profiles.toml", 'active = "team"\n[profiles.team]\nPREFECT_API_URL = "http://127.0.0.1:4200/api"'),
        ("prefect.toml", 'api.url = "http://127.0.0.1:4200/api"'),
        (".env", "PREFECT_API_URL=http://127.0.0.1:4200/api"),
    ],
)
def test_a_configured_server_is_noticed(tmp_path, monkeypatch, file, text):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    assert not use_prefect(None)
    (tmp_path / file).write_text(text)
    assert use_prefect(None)
    assert not use_prefect(False)
