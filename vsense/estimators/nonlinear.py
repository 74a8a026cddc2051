"""What the nonlinear filters share: inputs and parameters join the state of a nonlinear model."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Annotated, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vsense.errors import InputError, UnworkableError
from vsense.estimators.base import Estimator, PerInput, check_per_input, per_input
from vsense.filtering.joint import Gaussian, Joint
from vsense.filtering.results import Estimate
from vsense.filtering.samples import checked_samples
from vsense.quality.findings import Finding
from vsense.settings import NonNegative, Positive, UnitOf
from vsense.statespace.arrays import Array
from vsense.statespace.discrete import Hold
from vsense.statespace.model import Model
from vsense.statespace.nonlinear import NonlinearProblem, at_time

IDENTIFIED = 0.05
"""A parameter is identifiable if the record can fix it within this share."""
LEARNT = 0.5
"""Its deviation must also fall to this share of the first, or the record has taught nothing."""
WELL_IDENTIFIED = 0.003
"""Parameters that the record fixes within this share need no second pass."""
REPEATABLE = 0.02
"""Two passes agree on a parameter within this share, or else within `REPEATABLE_STDS` standard deviations."""
REPEATABLE_STDS = 4.0
ROUGH = 0.01
"""Where the record cannot fix a parameter within this share, the filter's own deviation is checked."""
OVERCONFIDENT = 2.0
"""The filter's deviation may be this many times smaller than what the record allows."""
CONSISTENT = 2.0
"""The largest mean square of the innovations at which a filter was never far off."""


class Posterior(NamedTuple):
    """What a filter knows after one sample."""

    mean: Array
    """Of the sensors, the targets, the unknown inputs and the parameters."""
    std: Array
    innovations: Array
    """Whitened, of the sensors that have a reading."""
    logarithms: Array
    """Of each parameter's ratio to the model's own value."""
    logarithms_std: Array


class Pass(NamedTuple):
    """One run of the filter over a record."""

    estimate: Estimate
    logarithms: Array
    """Each parameter's final value, as the logarithm of its ratio to the model's own."""
    std: Array
    """The standard deviation of each of those logarithms."""


class NonlinearFilter(Estimator):
    """A filter for states, unknown inputs and parameters. Subclasses give the recursion, as `posteriors`.

    Parameters are carried as logarithms, so they stay positive.
    """

    nonlinear = True

    input_step_std: Annotated[PerInput | None, UnitOf("input")] = None
    """The standard deviation of an unknown input's change over one sample."""
    parameter_std: Positive = 0.3
    """How uncertain each parameter is at the start, as a share of it."""
    parameter_step_std: NonNegative = 1e-4
    """A parameter's change over one sample, as a share of it. It lets the filter forget poor early linearisations."""
    hold: Hold = "zero"
    """Inputs between samples on a linear structure: constant (`zero`) or linear (`first`)."""
    start: Literal["rest", "static", "unknown"] = "static"
    """The structure is unloaded, in equilibrium with its first loads, or in a motion that is not known."""

    @abstractmethod
    def posteriors(self, joint: Joint, first: Gaussian, y: Array, u: Array) -> Iterator[Posterior]:
        """What is known after each sample in turn.

        Args:
            joint: The model.
            first: The joint state before the first sample.
            y: The readings (samples, sensors), with NaN in gaps.
            u: The known inputs (samples, known).
        """

    def check(self, inputs: Sequence[str], sensors: Sequence[str]) -> None:
        check_per_input(self, inputs, "input_step_std")
        if inputs and self.input_step_std is None:
            raise InputError("the key 'input_step_std' is missing; try the time step x 2 pi frequency x amplitude")

    def needs_record(self) -> str | None:
        return "a nonlinear filter"

    def seconds_per_sample(self) -> float:
        return 5e-3

    def try_out(self, model: NonlinearProblem, measurements: Array, known_inputs: Array) -> None:
        _require_identifiable(model, measurements, known_inputs)

    def compute(self, model: Model, measurements: Array, known_inputs: Array) -> Estimate:
        raise InputError("this filter takes a NonlinearProblem; on a linear model it equals the augmented filter")

    def estimate(  # type: ignore[override]
        self, model: NonlinearProblem, measurements: ArrayLike, known_inputs: ArrayLike | None = None
    ) -> Estimate:
        """Filter a record.

        Args:
            model: The nonlinear model, with its sensors' noise and the roles of its inputs.
            measurements: (samples, sensors), in SI units, with NaN in gaps.
            known_inputs: (samples, known inputs), if there are any.

        Returns:
            Histories whose columns are the targets, the unknown inputs and the parameters.

        Raises:
            UnworkableError: If the filter diverges, or the record cannot fix a parameter.
        """
        self.check(model.input_names, ())
        y, u = checked_samples(measurements, known_inputs, len(model.measurement_covariance), model.known_count)
        bound = _require_identifiable(model, y, u)
        first = self._pass(model, y, u, np.zeros(len(model.model.parameters)))
        if not _needs_second_pass(model, first, bound):
            return first.estimate
        # While its parameters are far off, a filter takes its own transient for information. A pass from the values
        # that it ended with has less of that transient, and should agree.
        second = self._pass(model, y, u, first.logarithms)
        return first.estimate.with_findings(*_doubts(model, first, second, bound))

    def _pass(self, problem: NonlinearProblem, y: Array, u: Array, logarithms: Array) -> Pass:
        input_step_std = per_input("input_step_std", self.input_step_std or 1.0, problem.input_names)
        joint = Joint(problem, input_step_std, self.parameter_std, self.parameter_step_std)
        sensors = y.shape[1]
        means = []
        stds = []
        innovations = np.full_like(y, np.nan)

        posteriors = self.posteriors(joint, joint.first(y, u[0], self.start, logarithms), y, u)
        for k, seen in enumerate(~np.isnan(y)):
            with at_time(k * problem.model.dt), np.errstate(all="ignore"):
                posterior = next(posteriors)
            means.append(posterior.mean)
            stds.append(posterior.std)
            innovations[k, seen] = posterior.innovations

        std = posterior.logarithms_std
        weak = list(compress(problem.parameter_names, std > min(LEARNT * self.parameter_std, IDENTIFIED)))
        if weak:
            raise UnworkableError(f"unidentifiable: {_too_little(weak)}")
        fit, mean = np.hsplit(np.array(means), [sensors])
        fit_std, mean_std = np.hsplit(np.array(stds), [sensors])
        estimate = Estimate(mean, mean_std, innovations, int((~np.isnan(y)).sum()), sensor_fit=(fit, fit_std))
        return Pass(estimate, posterior.logarithms, std)


def _require_identifiable(problem: NonlinearProblem, y: Array, u: Array) -> Array | None:
    """Raise `UnworkableError` if no filter could succeed on this record.

    Returns:
        The Cramer-Rao bound of each parameter, as a share of it, or None if only a run can tell.
    """
    if y.shape[1] < len(problem.input_names):
        raise UnworkableError(f"undetectable: {len(problem.input_names)} unknown inputs need as many sensors")
    names = problem.parameter_names
    if not names or problem.disturbance_std:  # Ambient loads inform as well, which the bound leaves out.
        return None
    information = problem.model.parameter_information(y, u, problem.measurement_covariance)
    if information is None:
        return None
    # This much prior keeps a singular matrix invertible, and leaves its parameters far from identified.
    prior = np.eye(len(names)) * max(1e-6, 1e-13 * information.max())
    bound = np.sqrt(np.linalg.inv(information + prior).diagonal())
    weak = list(compress(names, bound > IDENTIFIED))
    if not weak:
        return np.asarray(bound)
    identified_alone = information.diagonal()[bound > IDENTIFIED].min() > IDENTIFIED**-2
    if identified_alone:
        together = " and ".join([*weak, *problem.input_names])
        raise UnworkableError(f"unidentifiable: a joint change of {together} leaves every sensor as it is; fix one")
    raise UnworkableError(f"unidentifiable: {_too_little(weak)}")


def _needs_second_pass(problem: NonlinearProblem, first: Pass, bound: Array | None) -> bool:
    """Whether a parameter may seem learnt only through the error of another unknown."""
    if not problem.parameter_names:
        return False
    if bound is None:
        return len(problem.parameter_names) + len(problem.input_names) + len(problem.disturbance_std) > 1
    assert first.estimate.innovations is not None
    return bool(bound.max() > WELL_IDENTIFIED or np.nanmean(first.estimate.innovations**2) > CONSISTENT)


def _doubts(problem: NonlinearProblem, first: Pass, second: Pass, bound: Array | None) -> list[Finding]:
    """A warning for each parameter that a second pass does not repeat, or that is surer than the record allows."""
    changes = second.logarithms - first.logarithms
    allowed = np.maximum(REPEATABLE, REPEATABLE_STDS * first.std)
    attainable = second.std if bound is None else np.maximum(second.std, bound)
    findings = []
    for i, name in enumerate(problem.parameter_names):
        if abs(changes[i]) > allowed[i]:
            findings.append(Finding("parameter_unrepeatable", (name,), {"change": float(np.expm1(changes[i]))}))
        elif attainable[i] > max(ROUGH, OVERCONFIDENT * first.std[i]):
            values = {"claimed": float(first.std[i]), "attainable": float(attainable[i])}
            findings.append(Finding("parameter_overconfident", (name,), values))
    return findings


def _too_little(names: Sequence[str]) -> str:
    return f"the record says too little on {' and '.join(names)}; excite the structure nearer a resonance, or longer"
