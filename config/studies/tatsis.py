"""Tatsis and Lourens's (2016) two filters under another reading of their covariances.

The paper says that its modes have unit mass. Here Q is in m2 instead, on modes that are scaled so that the first
has unit size at the input. R is the noise level times the signal's variance, as eq. 15 prints it.

Each hands the work to the plain filter. vsense runs the fitted filter again on the fitted model, as for the modal
states, and that model must not be reread a second time.
"""

from vsense import Estimate
from vsense.estimators.dual import Dual
from vsense.estimators.joint_input_state import JointInputState
from vsense.statespace.arrays import Array
from vsense.statespace.model import Model

NOISE_LEVEL = 0.05


def _reread(model: Model) -> Model:
    at_input = model.inputs.state[model.states.size // 2, 0]
    return model.changed(
        process_covariance=model.process_covariance / at_input**2,
        measurement_covariance=model.measurement_covariance / NOISE_LEVEL,
    )


class RereadDual(Dual):
    """The dual filter, for a modal model with one input."""

    def estimate(self, model: Model, measurements: Array, known_inputs: Array | None = None) -> Estimate:
        plain = Dual(**self.model_dump(exclude={"kind"}, exclude_unset=True))
        return plain.estimate(_reread(model), measurements, known_inputs)


class RereadGillijnsDeMoor(JointInputState):
    """The Gillijns-De Moor filter, likewise."""

    def estimate(self, model: Model, measurements: Array, known_inputs: Array | None = None) -> Estimate:
        plain = JointInputState(**self.model_dump(exclude={"kind"}, exclude_unset=True))
        return plain.estimate(_reread(model), measurements, known_inputs)
