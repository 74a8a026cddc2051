"""The files of a new working folder."""

import json
import re
from contextlib import suppress
from pathlib import Path

from vsense.errors import InputError, nearest
from vsense.files import read_text
from vsense.report.base import View
from vsense.studies.schema import study_schema
from vsense.studies.study import Study, find_study, shipped_studies

CONFIG = Path("config", "config.yaml")
STUDIES = Path("config", "studies")
SCHEMA = Path("config", "study.schema.json")
TEMPLATES = ("turbine", "building", "bridge")
PLUG_IN = r"""kind: *["']?(\w+):\w+"""
"""Finds the module in `kind: module:Class`."""
EDITOR_LINE = "# yaml-language-server: $schema=../study.schema.json\n"


def schema_text() -> str:
    """The JSON Schema of study files."""
    return json.dumps(study_schema(View), indent=1) + "\n"


def copy_of_study(source: Path) -> dict[Path, bytes]:
    """A study as a new folder holds it, with the files and the plug-ins beside it that it uses."""
    lines = [line for line in read_text(source).splitlines(keepends=True) if "yaml-language-server:" not in line]
    files = {STUDIES / f"{source.stem}.yaml": "".join([EDITOR_LINE, *lines]).encode()}
    read = set[str]()
    with suppress(InputError):  # Its public data may not be here yet.
        study = Study.read(source)
        read.update(file for axis in study.axes for file in axis.files)
        for index in study.indices():
            if sum(map(bool, index)) <= 1:
                study.case(index, read)
    home = source.resolve().parent
    read.update(str(home / f"{module}.py") for module in re.findall(PLUG_IN, "".join(lines)))
    for path in (Path(name).resolve() for name in read):
        if path.is_file() and path.is_relative_to(home):
            files[STUDIES / path.relative_to(home)] = path.read_bytes()
    return files


def start_folder(folder: Path, study: str | Path | None) -> Path:
    """Write a copy of a study, by default the example, with a configuration and the schema. Returns the copy.

    Nothing is overwritten. A named study may be added to a working folder that exists.
    """
    source = shipped_studies()["example"] if study is None else find_study(study)
    files = copy_of_study(source)
    if study is None or not (folder / CONFIG).exists():
        listed = json.dumps(source.stem, ensure_ascii=False) if study else source.stem
        files[CONFIG] = _config(listed)
    write_new_files(folder, files)
    return folder / next(iter(files))


def start_from_template(folder: Path, template: str) -> Path:
    """Write a template's study and any files that it reads, as `start_folder` does. Returns the study."""
    if template not in TEMPLATES:
        raise InputError(f"unknown template '{template}'; {nearest(template, TEMPLATES)}")
    source = Path(__file__).with_name("templates") / f"{template}.yaml"
    files = {}
    if template == "turbine":
        from vsense.turbine.template.files import STUDY, simulated_files

        source = STUDY
        files = {Path("data", "turbine", name): text.encode() for name, text in simulated_files().items()}
    study = STUDIES / source.name
    files = {study: (EDITOR_LINE + read_text(source)).encode()} | files
    if not (folder / CONFIG).exists():
        files[CONFIG] = _config(template)
    write_new_files(folder, files)
    return folder / study


def _config(listed: str) -> bytes:
    return f"# What `vsense run` does when no study is named.\nstudies: [{listed}]\nresults: results\n".encode()


def write_new_files(folder: Path, files: dict[Path, bytes]) -> None:
    """Write all of them and the schema, or nothing if one of them exists."""
    for path in files:
        if (folder / path).exists():
            raise InputError(f"{folder / path} exists already; choose another folder")
    if not (folder / SCHEMA).exists():
        files = files | {SCHEMA: schema_text().encode()}
    try:
        for path, content in files.items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_bytes(content)
    except OSError as error:
        raise InputError(f"{folder}: cannot make a working folder here: {error.strerror}") from None
