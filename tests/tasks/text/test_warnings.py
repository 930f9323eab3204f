"""Warnings on the terminal."""

from lifeval.schemas.warnings import Code
from lifeval.tasks.support.warnings import FundWarning
from lifeval.tasks.text.warnings import warning_lines


def test_the_gravest_come_first_and_each_code_takes_one_line():
    stale = [FundWarning(Code.STALE_LE_REPORT, life, "Old.") for life in "ABCDE"]
    warnings = [FundWarning(Code.HAIRCUT_PACED, "fund", "Paced."), *stale, FundWarning(Code.PREMIUM_GAP, "P1", "Free.")]
    assert warning_lines(warnings) == [
        "[premium_gap] P1: Free.",
        "[stale_le_report] A: Old. Likewise B, C and 2 more.",
        "[haircut_paced] Paced.",
    ]
