"""Write the references to the keys, the API and the cube's variables from the code: python docs/reference.py"""

import inspect
import json
import re
import runpy
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from vsense.case import variables
from vsense.case.scenario import Analysis
from vsense.errors import InputError
from vsense.estimators.base import Estimator
from vsense.loads.base import Load, Signal
from vsense.records.base import Record
from vsense.records.outputs import Sensor, Target
from vsense.report.base import View
from vsense.settings import Kind, UnitOf, described_fields, unit_mark
from vsense.structures.base import Structure
from vsense.studies import summaries
from vsense.studies.case import Case
from vsense.studies.document import Document
from vsense.studies.study import Header, shipped_studies
from vsense.studies.sweep import AxisSettings

ROOT = Path(__file__).parent.parent
KEYS = ROOT / "config" / "keys"
MARK = "<!-- The rest is written by docs/reference.py. -->"
WRITTEN = "<!-- This page is written by docs/reference.py. -->"
FAMILIES = {
    Structure: "structures",
    Load: "loads",
    Signal: "signals",
    Record: "records",
    Estimator: "estimators",
    View: "views",
}
TITLES = {Header: "The study", Case: "A case", AxisSettings: "An axis"}
PLAIN_FORMS = {float: "number", int: "whole number", str: "text", bool: "true or false"}
LINE_WIDTH = 110

Block = type[BaseModel]


def nested_types(annotation: Any) -> list[Any]:
    return [annotation, *(inner for argument in get_args(annotation) for inner in nested_types(argument))]


def is_block(annotation: Any) -> bool:
    return inspect.isclass(annotation) and issubclass(annotation, BaseModel)


def blocks_in(field: FieldInfo) -> list[Block]:
    return [inner for inner in nested_types(field.annotation) if is_block(inner) and not issubclass(inner, Case)]


def title(block: Block) -> str:
    return TITLES.get(block) or re.sub(r"(?<!^)([A-Z])", r" \1", block.__name__).capitalize()


def page_blocks() -> dict[str, list[Block]]:
    """By page, the blocks that it describes. A nested block goes to the first page that uses it."""
    analyses = [
        inner for field in Case.model_fields.values() for inner in blocks_in(field) if issubclass(inner, Analysis)
    ]
    pages: dict[str, list[Block]] = {"sweeps": [AxisSettings], "sensors": [Target, Sensor]}
    pages |= {page: [family, *map(family.lookup, family.kinds)] for family, page in FAMILIES.items()}
    pages |= {"analyses": analyses, "study": [Header, Case]}
    placed = {block for blocks in pages.values() for block in blocks}
    for blocks in pages.values():
        for block in blocks:  # The list grows while it is read.
            for inner in (inner for field in block.model_fields.values() for inner in blocks_in(field)):
                if inner not in placed:
                    placed.add(inner)
                    blocks.append(inner)
    return pages


def kind_of(block: Block) -> str | None:
    """The name by which a study picks this block, if it is a built-in kind."""
    kinds = block.kinds if issubclass(block, Kind) else ()
    return next((kind for kind in kinds if block.module_of(kind) == block.__module__), None)


def flow(value: Any) -> str:
    """YAML on one line."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(flow, value)) + "]"
    if isinstance(value, float):
        return f"{value:.6g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")
    plain = isinstance(value, str) and re.fullmatch(r"[$A-Za-z][-\w .$/]*", value)
    return value if plain else json.dumps(value, ensure_ascii=False)


def as_yaml(value: Any, indent: str = "") -> str:
    """YAML on one line if that is short enough, else with a line per key or item."""
    if len(indent + flow(value)) <= LINE_WIDTH or not isinstance(value, dict | list):
        return indent + flow(value)
    if isinstance(value, list):
        return "\n".join(f"{indent}- {as_yaml(item, indent + '  ').lstrip()}" for item in value)
    lines = []
    for key, item in value.items():
        written = as_yaml(item, indent + "  ")
        lines.append(f"{indent}{key}:" + (f"\n{written}" if "\n" in written else f" {written.lstrip()}"))
    return "\n".join(lines)


def mappings_in(value: Any) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict):
        yield value
    for item in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from mappings_in(item)


class Reference:
    """The pages of config/keys."""

    def __init__(self) -> None:
        self.pages = page_blocks()
        self.home = {block: page for page, blocks in self.pages.items() for block in blocks}
        self.own_examples = Document.read(ROOT / "docs" / "examples.yaml").data
        studies = [Document.read(path).data for path in shipped_studies().values()]
        self.shipped = [mapping for study in studies for mapping in mappings_in(study) if "kind" in mapping]

    def link(self, block: Block, page: str) -> str:
        target = "" if self.home[block] == page else f"{self.home[block]}.md"
        if block in FAMILIES:
            return f"[{block.__name__.lower()}]({self.home[block]}.md)"
        anchor = kind_of(block) or title(block).lower().replace(" ", "-")
        return f"[{title(block).lower()}]({target}#{anchor})"

    def forms(self, annotation: Any, page: str, metadata: Any = ()) -> list[str]:
        """Every form in which a study may write a value of this type."""
        origin = get_origin(annotation)
        arguments = get_args(annotation)
        if origin is Annotated:
            inner = [mark for extra in arguments[1:] for mark in getattr(extra, "metadata", [extra])]
            return self.forms(arguments[0], page, [*metadata, *inner])
        if origin is Literal:
            return [f"`{flow(choice).strip(chr(34))}`" for choice in arguments]
        if origin in (list, dict):
            items = " or ".join(self.forms(arguments[-1], page))
            if origin is dict:
                return [f"{{name: {items}}}"]
            length = next((mark.max_length for mark in metadata if hasattr(mark, "max_length")), None)
            return [f"list of {length} ({items})" if length else f"list ({items})"]
        if arguments:
            return list(dict.fromkeys(form for inner in arguments for form in self.forms(inner, page, metadata)))
        if is_block(annotation):
            short = ["text"] if annotation.text_stands_for else []
            return ["{dotted path: value}" if issubclass(annotation, Case) else self.link(annotation, page), *short]
        return [] if annotation is type(None) else [PLAIN_FORMS.get(annotation, "anything")]

    def row(self, name: str, field: FieldInfo, page: str, is_required: bool) -> str:
        mark = unit_mark(field)
        unit = "" if mark is None else f"the {mark.owner}'s" if isinstance(mark, UnitOf) else mark.symbol
        default = field.get_default(call_default_factory=True)
        if isinstance(default, BaseModel):
            default = default.model_dump(exclude_defaults=True)
        if field.is_required():
            shown = "required" if is_required else ""
        else:
            shown = "" if default in (None, [], {}) else f"`{flow(default)}`"
        forms = ", ".join(self.forms(field.annotation, page, field.metadata))
        meaning = " ".join((field.description or "").split()).replace("|", r"\|")
        return f"| `{name}` | {forms} | {unit} | {shown} | {meaning} |"

    def example(self, block: Block, kind: str, page: str) -> str:
        """The one in docs/examples.yaml, or else the shortest with some keys in a shipped study."""
        own = self.own_examples.get(page, {}).get(kind)
        found = [own] if own else [mapping for mapping in self.shipped if mapping["kind"] == kind]
        # Examples get copied, and `exact_model` would leave a real structure's model error out of the band.
        found = [{key: value for key, value in mapping.items() if key != "exact_model"} for mapping in found]
        valid = [mapping for mapping in found if is_example_of(block, mapping)]
        if not valid:
            raise SystemExit(f"docs/examples.yaml needs a valid example of {kind} under {page}")
        best = min(valid, key=lambda mapping: (len(mapping) == 1, len(flow(mapping))))
        return f"```yaml\n{as_yaml(best)}\n```"

    def section(self, block: Block, page: str) -> str:
        """Keys that it shares with an earlier section of the page are only referred to."""
        kind = kind_of(block)
        fields = described_fields(block)
        if issubclass(block, Kind):
            del fields["kind"]
        if block in FAMILIES:
            paragraphs = ["## Keys of every kind"]
        else:
            about = "" if block in (Header, Case) else inspect.cleandoc(block.__doc__ or "")
            paragraphs = [
                f"## `{kind}`" if kind else f"## {title(block)}",
                re.split(r"\n\n(?:Args|Example):", about)[0],
            ]
        for earlier in self.pages[page][: self.pages[page].index(block)]:
            if issubclass(block, earlier):
                shared = described_fields(earlier)
                fields = {
                    name: each for name, each in fields.items() if name not in shared or not same(each, shared[name])
                }
                if earlier not in FAMILIES:
                    paragraphs.append(f"It has the keys of {self.link(earlier, page)} too.")
        if kind:
            paragraphs.append(self.example(block, kind, page))
        required = required_keys(block)
        rows = [self.row(name, field, page, name in required) for name, field in fields.items()]
        if rows:
            paragraphs.append("\n".join(["| key | form | unit | default | meaning |", "|---|---|---|---|---|", *rows]))
        return "\n\n".join(filter(None, paragraphs)) if len(paragraphs) > 1 else ""

    def page(self, page: str) -> str:
        kinds = [f"[`{kind}`](#{kind})" for kind in map(kind_of, self.pages[page]) if kind]
        sections = [self.section(block, page) for block in self.pages[page]]
        start = [f"# Keys: {page}", WRITTEN, f"The kinds are {', '.join(kinds)}." if kinds else ""]
        return "\n\n".join(filter(None, [*start, *sections])) + "\n"


def required_keys(block: Block) -> set[str]:
    """The keys that a study must write: not those that an analysis fills in from the rest of the case."""
    required = {name for name, field in block.model_fields.items() if field.is_required()}
    if issubclass(block, Analysis):
        required -= block.written_out({}, {"record": {"kind": "measured"}}).keys()
    return required


def same(first: FieldInfo, second: FieldInfo) -> bool:
    return first.default == second.default and first.description == second.description


def is_example_of(block: Block, mapping: dict[str, Any]) -> bool:
    """Whether the settings are valid. The files that they name need not be here."""
    try:
        block.model_validate(mapping)
    except (InputError, ValidationError) as error:
        problems = error.errors() if isinstance(error, ValidationError) else [{"msg": str(error)}]
        return all("no such file" in problem["msg"] for problem in problems)
    return True


def cube_variables() -> str:
    groups = {
        "Texts": summaries.TEXTS,
        "Scores": variables.SCORES,
        "A turbine's frequencies": variables.FREQUENCIES,
        "Measured files": summaries.RECORDS,
        "Campaigns, without the files' axis": summaries.CAMPAIGN
        | summaries.EXCERPT_TEXTS
        | summaries.LIFE
        | summaries.LIFE_TEXTS,
        "Sections": summaries.SECTIONS,
        "Sensitivity, without the sampled axis": summaries.SENSITIVITY,
        "Histories": {name: each for name, each in variables.VARIABLES.items() if "sample" in each.dims},
        "Curves": variables.CURVES,
    }
    sections = []
    for heading, group in groups.items():
        rows = [
            f"| `{name}` | {', '.join(each.dims)} | {each.unit.format('target')} | {each.title}. {each.meaning} |"
            for name, each in group.items()
        ]
        header = ["| variable | further dimensions | unit | meaning |", "|---|---|---|---|"]
        sections.append("\n".join([f"### {heading}\n", *header, *rows]))
    return "\n\n".join(sections)


def pages() -> dict[Path, str]:
    """The text of every generated file."""
    reference = Reference()
    results = ROOT / "results" / "README.md"
    introduction = results.read_text(encoding="utf-8").partition(MARK)[0]
    written = {KEYS / f"{page}.md": reference.page(page) for page in reference.pages}
    written[ROOT / "docs" / "api.md"] = runpy.run_path(str(ROOT / "docs" / "api.py"))["page"]()
    return written | {results: f"{introduction}{MARK}\n\n{cube_variables()}\n"}


if __name__ == "__main__":
    KEYS.mkdir(exist_ok=True)
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
