"""`lifeval demo`."""

from pathlib import Path

import click

from lifeval.cli import options
from lifeval.cli.output import note, print_json, show, warn

_MONTHS = 36


@click.command("demo")
@click.argument("folder", metavar="[DIR]", type=click.Path(path_type=Path), default="demo-fund")
@options.prefect
@options.as_json
def command(folder: Path, prefect: bool | None, as_json: bool) -> None:
    """Make a synthetic fund and take it through the whole pipeline.

    It goes in DIR, by default demo-fund, and covers the three years up to the last full month.
    """
    from lifeval.flows import backfill, revalue
    from lifeval.flows.backtesting import run_backtest
    from lifeval.flows.engines.steps import in_process
    from lifeval.flows.risk import analyse_risk
    from lifeval.schemas.months import last_full_month, month_name
    from lifeval.tasks.demo.comparison import alphas_beside_truth, true_value
    from lifeval.tasks.demo.fund import create_demo
    from lifeval.tasks.report.writing import write_reports
    from lifeval.tasks.text.demo import comparison_lines, value_lines
    from lifeval.tasks.text.run import summary_lines
    from lifeval.tasks.text.warnings import warning_lines

    demo = create_demo(folder, last_full_month())
    note(f"Valuing a synthetic fund in {demo.fund.folder}. No life or policy in it is real.")
    first, last = (month_name(demo.month - back) for back in (_MONTHS - 1, 1))
    backfill(demo.fund.folder, first, last, prefect=prefect, progress=True)
    summary = revalue(demo.fund.folder, month_name(demo.month), prefect=prefect)
    analyse_risk(in_process, demo.fund, summary.month, progress=True)
    run_backtest(in_process, demo.fund, summary.month)
    page, workbook = write_reports(demo.fund, summary.month)
    alphas, truth = alphas_beside_truth(demo), true_value(demo)
    if as_json:
        extras = {"alphas": alphas.to_dicts(), "true_value": truth, "page": page, "workbook": workbook}
        print_json({"synthetic": True, **summary.model_dump(mode="json"), **extras})
    else:
        show("Synthetic fund", *summary_lines(summary), "", *comparison_lines(alphas), "", *value_lines(summary, truth))
        show("", f"Open {page}", f"or {workbook}")
    warn(warning_lines(summary.warnings))
