"""The report's charts. Each is None where there is nothing to draw."""

import json
from statistics import NormalDist

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, MaxNLocator

from lifeval.actuarial.arrays import Floats
from lifeval.schemas.months import month_end, month_expr, month_of
from lifeval.tasks.report.drawing import AMBER, GREY, NAVY, PALE, RED, TEAL, Chart, chart, compact, name_rows
from lifeval.tasks.report.movements import ADJUSTMENTS, causes
from lifeval.tasks.report.outlook import yearly_flows
from lifeval.tasks.warehouse.views import Views

_YEARS_AHEAD = 20
_MOST_TICKS = 5
_METHOD_COLOURS = (GREY, NAVY, TEAL, AMBER, RED)


def all_charts(views: Views) -> dict[str, Chart | None]:
    has_history, has_exposure = views.history.height > 1, views.portfolio["expected_deaths"] > 0
    return {
        "waterfall": _waterfall(views) if causes(views).height else None,
        "value": _value(views) if has_history else None,
        "deaths": (_deaths if has_history else _deaths_by_year)(views) if has_exposure else None,
        "forecasts": _forecasts(views) if views.backtest.height else None,
        "alpha": _alpha(views) if has_history and has_exposure else None,
        "underwriters": _underwriters(views) if views.underwriter_bias["alpha"].count() else None,
        "cash_flows": _cash_flows(views) if views.cash_flows.height else None,
        "cash_bands": _cash_bands(views) if views.cash_flow_bands.height and views.in_force.height else None,
        "sensitivities": _sensitivities(views) if views.sensitivities.height and views.in_force.height else None,
    }


def _floats(frame: pl.DataFrame, column: str) -> Floats:
    return frame[column].cast(pl.Float64).to_numpy()


def _time_axis(axes: Axes, frame: pl.DataFrame, column: str = "valuation_date") -> Floats:
    """Months along the bottom, with a tick on the last."""
    months = frame.select(month_expr(column)).to_series().to_numpy()
    span = months[-1] - months[0]
    step = next((each for each in (1, 2, 3, 6, 12, 24, 60) if span // each < _MOST_TICKS), 120)
    axes.xaxis.set_major_locator(FixedLocator(range(months[-1], months[0] - 1, -step)))
    axes.xaxis.set_major_formatter(lambda month, _: f"{month_end(int(month)):%b %Y}")
    axes.grid(axis="y")
    return months.astype(np.float64)


def _changes(axes: Axes, names: list[str], amounts: Floats, starts: Floats, colours: list[str]) -> None:
    bars = axes.barh(range(len(names)), amounts, left=starts, color=colours, height=0.62)
    axes.bar_label(bars, [("+" if each > 0 else "") + compact(each) for each in amounts], padding=3, fontsize=8.5)
    axes.use_sticky_edges = False
    axes.margins(x=0.24)
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.xaxis.set_major_formatter(compact)
    axes.xaxis.set_major_locator(MaxNLocator(5))
    name_rows(axes, names)


def _waterfall(views: Views) -> Chart:
    moves = causes(views)
    amounts = _floats(moves, "amount")
    ends = np.cumsum(amounts)

    def draw(axes: Axes) -> None:
        colours = [*(TEAL if each > 0 else RED for each in amounts), NAVY]
        _changes(
            axes, [*moves["cause"], "Net change"], np.append(amounts, ends[-1]), np.append(ends - amounts, 0), colours
        )
        axes.vlines(ends, np.arange(len(ends)) + 0.31, np.arange(len(ends)) + 0.69, color=GREY, linewidth=0.8)

    return chart("From last month to this", draw, height=0.9 + 0.32 * len(amounts))


def _value(views: Views) -> Chart:
    def draw(axes: Axes) -> None:
        months = _time_axis(axes, views.history)
        axes.plot(months, _floats(views.history, "value"), color=PALE, linewidth=7, label="Reported")
        styles = zip(ADJUSTMENTS.values(), _METHOD_COLOURS, (":", "-", "--", "-.", "-"), strict=True)
        for (column, label), colour, dashes in styles:
            axes.plot(months, _floats(views.history, column), dashes, color=colour, label=label)
        axes.yaxis.set_major_formatter(compact)

    return chart("Value over time", draw)


def _deaths(views: Views) -> Chart:
    rules = [json.loads(text)["credibility"] for text in views.history["settings"]]
    z = np.array([NormalDist().inv_cdf(1 - each["tolerance"] / each["tails"]) for each in rules])
    expected, width = _floats(views.history, "expected_deaths_cohort"), z * _floats(views.history, "expected_deaths_sd")

    def draw(axes: Axes) -> None:
        months = _time_axis(axes, views.history)
        axes.plot(months, _floats(views.history, "actual_deaths"), color=NAVY, label="Actual")
        axes.plot(months, expected, "--", color=GREY, label="Expected")
        axes.fill_between(months, (expected - width).clip(0), expected + width, color=PALE, label="Tolerance band")
        axes.set_ylim(bottom=0)

    note = "Expected here is of the whole cohort, on the original reports. The haircut starts below the band."
    return chart("Deaths to date", draw, note=note)


def _deaths_by_year(views: Views) -> Chart:
    """A first snapshot has no history to draw from, but its study has."""
    years = views.experience.filter(dimension="calendar_year", basis="original", includes_unreported=False)

    def draw(axes: Axes) -> None:
        ends = np.minimum(years["bucket"].cast(pl.Int64).to_numpy() * 12 + 11, month_of(views.valuation_date))
        months = _time_axis(
            axes, pl.DataFrame({"valuation_date": map(month_end, [int(ends[0]) // 12 * 12 - 1, *ends.tolist()])})
        )
        for column, label, colour, dashes in (
            ("actual_deaths", "Actual", NAVY, "-"),
            ("expected_deaths", "Expected", GREY, "--"),
        ):
            axes.plot(months, np.append(0, np.cumsum(_floats(years, column))), dashes, color=colour, label=label)
        axes.set_ylim(bottom=0)

    return chart(
        "Deaths to date",
        draw,
        note="By calendar year. Expected here is of the months begun alive, on the original reports.",
    )


def _forecasts(views: Views) -> Chart:
    def draw(axes: Axes) -> None:
        outcome = views.backtest.filter(method="none")
        origins = _time_axis(axes, outcome, "origin_date")
        axes.bar(origins, _floats(outcome, "actual_deaths"), 8, color=PALE, label="What happened")
        for (method, (_, label)), colour in zip(ADJUSTMENTS.items(), _METHOD_COLOURS, strict=True):
            axes.plot(
                origins,
                _floats(views.backtest.filter(method=method), "expected_deaths"),
                "o-",
                color=colour,
                label=label,
                markersize=3,
            )

    horizon = views.backtest["horizon_months"][0]
    return chart(
        f"Deaths in the next {horizon} months: forecast and outcome",
        draw,
        note="Each forecast uses only what was known at its date.",
    )


def _alpha(views: Views) -> Chart:
    history = views.history

    def draw(axes: Axes) -> None:
        months = _time_axis(axes, history)
        axes.plot(months, _floats(history, "alpha"), color=NAVY, label="Best-fit α")
        axes.fill_between(
            months, _floats(history, "alpha_lower"), _floats(history, "alpha_upper"), color=PALE, label="95% interval"
        )
        axes.plot(months, 1 - _floats(history, "haircut"), "--", color=AMBER, label="1 − haircut")
        axes.set_ylim(0, max(2.0, 1.15 * (views.portfolio["alpha"] or 0)))

    note = (
        "The part of the underwriters' extra mortality that the deaths bear out, and the part that the haircut keeps."
    )
    return chart("α and the haircut over time", draw, note=note)


def _underwriters(views: Views) -> Chart:
    rows = views.underwriter_bias.drop_nulls("alpha")

    def draw(axes: Axes) -> None:
        axes.axvline(1, color=GREY, linewidth=0.8, linestyle="--")
        axes.hlines(
            range(rows.height), _floats(rows, "alpha_lower"), _floats(rows, "alpha_upper"), color=PALE, linewidth=8
        )
        axes.plot(_floats(rows, "alpha"), range(rows.height), "o", color=NAVY, clip_on=False)
        axes.set_xlim(left=0)
        name_rows(axes, rows["underwriter"].to_list())

    return chart("Each underwriter's α, with its 95% interval", draw, height=0.7 + 0.36 * rows.height)


def _cash_flows(views: Views) -> Chart:
    years = yearly_flows(views, _YEARS_AHEAD)
    benefits = _floats(years, "expected_benefits")
    costs = _floats(years, "expected_premiums") + _floats(years, "expected_fees")

    def draw(axes: Axes) -> None:
        months = _time_axis(axes, years, "year_end")
        axes.bar(months, benefits, 9, color=TEAL, label="Benefits")
        axes.bar(months, -costs, 9, color=RED, label="Premiums and fees")
        axes.plot(months, benefits - costs, color=NAVY, label="Net")
        axes.yaxis.set_major_formatter(compact)

    return chart("Expected cash flows, by year", draw, note="Undiscounted, and without policies carried at zero.")


def _cash_bands(views: Views) -> Chart:
    bands = views.cash_flow_bands.head(60)

    def draw(axes: Axes) -> None:
        months = _time_axis(axes, bands, "cash_flow_date")
        axes.plot(months, _floats(bands, "cumulative_p50"), color=NAVY, label="Median")
        low, high = _floats(bands, "cumulative_p5"), _floats(bands, "cumulative_p95")
        axes.fill_between(months, low, high, color=PALE, label="Nine futures in ten")
        axes.axhline(0, color=GREY, linewidth=0.8)
        axes.yaxis.set_major_formatter(compact)

    return chart("Simulated cash, cumulative over five years", draw)


def _sensitivities(views: Views) -> Chart:
    changes = _floats(views.sensitivities, "change")

    def draw(axes: Axes) -> None:
        colours = [TEAL if each > 0 else RED for each in changes]
        _changes(axes, views.sensitivities["shock"].to_list(), changes, np.zeros_like(changes), colours)

    return chart("Change in value under each shock", draw, height=0.6 + 0.29 * len(changes))
