"""`lifeval quote`."""

from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import click

from lifeval.cli import options, pricing_options
from lifeval.cli.output import note, print_json, show
from lifeval.cli.pricing_options import Number, Numbers, Rate, Ratio

if TYPE_CHECKING:
    from lifeval.tasks.analysis.prices.quote import Life

_AGE, _SEX = click.IntRange(0, 150), click.Choice(["M", "F"], case_sensitive=False)
_MONTHS, _YEARS = Number(0, 1800, min_open=True), Number(0.25, 30)
_MULTIPLIER, _AMOUNT = Ratio(0.01, 100, "2.5 means 250%"), Number(0, 1e11)
_CHANCE = Number(0, 1, min_open=True, max_open=True)
_MORTALITY = ("fit", "table", "age_basis", "select", "improvement", "improvement_from")
_OFFER = ("face", "annual_premium", "premium_file", "claim_lag", "price", "surrender_value", "issue_age")


def _number_or_name(_context: click.Context, _: click.Parameter, text: str | None) -> float | str | None:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text or "")
    return text


@click.command("quote")
@click.option("--age", type=_AGE, required=True, metavar="YEARS", help="On the table's basis: see --age-basis.")
@click.option("--sex", type=_SEX, required=True)
@click.option("--smoker", is_flag=True)
@click.option("--le", type=_MONTHS, metavar="MONTHS", help="The mean life expectancy.")
@click.option("--median-le", type=_MONTHS, metavar="MONTHS", help="The median.")
@click.option("--multiplier", type=_MULTIPLIER, help="In place of an LE: 2.5 means 250% of the table.")
@click.option("--le-sd", type=Number(1, 600), metavar="MONTHS", help="For min-kl: the lifetime's standard deviation.")
@click.option(
    "--survival",
    type=Numbers(click.IntRange(1, 1200), _CHANCE),
    metavar="MONTHS,CHANCE",
    help="For min-kl: the chance of living so long.",
)
@click.option(
    "--relative-survival",
    type=Numbers(Number(0, 1, min_open=True), _YEARS, optional=1),
    metavar="SHARE[,YEARS]",
    help="In place of an LE: survival as a share of the table's. Default 5 years.",
)
@click.option("--pursuit-death-rate", type=_CHANCE, help="In place of an LE: the yearly rate with a hazardous pursuit.")
@click.option(
    "--mortality-ratio",
    type=Numbers(Number(1, 100, max_open=True), _YEARS, optional=1),
    metavar="RATIO[,YEARS]",
    help="In place of an LE: deaths over the table's. Default 7 years.",
)
@click.option("--age2", type=_AGE, metavar="YEARS", help="A second life: the benefit is paid on the second death.")
@click.option("--sex2", type=_SEX)
@click.option("--smoker2", is_flag=True)
@click.option("--le2", type=_MONTHS, metavar="MONTHS")
@click.option("--median-le2", type=_MONTHS, metavar="MONTHS")
@click.option("--multiplier2", type=_MULTIPLIER)
@click.option("--fit", type=click.Choice(["hazard", "rate", "accelerated", "min-kl"]), help="Default hazard.")
@click.option(
    "--table",
    callback=_number_or_name,
    help="2015-VBT (the default), 2008-VBT, 2001-VBT, lee-carter, an SOA id, or a CSV or XTbML file.",
)
@click.option("--age-basis", type=click.Choice(["nearest", "last"]), help="Which VBT. Default nearest birthday.")
@click.option("--select/--no-select", default=True, help="Use the table's select rates, as by default.")
@click.option("--improvement", callback=_number_or_name, help="A yearly rate, G2, MP-2020 or lee-carter.")
@click.option("--improvement-from", type=int, metavar="YEAR", help="Default: the year of a VBT.")
@click.option("--face", type=Number(0, 1e11, min_open=True), required=True, help="The death benefit.")
@click.option("--annual-premium", type=_AMOUNT, help="Paid monthly, after any premium file ends.")
@click.option("--premiums", "premium_file", metavar="FILE", help="A CSV file of amount, and due_date or month.")
@click.option("--month", metavar="YYYY-MM", help="Price at this month's end. Default: the last full month.")
@click.option("--rate", type=Rate(), help="Effective yearly. Default: the fuzzy rate's mode, or else 0.12.")
@click.option("--claim-lag", type=click.IntRange(0, 120), metavar="MONTHS", help="Default 3, or 0 with --yearly.")
@pricing_options.terms
@click.option("--price", type=_AMOUNT, help="Also give the IRR at this price.")
@click.option("--surrender-value", type=_AMOUNT, help="To set beside the prices.")
@click.option("--issue-age", type=_AGE, metavar="YEARS", help="Or work it out from the whole-life reserve.")
@click.option("--reserve-rate", type=Rate(), help="The insurer's interest rate, needed with --issue-age.")
@click.option("--surrender-share", type=Number(0, 1), default=0.9, help="Of that reserve. Default 0.9.")
@options.as_json
def command(as_json: bool, **flags: Any) -> None:  # noqa: ANN401
    """Price one policy from flags, with no fund."""
    _check_together(flags)
    from lifeval.schemas.months import last_full_month, parse_month
    from lifeval.schemas.settings.valuation import ValuationSettings
    from lifeval.tasks.analysis.prices.quote import Offer, quote, quote_assumptions
    from lifeval.tasks.analysis.prices.sheet import Terms
    from lifeval.tasks.text.prices import quote_lines

    terms, usual = Terms(**{name: flags[name] for name in pricing_options.TERMS}), ValuationSettings()
    if flags["rate"] is None:
        flags["rate"] = terms.fuzzy.mode if terms.fuzzy else usual.discount_rate
    if flags["claim_lag"] is None:
        flags["claim_lag"] = 0 if terms.yearly else usual.claim_lag_months
    month = parse_month(flags["month"]) if flags["month"] else last_full_month()
    offer = Offer(
        month=month,
        lives=_lives(flags, month),
        **{name: flags[name] for name in (*_OFFER, "rate", "reserve_rate", "surrender_share")},
    )
    figures = quote(offer, quote_assumptions({name: flags[name] for name in _MORTALITY}), terms)
    if as_json:
        print_json(figures)
    else:
        show(*quote_lines(figures))
    note(*(f"Warning: {each}" for each in figures["warnings"]))


def _check_together(flags: Mapping[str, Any]) -> None:
    given = {name for name, value in flags.items() if value is not None and value is not False}
    if given & {"age2", "sex2", "smoker2", "le2", "median_le2", "multiplier2"} and not {"age2", "sex2"} <= given:
        raise click.UsageError("A second life needs both --age2 and --sex2.")
    if len(given & {"issue_age", "reserve_rate"}) == 1:
        raise click.UsageError("--issue-age and --reserve-rate go together.")
    if "issue_age" in given and given & {"age2", "surrender_value"}:
        raise click.UsageError(
            "--issue-age works out a surrender value for one life: drop --age2 or --surrender-value."
        )
    if "issue_age" in given and (flags["issue_age"] > flags["age"] or not flags["reserve_rate"]):
        raise click.UsageError("--issue-age must be at most --age, and --reserve-rate above 0.")


def _lives(flags: Mapping[str, Any], month: int) -> list["Life"]:
    from lifeval.schemas.months import month_end
    from lifeval.tasks.analysis.prices.quote import Life

    more = {"le_sd_months": flags["le_sd"], "pursuit_death_rate": flags["pursuit_death_rate"]}
    for name in ("relative_survival", "mortality_ratio"):
        more |= dict(zip((name, f"{name}_years"), flags[name] or (), strict=False))
    if flags["survival"]:
        months, chance = flags["survival"]
        more |= {"survival_date": month_end(month + months), "survival_probability": chance}
    lives = []
    for suffix, report in (("", more), ("2", {})):
        age, sex, smoker, le, median, multiplier = (
            flags[name + suffix] for name in ("age", "sex", "smoker", "le", "median_le", "multiplier")
        )
        if age is not None:
            said = {"le_months": le, "median_le_months": median, "multiplier": multiplier, **report}
            lives.append(Life(age, sex, smoker, said))
    return lives
