"""What needs a committee's attention, in the words of the report."""

import re
from dataclasses import dataclass

from lifeval.schemas.settings import Settings
from lifeval.schemas.warnings import Code
from lifeval.tasks.support.warnings import FundWarning
from lifeval.tasks.text.figures import shown
from lifeval.tasks.text.warnings import grouped
from lifeval.tasks.warehouse.views import Views

_OTHERS_NAMED = 4
_SETTINGS = [f"[{name}" for name in Settings.model_fields] + [
    key for section in Settings.model_fields.values() for key in type(section.default).model_fields if "_" in key
]
_FOR_OPERATORS = re.compile(
    "|".join([*(rf"(?<![\w/]){re.escape(name)}(?![\w/-])" for name in _SETTINGS), "`", "settles this", ' = [{"]'])
)


@dataclass(frozen=True)
class Attention:
    heading: str
    text: str


def needing_attention(views: Views) -> list[Attention]:
    items = []
    if views.snapshot["newer_version_waiting"]:
        items.append(Attention("A newer version is waiting", "The month has been revalued since this was approved."))
    if count := views.overrides.height:
        text = (
            f"They add {shown(views.portfolio['override_adjustment'])} to the value, and are listed under Disclosures."
        )
        items.append(Attention(f"Values set by hand ({count:,})", text))
    warnings = views.open_warnings.select(FundWarning._fields).iter_rows()
    for group in grouped(FundWarning(code, subject, _of_the_fund(message)) for code, subject, message in warnings):
        heading, text, count = group.code.heading, group.text(_OTHERS_NAMED), len(group.warnings)
        if group.code is Code.ALPHA_OUTSIDE_INTERVAL:
            text += f" At the best-fit α the value would be {shown(views.portfolio['value_mle'])}."
        items.append(Attention(f"{heading} ({count:,})" if count > 1 else heading, text))
    return items


def _of_the_fund(message: str) -> str:
    """Without the sentences that tell an operator what to set or type."""
    sentences = re.split(r"(?<=\.) (?=[A-Zα`])", message.partition("\n")[0])
    return " ".join(each for each in sentences if not _FOR_OPERATORS.search(each))
