"""What the extended and unscented filters share: inputs and parameters join the state of a nonlinear model."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Annotated, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import block_diag, qr, solve_triangular

from vsense.errors import InputError, UnworkableError
from vsense.estimators.base import Estimator, PerInput, check_per_input, per_input
from vsense.filtering.joint import Function, Joint
from vsense.filtering.results import Estimate
from vsense.filtering.samples import checked_samples
from vsense.settings import NonNegative, Positive, UnitOf
from vsense.statespace.arrays import Array
from vsense.statespace.discrete import Hold
from vsense.statespace.model import Model
from vsense.statespace.nonlinear import NonlinearProblem, at_time

IDENTIFIED = 0.05
"""A parameter is identifiable if the record can fix it within this share."""
LEARNT = 0.5
"""Its deviation must also fall to this share of the first, or the record has taught nothing."""


class Image(NamedTuple):
    """Of a Gaussian under a function. `linear` goes with the columns of its root; `rest` is independent of them."""

    mean: Array
    linear: Array
    rest: Array


class NonlinearFilter(Estimator):
    """Parameters are carried as logarithms, so they stay positive; covariances as roots, so they stay definite."""

    nonlinear = True

    input_step_std: Annotated[PerInput | None, UnitOf("input")] = None
    """The standard deviation of its change over one sample."""
    parameter_std: Positive = 0.3
    """How uncertain each parameter is at the start, as a share of it."""
    parameter_step_std: NonNegative = 1e-4
    """Its change over one sample, as a share of it. This lets the filter forget its first, poor linearisations."""
    hold: Hold = "zero"
    """Inputs between samples on a linear structure: constant (`zero`) or linear (`first`)."""
    start: Literal["rest", "static", "unknown"] = "static"
    """The structure is unloaded, in equilibrium with its first loads, or in a motion that is not known."""

    @abstractmethod
    def image(self, function: Function, mean: Array, root: Array) -> Image: ...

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
        self.require_identifiable(model, measurements, known_inputs)

    def compute(self, model: Model, measurements: Array, known_inputs: Array) -> Estimate:
        raise InputError("this filter takes a NonlinearProblem; on a linear model it equals the augmented filter")

    def require_identifiable(self, problem: NonlinearProblem, y: Array, u: Array) -> None:
        names, unknowns = problem.parameter_names, len(problem.input_names)
        if y.shape[1] < unknowns:
            raise UnworkableError(f"undetectable: {unknowns} unknown inputs need as many sensors")
        given = np.hstack([u, np.zeros((len(u), len(problem.disturbance_std)))])
        information = problem.model.parameter_information(y, given, problem.measurement_covariance) if names else None
        if information is None or problem.disturbance_std:  # Ambient loads inform as well, so the run has to tell.
            return
        std = np.sqrt(np.diag(np.linalg.inv(information + np.eye(len(names)) * max(1e-6, 1e-13 * information.max()))))
        if weak := [name for name, size in zip(names, std, strict=True) if size > IDENTIFIED]:
            alone = information.diagonal()[std > IDENTIFIED].min() > IDENTIFIED**-2
            cause = (
                f"a joint change of {' and '.join([*weak, *problem.input_names])} leaves every sensor as it is; fix one"
                if alone
                else _too_little(weak)
            )
            raise UnworkableError(f"unidentifiable: {cause}")

    def estimate(  # type: ignore[override]
        self, model: NonlinearProblem, measurements: ArrayLike, known_inputs: ArrayLike | None = None
    ) -> Estimate:
        """The columns are the targets, the unknown inputs and the parameters."""
        self.check(model.input_names, ())
        y, u = checked_samples(measurements, known_inputs, len(model.measurement_covariance), model.known_count)
        self.require_identifiable(model, y, u)
        walk = per_input("input_step_std", self.input_step_std or 1.0, model.input_names)
        joint = Joint(model, walk, self.parameter_std, self.parameter_step_std)
        (mean, root), m, n = joint.first(y, u[0], self.start), y.shape[1], joint.states
        noise, means, stds, innovations = (
            np.linalg.cholesky(model.measurement_covariance),
            [],
            [],
            np.full_like(y, np.nan),
        )
        for k, seen in enumerate(~np.isnan(y)):
            with at_time(k * model.model.dt), np.errstate(all="ignore"):
                if k:
                    widened = block_diag(root, np.diag(joint.steps)[:, joint.steps > 0])
                    moved = self.image(joint.step(u[k - 1], u[k]), np.append(mean, 0 * joint.steps), widened)
                    mean, root = moved.mean, self.reduced(_finite(np.hstack([moved.linear, moved.rest, joint.process])))
                read = self.image(joint.read(u[k]), mean, root)
                count, own = int(seen.sum()), np.hstack([noise, read.rest[:m]])[seen]
                both = np.block([[own, read.linear[:m][seen]], [np.zeros((len(root), own.shape[1])), root]])
                both = qr(_finite(both).T, mode="r", check_finite=False)[0].T[:, : len(both)]
                innovations[k, seen] = solve_triangular(
                    both[:count, :count], (y[k] - read.mean[:m])[seen], lower=True, check_finite=False
                )
                mean, root = _finite(mean + both[count:, :count] @ innovations[k, seen]), both[count:, count:]
                if np.abs(mean[n:][joint.logarithms]).max(initial=0) > np.log(100):
                    raise UnworkableError("diverged: a parameter has run off by a factor of 100")
                mean[:n] = model.model.project(mean[:n])
                values, jacobian = joint.read(u[k])(mean, True)
                means.append(values[m:])
                stds.append(np.linalg.norm(jacobian[m:] @ root, axis=1))
        final = np.linalg.norm(root[n:][joint.logarithms], axis=1)
        if weak := [
            name
            for name, std in zip(model.parameter_names, final, strict=True)
            if std > min(LEARNT * self.parameter_std, IDENTIFIED)
        ]:
            raise UnworkableError(f"unidentifiable: {_too_little(weak)}")
        return Estimate(np.array(means), np.array(stds), innovations, int((~np.isnan(y)).sum()))


def _too_little(names: Sequence[str]) -> str:
    return f"the record says too little on {' and '.join(names)}; excite the structure nearer a resonance, or longer"


def _finite(values: Array) -> Array:
    if not np.isfinite(values).all():
        raise UnworkableError("diverged: the estimate is no longer finite")
    return values
