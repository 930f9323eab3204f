"""A program written against a release keeps working: names may be added, and none may go or change."""

from support.funds import DATA
from support.surface import surface


def test_all_that_was_released_is_still_there(tmp_path):
    released = (DATA / "surface.txt").read_text(encoding="utf-8").splitlines()
    assert len(released) > 1000
    now = surface(tmp_path)
    assert [fact for fact in released if fact not in now] == []
