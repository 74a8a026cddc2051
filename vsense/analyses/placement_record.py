"""Simulate the record that a placement trains on."""

from collections.abc import Collection, Sequence

import numpy as np

from vsense.errors import InputError
from vsense.placement.problems import Training
from vsense.records.base import noise_levels
from vsense.records.setup import Sensor, Setup, forces
from vsense.records.simulated import Simulated
from vsense.statespace.arrays import Array, nonzero
from vsense.statespace.discrete import step
from vsense.statespace.simulate import simulate
from vsense.structures.parametric import ParametricModel
from vsense.structures.plant import Plant


def train(
    setup: Setup,
    record: Simulated,
    exact: Plant,
    candidates: Sequence[Sensor],
    objective: Collection[str],
    input_steps: Array | None,
    parameter_step: float,
) -> Training:
    """The exact model's response to the record's loads. Its sensors are the set-up's own, then the candidates.

    Args:
        setup: The loads, the fixed sensors and what is estimated.
        record: It gives the loads' histories.
        exact: The structure without model errors.
        candidates: The sensors on offer.
        objective: The names whose relative error variances are summed.
        input_steps: Each unknown input's change over a sample; by default as in the record.
        parameter_step: A parameter's relative change over a sample.
    """
    keys = [("inputs", name) for name in [*setup.unknown_inputs, *setup.known_inputs]]
    keys += [(group, name) for group in ("loads", "disturbances") for name in getattr(setup, group)]
    loads = [getattr(setup, group)[name] for group, name in keys]
    drawn = record.histories(setup, exact.structure)
    histories = [drawn.get(key, np.zeros((record.count, 1))) for key in keys]
    patterns = [history.shape[1] for history in histories]
    ramped = np.repeat([record.ramped(group) for group, _ in keys], patterns).tolist()
    inputs = np.hstack(histories)

    points = [*setup.sensors.values(), *candidates, *setup.targets.values()]
    model = ParametricModel(exact, forces(exact.structure, loads), points, setup.parameters, record.dt, ramped)
    states = _response(model, inputs, from_rest=record.start == "rest")
    sizes = _root_mean_squares(model, states, inputs)
    signal, target_sizes = np.split(sizes, [len(setup.sensors) + len(candidates)])
    _, fixed_noise = noise_levels(setup, signal[: len(setup.sensors)])

    unknown = inputs[:, : len(setup.unknown_inputs)]
    if input_steps is None:
        input_steps = np.sqrt(np.mean(np.diff(unknown, axis=0) ** 2, axis=0))
    mean_squares = np.concatenate([target_sizes**2, np.mean(unknown**2, axis=0), np.ones(len(setup.parameters))])
    counts = np.array([name in objective for name in setup.estimated]) & (mean_squares > 0)
    if not counts.any() or not input_steps.all():
        raise InputError("the training record leaves an input constant, or the objective at zero")
    return Training(
        model=model,
        states=states,
        inputs=inputs,
        signal=signal,
        noise=np.append(fixed_noise, [sensor.noise for sensor in candidates]),
        input_steps=input_steps,
        parameter_step=parameter_step,
        disturbance_std=np.repeat([load.std or 0.0 for load in loads], patterns),
        weights=np.where(counts, 1 / nonzero(mean_squares), 0.0),
    )


def _response(model: ParametricModel, inputs: Array, from_rest: bool) -> Array:
    rates = model.linear(model.parameters).rates[0]
    A, B = np.hsplit(rates, [len(rates)])
    discrete = step(A, B, model.dt)
    first_loads = np.zeros_like(inputs[0]) if from_rest else inputs[0]
    first_state, _ = model.start(np.append(first_loads, model.parameters))
    return simulate(discrete._replace(ramp=discrete.ramp * model.ramped), inputs, first_state)


def _root_mean_squares(model: ParametricModel, states: Array, inputs: Array) -> Array:
    """Of every output, through a triangular factor of the record, so that no output's history is ever formed."""
    outputs = model.linear(model.parameters).outputs[0]
    factor = np.linalg.qr(np.hstack([states, inputs]), mode="r")
    return np.asarray(np.linalg.norm(outputs @ np.transpose(factor), axis=1) / np.sqrt(len(states)))
