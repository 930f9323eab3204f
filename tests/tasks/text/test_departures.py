"""The settings that differ from the defaults."""

from lifeval.schemas.settings import Method
from lifeval.tasks.text.departures import PHRASES, TOLD_ELSEWHERE


def test_the_committee_has_words_for_every_setting():
    keys = {key for section in Method.model_fields.values() for key in type(section.default).model_fields}
    assert keys == TOLD_ELSEWHERE | set(PHRASES)
