"""The API reference, made from the docstrings of `vsense.__all__`. docs/reference.py writes it."""

import ast
import inspect
import re
import textwrap
from itertools import pairwise
from pkgutil import resolve_name
from typing import Any

from pydantic import BaseModel

import vsense
from vsense.settings import UnitOf, described_fields, unit_mark

GROUPS = {
    "Studies": ["run", "check", "status", "open_cube", "write_report", "draw", "rank", "init", "snakefile"],
    "Linear models": ["Model", "Shapes", "diagnose"],
    "Estimators": [
        "Estimator",
        "Estimate",
        "LatentForce",
        "Kalman",
        "Augmented",
        "Dual",
        "JointInputState",
        "ModalExpansion",
        "Regression",
    ],
    "Nonlinear models": [
        "NonlinearModel",
        "Transition",
        "Reading",
        "NonlinearProblem",
        "Extended",
        "Unscented",
        "Particle",
    ],
    "Signals": ["read_channels", "count_cycles", "ModalAnalysis"],
    "Errors": ["InputError", "UnworkableError", "JobError"],
}
"""The public names, in the order in which their examples run."""
METHODS = {
    "Model": ["from_arrays", "changed"],
    "Estimator": ["estimate", "compute", "check"],
    "Regression": ["fit", "predict"],
    "NonlinearModel": ["start", "step", "read", "simulate"],
    "Extended": ["estimate"],
    "ModalAnalysis": ["identify"],
}
"""Those that a user calls or implements."""
RETURNED = {
    "check": "vsense.pipeline.check:Check",
    "status": "vsense.pipeline.status:Status",
    "diagnose": "vsense.diagnostics.identifiability:Diagnosis",
    "read_channels": "vsense.records.inspection:Channel",
    "count_cycles": "vsense.fatigue.rainflow:Cycles",
    "ModalAnalysis": "vsense.modal_analysis.identify:Peaks",
}
"""The types of results that have no public name of their own."""
SECTION = re.compile(r"^(Args|Returns|Raises|Example):\n", re.MULTILINE)
INTRODUCTION = """# Python API

<!-- This page is written by docs/reference.py, from the docstrings. -->

These are all of vsense's public names; [Python](python.md) is the guide. A shape is written as (samples, sensors).
Studies and files use SI units, and plain arrays any consistent ones. An estimator's arguments are the same as
[its keys in a study](../config/keys/estimators.md), where their forms are given too.

The examples run from top to bottom, in an empty folder, after these imports:

```pycon
>>> import numpy as np
>>> import vsense
>>> from vsense import *
```"""


def table(header: list[str], rows: list[list[str]]) -> str:
    cells = [[" ".join(cell.split()).replace("|", r"\|") for cell in row] for row in rows]
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *cells])


def call_of(name: str, function: Any) -> str:
    """The signature, without annotations."""
    signature = inspect.signature(function)
    parameters = [each.replace(annotation=each.empty) for each in signature.parameters.values() if each.name != "self"]
    return f"`{name}{signature.replace(parameters=parameters, return_annotation=signature.empty)}`"


def named_items(text: str) -> list[list[str]]:
    """The rows of a section such as `Args`."""
    items = re.findall(r"^(\w+): (.*(?:\n .*)*)", text, re.MULTILINE)
    return [[f"`{name}`", meaning] for name, meaning in items]


def docstring_of(thing: Any) -> list[str]:
    """A docstring, as paragraphs of Markdown."""
    summary, *sections = SECTION.split(inspect.cleandoc(thing.__doc__))
    paragraphs = [summary.strip()]
    for heading, indented in zip(sections[::2], sections[1::2], strict=True):
        text = textwrap.dedent(indented).strip()
        if heading == "Args":
            paragraphs.append(table(["argument", "meaning"], named_items(text)))
        elif heading == "Raises":
            paragraphs.append(table(["raises", "when"], named_items(text)))
        elif heading == "Returns":
            paragraphs.append(f"**Returns:** {text}")
        else:
            words, prompt, code = text.partition(">>>")
            paragraphs += [f"**Example.** {words}".strip(), f"```pycon\n{prompt}{code}\n```"]
    return paragraphs


def settings_of(settings: type[BaseModel]) -> str:
    """The keyword arguments of an estimator or an analysis."""
    rows = []
    for name, field in described_fields(settings).items():
        if name == "kind":
            continue
        mark = unit_mark(field)
        unit = f"the {mark.owner}'s" if isinstance(mark, UnitOf) else getattr(mark, "symbol", "")
        default = "required" if field.is_required() else f"`{field.get_default(call_default_factory=True)!r}`"
        rows.append([f"`{name}`", unit, default, field.description or ""])
    return table(["argument", "unit", "default", "meaning"], rows) if rows else ""


def fields_of(cls: type) -> str:
    """The attributes that a class declares, each with the docstring that follows it."""
    (definition,) = ast.parse(inspect.getsource(cls)).body
    rows = []
    for statement, following in pairwise([*definition.body, None]):
        if isinstance(statement, ast.AnnAssign) and "ClassVar" not in ast.unparse(statement.annotation):
            meaning = following.value.value if isinstance(following, ast.Expr) else ""
            rows.append([f"`{statement.target.id}`", meaning])
    return table(["field", "meaning"], rows) if rows else ""


def entry(name: str) -> list[str]:
    """The paragraphs on one public name."""
    thing = getattr(vsense, name)
    summary, *details = docstring_of(thing)
    paragraphs = [f"### `{name}`"]
    if not inspect.isclass(thing):
        paragraphs += [call_of(f"vsense.{name}", thing), summary]
    elif issubclass(thing, BaseModel):
        paragraphs += [summary, settings_of(thing)]
    else:
        paragraphs += [summary, fields_of(thing)]
    paragraphs += details
    for method_name in METHODS.get(name, []):
        method = getattr(thing, method_name)
        paragraphs += [f"#### `{name}.{method_name}`", call_of(method_name, method), *docstring_of(method)]
    if name in RETURNED:
        result = resolve_name(RETURNED[name])
        paragraphs += [f"#### The result: `{result.__name__}`", *docstring_of(result), fields_of(result)]
    return paragraphs


def page() -> str:
    """The text of docs/api.md."""
    paragraphs = [INTRODUCTION]
    for group, names in GROUPS.items():
        paragraphs.append(f"## {group}")
        for name in names:
            paragraphs += entry(name)
    return "\n\n".join(filter(None, paragraphs)) + "\n"
