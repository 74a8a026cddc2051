"""A wind farm: turbines that share a study, each with its own files and whatever else differs.

It becomes a study's first two axes. The first sets each turbine's keys, with the list of its files as `record.file`.
The second numbers the files, and so picks one from that list. It also notes all turbines as they are written, so
that a study which is narrowed to one turbine still learns from the others.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from vsense.errors import InputError, within
from vsense.paths import parts, with_values
from vsense.studies.farm_lifetime import without_lifetime
from vsense.studies.labels import without_labels
from vsense.studies.sweep import Axis
from vsense.turbine.learning import has_gauges, listed_files

TURBINES = "turbine"
FILES = "record.file"


def farm_axes(farm: Mapping[str, dict[str, Any] | None], sweep: Sequence[Axis], folder: Path) -> list[Axis]:
    """The turbines, and the numbers of their files up to the most that any has.

    Args:
        farm: By name, each turbine's values by dotted path. One that is None is left out.
        sweep: The study's further axes.
        folder: Where its patterns start.
    """
    turbines = {name: without_lifetime(changes) for name, changes in farm.items() if changes is not None}
    if not turbines:
        raise InputError("give at least one turbine, with its `record.file`", "farm")
    for axis in sweep:
        if axis.name == TURBINES or any(FILES in values for values in axis.settings):
            raise InputError("a farm has its own axes of turbines and of their files", "sweep", axis.name)
    settings = []
    for name, changes in turbines.items():
        with within("farm", name):
            if FILES not in changes:
                raise InputError("give this turbine's `record.file`, as a pattern such as records/T07_*.csv")
            settings.append(changes | {FILES: listed_files(changes[FILES], folder)})
    names = [[Path(file).name for file in each[FILES]] for each in settings]
    numbers = list(range(1, max(map(len, names)) + 1))
    as_written = {name: without_labels(changes, {}) for name, changes in turbines.items()}
    notes = {"label": "File number", "names": names, "turbines": as_written}
    return [
        Axis(TURBINES, list(turbines), settings, notes={"farm": True, "label": "Turbine"}),
        Axis(FILES, numbers, [{}] * len(numbers), [FILES], notes=notes),
    ]


def farm_holes(turbines: Axis, files: Axis) -> list[dict[str, Any]]:
    """The rules that exclude the numbers for which a turbine has no file."""
    lacking = [files.labels[len(each[FILES]) :] for each in turbines.settings]
    return [{TURBINES: name, FILES: numbers} for name, numbers in zip(turbines.labels, lacking, strict=True) if numbers]


def farm_settings(base: dict[str, Any], axes: Sequence[Axis], index: Sequence[int]) -> Any:
    """One case's plain settings. It learns from the turbines with gauges, unless the study says from which.

    Args:
        base: The study's settings before the sweep.
        axes: All of the study's.
        index: The case's position along each.
    """
    turbines, files = axes[:2]
    swept: dict[str, Any] = {}
    for axis, i in zip(axes[2:], index[2:], strict=True):
        swept |= axis.settings[i]
    own = turbines.settings[index[0]]
    settings = with_values(base, own | swept | {FILES: own[FILES][index[1]]})
    written = settings.get("turbine")
    if not isinstance(written, dict) or not written.get("rotor") or written.keys() & {"learn_from", "lesson"}:
        return settings

    teachers = {}
    for name, changes in files.notes["turbines"].items():
        # A large farm has too many turbines to build each one whole for every case.
        of_sensors = {path: value for path, value in (changes | swept).items() if parts(path)[0] == "sensors"}
        if has_gauges(with_values(base, of_sensors)):
            teachers[name] = dict.fromkeys(settings) | with_values(base, changes | swept)
    return with_values(settings, {"turbine.learn_from": teachers})
