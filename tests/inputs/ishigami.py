"""An estimator whose predicted deviation is the Ishigami function plus 20, which keeps it positive."""

import numpy as np

import vsense


class Ishigami(vsense.Estimator):
    x1: float = 0.0
    x2: float = 0.0
    x3: float = 0.0

    def compute(self, model, measurements, known_inputs):
        value = np.sin(self.x1) + 7 * np.sin(self.x2) ** 2 + 0.1 * self.x3**4 * np.sin(self.x1)
        shape = len(measurements), model.target_count + model.inputs.size
        return vsense.Estimate(np.zeros(shape), np.full(shape, 20 + value))
