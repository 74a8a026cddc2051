"""Sensor placement within a case: from the study's settings to the sensors that its estimator gets."""

import json
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from vsense.analyses.candidates import Candidates, Zone
from vsense.cache.physics import modes_stage, plant
from vsense.cache.stages import Arrays, Stage, refusal
from vsense.cache.store import Store, as_bytes, as_text
from vsense.errors import InputError, UnworkableError, nearest, within
from vsense.estimators.base import PerInput, per_input
from vsense.placement.objective import Objective, Problem, condition_at_rest
from vsense.placement.problems import Training, at_instant, over_record
from vsense.placement.search import effective_independence, eliminate, exchange, screen
from vsense.records.base import Record, noise_levels
from vsense.records.setup import Sensor, Setup, forces
from vsense.records.simulated import Simulated
from vsense.scenarios.result import Result
from vsense.scenarios.scenario import Analysis, AnyScenario, Scenario
from vsense.settings import Count, NonNegative, Positive, Seed, Settings, Unit, UnitOf, remembered
from vsense.statespace.arrays import Array, nonzero
from vsense.statespace.discrete import step
from vsense.statespace.random import random_stream
from vsense.statespace.simulate import simulate
from vsense.structures.base import Structure
from vsense.structures.parametric import ParametricModel
from vsense.structures.plant import Plant


class Placement(Analysis):
    """Chooses sensors on the exact model, with the simulated record as training. The study's `sensors` are fixed."""

    seconds = 5.0
    has_curves = True
    gives_sensors = True

    candidates: Annotated[dict[str, Candidates], Field(min_length=1)]
    """By type. The chosen sensors are named after it."""
    count: Count
    """How many to choose."""
    pool: Count = 100
    """How many candidates pass the screening by signal-to-noise ratio."""
    spacing: Annotated[NonNegative, Unit("m")] = 0.0
    """The least distance between two of a type in the pool."""
    forbidden: list[Zone] = Field(default_factory=list)
    """Where no sensor may go."""
    objective: list[str] | None = None
    """The targets, inputs and parameters whose relative error variances are summed; by default all."""
    method: Literal["elimination", "effective_independence", "random"] = "elimination"
    """Backward elimination on the steady-state error, or a baseline."""
    exchange: bool = True
    """After the elimination, swap sensors while that helps."""
    seed: Seed = 0
    """Of a random set."""
    instant: Annotated[NonNegative | None, Unit("s")] = None
    """Linearise for the parameters at this time, as published; by default over the whole record."""
    input_step_std: Annotated[PerInput | None, UnitOf("input")] = None
    """Its change over one sample; by default as in the training record."""
    parameter_step_std: Positive = 1e-4
    """A parameter's change over one sample, as a share of it."""

    def check(self, scenario: Scenario) -> None:
        record = scenario.record
        if not isinstance(record, Simulated):
            raise InputError("a placement trains on a simulated record")
        if scenario.parameters and not scenario.structure.linear:
            raise InputError("a placement for parameters needs a linear structure")
        if (self.instant or 0) >= record.duration:
            raise InputError("this is past the end of the record", "instant")
        for i, name in enumerate(self.objective or ()):
            if name not in scenario.estimated:
                raise InputError(f"'{name}' is not estimated; {nearest(name, scenario.estimated)}", "objective", i)
        for name, group in self.candidates.items():
            with within("candidates", name):
                for at in group.listed():
                    scenario.structure.check_point(group.sensor(at))
                if not group.listed() and type(scenario.structure).surface_points is Structure.surface_points:
                    scenario.structure.surface_points()
            if taken := [other for other in scenario.sensors if other.rpartition("_")[0] == name]:
                raise InputError(f"its sensors' names would clash with '{taken[0]}'", "candidates", name)
        listed = [len(group.listed()) for group in self.candidates.values()]
        self._require_pool(min(self.pool, sum(listed)) if all(listed) else self.pool)
        if self.count + len(scenario.sensors) < (unknowns := len(scenario.unknown_inputs)):
            raise InputError(f"{unknowns} unknown inputs need at least as many sensors", "count")
        if (
            self.count + len(scenario.sensors) < (unknowns := unknowns + len(scenario.parameters))
            and self.instant is not None
        ):
            raise InputError(f"{unknowns} unknown inputs and parameters need at least as many sensors", "count")
        if self.input_step_std is not None:
            per_input("input_step_std", self.input_step_std, list(scenario.unknown_inputs))
        elif silent := [name for name, load in scenario.unknown_inputs.items() if not load.signal]:
            raise InputError(f"the input '{silent[0]}' has no signal to train on, so give input_step_std")

    def _require_pool(self, size: int) -> None:
        if self.count > size:
            raise InputError(f"{self.count} sensors is more than the pool's {size} candidates", "count")

    def stages(self, scenario: Scenario) -> list[Stage]:
        return [self.stage(scenario, scenario.record)]

    def before_record(self, scenario: AnyScenario, result: Result, store: Store | None) -> AnyScenario:
        stage = self.stage(scenario, scenario.record)
        found = stage.fetch(store)
        result.scores |= {name: float(value) for name, value in found.items() if not value.ndim}
        result.arrays |= {name: values for name, values in found.items() if name.startswith("path_")}
        layout = as_text(stage.get(store)["layout"])
        result.scores["layout"] = layout
        chosen = {name: Sensor.model_validate(sensor) for name, sensor in json.loads(layout).items()}
        return scenario.model_copy(update={"sensors": scenario.sensors | chosen})

    def stage(self, setup: Setup, record: Record) -> Stage:
        assert isinstance(record, Simulated)
        fields: dict[str, Any] = {key: getattr(setup, key) for key in Setup.model_fields if key != "truth"}
        own = Setup.model_construct(**fields)

        def compute(store: Store | None) -> Arrays:
            with within("placement"):
                return self._place(own, record, plant(setup.structure, store))

        return Stage(["placement", self, own, record], __name__, compute, (modes_stage(setup.structure),))

    def _place(self, setup: Setup, record: Simulated, exact: Plant) -> Arrays:
        names, offered = _offered(_Offer(candidates=self.candidates, forbidden=self.forbidden), exact.structure)
        fixed, training, signal = len(setup.sensors), *self._training(setup, record, exact, offered)
        positions = [exact.structure.position(sensor) for sensor in offered]
        if self.spacing and any(position is None for position in positions):
            raise InputError(f"a {exact.structure.kind} has no geometry", "spacing")
        ratios, kinds = (signal / training.noise)[fixed:], np.unique(names, return_inverse=True)[1]
        pool = screen(ratios, np.array(positions), kinds, self.pool, self.spacing)
        self._require_pool(len(pool))
        rows = [*range(fixed), *(fixed + i for i in pool)]
        costs = np.array([0.0] * fixed + [self.candidates[names[i]].cost for i in pool])

        def pooled(problem: Problem) -> Problem:
            return problem._replace(rows=problem.rows[rows])

        # The published test of observability takes one instant: by default, that of the largest response.
        largest = int(np.argmax(np.linalg.norm(training.states, axis=1)))
        sample = largest if self.instant is None else min(round(self.instant / record.dt), record.count - 1)
        problems = [instant := pooled(at_instant(training, sample))]
        if setup.parameters and self.instant is None:
            problems = [pooled(problem) for problem in (at_instant(training, None), over_record(training))]
        objective = Objective([problem for problem in problems if problem.weights.any()])
        try:
            if setup.parameters and not np.isfinite(objective(range(len(rows))).value):
                unknowns = " and ".join([*setup.unknown_inputs, *setup.parameters])
                raise UnworkableError(f"unidentifiable: some change of {unknowns} shows in no candidate; fix one")
            chosen, curve = self._choose(objective, instant.rows[:, 0, : len(exact.modes.omega)], fixed, costs)
            if not np.isfinite(error := objective(chosen).value):
                raise UnworkableError("undetectable: this set of sensors does not see every unknown")
        except UnworkableError as reason:
            return refusal(reason) | {"pbh_condition": np.array(condition_at_rest(instant, range(len(rows))))}
        picked = [pool[i - fixed] for i in sorted(chosen)[fixed:]]
        layout = {
            f"{names[i]}_{[names[j] for j in picked[: k + 1]].count(names[i])}": offered[i].model_dump(
                exclude_defaults=True
            )
            for k, i in enumerate(picked)
        }
        scores = {"placement_error": np.sqrt(error), "pbh_condition": condition_at_rest(instant, chosen)}
        scores |= {"layout_cost": costs[chosen].sum(), "pool_size": len(pool)}
        return (
            curve | {name: np.array(value) for name, value in scores.items()} | {"layout": as_bytes(json.dumps(layout))}
        )

    def _choose(self, objective: Objective, shapes: Array, fixed: int, costs: Array) -> tuple[list[int], Arrays]:
        if self.method == "random":
            order = random_stream(self.seed, "placement").permutation(np.arange(fixed, objective.size))
            return [*range(fixed), *order[: self.count].tolist()], {}
        if self.method == "effective_independence":
            return effective_independence(shapes[:, : fixed + self.count], self.count, fixed), {}
        path = eliminate(objective, self.count, fixed, costs)
        curve = {
            "path_count": objective.size - np.arange(len(path.errors)),
            "path_cost": costs.sum() - np.cumsum([0, *costs[path.removed]]),
            "path_error": np.sqrt(path.errors),
        }
        return exchange(objective, path.chosen, fixed, costs) if self.exchange else path.chosen, curve

    def _training(self, setup: Setup, record: Simulated, exact: Plant, offered: list[Sensor]) -> tuple[Training, Array]:
        """Also each sensor's root mean square."""
        keys = [("inputs", name) for name in [*setup.unknown_inputs, *setup.known_inputs]]
        keys += [(group, name) for group in ("loads", "disturbances") for name in getattr(setup, group)]
        loads, drawn = [getattr(setup, group)[name] for group, name in keys], record.histories(setup, exact.structure)
        histories = [drawn.get(key, np.zeros((record.count, 1))) for key in keys]
        columns = [(key[0], load) for key, load, history in zip(keys, loads, histories, strict=True) for _ in history.T]
        ramped, inputs = [record.ramped(group) for group, _ in columns], np.hstack(histories)
        points = [*setup.sensors.values(), *offered, *setup.targets.values()]
        model = ParametricModel(exact, forces(exact.structure, loads), points, setup.parameters, record.dt, ramped)
        (rates, outputs), p = (part[0] for part in model.linear(model.parameters)), len(setup.unknown_inputs)
        discrete = step(rates[:, : len(rates)], rates[:, len(rates) :], record.dt)
        first = model.start(np.append(inputs[0] * (record.start == "static"), model.parameters))[0]
        states = simulate(discrete._replace(ramp=discrete.ramp * ramped), inputs, first)
        both, m = np.hstack([states, inputs]), len(points) - len(setup.targets)
        sizes = np.linalg.norm(outputs @ np.transpose(np.linalg.qr(both, mode="r")), axis=1) / np.sqrt(record.count)
        noise = np.append(noise_levels(setup, sizes[: len(setup.sensors)])[1], [sensor.noise for sensor in offered])
        steps = np.sqrt(np.mean(np.diff(inputs[:, :p], axis=0) ** 2, axis=0))
        if self.input_step_std is not None:
            steps = per_input("input_step_std", self.input_step_std, list(setup.unknown_inputs))
        squares = np.concatenate([sizes[m:] ** 2, np.mean(inputs[:, :p] ** 2, axis=0), np.ones(len(setup.parameters))])
        weights = (
            [name in (self.objective or setup.estimated) for name in setup.estimated] * (squares > 0) / nonzero(squares)
        )
        if not weights.any() or not steps.all():
            raise InputError("the training record leaves an input constant, or the objective at zero")
        white = np.array([load.std or 0.0 for _, load in columns])
        return Training(model, states, inputs, noise, steps, self.parameter_step_std, white, weights), sizes[:m]


class _Offer(Settings):
    candidates: dict[str, Candidates]
    forbidden: list[Zone]


@remembered
def _offered(offer: _Offer, structure: Structure) -> tuple[list[str], list[Sensor]]:
    names, sensors = [], []
    for name in sorted(offer.candidates):
        for sensor in offer.candidates[name].sensors(structure):
            if offer.forbidden and (position := structure.position(sensor)) is None:
                raise InputError(f"a {structure.kind} has no geometry", "forbidden")
            if not any(zone.holds(position) for zone in offer.forbidden):
                names.append(name)
                sensors.append(sensor)
    return names, sensors
