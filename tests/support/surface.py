"""All that a user's program can depend on, one fact a line: `PYTHONPATH=tests python -m support.surface`.

At a release, its output goes into tests/data/surface.txt, which only ever gains lines.
"""

import inspect
import json
import tempfile
from importlib import import_module
from pathlib import Path

import click

from lifeval.cli import main
from lifeval.schemas.inputs.kinds import KINDS
from lifeval.schemas.results.roll_forward import LINES
from lifeval.schemas.results.summary import BackfillSummary, Summary
from lifeval.schemas.settings import Settings
from lifeval.schemas.warnings import Code
from support.format_fixture import unpacked
from support.funds import ROOT, lifeval

_QUOTE = "--age 80 --sex M --le 96 --face 1000000 --annual-premium 50000 --price 1 --issue-age 60 --reserve-rate 0.04"
_UNCERTAIN = "--paths 100 --fuzzy-rate 0.1,0.12,0.14"


def surface(scratch):
    return {
        *commands(),
        *settings(),
        *inputs(),
        *python_names(),
        *(f"warning {code}" for code in Code),
        *outputs(scratch),
    }


def commands():
    for name in main.list_commands(None):
        parameters = main.get_command(None, name).params
        yield f"command {name}"
        for position, each in enumerate(each for each in parameters if isinstance(each, click.Argument)):
            yield f"command {name} argument {position} {_takes(each)}"
        for each in (each for each in parameters if isinstance(each, click.Option)):
            for flag in (*each.opts, *each.secondary_opts):
                yield f"command {name} {flag} {_takes(each)}"
                yield from (f"command {name} {flag} may be {choice}" for choice in getattr(each.type, "choices", ()))


def _takes(parameter):
    facts = parameter.to_info_dict()
    default = "required" if facts["required"] else f"= {facts['default']}"
    return f"{facts['type']['name']} x{facts['nargs']}{' repeated' * facts['multiple']} {default}"


def settings():
    for name, section in Settings.model_fields.items():
        schema = type(section.default).model_json_schema()["properties"]
        for key, default in section.default.model_dump(mode="json").items():
            yield f"setting {name}.{key} = {json.dumps(default)}"
            choices = [choice for each in schema[key].get("anyOf", [schema[key]]) for choice in each.get("enum", ())]
            yield from (f"setting {name}.{key} may be {choice}" for choice in choices)


def inputs():
    for kind in KINDS:
        for name, column in kind.columns.items():
            yield f"input {kind.name}.{name} {column.dtype.type}"
            choices = [choice for check in column.checks for choice in check.statistics.get("allowed_values", ())]
            yield from (f"input {kind.name}.{name} may be {choice}" for choice in choices)


def python_names():
    modules = {name: import_module(f"lifeval.{name}") for name in ("actuarial", "flows", "schemas.errors")}
    for module in modules.values():
        for name in getattr(module, "__all__", ["FundBusyError", "InputError", "LifevalError", "Problem"]):
            yield from _described(f"{module.__name__}.{name}", getattr(module, name))
    for summary in (Summary, BackfillSummary):
        yield from (f"python {summary.__name__}.{name}" for name in summary.model_fields)
    for name in ("monthly_revaluation", "backfill"):
        flow = getattr(import_module("lifeval.flows.deployments"), name)
        yield f"entry point lifeval.flows.deployments.{name} is the flow {flow.name}"
        yield from _described(f"lifeval.flows.deployments.{name}", flow.fn)


def _described(name, thing):
    yield f"python {name}"
    if inspect.isclass(thing):
        yield from (f"python {name} is a {base.__name__}" for base in thing.__mro__[1:-1])
        for member, value in vars(thing).items():
            if not member.startswith("_") and callable(value):
                yield from _described(f"{name}.{member}", value)
        if "__init__" not in vars(thing):
            return
    for position, each in enumerate(inspect.signature(thing).parameters.values()):
        default = "" if each.default is each.empty else f" = {each.default!r}"
        yield f"python {name}({'keyword' if each.kind is each.KEYWORD_ONLY else position}: {each.name}{default})"


def outputs(scratch):
    """The keys of each command's JSON, and the views' columns. `demo` adds to those of `run`, and has its own test."""
    fund = unpacked("1-eventful", scratch / "fund")
    book = scratch / "book.csv"
    book.write_text("age,sex,face_amount\n70,M,1000000\n")
    fund.write("deaths/deaths_2024-07.csv", "last_name,birth_date,death_date", "Synthetic,1940-03-11,2024-07-02")
    with (fund.folder / "lifeval.toml").open("a") as file:
        file.write("[risk]\npaths = 100\n")
    on_the_fund = [
        ["check"],
        ["run", "--month", "2024-07"],
        ["backfill", "--from", "2024-07", "--to", "2024-07"],
        ["approve", "--month", "2024-07"],
        ["history"],
        ["diff", "2024-01", "2024-07"],
        ["verify", "--month", "2024-07"],
        ["risk", "--paths", 100, "--cash", 1],
        ["hedge", "--paths", 100, "--liabilities", book, "-a", 0.1, "-b", 0.1],
        ["report"],
        ["explain", "FIRST"],
        ["prices", *_UNCERTAIN.split()],
        ["bid", ROOT / "examples/offer.csv", "--rate", 0.14],
        ["backtest"],
        ["acknowledge", "few_deaths", "fund", "--why", "young"],
        ["rename", "policy", "FIRST", "ONE"],
        ["erase", "A"],
        ["undo", "inbox/le_reports/b.csv"],
    ]
    results = {name: fund.command(name, *arguments, "--json") for name, *arguments in on_the_fund}
    alone = [["init", scratch / "new"], ["quote", *_QUOTE.split(), *_UNCERTAIN.split()], ["lee-carter"], ["papers"]]
    results |= {name: lifeval(name, *arguments, "--json") for name, *arguments in alone}
    results["refusal"] = fund.command("run", "--month", "soon", "--json")
    for name, result in results.items():
        yield from _keys(f"json {name}", json.loads(result.stdout))
    columns = "SELECT table_name, column_index, column_name, data_type FROM duckdb_columns() WHERE schema_name = 'main'"
    for view, position, column, kind in fund.query(f"{columns} AND NOT internal").iter_rows():
        yield f"view {view} column {position:02} {column} {kind}"
    yield from (f"view roll_forward line {line}" for line in LINES)


def _keys(path, value):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from _keys(f"{path}.{key}", inner)
    elif isinstance(value, list):
        for inner in value:
            yield from _keys(f"{path}[]", inner)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print(*sorted(surface(Path(folder))), sep="\n")
