"""Validated, immutable settings, and the `kind` key that picks a class."""

from importlib import import_module
from typing import Annotated, Any, ClassVar, Self, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, SerializeAsAny, ValidationInfo, model_validator

from vsense.errors import InputError, nearest
from vsense.plugins import import_user_class

Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Count = Annotated[int, Field(ge=1)]
Interval = Annotated[list[NonNegative], Field(min_length=2, max_length=2)]


class Settings(BaseModel):
    """A block of a study file. Field docstrings become the key reference."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, strict=True, allow_inf_nan=False, use_attribute_docstrings=True, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                raise InputError(f"unknown key '{key}'; {nearest(key, cls.model_fields)}", key)
        return data


class Kind(Settings):
    """The base of a family. `kind: two_words` is the class `TwoWords` in the family's module `two_words`."""

    package: ClassVar[str]
    kinds: ClassVar[tuple[str, ...]]

    kind: str = ""

    @classmethod
    def lookup(cls, kind: str, folder: str | None = None) -> type[Self]:
        """The class of a built-in kind, or of `module:Class` from the study's folder or Python's path."""
        if ":" in kind:
            found = import_user_class(kind, folder)
        elif kind in cls.kinds:
            found = getattr(import_module(f"{cls.package}.{kind}"), kind.title().replace("_", ""))
        else:
            raise InputError(f"unknown kind '{kind}'; {nearest(kind, cls.kinds)}", "kind")
        if not (isinstance(found, type) and issubclass(found, cls)):
            raise InputError(f"'{kind}' is not a subclass of {cls.__module__}.{cls.__name__}", "kind")
        if missing := sorted(found.__abstractmethods__):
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


def any_kind(family: type[Kind]) -> BeforeValidator:
    """Marks a field that takes any kind of a family: `Annotated[Member[Load], any_kind(Load)]`."""

    def parse(data: Any, info: ValidationInfo) -> Kind:
        return family.parse(data, info.context)

    return BeforeValidator(parse)


_K = TypeVar("_K", bound=Kind)
Member = SerializeAsAny[_K]


def form_of(value: Any) -> str:
    """Tags the branch of a union by the value's form, so that an error speaks of that branch alone."""
    forms: dict[type, str] = {dict: "<mapping>", list: "<list>", str: "<text>"}
    return forms.get(type(value), "<number>")
