"""All that a program may rely on, as lines of text. A release's lines must stay true in every later one.

To record a release: python -m tests.compatibility.surface > tests/compatibility/<release>/surface.txt
"""

import dataclasses
import importlib
import inspect
from enum import Enum
from typing import Literal, get_args, get_origin, get_type_hints

from pydantic import BaseModel
from typer.main import get_command

import solar_models
from pipelines.cli import app
from pipelines.modelling.studies.definition import RECIPES, Study
from pipelines.quality.rules import RULE_NAMES
from pipelines.settings import Settings
from pipelines.settings.corrections import Correction
from pipelines.sources.layouts import LAYOUTS
from pipelines.sources.parsing.vocabulary import NAMES
from pipelines.sources.sidecar import Sidecar
from tests.support.warehouse import empty_database

MODULES = ("sun", "models", "splits", "trends")
FILES = {"irradia.toml": Settings, "corrections.toml": Correction, "sidecar": Sidecar, "study": Study}


def choices(hint):
    if isinstance(hint, type) and issubclass(hint, Enum):
        return [member.value for member in hint]
    inner = get_args(hint)
    return inner if get_origin(hint) is Literal else [choice for each in inner for choice in choices(each)]


def commands():
    root = get_command(app)
    for name, command in {"irradia": root, **root.commands}.items():
        yield f"command {name}"
        hints = get_type_hints(command.callback)
        arguments = [p for p in command.params if p.param_type_name == "argument"]
        for p in command.params:
            spellings = [f"argument {arguments.index(p)}"] if p in arguments else p.opts + p.secondary_opts
            for spelling in spellings:
                start = f"command {name} {spelling}"
                yield f"{start} {'is a flag' if getattr(p, 'is_flag', False) else 'takes a value'}"
                if not p.required:
                    yield f"{start} defaults to {p.default}"
                if p.multiple or p.nargs == -1:
                    yield f"{start} may be repeated"
                yield from (f"{start} accepts {choice}" for choice in choices(hints.get(p.name)))
        needed = sum(p.required for p in command.params)
        yield from (f"command {name} needs {count} arguments" for count in range(needed, len(arguments) + 1))


def keys(start, annotation):
    yield from (f"{start} accepts {value}" for value in choices(annotation))
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = annotation.model_fields
        yield f"{start} needs {sorted(name for name, field in fields.items() if field.is_required())}"
        for name, field in fields.items():
            yield f"{start}.{field.alias or name}"
            yield from keys(f"{start}.{field.alias or name}", field.annotation)
    else:
        for inner in get_args(annotation):
            yield from keys(start, inner)


def columns():
    for view, position, name, kind in empty_database().rows(
        "select table_name, column_index, column_name, data_type from duckdb_columns() "
        "where schema_name = 'main' and not internal"
    ):
        yield f"column {view} {position:02} {name} {kind}"


def signature(start, function):
    parameters = inspect.signature(function).parameters.values()
    for position, p in enumerate(parameters):
        is_positional = p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)
        if is_positional:
            yield f"{start} takes {p.name} in place {position}"
        else:
            yield f"{start} takes {p.name} as {p.kind.description}"
        if p.default is not p.empty:
            yield f"{start} has {p.name} = {getattr(p.default, '__name__', None) or repr(p.default)}"
    needed = [p.name for p in parameters if p.default is p.empty and "VAR" not in p.kind.name]
    yield f"{start} needs {needed}"


def library():
    public = {name: getattr(solar_models, name) for name in solar_models.__all__}
    public["MODELS[...]"] = type(solar_models.MODELS["hargreaves"])
    for name in MODULES:
        module = importlib.import_module(f"solar_models.{name}")
        for key, value in vars(module).items():
            if key[0] != "_" and (key.isupper() or getattr(value, "__module__", "") == module.__name__):
                public[f"{name}.{key}"] = value
    for name, value in public.items():
        yield f"library {name}"
        if inspect.isfunction(value) or (inspect.isclass(value) and name != "MODELS[...]"):
            yield from signature(f"library {name}", value)
        if inspect.isclass(value):
            fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
            for member in {field.name for field in fields} | set(vars(value)):
                if member[0] != "_":
                    yield f"library {name}.{member}"
                    if inspect.isfunction(method := vars(value).get(member)):
                        yield from signature(f"library {name}.{member}", method)
    for name, model in solar_models.MODELS.items():
        yield f"model {name} has the coefficients {list(model.coefficients)}"


def surface():
    lines = {*commands(), *columns(), *library()}
    lines |= {line for name, model in FILES.items() for line in keys(f"key {name}", model)}
    names = {"recipe": RECIPES, "rule": RULE_NAMES, "layout": LAYOUTS, "sidecar variable": NAMES}
    return lines | {f"{kind} {name}" for kind, listed in names.items() for name in listed}


if __name__ == "__main__":
    print(*sorted(surface()), sep="\n")
