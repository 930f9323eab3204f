"""Settings that give a header or a word to a column which does not exist."""

from lifeval.schemas.errors import Problem
from lifeval.schemas.inputs.kinds import KINDS
from lifeval.schemas.settings import Settings
from lifeval.schemas.settings.toml import FILE_NAME
from lifeval.tasks.reading.headers.layout import IGNORE, KIND_BY_NAME, header_meaning
from lifeval.tasks.reading.headers.names import readable_columns


def unknown_targets(settings: Settings) -> list[Problem]:
    problems = []
    for folder, renamed in settings.columns.model_dump().items():
        kind = KIND_BY_NAME.get(folder)
        known = ", ".join(readable_columns(kind)) if kind else 'a header such as "Insured 2 DOB" or "Alder LE"'
        cause = f'is not a column. Write "Their header" = "column", with "{IGNORE}" or one of these: {known}'
        problems += [
            Problem(cause, FILE_NAME, column=f"columns.{folder}.{theirs}", value=ours)
            for theirs, ours in renamed.items()
            if ours != IGNORE and header_meaning(ours, kind) is None
        ]
    columns = {name for kind in KINDS for name in readable_columns(kind)}
    cause = "is not a column. Use the column's own name, as in [input.words.smoker]"
    unknown = [name for name in settings.input.words if name not in columns]
    return problems + [Problem(cause, FILE_NAME, column=f"input.words.{name}") for name in unknown]
