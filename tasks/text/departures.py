"""The settings that differ from the defaults, in the words of a valuation committee."""

from collections.abc import Iterator, Mapping
from typing import Any

from lifeval.schemas.settings import Method
from lifeval.tasks.text.figures import exact_percent

TOLD_ELSEWHERE = {
    *("discount_rate", "claim_lag_months", "servicing_fee", "floor_at_zero", "cutoff_days"),
    *("discount_basis", "age_basis", "blend", "method", "lag_months"),
}
PHRASES = {
    "floor_at_surrender_value": "no policy is carried at less than its surrender value",
    "table": "the table is {}",
    "fit": "each curve is matched to its LE by the {} method",
    "select": "the table's ultimate rates are used from the start",
    "improvement": "mortality improves each year by {}",
    "improvement_from": "improvement is counted from {}",
    "max_report_gap_months": "a report is dropped once it is {} months behind a life's newest",
    "weights": "underwriters are weighted {}",
    "wear_off_years": "the extra mortality runs off over {} years",
    "table_factor": "the table's rates are multiplied by {}",
    "lee_carter_history": "longevity is modelled on the death rates in {}",
    "lee_carter_years": "that model uses the years between {}",
    "lee_carter_jumps": "its jumps are {}",
    "severity_ratios": "levels of severity multiply deaths by {}",
    "severity_years": "the study of severity followed its lives for {} years",
    "severity_ages": "its lives were aged between {}",
    "tolerance": "the haircut starts when the chance of so few deaths is under {}",
    "tails": "that chance is one-sided",
    "distribution": "that chance is worked out exactly",
    "prior_mean": "α is expected beforehand to be {}",
    "prior_sd": "the uncertainty in α beforehand is {}",
    "level_sd": "the uncertainty in the table's level beforehand is {}",
    "wear_off_sd": "the uncertainty in the yearly wear-off beforehand is {}",
    "haircut_weight": "the haircut is multiplied by {}",
    "haircut_min": "the haircut is at least {}",
    "haircut_max": "the haircut is at most {}",
    "tolerance_schedule": "the chance that is tolerated moves with the haircut, through {}",
    "allow_for_unreported": "deaths that are not yet reported are allowed for",
    "use_later_reports": "experience is measured against the reports in force each month",
    "assumed_delay_months": "deaths are assumed to be reported {} months late",
    "min_deaths_for_delay": "the fund's own reporting delays are used after {} deaths",
    "months_left_out": "the study leaves out {}",
    "mode_months": "derived premiums are paid every {} months",
    "buffer_months": "derived premiums keep {} months' charges in the account",
    "buffer_amount": "derived premiums keep a further {} in the account",
    "life_share": "the limit on one life is {} of the face",
    "carrier_share": "the limit on one carrier is {} of the face",
    "underwriter_share": "the limit on one underwriter is {} of the face",
    "le_age_months": "the limit on an LE report's age is {} months",
}
_PERCENTAGES = (
    "improvement",
    "tolerance",
    "haircut_min",
    "haircut_max",
    "life_share",
    "carrier_share",
    "underwriter_share",
)


def departures(settings: Mapping[str, Mapping[str, Any]]) -> Iterator[str]:
    defaults = Method().model_dump(mode="json")
    for section, keys in settings.items():
        for key, value in keys.items():
            if key not in TOLD_ELSEWHERE and value != defaults[section][key]:
                is_percentage = key in _PERCENTAGES and isinstance(value, float)
                yield PHRASES[key].format(exact_percent(value) if is_percentage else _in_words(value))


def _in_words(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{_in_words(each)} for {name}" for name, each in value.items())
    if isinstance(value, list):
        return " and ".join(f"({_in_words(each)})" if isinstance(each, list) else _in_words(each) for each in value)
    return f"{value:g}" if isinstance(value, float) else str(value)
