"""What the extended and unscented filters share: inputs and parameters join the state of a nonlinear model."""

from abc import abstractmethod
from collections.abc import Sequence
from itertools import compress
from typing import Annotated, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import block_diag, qr, solve_triangular

from vsense.errors import InputError, UnworkableError
from vsense.estimators.base import Estimator, PerInput, check_per_input, per_input
from vsense.filtering.joint import Function, Gaussian, Joint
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
RUNAWAY = 100.0
"""A parameter that has changed by this factor has diverged."""


class Propagated(NamedTuple):
    """What a function makes of a Gaussian: a mean, and a root of the covariance in two parts."""

    mean: Array
    linear: Array
    """The part that goes with the columns of the Gaussian's own root."""
    rest: Array
    """The part that is independent of that root, and comes from the function's curvature."""


class Pass(NamedTuple):
    """One run of the filter over a record."""

    estimate: Estimate
    logarithms: Array
    """Each parameter's final value, as the logarithm of its ratio to the model's own."""
    std: Array
    """The standard deviation of each of those logarithms."""


class NonlinearFilter(Estimator):
    """A filter for states, unknown inputs and parameters. Subclasses say in `propagate` how it linearises.

    Parameters are carried as logarithms, so they stay positive; covariances as roots, so they stay definite.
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
    def propagate(self, function: Function, mean: Array, root: Array) -> Propagated:
        """The distribution of `function`'s values, for a Gaussian argument with this mean and covariance root."""

    def reduced(self, root: Array) -> Array:
        """A root of the same covariance with no more columns than rows."""
        return np.asarray(qr(root.T, mode="r", check_finite=False)[0][: len(root)].T)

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
        noise_root = np.linalg.cholesky(problem.measurement_covariance)
        sensors = y.shape[1]
        means = []
        stds = []
        innovations = np.full_like(y, np.nan)

        gaussian = joint.first(y, u[0], self.start, logarithms)
        for k, seen in enumerate(~np.isnan(y)):
            with at_time(k * problem.model.dt), np.errstate(all="ignore"):
                if k:
                    gaussian = self._predict(joint, gaussian, u[k - 1], u[k])
                read = joint.read(u[k])
                gaussian, innovations[k, seen] = _correct(gaussian, self.propagate(read, *gaussian), y[k], noise_root)
                if np.abs(gaussian.mean[joint.states :][joint.is_parameter]).max(initial=0) > np.log(RUNAWAY):
                    raise UnworkableError(f"diverged: a parameter has run off by a factor of {RUNAWAY:g}")
                gaussian.mean[: joint.states] = problem.model.project(gaussian.mean[: joint.states])
                values, jacobian = read(gaussian.mean, True)
                means.append(values)
                stds.append(np.linalg.norm(jacobian @ gaussian.root, axis=1))

        logarithms, std = joint.parameters(gaussian)
        weak = list(compress(problem.parameter_names, std > min(LEARNT * self.parameter_std, IDENTIFIED)))
        if weak:
            raise UnworkableError(f"unidentifiable: {_too_little(weak)}")
        fit, mean = np.hsplit(np.array(means), [sensors])
        fit_std, mean_std = np.hsplit(np.array(stds), [sensors])
        estimate = Estimate(mean, mean_std, innovations, int((~np.isnan(y)).sum()), sensor_fit=(fit, fit_std))
        return Pass(estimate, logarithms, std)

    def _predict(self, joint: Joint, gaussian: Gaussian, known_before: Array, known_after: Array) -> Gaussian:
        """The time update. The free values' random steps join the argument, since they act within the step."""
        mean = np.append(gaussian.mean, np.zeros(len(joint.step_std)))
        root = block_diag(gaussian.root, np.diag(joint.step_std)[:, joint.step_std > 0])
        moved = self.propagate(joint.step(known_before, known_after), mean, root)
        return Gaussian(moved.mean, self.reduced(_finite(np.hstack([moved.linear, moved.rest, joint.process_root]))))


def _correct(gaussian: Gaussian, expected: Propagated, readings: Array, noise_root: Array) -> tuple[Gaussian, Array]:
    """The measurement update in square-root form: the posterior, and the whitened innovations of the sensors seen.

    Triangulating [[noise, H root], [0, root]] gives [[innovations' root, 0], [whitened gain, new root]].
    """
    seen = np.flatnonzero(~np.isnan(readings))
    count = len(seen)
    noise = np.hstack([noise_root[seen], expected.rest[seen]])
    uncorrelated = np.zeros((len(gaussian.root), noise.shape[1]))
    stacked = np.block([[noise, expected.linear[seen]], [uncorrelated, gaussian.root]])
    lower = qr(_finite(stacked).T, mode="r", check_finite=False)[0].T[:, : len(stacked)]
    residual = readings[seen] - expected.mean[seen]
    innovation = solve_triangular(lower[:count, :count], residual, lower=True, check_finite=False)
    return Gaussian(_finite(gaussian.mean + lower[count:, :count] @ innovation), lower[count:, count:]), innovation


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


def _finite(values: Array) -> Array:
    if not np.isfinite(values).all():
        raise UnworkableError("diverged: the estimate is no longer finite")
    return values
