"""Settings to and from the text of lifeval.toml."""

import difflib
import json
import tomllib
from typing import TypeGuard, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from lifeval.schemas.errors import InputError, Problem
from lifeval.schemas.settings import Settings

FILE_NAME = "lifeval.toml"
_COLUMNS_EXAMPLE = [
    '## Headers that lifeval does not know go in a table for their folder, each with the column it means or "ignore":',
    "##   [columns.policies]",
    '##   "Sum Insured" = "face_amount"',
]


def parse_settings(content: bytes) -> Settings:
    try:
        return Settings.model_validate(tomllib.loads(content.decode("utf-8-sig")))
    except UnicodeDecodeError:
        raise InputError([Problem("is not UTF-8 text: save it as UTF-8", FILE_NAME)]) from None
    except tomllib.TOMLDecodeError as error:
        raise InputError([Problem(f"is not valid TOML: {error}", FILE_NAME)]) from None
    except ValidationError as error:
        raise InputError(map(_problem, error.errors())) from None


def settings_template() -> str:
    """Every setting with its meaning, commented out at its default."""
    lines = ["# Each setting is shown at its default. Remove the # before one to change it."]
    for name, section in Settings.model_fields.items():
        if name == "columns":
            lines += ["", *_COLUMNS_EXAMPLE]
            continue
        lines += ["", f"[{name}]"]
        for key, field in type(section.default).model_fields.items():
            shown = field.examples[0] if field.default is None and field.examples else field.default
            lines += [f"## {field.description}", f"# {key} = {json.dumps(shown)}"]
    return "\n".join(lines) + "\n"


def _problem(error: ErrorDetails) -> Problem:
    path = [str(part) for part in error["loc"]]
    model: type[BaseModel] = Settings
    meaning = ""
    for part in path:
        if part not in model.model_fields:
            break
        field = model.model_fields[part]
        meaning = field.description or ""
        inner = [each for each in (field.annotation, *get_args(field.annotation)) if _is_model(each)]
        if not inner:
            break
        model = inner[0]
    if error["type"] == "extra_forbidden":
        near = difflib.get_close_matches(path[-1], model.model_fields, n=1)
        hint = f"did you mean {near[0]}?" if near else f"those here are {', '.join(model.model_fields)}"
        return Problem(f"is not a setting; {hint}", FILE_NAME, column=".".join(path))
    cause = error["msg"].replace("Input should", "must").removeprefix("Value error, ")
    return Problem(f"{cause}. {meaning}".strip(), FILE_NAME, column=".".join(path), value=str(error["input"]))


def _is_model(annotation: object) -> TypeGuard[type[BaseModel]]:
    return isinstance(annotation, type) and issubclass(annotation, BaseModel)
