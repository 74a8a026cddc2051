"""Place sensors by the steady-state error of a Kalman filter whose model is exact (Cottone 2022)."""

import numpy as np

from vsense.analyses.candidates import Offer
from vsense.analyses.placement_keys import PlacementKeys
from vsense.analyses.placement_record import train
from vsense.cache.stages import Arrays, refusal
from vsense.errors import UnworkableError
from vsense.estimators.base import per_input
from vsense.placement.annealing import global_search
from vsense.placement.objective import Objective, Problem
from vsense.placement.observability import pbh_conditions
from vsense.placement.problems import Training, at_instant, over_record
from vsense.placement.screening import Pool, by_information, by_signal
from vsense.placement.search import effective_independence, eliminate, exchange
from vsense.records.setup import Sensor, Setup
from vsense.records.simulated import Simulated
from vsense.statespace.arrays import Array
from vsense.statespace.random import random_stream
from vsense.structures.plant import Plant


def input_steps(keys: PlacementKeys, setup: Setup) -> Array | None:
    """Each unknown input's change over a sample, if the keys state it."""
    if keys.input_step_std is None:
        return None
    return per_input("input_step_std", keys.input_step_std, list(setup.unknown_inputs))


def place_steady(
    keys: PlacementKeys, setup: Setup, record: Simulated, exact: Plant, offered: Offer
) -> tuple[list[int], Arrays]:
    """The chosen sensors' positions in the offer, and the cube's variables. If no set works, those hold the reason.

    Within, sensors are numbered from the fixed ones on, first over the whole offer and then over the pool.
    """
    wanted = keys.objective or setup.estimated
    training = train(setup, record, exact, offered.sensors, wanted, input_steps(keys, setup), keys.parameter_step_std)
    fixed = len(setup.sensors)
    sample = _sample(keys, training, record)
    problems = _problems(keys, training, sample)

    pool = _screen(keys, offered, training, problems, fixed)
    keys.require_pool(len(pool))
    pooled = [*range(fixed), *(fixed + i for i in pool)]
    costs = np.append(np.zeros(fixed), offered.costs[pool])
    objective = Objective([problem.among(pooled) for problem in problems])
    shapes = at_instant(training, None).rows[pooled, 0, : len(exact.modes.omega)]
    try:
        if setup.parameters and not np.isfinite(objective(range(len(pooled))).value):
            unknowns = " and ".join([*setup.unknown_inputs, *setup.parameters])
            raise UnworkableError(f"unidentifiable: some change of {unknowns} shows in no candidate; fix one")
        chosen, path = _choose(keys, objective, shapes, fixed, costs)
        error = objective(chosen).value
        if not np.isfinite(error):
            raise UnworkableError("undetectable: this set of sensors does not see every unknown")
    except UnworkableError as reason:
        return [], refusal(reason) | _observability(training, sample, pooled)

    return [pool[i - fixed] for i in sorted(chosen)[fixed:]], {
        "placement_error": np.array(np.sqrt(error)),
        "layout_cost": np.array(costs[chosen].sum()),
        "pool_size": np.array(len(pool)),
        **_observability(training, sample, [pooled[i] for i in chosen]),
        **path,
    }


def observability_of(
    keys: PlacementKeys, setup: Setup, record: Simulated, exact: Plant, chosen: list[Sensor]
) -> Arrays:
    """The published test of a layout that another criterion has chosen."""
    any_steps = np.ones(len(setup.unknown_inputs))
    training = train(setup, record, exact, chosen, setup.estimated, any_steps, keys.parameter_step_std)
    return _observability(training, _sample(keys, training, record), list(range(len(training.noise))))


def _sample(keys: PlacementKeys, training: Training, record: Simulated) -> int:
    """Where the published test linearises: by default, at the largest response."""
    if keys.instant is None:
        return int(np.argmax(np.linalg.norm(training.states, axis=1)))
    return min(round(keys.instant / record.dt), record.count - 1)


def _problems(keys: PlacementKeys, training: Training, sample: int) -> list[Problem]:
    if training.model.parameters.size and keys.instant is None:
        problems = [at_instant(training, None), over_record(training)]
    else:
        problems = [at_instant(training, sample)]
    return [problem for problem in problems if problem.weights.any()]


def _screen(keys: PlacementKeys, offered: Offer, training: Training, problems: list[Problem], fixed: int) -> list[int]:
    """The pool, as indices into the offer."""
    everything = list(range(len(offered.sensors)))
    if keys.screening == "information" and keys.method == "random":
        return everything
    if keys.pool >= len(everything) and not keys.spacing:
        return everything
    pool = Pool(offered.positions, offered.kinds, keys.pool, keys.spacing)
    if keys.screening == "information":
        informative = by_information(pool, Objective(problems), keys.count, fixed, offered.costs)
        if informative is not None:  # Otherwise no set can work, and any pool serves to say why.
            return informative
    return by_signal(pool, training.signal[fixed:] / training.noise[fixed:])


def _choose(
    keys: PlacementKeys, objective: Objective, shapes: Array, fixed: int, costs: Array
) -> tuple[list[int], Arrays]:
    """The chosen sensors, and the course of the elimination if there was one."""
    if keys.method == "random":
        order = random_stream(keys.seed, "placement").permutation(np.arange(fixed, objective.size))
        return [*range(fixed), *order[: keys.count].tolist()], {}
    if keys.method == "effective_independence":
        return effective_independence(shapes[:, : fixed + keys.count], keys.count, fixed), {}
    path = eliminate(objective, keys.count, fixed, costs)
    course = {
        "path_count": objective.size - np.arange(len(path.errors)),
        "path_cost": costs.sum() - np.cumsum([0, *costs[path.removed]]),
        "path_error": np.sqrt(path.errors),
    }
    chosen = exchange(objective, path.chosen, fixed, costs) if keys.exchange else path.chosen
    if keys.method == "global":
        chosen = _best_of_all(keys, objective, chosen, fixed, costs)
    return chosen, course


def _best_of_all(keys: PlacementKeys, objective: Objective, greedy: list[int], fixed: int, costs: Array) -> list[int]:
    """The best set that the global search finds among those that cost no more than the `greedy` one."""
    budget = costs[greedy].sum() * (1 + 1e-12)

    def error(free: tuple[int, ...]) -> float:
        if costs[list(free)].sum() > budget:
            return np.inf
        return float(np.sqrt(objective([*range(fixed), *free]).value))

    random = random_stream(keys.seed, "placement.annealing")
    return [*range(fixed), *global_search(error, range(fixed, objective.size), greedy[fixed:], keys.trials, random)]


def _observability(training: Training, sample: int, sensors: list[int]) -> Arrays:
    conditions = pbh_conditions(training, sample, sensors)
    return {"pbh_condition": np.array(conditions.scaled), "pbh_condition_unscaled": np.array(conditions.unscaled)}
