"""config/config.yaml: which studies run when none is named, and where their results go."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import Field, ValidationError

from vsense.cache.store import Store
from vsense.errors import InputError
from vsense.settings import Settings
from vsense.studies.document import Document
from vsense.studies.study import Study, find_study

PATH = Path("config", "config.yaml")


class Config(Settings):
    studies: list[str] = Field(default_factory=list)
    """Files, or names of studies in config/studies or shipped with vsense."""
    results: str = "results"
    """The folder for results."""


def read_config(overrides: Mapping[str, Any] | None = None) -> Config:
    document = Document.read(PATH) if PATH.is_file() else Document("--config")
    data = document.data or {}
    try:
        return Config.model_validate(data | dict(overrides or {}) if isinstance(data, dict) else data)
    except ValidationError as error:
        raise document.explain(error) from None


def results_store(results: str | Path | None) -> Store:
    """Another project's config/config.yaml in the working folder is no reason to fail."""
    if results is None:
        data = Document.read(PATH).data if PATH.is_file() else None
        results = data["results"] if isinstance(data, dict) and isinstance(data.get("results"), str) else "results"
    return Store(Path(results).expanduser().absolute())


def read_studies(names: Sequence[str | Path], overrides: Mapping[str, Any] | None = None) -> list[Study]:
    if not (names := names or read_config().studies):
        raise InputError(f"no study is named, and no {PATH} lists any; name one, or start with `vsense init`")
    paths = {find_study(name).resolve(): find_study(name) for name in names}
    return [Study.read(path, overrides) for path in paths.values()]
