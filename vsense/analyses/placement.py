"""Sensor placement within a case: from the study's settings to the sensors that its estimator gets."""

import json
from collections import Counter
from typing import Any

import numpy as np

from vsense.analyses.candidates import Choices, Offer, offer
from vsense.analyses.placement_keys import Criterion, PlacementKeys
from vsense.analyses.placement_robust import Assumptions, RobustPlacement, design_setups
from vsense.analyses.placement_steady import input_steps, observability_of, place_steady
from vsense.cache.physics import modes_stage, plant
from vsense.cache.stages import Arrays, Stage
from vsense.cache.store import Store, as_bytes, as_text
from vsense.case.result import Context
from vsense.case.scenario import Analysis, AnyScenario, Scenario
from vsense.case.variables import CURVES
from vsense.errors import InputError, nearest, within
from vsense.records.setup import Sensor, Setup, check_role
from vsense.records.simulated import Simulated
from vsense.structures.base import Structure
from vsense.structures.plant import Plant


class Placement(PlacementKeys, Analysis):
    """Chooses sensors for the loads of a simulated record. The study's `sensors` are fixed."""

    seconds = 5.0
    has_curves = True
    gives_sensors = True

    def criterion_for(self, setup: Setup) -> Criterion:
        """The stated one, or else the one that suits what is to be estimated."""
        if self.criterion:
            return self.criterion
        if self.keys_only_for("robust"):
            return "robust"
        serves_targets = setup.targets and set(self.objective or ()) <= set(setup.targets)
        is_linear = setup.structure.linear and not setup.parameters
        return "robust" if serves_targets and is_linear and not self.keys_only_for("steady_state") else "steady_state"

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
        criterion = self.criterion_for(scenario)
        other: Criterion = "steady_state" if criterion == "robust" else "robust"
        for key in self.keys_only_for(other):
            raise InputError(f"this is for the criterion {other}, and this placement's is {criterion}", key)
        if criterion == "robust":
            self._check_robust(scenario, record)
        else:
            self._check_steady(scenario)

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
        self.require_pool(min(self.pool, sum(listed)) if all(listed) else self.pool)

    def _check_robust(self, scenario: Scenario, record: Simulated) -> None:
        if scenario.parameters or not scenario.structure.linear:
            raise InputError("parameters and multibody structures need criterion: steady_state", "criterion")
        error = self.model_error
        with within("model_error"):
            error.factors(scenario.structure)
        if max(error.sizes) >= 1:
            raise InputError("each error is also taken with the other sign, so it must be below 1", "model_error")
        for name, load in self.loads.items():
            with within("loads", name):
                check_role(load, "loads", scenario.structure)
                load.check(scenario.structure)
                load.check_step(record.dt)
        for name in self.objective or scenario.targets or scenario.unknown_inputs:
            if name in scenario.inputs and (self.loads or not scenario.inputs[name].signal):
                raise InputError(f"the input '{name}' is not among the loads to design for; name targets", "objective")
        if self.budget and self.method not in ("elimination", "global", "even"):
            raise InputError(f"the method {self.method} cannot keep to a budget", "budget")
        if Assumptions.of(scenario.estimator).inputs_wander:
            self._require_sensor_for_each_input(scenario)

    def _check_steady(self, scenario: Scenario) -> None:
        self._require_sensor_for_each_input(scenario)
        unknowns = len(scenario.unknown_inputs) + len(scenario.parameters)
        if self.count + len(scenario.sensors) < unknowns and self.instant is not None:
            raise InputError(f"{unknowns} unknown inputs and parameters need at least as many sensors", "count")
        if input_steps(self, scenario) is None:
            for name, load in scenario.unknown_inputs.items():
                if not load.signal:
                    raise InputError(f"the input '{name}' has no signal to train on, so give input_step_std")

    def _require_sensor_for_each_input(self, scenario: Scenario) -> None:
        inputs = len(scenario.unknown_inputs)
        if self.count + len(scenario.sensors) < inputs:
            raise InputError(f"{inputs} unknown inputs need at least as many sensors", "count")

    def stages(self, scenario: Scenario) -> list[Stage]:
        return [self.stage(scenario)]

    def before_record(self, scenario: AnyScenario, context: Context) -> AnyScenario:
        result, store = context
        stage = self.stage(scenario)
        found = stage.fetch(store)
        result.scores |= {name: float(value) for name, value in found.items() if not value.ndim}
        result.arrays |= {name: values for name, values in found.items() if name in CURVES}
        layout = as_text(stage.get(store)["layout"])
        result.scores["layout"] = layout
        chosen = {name: Sensor.model_validate(sensor) for name, sensor in json.loads(layout).items()}
        return scenario.model_copy(update={"sensors": scenario.sensors | chosen})

    def stage(self, scenario: Scenario) -> Stage:
        """It depends on neither the case's `truth` nor its `model_error`, so one layout is tried under all of those."""
        record = scenario.record
        assert isinstance(record, Simulated)
        keys = [key for key in Setup.model_fields if key not in ("truth", "checks")]
        fields: dict[str, Any] = {key: getattr(scenario, key) for key in keys}
        assumptions = None
        if self.criterion_for(scenario) == "robust":
            assumptions = Assumptions.of(scenario.estimator)
            record = record.model_copy(update={"seed": 0})  # And under every seed.
        if self.loads:  # And under any loads.
            inputs = {name: load.model_copy(update={"signal": None}) for name, load in scenario.inputs.items()}
            fields |= {"inputs": inputs, "loads": {}, "disturbances": {}}
        own = Setup.model_construct(**fields)

        def compute(store: Store | None) -> Arrays:
            with within("placement"):
                return self._place(own, record, plant(own.structure, store), assumptions)

        return Stage(["placement", self, own, record, assumptions], compute, (modes_stage(own.structure),))

    def _place(self, setup: Setup, record: Simulated, exact: Plant, assumptions: Assumptions | None) -> Arrays:
        """By the robust criterion if there are `assumptions`."""
        offered = offer(Choices(candidates=self.candidates, forbidden=self.forbidden), exact.structure)
        if self.spacing and np.isnan(offered.positions).any():
            raise InputError(f"a {exact.structure.kind} has no geometry", "spacing")
        self.require_pool(len(offered.sensors))
        if assumptions:
            chosen, found = RobustPlacement(self, setup, record, exact, offered, assumptions).place()
            loaded = design_setups(self, setup)[0].model_copy(update={"inputs": setup.inputs})
            found |= observability_of(self, loaded, record, exact, [offered.sensors[i] for i in chosen])
        else:
            chosen, found = place_steady(self, setup, record, exact, offered)
        return found | {"layout": as_bytes(json.dumps(_layout(offered, chosen)))}


def _layout(offered: Offer, picked: list[int]) -> dict[str, Any]:
    """The picked sensors as a study would write them, named `type_1`, `type_2` and so on."""
    layout = {}
    counts = Counter[str]()
    for i in picked:
        name = offered.types[i]
        counts[name] += 1
        layout[f"{name}_{counts[name]}"] = offered.sensors[i].model_dump(exclude_defaults=True)
    return layout
