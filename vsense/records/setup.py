"""The physical set-up of a case: a structure, what loads it, and what is read from it."""

from collections.abc import Iterable
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from vsense.errors import InputError, nearest, within
from vsense.loads.base import Load
from vsense.loads.forces import Forces as ForceRow
from vsense.quality.settings import DEFAULT_LIMITS, CheckLimits
from vsense.records.outputs import Sensor, Target, expand
from vsense.settings import Member, Settings, any_kind
from vsense.statespace.arrays import Array
from vsense.structures.base import Structure
from vsense.structures.plant import Forces
from vsense.structures.point import Point

__all__ = ["AnyLoad", "AnyStructure", "Correlation", "Free", "Sensor", "Setup", "Target", "conjugates", "forces"]

AnyLoad = Annotated[Member[Load], any_kind(Load)]
AnyStructure = Annotated[Member[Structure], any_kind(Structure)]

ROLE_KEYS = {"inputs": {"signal", "channel", "known"}, "loads": {"signal"}, "disturbances": {"std"}}
"""By group of loads, the keys that apply to that group and not to all."""
REQUIRED_KEYS = {"loads": "signal", "disturbances": "std"}
SMALLEST_EIGENVALUE = 1e-12
"""Of a correlation matrix that counts as positive definite."""


class Free(NamedTuple):
    """A parameter that is estimated."""

    unit: str


class Correlation(Settings):
    """Sensors whose noise is correlated."""

    sensors: Annotated[list[str], Field(min_length=2)]
    """The names of the sensors."""
    coefficient: Annotated[float, Field(gt=-1, lt=1)]
    """The correlation coefficient between each pair of the sensors."""


class Setup(Settings):
    """A structure with its loads, sensors and targets. Each group is sorted by name."""

    structure: AnyStructure
    """The structure as the estimator knows it, before `model_error`."""
    truth: AnyStructure | None = None
    """Keys of `structure` that differ in the simulated truth, such as more `modes`."""
    inputs: dict[str, AnyLoad] = Field(default_factory=dict)
    """The loads that are estimated, or given if `known`."""
    loads: dict[str, AnyLoad] = Field(default_factory=dict)
    """Simulated loads that the estimator knows nothing about."""
    disturbances: dict[str, AnyLoad] = Field(default_factory=dict)
    """White loads that are not estimated, but whose size the estimator knows."""
    sensors: dict[str, Sensor] = Field(default_factory=dict)
    """The real sensors."""
    noise_correlation: list[Correlation] = Field(default_factory=list)
    """Correlations between the sensors' noise."""
    targets: dict[str, Target] = Field(default_factory=dict)
    """The virtual sensors."""
    parameters: list[str] = Field(default_factory=list)
    """The structure's parameters to estimate, such as `youngs_modulus`. `model_error` makes their first guess wrong."""
    checks: CheckLimits = DEFAULT_LIMITS
    """The limits at which the record and the estimate draw warnings."""

    @model_validator(mode="before")
    @classmethod
    def _truth_amends_the_structure(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        truth = data.get("truth")
        structure = data.get("structure")
        if not (isinstance(truth, dict) and isinstance(structure, dict)):
            return data
        same_kind = truth.get("kind") in (None, structure.get("kind"))
        return {**data, "truth": {**structure, **truth}} if same_kind else data

    @field_validator("inputs", "loads", "disturbances", "sensors", "targets", mode="before")
    @classmethod
    def _by_name(cls, members: Any) -> Any:
        """Sorted, so that their order in the file cannot change a result. A variant removes one with null."""
        if not isinstance(members, dict):
            return {} if members is None else members
        return {name: members[name] for name in sorted(members, key=str) if members[name] is not None}

    @field_validator("sensors", "targets")
    @classmethod
    def _rings_become_their_members(cls, outputs: dict[str, Any]) -> dict[str, Any]:
        return expand(outputs)

    @field_validator("disturbances")
    @classmethod
    def _rows_become_their_forces(cls, disturbances: dict[str, Load]) -> dict[str, Load]:
        found: dict[str, Load] = {}
        for name, load in disturbances.items():
            singles = load.singles(name) if isinstance(load, ForceRow) else {name: load}
            for used in sorted(singles.keys() & found.keys()):
                raise InputError(f"the name '{used}' is used twice", name)
            found |= singles
        return dict(sorted(found.items()))

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        self._check_names()
        for role in ROLE_KEYS:
            for name, load in getattr(self, role).items():
                with within(role, name):
                    check_role(load, role, self.structure)
        self._check_places("structure", self.structure)
        if self.truth:
            self._check_places("truth", self.truth)
        self.correlation()
        return self

    def _check_names(self) -> None:
        if not (self.targets or self.unknown_inputs or self.parameters):
            raise InputError("there is nothing to estimate: give a target, an unknown input or a parameter", "targets")
        for name, target in self.targets.items():
            if name in self.inputs:
                raise InputError(f"'{name}' names both a target and an input", "targets", target.key(name))
        for i, name in enumerate(self.parameters):
            self.structure.require_parameter(name, "parameters", i)
            if name in [*self.targets, *self.inputs, *self.parameters[:i]]:
                raise InputError(f"the name '{name}' is used twice", "parameters", i)

    def _check_places(self, key: str, structure: Structure) -> None:
        with within(key):
            structure.check()
        for role in "sensors", "targets":
            for name, output in getattr(self, role).items():
                with within(role, output.key(name)):
                    output.check(structure)
                    if output.is_angular_rate:
                        self._check_own_shape(output, structure)
        for role in ROLE_KEYS:
            for name, load in getattr(self, role).items():
                with within(role, name):
                    load.check(structure)

    def _check_own_shape(self, rate: Target, structure: Structure) -> None:
        """Where a name is all that says what a shape is, an angle's must not be one that serves another field."""
        loaded = [load.conjugate() for role in ROLE_KEYS for load in getattr(self, role).values()]
        points = [*self.sensors.values(), *self.targets.values(), *filter(None, loaded)]
        for point in points:
            if point.at == rate.at and point.field_unit != rate.field_unit and structure.is_bare_name(rate):
                message = f"'{rate.label}' is also used as a {point.field}; a {rate.kind} needs a shape of its own"
                raise InputError(f"{message}, in {rate.field_unit}", "at")

    @property
    def unknown_inputs(self) -> dict[str, Load]:
        """The inputs that are estimated."""
        return {name: load for name, load in self.inputs.items() if not load.known}

    @property
    def known_inputs(self) -> dict[str, Load]:
        """The inputs that the estimator is given."""
        return {name: load for name, load in self.inputs.items() if load.known}

    @property
    def estimated(self) -> dict[str, Target | Load | Free]:
        """The targets, the unknown inputs and the parameters, in the order of an estimate's columns."""
        units = self.structure.parameter_units() if self.parameters else {}
        return {**self.targets, **self.unknown_inputs, **{name: Free(units[name]) for name in self.parameters}}

    def correlation(self) -> Array:
        """The correlation matrix of the sensors' noise: (sensors, sensors)."""
        names = list(self.sensors)
        matrix = np.eye(len(names))
        for i, group in enumerate(self.noise_correlation):
            for name in group.sensors:
                if name not in names:
                    raise InputError(f"unknown sensor '{name}'; {nearest(name, names)}", "noise_correlation", i)
            index = [names.index(name) for name in group.sensors]
            matrix[np.ix_(index, index)] = group.coefficient
        np.fill_diagonal(matrix, 1.0)
        if self.noise_correlation and np.linalg.eigvalsh(matrix)[0] <= SMALLEST_EIGENVALUE:
            raise InputError("these correlations contradict each other", "noise_correlation")
        return matrix


def check_role(load: Load, role: str, structure: Structure) -> None:
    """Raise `InputError` if the load's keys do not suit the group that it is in."""
    if load.self_driven and role != "loads":
        reason = f"a load of the kind {load.kind} has no one pattern to estimate"
        message = f"{reason}: move it from `{role}` to `loads`, since the estimator `latent_force` needs no input"
        try:
            load.check(structure)
        except InputError as error:  # It would be the next thing to be refused.
            message += f". Also, {error}"
        raise InputError(message)
    for key in sorted(set.union(*ROLE_KEYS.values()) - ROLE_KEYS[role]):
        value = getattr(load, key)
        if value is not None and value is not False:
            raise InputError(f"'{key}' does not apply to {role}", key)
    if load.self_driven:
        if load.signal and not load.takes_signal:
            raise InputError(f"a load of the kind {load.kind} draws its own history, and takes no signal", "signal")
    elif role in REQUIRED_KEYS and getattr(load, REQUIRED_KEYS[role]) is None:
        raise InputError(f"the key '{REQUIRED_KEYS[role]}' is missing")


def forces(structure: Structure, loads: Iterable[Load]) -> Forces:
    """The patterns of the loads on the structure, side by side."""
    patterns = []
    moves_base: list[bool] = []
    imposed = []
    for load in loads:
        imposed += [each._replace(column=len(moves_base) + each.column) for each in load.imposed_motions(structure)]
        patterns.append(load.patterns(structure))
        moves_base += [load.moves_base] * patterns[-1].shape[1]
    vectors = np.hstack(patterns) if patterns else np.zeros((structure.matrices().mass.shape[0], 0))
    return Forces(vectors, np.array(moves_base, bool), imposed)


def conjugates(loads: Iterable[Load]) -> list[Point]:
    """What the loads of a multibody structure do work on."""
    points = [load.conjugate() for load in loads]
    if None in points:
        raise InputError("a multibody structure takes point forces and moments only", "inputs")
    return [point for point in points if point]
