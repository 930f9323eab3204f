"""The basis of the valuation, in the words of the report."""

from lifeval.schemas.settings.mortality import VBT_NAMES
from lifeval.tasks.text.departures import departures
from lifeval.tasks.text.figures import exact_percent, shown
from lifeval.tasks.warehouse.views import Views

_METHODS = {
    "haircut": "That extra mortality is cut only as far as is needed to make the deaths seen believable",
    "mle": "That extra mortality is scaled to fit the deaths seen or, until there are ten, part of the way",
    "bayes": "That extra mortality is scaled part of the way towards the deaths seen, further as they accumulate",
    "fitted": "The table's level, that extra mortality and how fast it wears off are fitted to the deaths seen",
    "none": "That extra mortality is not adjusted for the deaths seen",
}


def basis_in_words(views: Views) -> list[str]:
    settings, now = views.settings, views.portfolio
    terms, lag = settings["valuation"], settings["experience"]["lag_months"]
    fee = f" and a servicing fee of {shown(terms['servicing_fee'])} a year" if terms["servicing_fee"] else ""
    floor = "at zero, as if it will be allowed to lapse" if terms["floor_at_zero"] else "at its negative value"
    table = settings["mortality"]["table"]
    table_name = (
        f"the Society of Actuaries' {table.replace('-', ' ')} table" if table in VBT_NAMES else "the table named below"
    )
    sentences = [
        f"Each policy is worth its expected benefit less its expected premiums{fee}, month by month, discounted at "
        f"{_rate_text(views)} unless it has a rate of its own. Benefits are taken to arrive "
        f"{terms['claim_lag_months']} months after the month of death. A policy that costs more than it brings is "
        f"carried {floor}.",
        f"Each life starts from {table_name}, by sex, smoking and age {settings['mortality']['age_basis']} birthday. "
        "Extra mortality is added to match each underwriter's life expectancy (LE). Where there are several, "
        f"{_blend_text(settings['mortality'].get('blend', 'hazard'))}. {_METHODS[settings['credibility']['method']]}. "
        f"The value uses {shown(now['alpha_applied'], 'percent')} of it.",
        f"Deaths reported by {shown(views.snapshot['known_at'])} are counted. Benefits due and not yet collected are "
        "shown as receivable, less any allowance, and are not part of the value."
        + (f" The study of experience leaves out the last {lag} months, to allow for late reports." if lag else ""),
        *_derived_text(views),
        "The value is an estimate. It takes the premium schedules as given, assumes that every insurer pays, and is "
        "not a price that a buyer has offered.",
    ]
    others = "; ".join(departures(settings))
    return [*sentences, f"Unlike the usual basis: {others}."] if others else sentences


def premiums_basis_text(basis: str | None) -> str:
    """An earlier release knew of no payments, and stored no basis."""
    return {
        "paid": "Premiums are as paid.",
        "mixed": "Premiums are as paid since the fund's record of payments began, and as scheduled before.",
    }.get(basis or "", "The fund records no payments, so scheduled premiums stand in for them.")


def _rate_text(views: Views) -> str:
    terms, dated = views.settings["valuation"], views.portfolio["discount_rate"]
    rate = f"{exact_percent(terms['discount_rate'] if dated is None else dated)} a year"
    if terms.get("discount_basis") == "purchase":
        return f"the return that it was bought at, plus the change since in the fund's rate, now {rate},"
    return rate


def _blend_text(blend: str | list[str]) -> str:
    if isinstance(blend, list):
        return f"the first of {', '.join(blend)} that has a report is used"
    return {
        "hazard": "their rates of death are averaged, which gives an LE nearer the shorter than their mean",
        "le": "the curve is set to the weighted mean of their remaining LEs",
        "longest": "the one with the longest remaining LE is used",
        "latest": "the latest is used",
    }[blend]


def _derived_text(views: Views) -> list[str]:
    derived, total = views.derived_premiums, views.portfolio["value"]
    if derived.is_empty():
        return []

    def of_value(column: str) -> str:
        amount = derived[column].sum()
        return shown(amount) + (f", or {shown(amount / total, 'percent')} of the value" if total > 0 else "")

    return [
        f"The premiums of {derived.height:,} of the policies are the least that would keep them in force, derived "
        f"from carriers' illustrations. Those policies are worth {of_value('value')}. Premiums in years that the "
        "illustrations do not settle are extrapolated, and have a present value of "
        f"{of_value('filled_premiums')}. A shock to the cost of insurance moves only these policies. The premiums are "
        "valuation figures, not payment instructions."
    ]
