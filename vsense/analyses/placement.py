"""Sensor placement within a case: from the study's settings to the sensors that its estimator gets."""

import json
from collections import Counter
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from vsense.analyses.candidates import Candidates, Choices, Offer, Zone, offer
from vsense.analyses.placement_record import train
from vsense.cache.physics import modes_stage, plant
from vsense.cache.stages import Arrays, Stage, refusal
from vsense.cache.store import Store, as_bytes, as_text
from vsense.case.result import Context
from vsense.case.scenario import Analysis, AnyScenario, Scenario
from vsense.errors import InputError, UnworkableError, nearest, within
from vsense.estimators.base import PerInput, per_input
from vsense.placement.objective import Objective, Problem
from vsense.placement.observability import pbh_conditions
from vsense.placement.problems import Training, at_instant, over_record
from vsense.placement.screening import Pool, by_information, by_signal
from vsense.placement.search import effective_independence, eliminate, exchange
from vsense.records.base import Record
from vsense.records.setup import Sensor, Setup
from vsense.records.simulated import Simulated
from vsense.settings import Count, NonNegative, Positive, Seed, Unit, UnitOf
from vsense.statespace.arrays import Array
from vsense.statespace.random import random_stream
from vsense.structures.base import Structure
from vsense.structures.plant import Plant


class Placement(Analysis):
    """Chooses sensors on the exact model, with the simulated record as training. The study's `sensors` are fixed."""

    seconds = 5.0
    has_curves = True
    gives_sensors = True

    candidates: Annotated[dict[str, Candidates], Field(min_length=1)]
    """The sensors on offer, by type. The chosen sensors are named after their type."""
    count: Count
    """How many sensors to choose."""
    pool: Count = 100
    """How many candidates pass the screening."""
    screening: Literal["information", "signal"] = "information"
    """The pool takes the candidates that add most to what it already tells (`information`), or as published,
    those of best signal-to-noise ratio (`signal`). The second can miss every sensor that matters for a load."""
    spacing: Annotated[NonNegative, Unit("m")] = 0.0
    """The least distance between two of a type in the pool."""
    forbidden: list[Zone] = Field(default_factory=list)
    """Where no sensor may go."""
    objective: list[str] | None = None
    """The targets, inputs and parameters whose relative error variances are summed; by default all."""
    method: Literal["elimination", "effective_independence", "random"] = "elimination"
    """Backward elimination on the steady-state error, or a baseline. A random set is drawn from all candidates,
    or with `screening: signal`, from that pool."""
    exchange: bool = True
    """After the elimination, swap sensors while that helps."""
    seed: Seed = 0
    """The seed of a random set."""
    instant: Annotated[NonNegative | None, Unit("s")] = None
    """Linearise for the parameters at this time, as published; by default over the whole record."""
    input_step_std: Annotated[PerInput | None, UnitOf("input")] = None
    """An unknown input's change over one sample; by default as in the training record."""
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
        self._check_candidates(scenario)
        self._check_unknowns(scenario)

    def _check_candidates(self, scenario: Scenario) -> None:
        structure = scenario.structure
        for name, group in self.candidates.items():
            with within("candidates", name):
                for at in group.listed():
                    structure.check_point(group.sensor(at))
                has_no_surface = type(structure).surface_points is Structure.surface_points
                if not group.listed() and has_no_surface:
                    structure.surface_points()  # Raises the structure's own message.
            for other in scenario.sensors:
                if other.rpartition("_")[0] == name:
                    raise InputError(f"its sensors' names would clash with '{other}'", "candidates", name)
        listed = [len(group.listed()) for group in self.candidates.values()]
        self._require_pool(min(self.pool, sum(listed)) if all(listed) else self.pool)

    def _check_unknowns(self, scenario: Scenario) -> None:
        sensors = self.count + len(scenario.sensors)
        inputs = len(scenario.unknown_inputs)
        unknowns = inputs + len(scenario.parameters)
        if sensors < inputs:
            raise InputError(f"{inputs} unknown inputs need at least as many sensors", "count")
        if sensors < unknowns and self.instant is not None:
            raise InputError(f"{unknowns} unknown inputs and parameters need at least as many sensors", "count")
        if self._input_steps(scenario) is None:
            for name, load in scenario.unknown_inputs.items():
                if not load.signal:
                    raise InputError(f"the input '{name}' has no signal to train on, so give input_step_std")

    def _input_steps(self, setup: Setup) -> Array | None:
        if self.input_step_std is None:
            return None
        return per_input("input_step_std", self.input_step_std, list(setup.unknown_inputs))

    def _require_pool(self, size: int) -> None:
        if self.count > size:
            raise InputError(f"{self.count} sensors is more than the pool's {size} candidates", "count")

    def stages(self, scenario: Scenario) -> list[Stage]:
        return [self.stage(scenario, scenario.record)]

    def before_record(self, scenario: AnyScenario, context: Context) -> AnyScenario:
        result, store = context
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

        return Stage(["placement", self, own, record], compute, (modes_stage(setup.structure),))

    def _place(self, setup: Setup, record: Simulated, exact: Plant) -> Arrays:
        """Sensors are numbered from the fixed ones on, first over the whole offer and then over the pool."""
        offered = offer(Choices(candidates=self.candidates, forbidden=self.forbidden), exact.structure)
        if self.spacing and np.isnan(offered.positions).any():
            raise InputError(f"a {exact.structure.kind} has no geometry", "spacing")
        self._require_pool(len(offered.sensors))
        wanted = self.objective or setup.estimated
        training = train(
            setup, record, exact, offered.sensors, wanted, self._input_steps(setup), self.parameter_step_std
        )
        fixed = len(setup.sensors)
        sample = self._sample(training, record)
        problems = self._problems(training, sample)

        pool = self._screen(offered, training, problems, fixed)
        self._require_pool(len(pool))
        pooled = [*range(fixed), *(fixed + i for i in pool)]
        costs = np.append(np.zeros(fixed), offered.costs[pool])
        objective = Objective([problem.among(pooled) for problem in problems])
        shapes = at_instant(training, None).rows[pooled, 0, : len(exact.modes.omega)]
        try:
            if setup.parameters and not np.isfinite(objective(range(len(pooled))).value):
                unknowns = " and ".join([*setup.unknown_inputs, *setup.parameters])
                raise UnworkableError(f"unidentifiable: some change of {unknowns} shows in no candidate; fix one")
            chosen, path = self._choose(objective, shapes, fixed, costs)
            error = objective(chosen).value
            if not np.isfinite(error):
                raise UnworkableError("undetectable: this set of sensors does not see every unknown")
        except UnworkableError as reason:
            return refusal(reason) | _observability(training, sample, pooled)

        return {
            "layout": as_bytes(json.dumps(_layout(offered, [pool[i - fixed] for i in sorted(chosen)[fixed:]]))),
            "placement_error": np.array(np.sqrt(error)),
            "layout_cost": np.array(costs[chosen].sum()),
            "pool_size": np.array(len(pool)),
            **_observability(training, sample, [pooled[i] for i in chosen]),
            **path,
        }

    def _sample(self, training: Training, record: Simulated) -> int:
        """Where the published test linearises: by default, at the largest response."""
        if self.instant is None:
            return int(np.argmax(np.linalg.norm(training.states, axis=1)))
        return min(round(self.instant / record.dt), record.count - 1)

    def _problems(self, training: Training, sample: int) -> list[Problem]:
        if training.model.parameters.size and self.instant is None:
            problems = [at_instant(training, None), over_record(training)]
        else:
            problems = [at_instant(training, sample)]
        return [problem for problem in problems if problem.weights.any()]

    def _screen(self, offered: Offer, training: Training, problems: list[Problem], fixed: int) -> list[int]:
        """The pool, as indices into the offer."""
        everything = list(range(len(offered.sensors)))
        if self.screening == "information" and self.method == "random":
            return everything
        if self.pool >= len(everything) and not self.spacing:
            return everything
        _, kinds = np.unique(offered.types, return_inverse=True)
        pool = Pool(offered.positions, kinds, self.pool, self.spacing)
        if self.screening == "information":
            informative = by_information(pool, Objective(problems), self.count, fixed, offered.costs)
            if informative is not None:  # Otherwise no set can work, and any pool serves to say why.
                return informative
        return by_signal(pool, training.signal[fixed:] / training.noise[fixed:])

    def _choose(self, objective: Objective, shapes: Array, fixed: int, costs: Array) -> tuple[list[int], Arrays]:
        """The chosen sensors, and the course of the elimination if there was one."""
        if self.method == "random":
            order = random_stream(self.seed, "placement").permutation(np.arange(fixed, objective.size))
            return [*range(fixed), *order[: self.count].tolist()], {}
        if self.method == "effective_independence":
            return effective_independence(shapes[:, : fixed + self.count], self.count, fixed), {}
        path = eliminate(objective, self.count, fixed, costs)
        course = {
            "path_count": objective.size - np.arange(len(path.errors)),
            "path_cost": costs.sum() - np.cumsum([0, *costs[path.removed]]),
            "path_error": np.sqrt(path.errors),
        }
        chosen = exchange(objective, path.chosen, fixed, costs) if self.exchange else path.chosen
        return chosen, course


def _observability(training: Training, sample: int, sensors: list[int]) -> Arrays:
    conditions = pbh_conditions(training, sample, sensors)
    return {"pbh_condition": np.array(conditions.scaled), "pbh_condition_unscaled": np.array(conditions.unscaled)}


def _layout(offered: Offer, picked: list[int]) -> dict[str, Any]:
    """The picked sensors as a study would write them, named `type_1`, `type_2` and so on."""
    layout = {}
    counts = Counter[str]()
    for i in picked:
        name = offered.types[i]
        counts[name] += 1
        layout[f"{name}_{counts[name]}"] = offered.sensors[i].model_dump(exclude_defaults=True)
    return layout
