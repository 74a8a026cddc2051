"""An estimator whose output encodes its settings, to test the sweep machinery."""

import os

import numpy as np

import vsense


class Toy(vsense.Estimator):
    tens: int = 0
    ones: int = 0
    fault: str = "none"

    def compute(self, model, measurements, known_inputs):
        if self.fault == "bug":
            raise ZeroDivisionError("a bug in the toy")
        if self.fault == "death":
            os._exit(9)
        shape = len(measurements), model.target_count + model.inputs.size
        warnings = ("The gauge is doubtful.",) if self.fault == "doubt" else ()
        return vsense.Estimate(np.zeros(shape), np.full(shape, 10.0 * self.tens + self.ones), warnings=warnings)
