"""A JSON Schema of study files, with which editors complete and check them.

It knows every key with its form, unit and meaning. It requires none, since a sweep may supply any; `vsense check`
finds what is missing, and whatever depends on other keys.
"""

from collections.abc import Sequence
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema

from vsense.estimators.base import Estimator
from vsense.loads.base import Load, Signal
from vsense.records.base import Record
from vsense.settings import Kind, UnitOf, described_fields, unit_mark
from vsense.structures.base import Structure
from vsense.studies.case import Case
from vsense.studies.labels import LABELLED_GROUPS
from vsense.studies.study import Header
from vsense.studies.sweep import AxisSettings

Schema = dict[str, Any]
FAMILIES: tuple[type[Kind], ...] = (Structure, Load, Signal, Record, Estimator)
NULL = {"type": "null"}
OWN_KIND = {"type": "string", "pattern": r"^[^:\s]+:[^:\s]+$", "description": "Your own class, as module:Class."}
LABEL = {"type": ["string", "null"], "description": "The words for it in tables and figures."}


class _Generator(GenerateJsonSchema):
    def model_schema(self, schema: Any) -> JsonSchemaValue:
        found = super().model_schema(schema)
        model: type[BaseModel] = schema["cls"]
        found.pop("required", None)
        if getattr(model, "text_stands_for", None):
            found["type"] = ["object", "string"]
        for name, field in described_fields(model).items():
            key = found["properties"][name]
            key["description"] = " ".join((field.description or "").split())
            mark = unit_mark(field)
            if mark:
                unit = f"the {mark.owner}'s unit" if isinstance(mark, UnitOf) else mark.symbol
                key["description"] += f" In {unit}."
        for validator in model.__pydantic_decorators__.field_validators.values():
            for name in validator.info.fields if validator.info.mode == "before" else ():
                _allow_short_form(found["properties"][name])
        return found

    def tagged_union_schema(self, schema: Any) -> JsonSchemaValue:
        return {"anyOf": super().tagged_union_schema(schema)["oneOf"]}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def _allow_short_form(key: Schema) -> None:
    """One item stands for a list of one, and null removes a member of a mapping."""
    forms = key.pop("anyOf", None) or [{name: key.pop(name) for name in list(key) if name != "description"}]
    for form in list(forms):
        if "items" in form:
            forms.append(form["items"])
        if isinstance(form.get("additionalProperties"), dict):
            form["additionalProperties"] = {"anyOf": [form["additionalProperties"], NULL]}
    key["anyOf"] = forms


def study_schema(view_family: type[Kind]) -> Schema:
    """The schema, in JSON Schema's draft 7. `view_family` is the base class of the `report`'s entries."""
    families = [*FAMILIES, view_family]
    kinds = {family: {kind: family.lookup(kind) for kind in family.kinds} for family in families}
    models: list[type[BaseModel]] = [
        Case,
        Header,
        AxisSettings,
        *families,
        *(model for found in kinds.values() for model in found.values()),
    ]
    references, document = models_json_schema(
        [(model, "validation") for model in models], ref_template="#/definitions/{model}", schema_generator=_Generator
    )
    definitions = document["$defs"]

    def reference(model: type[BaseModel]) -> Schema:
        return references[model, "validation"]

    def name_of(pointer: Schema) -> str:
        return str(pointer["$ref"]).rpartition("/")[2]

    keys = definitions[name_of(reference(Header))]["properties"] | definitions[name_of(reference(Case))]["properties"]
    for group in LABELLED_GROUPS:
        member = keys[group]["anyOf"][0]["additionalProperties"]["anyOf"][0]
        definitions[name_of(member)]["properties"]["label"] = LABEL
    for model in kinds[Load].values():
        definitions[name_of(reference(model))]["properties"]["label"] = LABEL
    for family in families:
        members = {kind: reference(model) for kind, model in kinds[family].items()}
        known = [key for member in members.values() for key in definitions[name_of(member)]["properties"]]
        definitions[name_of(reference(family))] = _family(members, known)

    _replace_form(keys["sweep"], {"type": "object", "additionalProperties": _any_of(reference(AxisSettings), "array")})
    _replace_form(keys["report"], {"type": "array", "items": reference(view_family)})
    _replace_form(keys["baseline"], {"type": "object"})
    _allow_short_form(keys["model_uncertainty"])
    for key in keys.values():
        _replace_form(key, *key.get("anyOf", [{name: value for name, value in key.items() if name != "description"}]))
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A vsense study",
        "type": "object",
        "properties": keys,
        "additionalProperties": False,
        "definitions": definitions,
    }


def _any_of(schema: Schema, other_type: str) -> Schema:
    return {"anyOf": [schema, {"type": other_type}]}


def _replace_form(key: Schema, *forms: Schema) -> None:
    """Keep a top-level key's description, and give it these forms or null."""
    description = key.get("description", "")
    key.clear()
    key |= {"description": description, "anyOf": [*(form for form in forms if form != NULL), NULL]}


def _family(members: dict[str, Schema], known: Sequence[str]) -> Schema:
    """A block whose `kind` decides its keys. One without a kind amends another, so any kind's keys will do."""
    by_kind: list[Schema] = [
        {"if": {"properties": {"kind": {"const": kind}}, "required": ["kind"]}, "then": member}
        for kind, member in members.items()
    ]
    without_kind = {"if": {"required": ["kind"]}, "else": {"propertyNames": {"enum": sorted(set(known))}}}
    return {
        "type": "object",
        "properties": {"kind": {"anyOf": [{"enum": list(members)}, OWN_KIND]}},
        "allOf": [*by_kind, without_kind],
    }
