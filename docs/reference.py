"""Write the key reference and the list of the cube's variables from the code: python docs/reference.py"""

import inspect
import json
import re
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from vsense.estimators.base import Estimator
from vsense.loads.base import Load, Signal
from vsense.records.base import Record
from vsense.report.base import View
from vsense.settings import Kind, UnitOf, unit_mark
from vsense.structures.base import Structure
from vsense.studies.case import Case
from vsense.studies.study import Header
from vsense.studies.sweep import AxisSettings
from vsense.studies.variables import CAMPAIGN, CURVES, HISTORIES, SCORES

ROOT = Path(__file__).parent.parent
MARK = "<!-- The rest is written by docs/reference.py. -->"
FAMILIES = {
    Structure: "Structures",
    Load: "Loads",
    Signal: "Signals",
    Record: "Records",
    Estimator: "Estimators",
    View: "Views",
}


def parts(annotation: Any) -> list[Any]:
    return [annotation, *(part for argument in get_args(annotation) for part in parts(argument))]


def title(block: type) -> str:
    return FAMILIES.get(block) or re.sub(r"(?<!^)([A-Z])", r" \1", block.__name__).capitalize()


class Reference:
    def __init__(self) -> None:
        self.blocks: dict[type[BaseModel], None] = {}

    def row(self, name: str, field: FieldInfo) -> str:
        mark = unit_mark(field)
        unit = "" if mark is None else f"the {mark.owner}'s unit" if isinstance(mark, UnitOf) else mark.symbol
        meaning = " ".join((field.description or "").split())
        found = parts(field.annotation)
        if choices := [choice for part in found if get_origin(part) is Literal for choice in get_args(part)]:
            meaning += " Choices: " + ", ".join(f"`{choice}`" for choice in choices if isinstance(choice, str)) + "."
        for block in (
            part
            for part in found
            if inspect.isclass(part) and issubclass(part, BaseModel) and not issubclass(part, Case)
        ):
            kind = issubclass(block, Kind) and block not in FAMILIES
            link = block.__name__.lower() if kind else title(block).lower().replace(" ", "-")
            meaning += f" See [{title(block).lower()}](#{link})."
            if not issubclass(block, Kind):
                self.blocks[block] = None
        default = field.get_default(call_default_factory=True)
        default = default.model_dump(exclude_defaults=True) if isinstance(default, BaseModel) else default
        default = f"{default:.6g}".replace("e+", "e") if type(default) is float else default
        shown = "required" if field.is_required() else "" if default in (None, [], {}) else f"`{json.dumps(default)}`"
        return f"| `{name}` | {unit} | {shown} | {meaning.strip()} |".replace('"', "")

    def section(
        self, heading: str, block: type[BaseModel], told: list[tuple[str, type[BaseModel]]], text: bool = True
    ) -> str:
        """Keys that an earlier section has told of are only referred to."""
        fields = {
            name: field for name, field in block.model_fields.items() if name != "kind" or not issubclass(block, Kind)
        }
        lines = [heading, inspect.cleandoc(block.__doc__ or "") if text else ""]
        for name, other in told:
            if issubclass(block, other):
                lines += [f"It has the keys of `{name}` too."] * bool(name)
                shared = other.model_fields
                fields = {k: f for k, f in fields.items() if k not in shared or shared[k].default != f.default}
        rows = [self.row(name, field) for name, field in fields.items()]
        table = "\n".join(["| key | unit | default | meaning |", "|---|---|---|---|", *rows]) if rows else ""
        return "\n\n".join(filter(None, [*lines, table]))

    def text(self) -> str:
        sections = [self.section("## The study", Header, [], False), self.section("## A case", Case, [], False)]
        sections.append(self.section("## An axis", AxisSettings, []))
        for family, name in FAMILIES.items():
            sections.append(self.section(f"## {name}", family, [], False))
            told: list[tuple[str, type[BaseModel]]] = [("", family)]
            for kind in family.kinds:
                sections.append(self.section(f"### `{kind}`", family.lookup(kind), told))
                told.append((kind, family.lookup(kind)))
        sections.append("## Nested blocks")
        done: list[type[BaseModel]] = []
        while block := next((block for block in self.blocks if block not in done), None):
            done.append(block)
            sections.append(self.section(f"### {title(block)}", block, []))
        return "\n\n".join(sections)


def variables() -> str:
    sections = []
    for name, group in {"Scores": SCORES, "Campaigns": CAMPAIGN, "Histories": HISTORIES, "Curves": CURVES}.items():
        rows = [
            f"| `{key}` | {', '.join(v.dims)} | {v.unit.format('target')} | {v.title}. {v.meaning} |"
            for key, v in group.items()
        ]
        sections.append(
            "\n".join(
                [f"### {name}\n", "| variable | further dimensions | unit | meaning |", "|---|---|---|---|", *rows]
            )
        )
    return "\n\n".join(sections)


def pages() -> dict[Path, str]:
    generated = {ROOT / "config/README.md": Reference().text(), ROOT / "results/README.md": variables()}
    return {
        path: f"{path.read_text(encoding='utf-8').partition(MARK)[0]}{MARK}\n\n{text}\n"
        for path, text in generated.items()
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
