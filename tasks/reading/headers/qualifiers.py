"""Words that say which LE a column holds, and so are no underwriter's name."""

import re

_QUALIFIERS = re.compile(
    r"""(?ix)\b(?:
      blend(?:ed)?|average|avg|weighted|wtd|combined|composite|consensus|overall|total|final|selected|used
    | aged|remaining|residual|rolled|current|adjusted|adj|implied|derived|calculated|calc|solved|model(?:l?ed)?
    | pricing|valuation|issue|policy|bid|offer
    | joint|jt|jle|survivor(?:ship)?|die|death|couple|pair|both|spouse|wife|husband|partner|male|female|other
    | mean|median|mode|percentile|pctl?|pctile|quantile|quartile|confidence|std|stdev|sd|dev(?:iation)?|variance
    | min(?:imum)?|max(?:imum)?|low(?:er|est)?|high(?:er|est)?|short(?:er|est)?|long(?:er|est)?|best|worst|range
    | stress(?:ed)?|shock(?:ed)?|extended|extension|conservative|base(?:line)?|case|scenario
    | standard|unimpaired|healthy|population|table|vbt|cso|age|since|elapsed|diff(?:erence)?|change|ratio
    | units?|uom|basis|method|notes?|comments?|remarks?
    | days?|weeks?|years?|yrs?|months?|mos
    | p?\d+(?:th)?|le\d+
    )\b|%"""
)
_VAGUE = re.compile(
    r"""(?ix)\b(?:
      prior|previous|prev|old(?:er|est)?|original|orig|initial|expired|superseded|at|purchase|acquisition|closing
    | new(?:er|est)?|latest|last|recent|updated|revised|actual|expected|estimated|projected|assumed|reported|stated
    | seller|buyer|fund|broker|manager|internal|our|own
    )\b"""
)


def is_underwriter(label: str) -> bool:
    """Whether the words beside `LE` in a header can be a firm's name, or are none."""
    return not _QUALIFIERS.search(label)


def is_vague(label: str) -> bool:
    """`Latest LE` is a report, but beside others it may well be one of them again."""
    return _VAGUE.search(label) is not None


def qualifies(label: str, other: str) -> bool:
    """`AVS Revised` beside `AVS` is some other figure of that firm's, whatever the word."""
    words, firm = set(label.lower().split()), set(other.lower().split())
    return bool(firm) and firm < words
