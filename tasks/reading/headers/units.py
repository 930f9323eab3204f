"""Units, as titles, notes and rows of units state them."""

import re

CURRENCY_SIGN = r"(?:us\$|usd|eur|gbp|[$€£])"
_SCALE = re.compile(
    rf"""(?ix)(?<![\w.,])(?<!\d\ )(?:
        (?:\bin\ |\(|^|{CURRENCY_SIGN}\ ?)(?:{CURRENCY_SIGN}\ ?)?
            (?:(?P<thousands>thousands?\b|['\u2019]?000(?:['\u2019]?s)?\b(?![.,]\d))|(?P<millions>millions?\b))
      | {CURRENCY_SIGN}\ ?(?:(?P<k>k)|(?P<m>mm?|mn))\b
      | (?P<units>\(units\))
    )(?:\ of\ dollars)?"""
)
_UNIT = re.compile(
    rf"(?i)\(?(?:in )?(?:{CURRENCY_SIGN}|dollars|(?P<matters>%|percent|years|yrs)|months|mos|mths|text|date|number|x"
    r"|[dmy]{1,4}[/.-][dmy]{1,3}[/.-][dmy]{2,4}|y/n|m/f)\.?\)?"
)
_LE_IN_YEARS = re.compile(r"(?i)\b(?:LEs?|life expectanc(?:y|ies))\b(?:(?!months)[^.;]){0,40}\bin (?:years|yrs)\b")


def split_scale(text: str) -> tuple[str, str]:
    """The text without a phrase such as `in $000s`, and the scale that the phrase names, if any."""
    # A year in a header is no amount, as the 250 in `$250 million` is.
    found = _SCALE.search(re.sub(r"\b20\d\d\b", "year", text))
    if not found:
        return text, ""
    scale = "units" if found["units"] else "thousands" if found["thousands"] or found["k"] else "millions"
    return f"{text[: found.start()]} {text[found.end() :]}", scale


def is_unit(text: str) -> bool:
    rest, scale = split_scale(text)
    return bool(_UNIT.fullmatch(text) or (scale and not rest.strip("() ")))


def changes_values(unit: str) -> bool:
    found = _UNIT.fullmatch(unit)
    return bool(found["matters"] if found else split_scale(unit)[1])


def says_les_are_years(text: str) -> bool:
    return _LE_IN_YEARS.search(text) is not None
