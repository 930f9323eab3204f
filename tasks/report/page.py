"""report.html: one page that needs no network."""

from pathlib import Path

import polars as pl
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from lifeval.tasks.report.accounts import open_claims_table, premium_totals_table
from lifeval.tasks.report.charts import all_charts
from lifeval.tasks.report.contents import shared_tables
from lifeval.tasks.report.holdings import summary_table
from lifeval.tasks.report.market import purchases_table, watch_table
from lifeval.tasks.report.mortality import experience_groups
from lifeval.tasks.report.movements import causes
from lifeval.tasks.report.record import largest_changes_table
from lifeval.tasks.text.attention import needing_attention
from lifeval.tasks.text.basis import basis_in_words
from lifeval.tasks.text.figures import shown, signed
from lifeval.tasks.warehouse.views import Views

_LARGEST_MOVES, _MOST_ON_TOP, _MOST_WATCHED = 5, 5, 10


def render_page(views: Views) -> str:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"shown": shown, "signed": signed}
    moves = causes(views).sort(-pl.col("amount").abs(), "cause")
    attention = needing_attention(views)
    return environment.get_template("report.html").render(
        views=views,
        snapshot=views.snapshot,
        now=views.portfolio,
        previous=views.previous,
        largest_moves=moves.head(_LARGEST_MOVES).to_dicts(),
        smaller_moves=moves.slice(_LARGEST_MOVES)["amount"].to_list(),
        attention=attention[:_MOST_ON_TOP],
        more_attention=attention[_MOST_ON_TOP:],
        charts=all_charts(views),
        tables=shared_tables(views)
        | {
            "Claims": open_claims_table(views),
            "Paid": premium_totals_table(views),
            "Portfolio": summary_table(views),
            "Purchases": purchases_table(views),
            "Watch": watch_table(views, _MOST_WATCHED),
            "Changes": largest_changes_table(views),
        },
        experience=experience_groups(views),
        basis=basis_in_words(views),
    )
