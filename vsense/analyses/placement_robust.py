"""Place sensors for the targets, under a model error and unnamed loads, and compare them with the usual layouts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from vsense.analyses.candidates import Offer
from vsense.analyses.placement_keys import PlacementKeys
from vsense.cache.stages import Arrays
from vsense.errors import InputError
from vsense.estimators.base import Estimator
from vsense.placement.annealing import global_search
from vsense.placement.bands import COARSE, FINE, Resolution
from vsense.placement.baselines import even_sets, random_sets
from vsense.placement.responses import Conditions, LoadCase
from vsense.placement.screening import Pool
from vsense.placement.search import WORTH_A_SWAP, effective_independence
from vsense.placement.selection import Responses, Search, screened
from vsense.records.base import noise_levels
from vsense.records.setup import Setup, forces
from vsense.records.simulated import Simulated
from vsense.records.synthetic import acting
from vsense.settings import Settings
from vsense.statespace.arrays import Array
from vsense.statespace.random import random_stream
from vsense.structures.model_error import EXACT, ModelError
from vsense.structures.plant import Plant
from vsense.unnamed_loads.settings import UnnamedLoads

OTHER_COUNTS = 3
"""Sets of up to this many sensors fewer, and more, are tried too."""
TRADE_OFF = 0.2
"""A set may have 1 % more of the robust error for 5 % less of the error from noise alone, or of its price."""
FAULTLESS = UnnamedLoads.model_construct(sensor_error=0.0, bias=0.0, drift=0.0)
"""Sensors that have no error but their noise."""
RANDOM_SETS = 100
FEWER_RANDOM_SETS = 20
"""At those other sizes."""


class Assumptions(Settings):
    """All that a placement takes from the estimator. Estimators that agree in this share their layout."""

    unnamed: UnnamedLoads
    unnamed_act: bool
    inputs_wander: bool
    """The inputs are random walks, so the sensors must see their constant parts."""

    @classmethod
    def of(cls, estimator: Estimator) -> "Assumptions":
        """One that does not allow for unnamed loads meets them all the same, unless the study denies them."""
        stated = getattr(estimator, "unnamed_loads", None)
        return cls(
            unnamed=stated if isinstance(stated, UnnamedLoads) else UnnamedLoads(),
            unnamed_act=stated is not False,
            inputs_wander="input_step_std" in type(estimator).model_fields,
        )


class Baselines(NamedTuple):
    """The sets of one size that the budget affords."""

    even: list[int] | None
    """The best of the even spacings."""
    random: list[list[int]]
    random_errors: Array


class Trial(NamedTuple):
    """A set, and the errors of others of its size; NaN where the budget affords none."""

    chosen: list[int]
    error: float
    even_error: float
    random_error: float
    random_beaten: float


@dataclass(frozen=True)
class RobustPlacement:
    """One placement. Its sets are positions in `considered`, unless they are said to be in the offer."""

    keys: PlacementKeys
    setup: Setup
    record: Simulated
    exact: Plant
    offered: Offer
    assumptions: Assumptions

    def place(self) -> tuple[list[int], Arrays]:
        """The chosen sensors' positions in the offer, and the cube's variables."""
        keys = self.keys
        keys.require_pool(len(self.pool))
        if not self.search.affords([], keys.count):
            raise InputError(f"the {keys.count} cheapest candidates cost more than this", "budget")
        baselines = self._baselines(keys.count)
        curves = {}
        if keys.method == "elimination":
            trials = self._searched(baselines)
            curves = self._curves(trials)
            trial = self._trial(self._balanced(trials[keys.count], baselines), baselines)
        elif keys.method == "global":
            trials = self._searched(baselines)
            trial = trials[keys.count] = self._trial(self._best_of_all(trials[keys.count].chosen), baselines)
            curves = self._curves(trials)
        else:
            trial = self._trial(self._baseline_set(baselines), baselines)
        chosen = [self.considered[i] for i in sorted(trial.chosen)]
        found = {
            "placement_error": trial.error,
            "stated_loads_error": self._stated_loads_error(chosen),
            "even_error": trial.even_error,
            "random_error": trial.random_error,
            "random_beaten": trial.random_beaten,
            "layout_cost": self.search.costs[trial.chosen].sum(),
            "pool_size": len(self.pool),
        }
        scores = {name: np.array(value) for name, value in found.items()}
        return chosen, scores | curves

    @cached_property
    def pool(self) -> list[int]:
        """The candidates that may be chosen, in the offer."""
        keys = self.keys
        everything = list(range(len(self.offered.sensors)))
        if keys.method == "random" or (keys.pool >= len(everything) and not keys.spacing):
            return everything
        empty = Pool(self.offered.positions, self.offered.kinds, keys.pool, keys.spacing)
        return screened(empty, self._responses(everything, COARSE, self._conditions), len(self.setup.sensors))

    @cached_property
    def sample(self) -> list[int]:
        """The candidates of the baselines, in the offer. They are not screened, which would flatter them."""
        order = random_stream(0, "placement.sample").permutation(len(self.offered.sensors))
        return sorted(order[: self.keys.pool].tolist())

    @cached_property
    def considered(self) -> list[int]:
        """The candidates whose responses are computed in full, in the offer."""
        return sorted({*self.sample, *(self._drawn if self.keys.method == "random" else self.pool)})

    @cached_property
    def search(self) -> Search:
        return Search(
            self._responses(self.considered, FINE, self._conditions),
            costs=self.offered.costs[self.considered],
            allowed=np.isin(self.considered, self.pool),
            budget=self.keys.budget or np.inf,
            swaps=self.keys.exchange,
        )

    @cached_property
    def _drawn(self) -> list[int]:
        """The random set of the keys' `seed`, in the offer."""
        order = random_stream(self.keys.seed, "placement").permutation(len(self.offered.sensors))
        return list(order[: self.keys.count].tolist())

    def _searched(self, at_count: Baselines) -> dict[int, Trial]:
        """The best set of each size. A search starts from the last one, and from the baselines that it has to beat."""
        count = self.keys.count
        trials = {}
        smaller = list[int]()
        for size in range(max(1, count - OTHER_COUNTS), count + OTHER_COUNTS + 1):
            if not self.search.affords([], size):
                break
            baselines = at_count if size == count else self._baselines(size)
            starts = [smaller]
            if baselines.even:
                starts.append(baselines.even)
            if baselines.random and size == count:
                starts.append(baselines.random[np.argmin(baselines.random_errors)])
            smaller = self.search.best(size, starts)
            trials[size] = self._trial(smaller, baselines)
        return trials

    def _best_of_all(self, greedy: list[int]) -> list[int]:
        """The best set within the budget that the global search finds."""
        search = self.search

        def error(chosen: tuple[int, ...]) -> float:
            return search.error(chosen) if search.affords(chosen, len(chosen)) else np.inf

        random = random_stream(self.keys.seed, "placement.annealing")
        return global_search(error, np.flatnonzero(search.allowed).tolist(), greedy, self.keys.trials, random)

    def _balanced(self, best: Trial, baselines: Baselines) -> list[int]:
        """Trade a little of the best set's error for much less noise or cost, as long as it still beats the baselines.

        The unnamed loads and the model's errors are guesses, and hide the noise. That is known, and it decides wherever
        they turn out to be small, or the estimator succeeds in tuning its model.
        """
        limits = [np.inf, best.even_error]
        if baselines.random:
            limits.append(np.quantile(baselines.random_errors, 0.1, method="lower"))
        exact = replace(self._conditions, model_errors=[], unnamed=FAULTLESS, unnamed_act=False)
        to_noise = self._responses(self.considered, FINE, exact)
        return self.search.balanced(best.chosen, to_noise, TRADE_OFF, np.nanmin(limits))

    def _baseline_set(self, baselines: Baselines) -> list[int]:
        keys = self.keys
        if keys.method == "random":
            return [self.considered.index(i) for i in self._drawn]
        if keys.method == "even":
            if baselines.even is None:
                raise InputError("every even spacing costs more than this", "budget")
            return baselines.even
        fixed = len(self.setup.sensors)
        sensors = [*self.setup.sensors.values(), *(self.offered.sensors[i] for i in self.pool)]
        states = self.exact.equations(forces(self.exact.structure, []), sensors, []).states
        shapes = states.sensor[:, : min(fixed + keys.count, states.size // 2)]
        shapes = shapes / self._noise(self.pool, np.linalg.norm(shapes, axis=1))[:, None]
        chosen = effective_independence(shapes, keys.count, fixed)[fixed:]
        return [self.considered.index(self.pool[i - fixed]) for i in chosen]

    def _baselines(self, count: int) -> Baselines:
        search = self.search
        if count > len(self.sample):
            return Baselines(None, [], np.zeros(0))
        places = np.searchsorted(self.considered, self.sample)

        def affordable(sets: list[list[int]]) -> list[list[int]]:
            return [places[each].tolist() for each in sets if search.affords(places[each].tolist(), count)]

        most = RANDOM_SETS if count == self.keys.count else FEWER_RANDOM_SETS
        even = affordable(even_sets(self.offered.positions[self.sample], self.offered.kinds[self.sample], count))
        random = affordable(random_sets(len(self.sample), count, most))
        return Baselines(min(even, key=search.error, default=None), random, np.array([*map(search.error, random)]))

    def _trial(self, chosen: list[int], baselines: Baselines) -> Trial:
        error = self.search.error(chosen)
        even_error = self.search.error(baselines.even) if baselines.even else np.nan
        errors = baselines.random_errors
        if not errors.size:
            return Trial(chosen, error, even_error, np.nan, np.nan)
        beaten = np.mean(errors >= error * (1 - WORTH_A_SWAP))
        return Trial(chosen, error, even_error, float(np.median(errors)), float(beaten))

    def _curves(self, trials: dict[int, Trial]) -> Arrays:
        counts = np.array(list(trials))
        curves = {
            "tried_count": counts,
            "tried_cost": np.array([self.search.costs[trial.chosen].sum() for trial in trials.values()]),
            "tried_error": np.array([trial.error for trial in trials.values()]),
            "tried_even_error": np.array([trial.even_error for trial in trials.values()]),
            "tried_random_error": np.array([trial.random_error for trial in trials.values()]),
        }
        # As after an elimination, the path comes down to the chosen set, and counts the fixed sensors too.
        down = np.flatnonzero(counts >= self.keys.count)[::-1]
        path = {f"path_{name}": curves[f"tried_{name}"][down] for name in ("cost", "error")}
        return curves | path | {"path_count": counts[down] + len(self.setup.sensors)}

    def _stated_loads_error(self, chosen: list[int]) -> float:
        """Without unnamed loads, for sensors of the offer."""
        conditions = replace(self._conditions, unnamed_act=False)
        return self._responses(chosen, FINE, conditions).error(range(len(self.setup.sensors) + len(chosen)))

    def _responses(self, candidates: Sequence[int], resolution: Resolution, conditions: Conditions) -> Responses:
        """Of the fixed sensors, and then of these candidates of the offer."""
        sensors = [*self.setup.sensors.values(), *(self.offered.sensors[i] for i in candidates)]
        return conditions.responses(sensors, lambda std: self._noise(candidates, std), resolution)

    def _noise(self, candidates: Sequence[int], signal_std: Array) -> Array:
        of_fixed = noise_levels(self.setup, signal_std[: len(self.setup.sensors)]).assumed
        return np.append(of_fixed, [self.offered.sensors[i].noise for i in candidates])

    @cached_property
    def _conditions(self) -> Conditions:
        setup = self.setup
        wanted = self.keys.objective or list(setup.targets or setup.unknown_inputs)
        wandering = setup.unknown_inputs.values() if self.assumptions.inputs_wander else ()
        return Conditions(
            self.exact,
            self.record.dt,
            load_cases=[self._load_case(each, wanted) for each in design_setups(self.keys, setup)],
            targets=[target for name, target in setup.targets.items() if name in wanted],
            model_errors=list(_opposite_errors(self.keys.model_error)),
            unnamed=self.assumptions.unnamed,
            unnamed_act=self.assumptions.unnamed_act,
            wandering=forces(self.exact.structure, wandering),
        )

    def _load_case(self, setup: Setup, wanted: Sequence[str]) -> LoadCase:
        structure = self.exact.structure
        histories = self.record.histories(setup, structure)
        # The inputs come first among the loads, with one pattern each.
        inputs = [i for i, (group, name) in enumerate(histories) if group == "inputs" and name in wanted]
        patterns = forces(structure, (load for load, _ in acting(setup).values()))
        return LoadCase(patterns, np.hstack(list(histories.values())), inputs)


def design_setups(keys: PlacementKeys, setup: Setup) -> list[Setup]:
    """The set-up under each of the load cases to design for."""
    alone = [{"inputs": {}, "loads": {name: load}, "disturbances": {}} for name, load in sorted(keys.loads.items())]
    return [setup.model_copy(update=loads) for loads in alone] or [setup]


def _opposite_errors(stated: ModelError) -> Iterator[tuple[ModelError, ModelError]]:
    """Each error on its own, too large and too small. A random matrix has no sign, and gets two draws."""

    def only(**errors: object) -> ModelError:
        return EXACT.model_copy(update=errors)

    for key, size in stated:
        if type(size) is not float or not size:
            continue
        if key.endswith("dispersion"):
            yield only(**{key: size}, seed=stated.seed), only(**{key: size}, seed=stated.seed + 1)
        else:
            yield only(**{key: size}), only(**{key: -size})
    for name, size in stated.parameters.items():
        yield only(parameters={name: size}), only(parameters={name: -size})
    for mode, size in enumerate(stated.frequencies):
        yield only(frequencies=[0.0] * mode + [size]), only(frequencies=[0.0] * mode + [-size])
