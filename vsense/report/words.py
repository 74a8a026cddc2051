"""Words for a study's keys and names: "Accelerometer height (m)" for `sensors.accel.at`.

A `label` in the study replaces the words chosen here. Names that are not plain identifiers are users' own text, and
stay as they are. Nothing here is escaped: pass it through `text.plot_text` before it goes on a figure.
"""

import json
import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from vsense.paths import parts
from vsense.quality.sentences.phrases import listed
from vsense.report.hints import Cube
from vsense.report.text import label
from vsense.report.units import Scale, amount, readable

Study = Mapping[str, Any]
"""A study's settings as its cube stores them: those of the first case, with every default filled in."""

_IDENTIFIER = re.compile(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*")
_SPELT_OUT = {
    "accel": "accelerometer",
    "dt": "time step",
    "std": "standard deviation",
    "youngs": "Young's",
    "matern": "Matérn",
    "kalman": "Kalman",
    "sn": "S-N",
}
_KEYS = {
    "estimator.hold": "hold order",
    "estimator.input_std": "assumed input size",
    "estimator.input_step_std": "assumed input step",
    "estimator.kind": "estimator",
    "estimator.output": "estimator's output",
    "estimator.parameter_step_std": "assumed parameter step",
    "leave_out": "sensor left out",
    "model_error.mass_dispersion": "dispersion of the mass matrix",
    "model_error.seed": "draw of the model",
    "model_error.stiffness_dispersion": "dispersion of the stiffness matrix",
    "model_noise.displacement": "process noise on displacements",
    "model_noise.velocity": "process noise on velocities",
    "placement.count": "number of sensors",
    "placement.pool": "pool of candidates",
    "record.duration": "length of the record",
    "record.file": "record",
    "record.seed": "seed of the record",
    "score_from": "start of scoring",
    "structure.elements": "number of elements",
    "structure.kind": "structure",
    "structure.modes": "number of modes",
}
"""Keys whose own words would mislead, or say too little."""
_SILENT_GROUPS = ("structure", "estimator", "record")
"""Their keys speak for themselves: `structure.damping_ratio` is the damping ratio."""
_MEMBER_GROUPS = ("sensors", "targets", "inputs", "loads", "disturbances")
_ESTIMATED = ("targets", "inputs")
_DIRECTIONS = {"x": "x", "y": "y", "z": "z", "e": "east", "n": "north"}
"""By the letter that ends a name."""
_SINGULARS = {"masses": "mass", "frequencies": "frequency"}
_INSTRUMENTS = {
    "acceleration": "accelerometer",
    "accelerometer": "accelerometer",
    "strain": "strain gauge",
    "tilt": "inclinometer",
}
_QUANTITIES = {"accelerometer": "acceleration", "base_acceleration": "acceleration", "distributed": "load"}


def plain(name: str) -> str:
    """An identifier as words: "gauge 1" for `gauge1`, and "Young's modulus" for `youngs_modulus`."""
    if not _IDENTIFIER.fullmatch(name):
        return name
    spaced = re.sub(r"(?<=[a-z]{3})(?=\d)", "_", name)
    return " ".join(_SPELT_OUT.get(word, word) for word in spaced.split("_"))


def capital(text: str) -> str:
    """With a capital first letter, and the rest as it is."""
    return text[:1].upper() + text[1:]


def in_sentence(title: str) -> str:
    """A title for the middle of a sentence. An abbreviation such as RMS, or a person's name, keeps its capital."""
    if re.match(r"[A-Z][a-z]+\b", title) and not title.startswith(("Young", "Kalman", "Miner", "Sobol", "Morris")):
        return title[0].lower() + title[1:]
    return title


def study_of(cube: Cube) -> Study:
    """The settings that a cube stores. One of its variables alone has none."""
    return _parsed(cube.attrs.get("study", "{}"))


@lru_cache(maxsize=8)
def _parsed(study: str) -> Study:
    return dict(json.loads(study))


def name_words(study: Study, name: str, groups: Sequence[str] = _ESTIMATED) -> str:
    """The `label` of a member of one of `groups`, or else its name as words."""
    return _label(study, name, groups) or plain(name)


def _label(study: Study, name: str, groups: Sequence[str]) -> str | None:
    labels = study.get("labels") or {}
    keys = [*(f"{group}.{name}" for group in groups), name]
    return next((labels[key] for key in keys if key in labels), None)


def target_title(cube: Cube, name: str) -> str:
    """What a target, an input or a parameter is, such as "Mudline moment"."""
    return _member_title(study_of(cube), name, _ESTIMATED)


def target_units(cube: Cube) -> dict[str, str]:
    """The SI unit of each target, input and parameter, by its name."""
    return dict(zip(cube["target"].values.tolist(), cube["unit"].values.tolist(), strict=True))


def sensor_title(cube: Cube, name: str) -> str:
    """What a sensor reads, such as "Top acceleration"."""
    return _member_title(study_of(cube), name, ("sensors",))


def member_title(cube: Cube, text: str, with_role: bool = False) -> str:
    """The title of what the cube calls "sensor top", "target mudline" or "input thrust"."""
    role, _, name = text.partition(" ")
    title = sensor_title(cube, name) if role == "sensor" else target_title(cube, name)
    return f"{title} ({role})" if with_role else title


def _member_title(study: Study, name: str, groups: Sequence[str]) -> str:
    own_label = _label(study, name, groups)
    if own_label:
        return own_label
    if name == "left_out":
        return "Left-out sensor"
    members = {key: member for group in groups for key, member in (study.get(group) or {}).items() if member}
    settings = members.get(name) or {}
    if settings.get("group") and settings.get("heading") is not None:
        ring = _label(study, settings["group"], groups) or _with_quantity(settings["group"], settings["kind"])
        return f"{ring} at {label(settings['heading'])}°"
    stem, _, letter = name.rpartition("_")
    has_direction = letter in ("x", "y", "z") or (letter in _DIRECTIONS and settings.get("heading") is not None)
    if stem and has_direction:
        # The estimator gets a ring as the two sensors NAME_x and NAME_y, which the study does not list.
        settings = settings or next((member for member in members.values() if member.get("group") == stem), {})
        whole = _label(study, stem, groups) or _with_quantity(stem, settings.get("kind"))
        return f"{whole}, {_DIRECTIONS[letter]}"
    return _with_quantity(name, settings.get("kind"))


def _with_quantity(name: str, kind: str | None) -> str:
    """A name as a title, with the quantity that its `kind` stands for unless the name says so itself."""
    if not _IDENTIFIER.fullmatch(name):
        return name
    words = plain(name)
    if not kind or ":" in kind:
        return capital(words)
    quantity = _QUANTITIES.get(kind, plain(kind))
    if quantity.split()[-1][:5] in words.lower():
        return capital(words)
    is_symbol = len(words.rstrip("0123456789")) <= 2
    return capital(f"{quantity} {words}" if is_symbol else f"{words} {quantity}")


def key_words(study: Study, key: str) -> str:
    """A dotted path, or an axis's free name, as words with a capital and no unit."""
    group, *rest = parts(key)
    if key in _KEYS:
        words = _KEYS[key]
    elif not rest:
        return capital(plain(key)) if _IDENTIFIER.fullmatch(key) else key
    elif not _IDENTIFIER.fullmatch(group):
        return key
    elif group in _MEMBER_GROUPS:
        words = _member_key_words(study, group, rest[0], rest[1:])
    elif group == "model_error":
        words = "relative error in " + _path_words([part for part in rest if part != "parameters"] or rest)
    elif group == "model_uncertainty":
        words = "assumed uncertainty of " + _path_words([part for part in rest if not part.isdecimal()])
    else:
        words = _path_words(rest if group in _SILENT_GROUPS else [group, *rest])
    return capital(words.strip())


def _path_words(path: list[str]) -> str:
    """Positions in a list count from 1: `masses.0` is mass 1."""
    words: list[str] = []
    for part in path:
        if part.isdecimal() and words:
            words[-1] = _SINGULARS.get(words[-1], words[-1].removesuffix("s"))
            words.append(str(int(part) + 1))
        elif part != "*":
            words.append(plain(part))
    return " ".join(words)


def _member_key_words(study: Study, group: str, name: str, rest: list[str]) -> str:
    if name == "*":
        owner = group.removesuffix("s")
    elif group == "sensors":
        owner = _instrument(study, name)
    else:
        owner = name_words(study, name, [group])
    if rest == ["at"]:
        return f"{owner} {'height' if stands_upright(study) else 'position'}"
    return f"{owner} {_path_words([part for part in rest if part != 'signal'] or rest)}"


def _instrument(study: Study, name: str) -> str:
    """The only sensor of its kind goes by that kind; others go by their names."""
    sensors = study.get("sensors") or {}
    kinds = [sensor.get("kind") for sensor in sensors.values()]
    kind = sensors.get(name, {}).get("kind")
    if _label(study, name, ["sensors"]) or kinds.count(kind) != 1:
        return name_words(study, name, ["sensors"])
    return _INSTRUMENTS.get(kind, f"{plain(kind)} sensor")


def stands_upright(study: Study) -> bool:
    """Whether a place on the structure is a height."""
    structure = study.get("structure") or {}
    if structure.get("kind") != "beam":
        return structure.get("kind") in ("clamped_beam", "tower")
    if structure.get("water") or structure.get("soil") or structure.get("gravity"):
        return True
    return len(structure.get("supports") or []) < 2  # A beam on two supports spans a gap.


def axis_words(cube: Cube, axis: str) -> str:
    """What an axis, or any other coordinate that is named after a key, stands for. It has no unit."""
    return str(cube[axis].attrs.get("long_name") or key_words(study_of(cube), axis))


def axes_words(cube: Cube, axes: Sequence[str]) -> str:
    """Such as "Time step and hold order"."""
    return capital(listed([in_sentence(axis_words(cube, axis)) for axis in axes]))


def is_numeric(cube: Cube, axis: str) -> bool:
    """Whether an axis's values are numbers, and not names."""
    return cube[axis].dtype.kind in "iuf"


def axis_scale(cube: Cube, axis: str) -> Scale:
    """Turns an axis's values into the unit that `axis_title` names."""
    if not is_numeric(cube, axis):
        return Scale(1.0, "")
    return readable(cube[axis].attrs.get("units", ""), cube[axis].values)


def axis_title(cube: Cube, axis: str) -> str:
    """Such as "Time step (ms)". Plot the axis's values through `axis_scale`, or list them with `axis_labels`."""
    return axis_scale(cube, axis).title(axis_words(cube, axis))


def axis_labels(cube: Cube, axis: str) -> list[str]:
    """An axis's values as text, in the unit that `axis_title` names."""
    scale = axis_scale(cube, axis)
    values = cube[axis].values.tolist()
    return [value_words(value) if isinstance(value, str) else scale.label(value) for value in values]


def value_words(value: str) -> str:
    """A text value of an axis. A choice such as `modal_expansion`, or a mapping of settings, becomes words."""
    if value.startswith("{"):
        try:
            return _setting_words(json.loads(value)) or "none"
        except ValueError:
            return value
    return plain(value)


def _setting_words(value: Any) -> str:
    if isinstance(value, dict):
        named = {key: "" if key == "kind" else plain(key) for key in value}
        return ", ".join(f"{named[key]} {_setting_words(inner)}".strip() for key, inner in value.items())
    if isinstance(value, list):
        return "[" + ", ".join(map(_setting_words, value)) + "]"
    if isinstance(value, str):
        return value_words(value)
    return json.dumps(value) if value is None or isinstance(value, bool) else label(value)


def value_with_unit(cube: Cube, axis: str, position: int) -> str:
    """One value of an axis, such as "64 m" or "latent force"."""
    value = cube[axis].values[position : position + 1].tolist()[0]
    if isinstance(value, str):
        return value_words(value)
    return amount(value, cube[axis].attrs.get("units", ""))


def describe(cube: Cube, index: Mapping[str, int]) -> str:
    """A case by its position along some axes: "Accelerometer height: 64 m; hold order: first"."""
    phrases = []
    for axis, position in index.items():
        if axis == "target":
            phrases.append(name_words(study_of(cube), str(cube[axis].values[position])))
        else:
            words = axis_words(cube, axis)
            phrases.append(f"{in_sentence(words) if phrases else words}: {value_with_unit(cube, axis, position)}")
    return "; ".join(phrases)


def with_words(cube: Cube) -> Cube:
    """The cube with each axis's words as its `long_name`, which then travel with any of its variables."""
    axes = set(cube.attrs["axes"])
    along_axes = [str(name) for name, values in cube.coords.items() if values.dims and axes >= set(values.dims)]
    worded = cube.copy()
    for name in along_axes:
        worded[name].attrs["long_name"] = axis_words(cube, name)
    return worded
