"""Validated, immutable settings, and the `kind` key that picks a class."""

import ast
import inspect
import textwrap
from collections import OrderedDict
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import cache, wraps
from importlib import import_module
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Self, TypeVar, cast

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    SerializeAsAny,
    Tag,
    ValidationInfo,
    model_validator,
)
from pydantic.fields import FieldInfo

from vsense.errors import InputError, nearest
from vsense.plugins import import_user_class

Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Count = Annotated[int, Field(ge=1)]
Seed = Annotated[int, Field(ge=0)]
Pair = Annotated[list[float], Field(min_length=2, max_length=2)]
Vector = Annotated[list[float], Field(min_length=3, max_length=3)]
Name = Annotated[
    str, BeforeValidator(lambda value: str(value) if type(value) is int else value, json_schema_input_type=str | int)
]
"""Text, which YAML may have taken for a whole number."""
Interval = Annotated[list[NonNegative], Field(min_length=2, max_length=2)]


@dataclass(frozen=True)
class Unit:
    """Marks a field with its SI unit: `mass: Annotated[Positive, Unit("kg")]`."""

    symbol: str


@dataclass(frozen=True)
class UnitOf:
    """Marks a field that has the unit of the sensor, input or load that it describes: `UnitOf("sensor")`."""

    owner: str


def unit_mark(field: FieldInfo) -> Unit | UnitOf | None:
    """The unit that a field of some `Settings` is marked with, if any."""
    return next((mark for mark in field.metadata if isinstance(mark, Unit | UnitOf)), None)


def described_fields(settings: type[BaseModel]) -> dict[str, FieldInfo]:
    """The fields of some `Settings`, each with its docstring as its description.

    Pydantic could do that as a class is defined, but it would take a third of the time that vsense needs to start.
    """
    docstrings: dict[str, str] = {}
    for base in reversed(settings.__mro__):
        if issubclass(base, Settings):
            docstrings |= _field_docstrings(base)
    fields = {name: copy(field) for name, field in settings.model_fields.items()}
    for name, field in fields.items():
        field.description = field.description or docstrings.get(name)
    return fields


@cache
def _field_docstrings(settings: type) -> dict[str, str]:
    """Of the fields that a class declares itself. One without a docstring has an empty one."""
    (definition,) = ast.parse(textwrap.dedent(inspect.getsource(settings))).body
    assert isinstance(definition, ast.ClassDef)
    found = {}
    for statement, following in pairwise([*definition.body, None]):
        if isinstance(statement, ast.AnnAssign) and isinstance(statement.target, ast.Name):
            text = following.value if isinstance(following, ast.Expr) else None
            found[statement.target.id] = inspect.cleandoc(str(text.value)) if isinstance(text, ast.Constant) else ""
    return found


class Settings(BaseModel):
    """A block of a study file. Field docstrings become the key reference."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True)
    text_stands_for: ClassVar[str | None] = None
    """The key that a text stands for when it is written in place of the whole block."""

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if isinstance(data, str) and cls.text_stands_for:
            return {cls.text_stands_for: data}
        for key in data if isinstance(data, dict) else ():
            if key not in cls.__pydantic_fields__:  # `model_fields` is a slow property.
                raise InputError(f"unknown key '{key}'; {nearest(key, cls.model_fields)}", key)
        return data


class Kind(Settings):
    """The base of a family. `kind: two_words` is the class `TwoWords` in the family's module `two_words`."""

    package: ClassVar[str]
    kinds: ClassVar[tuple[str, ...]]

    kind: str = ""

    @classmethod
    def module_of(cls, kind: str) -> str:
        """The name of the module that defines a built-in kind."""
        return f"{cls.package}.{kind}"

    @classmethod
    def lookup(cls, kind: str, folder: str | None = None) -> type[Self]:
        """The class of a built-in kind, or of `module:Class` from the study's folder or Python's path."""
        if ":" in kind:
            found = import_user_class(kind, folder)
        elif kind in cls.kinds:
            found = getattr(import_module(cls.module_of(kind)), kind.title().replace("_", ""))
        else:
            raise InputError(f"unknown kind '{kind}'; {nearest(kind, cls.kinds)}", "kind")
        if not (isinstance(found, type) and issubclass(found, cls)):
            raise InputError(f"'{kind}' is not a subclass of {cls.__module__}.{cls.__name__}", "kind")
        missing = sorted(found.__abstractmethods__)
        if missing:
            raise InputError(f"'{kind}' does not implement {', '.join(missing)}", "kind")
        return found

    @classmethod
    def parse(cls, data: Any, context: dict[str, Any] | None = None) -> Self:
        """The settings of whichever kind the mapping names. `context["folder"]` is the study's."""
        if isinstance(data, cls):
            return data
        if not isinstance(data, dict) or not isinstance(data.get("kind"), str):
            for key in data if isinstance(data, dict) else ():
                if key != "kind" and "'kind'" in nearest(key, ["kind"]):
                    raise InputError(f"unknown key '{key}'; did you mean 'kind'?", key)
            raise InputError(f"expected a mapping with a 'kind', one of: {', '.join(cls.kinds)}")
        return cls.lookup(data["kind"], (context or {}).get("folder")).model_validate(data, context=context)


def written_settings(settings: BaseModel) -> dict[str, Any]:
    """The keys that a study would write for these settings, such as `vsense.LatentForce(output="smoothed")`."""
    written = {key: getattr(settings, key) for key in sorted(settings.model_fields_set)}
    if isinstance(settings, Kind) and not settings.kind:
        own = type(settings)
        built_in = next((kind for kind in own.kinds if own.module_of(kind) == own.__module__), None)
        written["kind"] = built_in or f"{own.__module__}:{own.__name__}"
    return written


def any_kind(family: type[Kind]) -> BeforeValidator:
    """Marks a field that takes any kind of a family: `Annotated[Member[Load], any_kind(Load)]`."""

    def parse(data: Any, info: ValidationInfo) -> Kind:
        return family.parse(data, info.context)

    return BeforeValidator(parse)


_K = TypeVar("_K", bound=Kind)
Member = SerializeAsAny[_K]


_FORMS: dict[type, str] = {dict: "<mapping>", list: "<list>", str: "<text>", int: "<number>", float: "<number>"}


def form_of(value: Any) -> str:
    """Tags the branch of a union by the value's form, so that an error speaks of that branch alone."""
    return _FORMS.get(type(value)) or ("<mapping>" if isinstance(value, BaseModel) else "<number>")


def by_form(expected: str) -> Discriminator:
    """Marks a union of `AsNumber`, `AsText`, `AsList` and `AsMapping`."""
    return Discriminator(form_of, custom_error_type="form", custom_error_message=f"expected {expected}")


_T = TypeVar("_T")
AsNumber = Annotated[_T, Tag("<number>")]
AsText = Annotated[_T, Tag("<text>")]
AsList = Annotated[_T, Tag("<list>")]
AsMapping = Annotated[_T, Tag("<mapping>")]

_F = TypeVar("_F", bound=Callable[..., Any])


def _identity(settings: BaseModel) -> tuple[object, ...]:
    """A user's class may read what lies beside its files, so there their places count as well as their contents."""
    places = "" if type(settings).__module__.startswith("vsense.") else settings.model_dump_json()
    return type(settings), settings.model_dump_json(context={"contents": True}), places


def remembered(function: _F) -> _F:
    """Keep the last few results of a function of settings, since most cases of a study repeat them."""
    recent = OrderedDict[Any, Any]()

    @wraps(function)
    def recall(*arguments: Any) -> Any:
        key = tuple(_identity(each) if isinstance(each, BaseModel) else each for each in arguments)
        recent[key] = result = recent.pop(key) if key in recent else function(*arguments)
        if len(recent) > 16:
            recent.popitem(last=False)
        return result

    return cast(_F, recall)
