"""The physical set-up of a case: a structure, what loads it, and what is read from it."""

from collections.abc import Iterable
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from vsense.errors import InputError, nearest, within
from vsense.loads.base import Channelled, Load
from vsense.settings import Interval, Member, NonNegative, Positive, Settings, Unit, UnitOf, any_kind
from vsense.statespace.arrays import Array
from vsense.structures.base import Structure
from vsense.structures.plant import Forces
from vsense.structures.point import Point

AnyLoad = Annotated[Member[Load], any_kind(Load)]
AnyStructure = Annotated[Member[Structure], any_kind(Structure)]


class Target(Channelled, Point):
    """A virtual sensor."""


class Free(NamedTuple):
    """A parameter that is estimated."""

    unit: str


class Sensor(Target):
    """A real sensor. A simulated record adds its noise; a measured one is taken to hold it already."""

    noise: Annotated[NonNegative | None, UnitOf("sensor")] = None
    """Standard deviation."""
    noise_ratio: NonNegative | None = None
    """Standard deviation as a share of the signal's. With `noise`, the variances add."""
    assumed_noise: Annotated[Positive | None, UnitOf("sensor")] = None
    """What the estimator takes the noise to be, if not the truth."""
    gaps: Annotated[list[Interval], Unit("s")] = Field(default_factory=list)
    """Pairs of times between which the sensor is switched off."""

    @model_validator(mode="after")
    def _has_noise(self) -> Self:
        if self.noise is None and self.noise_ratio is None:
            raise InputError("a sensor needs noise or noise_ratio")
        if any(start >= end for start, end in self.gaps):
            raise InputError("a gap must end after it starts", "gaps")
        return self


class Correlation(Settings):
    """Sensors whose noise is correlated."""

    sensors: Annotated[list[str], Field(min_length=2)]
    """Their names."""
    coefficient: Annotated[float, Field(gt=-1, lt=1)]
    """Between each pair of them."""


class Setup(Settings):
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

    @model_validator(mode="before")
    @classmethod
    def _truth_amends_the_structure(cls, data: Any) -> Any:
        truth, structure = (data.get("truth"), data.get("structure")) if isinstance(data, dict) else (None, None)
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

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if not (self.targets or self.unknown_inputs or self.parameters):
            raise InputError("there is nothing to estimate: give a target, an unknown input or a parameter", "targets")
        if twice := sorted(self.targets.keys() & self.inputs.keys()):
            raise InputError(f"'{twice[0]}' names both a target and an input", "targets", twice[0])
        for i, name in enumerate(self.parameters):
            self.structure.require_parameter(name, "parameters", i)
            if name in [*self.targets, *self.inputs, *self.parameters[:i]]:
                raise InputError(f"the name '{name}' is used twice", "parameters", i)
        for structure in filter(None, [self.structure, self.truth]):
            with within("structure" if structure is self.structure else "truth"):
                structure.check()
            for group in "sensors", "targets", "inputs", "loads", "disturbances":
                for name, member in getattr(self, group).items():
                    with within(group, name):
                        member.check(structure) if isinstance(member, Load) else structure.check_point(member)
        self._check_roles()
        self.correlation()
        return self

    def _check_roles(self) -> None:
        allowed = {"inputs": {"signal", "channel", "known"}, "loads": {"signal"}, "disturbances": {"std"}}
        for group, keys in allowed.items():
            for name, load in getattr(self, group).items():
                for key in sorted({"signal", "channel", "known", "std"} - keys):
                    if getattr(load, key) is not None and getattr(load, key) is not False:
                        raise InputError(f"'{key}' does not apply to {group}", group, name, key)
                if load.self_driven and (group != "loads" or load.signal):
                    raise InputError(
                        f"{load.kind} draw their own history: put them under `loads`, with no signal", group, name
                    )
                if group != "inputs" and not load.self_driven and getattr(load, needed := min(keys)) is None:
                    raise InputError(f"the key '{needed}' is missing", group, name)

    @property
    def unknown_inputs(self) -> dict[str, Load]:
        return {name: load for name, load in self.inputs.items() if not load.known}

    @property
    def known_inputs(self) -> dict[str, Load]:
        return {name: load for name, load in self.inputs.items() if load.known}

    @property
    def estimated(self) -> dict[str, Target | Load | Free]:
        """In the order of an estimate's columns."""
        units = self.structure.parameter_units() if self.parameters else {}
        return {**self.targets, **self.unknown_inputs, **{name: Free(units[name]) for name in self.parameters}}

    def correlation(self) -> Array:
        """Of the sensors' noise: (sensors, sensors)."""
        names, matrix = list(self.sensors), np.eye(len(self.sensors))
        for i, group in enumerate(self.noise_correlation):
            if wrong := [name for name in group.sensors if name not in names]:
                raise InputError(f"unknown sensor '{wrong[0]}'; {nearest(wrong[0], names)}", "noise_correlation", i)
            index = [names.index(name) for name in group.sensors]
            matrix[np.ix_(index, index)] = group.coefficient
        np.fill_diagonal(matrix, 1.0)
        if self.noise_correlation and np.linalg.eigvalsh(matrix)[0] <= 1e-12:
            raise InputError("these correlations contradict each other", "noise_correlation")
        return matrix


def forces(structure: Structure, loads: Iterable[Load]) -> Forces:
    patterns = [(load.patterns(structure), load.moves_base) for load in loads]
    size = structure.matrices().mass.shape[0] if not patterns else len(patterns[0][0])
    vectors = np.hstack([np.zeros((size, 0)), *(columns for columns, _ in patterns)])
    return Forces(vectors, np.array([moves for columns, moves in patterns for _ in columns.T], bool))


def conjugates(loads: Iterable[Load]) -> list[Point]:
    """What the loads of a multibody structure do work on."""
    if None in (points := [load.conjugate() for load in loads]):
        raise InputError("a multibody structure takes point forces and moments only", "inputs")
    return [point for point in points if point]
