"""The workflow and its config: which studies run when none is named, and where their results go."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import Field, ValidationError

from vsense.errors import InputError
from vsense.files import SHIPPED
from vsense.settings import Settings

if TYPE_CHECKING:
    from vsense.cache.store import Store
    from vsense.studies.document import Document
    from vsense.studies.study import Study

PATH = Path("config", "config.yaml")
SECTION = "vsense"
"""Holds vsense's keys in a config where `studies` or `results` mean something else."""


def snakefile() -> str:
    """The path of vsense's workflow, for a Snakefile of your own: `include: vsense.snakefile()`.

    Example:
        >>> vsense.snakefile().endswith("Snakefile")
        True
    """
    return str(SHIPPED / "workflow" / "Snakefile")


def study_name(study: str | Path) -> str:
    """The name of a study's folder of results, given its name or its file."""
    path = Path(study)
    return path.stem if path.is_file() or path.suffix in (".yaml", ".yml") else path.name


def results_of(study: str | Path, store: "Store") -> tuple["Store", str]:
    """The results folder that holds a study's results, and the study's name there.

    Args:
        study: Its name or its file, whose results lie in `store`; or the path of its own folder of results, such as
            `trial/tower`, or of the cube in that.
        store: The results folder in use.
    """
    path = Path(study).expanduser()
    if path.name == "cube.zarr":
        path = path.absolute().parent
    is_study_file = path.is_file() or path.suffix in (".yaml", ".yml") or Path(f"{path}.yaml").is_file()
    if len(path.parts) == 1 or (is_study_file and not (path / "cube.zarr").is_dir()):
        return store, study_name(study)
    return replace(store, root=path.absolute().parent), path.name


class Config(Settings):
    studies: list[str] = Field(default_factory=list)
    """Files, or names of studies in config/studies or shipped with vsense."""
    results: str = "results"
    """The folder for results."""
    trust_cache: bool = False
    """Keep the cases that another version of vsense has computed."""


class WorkflowConfig(Config):
    """What the rules take from Snakemake's config."""

    prepared: bool = False
    """`vsense run` has planned the studies, and `studies` are their names."""

    def listed(self) -> dict[str, str]:
        """The studies by name."""
        if self.prepared:
            return {name: name for name in self.studies}
        found: dict[str, str] = {}
        for entry in self.studies:
            path = Path(entry)
            name = study_name(entry)
            if name in found and name not in (entry, found[name]) and Path(found[name]).resolve() != path.resolve():
                raise InputError(f"two studies are named '{name}', so they would share their results; rename one")
            found[name] = entry
        return found

    def nearby(self) -> dict[str, str]:
        """The other studies of the working folder, whose files can be asked for too."""
        return {} if self.prepared else {path.stem: str(path) for path in sorted(PATH.parent.glob("studies/*.yaml"))}


def _own_keys(data: Any) -> Any:
    """The rest of a config belongs to the user's own rules."""
    if not isinstance(data, Mapping):
        return data
    if isinstance(data.get(SECTION), Mapping):
        own = dict(data[SECTION])
    else:
        own = {key: value for key, value in data.items() if key in Config.model_fields}
    if isinstance(own.get("studies"), str | Path):
        own["studies"] = [own["studies"]]
    if isinstance(own.get("studies"), list | tuple):
        own["studies"] = [_as_text(entry) for entry in own["studies"]]
    if own.get("trust_cache") in ("true", "false"):  # Snakemake's --config leaves these as text.
        own["trust_cache"] = own["trust_cache"] == "true"
    return {key: _as_text(value) for key, value in own.items()}


def _as_text(value: Any) -> Any:
    return str(value) if isinstance(value, Path) else value


def _document(label: str | None = None) -> "Document":
    """The working folder's config, or an empty document with a label. A prepared run needs no YAML or numpy."""
    from vsense.studies.document import Document

    return Document.read(PATH) if label is None and PATH.is_file() else Document(label or str(PATH))


def read_config() -> Config:
    """The working folder's config, or the defaults if it has none."""
    document = _document()
    try:
        return Config.model_validate(_own_keys(document.data or {}))
    except ValidationError as error:
        raise document.explain(error) from None


def workflow_config(config: Mapping[str, Any]) -> WorkflowConfig:
    """Snakemake's config, with what it leaves open from config/config.yaml."""
    given = _own_keys(config)
    defaults = {} if {"studies", "results"} <= given.keys() else read_config().model_dump()
    if not (defaults or given.get("prepared")):
        defaults = {"trust_cache": _config_trusts_cache()}
    try:
        return WorkflowConfig.model_validate(defaults | given)
    except ValidationError as error:
        raise _document("Snakemake's config").explain(error) from None


def results_store(results: str | Path | None, trust_cache: bool = False) -> "Store":
    """The given results folder, or the config's. Another project's config/config.yaml is no reason to fail."""
    from vsense.cache.store import Store

    if results is None:
        data = _own_keys(_document().data)
        own = data if isinstance(data, dict) else {}
        results = own["results"] if isinstance(own.get("results"), str) else "results"
    return Store(Path(results).expanduser().absolute(), trusting=trust_cache or _config_trusts_cache())


def _config_trusts_cache() -> bool:
    """It holds whichever results folder is named. A config that cannot be read may be another project's."""
    try:
        own = _own_keys(_document().data)
    except InputError:
        return False
    return isinstance(own, dict) and own.get("trust_cache") is True


def read_studies(names: Sequence[str | Path], overrides: Mapping[str, Any] | None = None) -> "list[Study]":
    """The named studies, or else those of the config."""
    from vsense.studies.study import Study, find_study

    names = names or read_config().studies
    if not names:
        raise InputError(f"no study is named, and no {PATH} lists any `studies`; name one, or start with `vsense init`")
    paths = {path.resolve(): path for path in map(find_study, names)}
    return [Study.read(path, overrides) for path in paths.values()]
