"""Parameter studies of Kalman-filter virtual sensing.

The names in `__all__` are the public API. They are imported on first use, so that the command starts at once.
"""

from importlib import import_module
from typing import Any

__version__ = "0.3.0"

_HOMES = {
    "api": ["run", "check", "status", "write_report", "open_cube", "init"],
    "report.drawing": ["draw"],
    "report.ranking": ["rank"],
    "errors": ["InputError", "UnworkableError"],
    "pipeline.tasks": ["JobError"],
    "pipeline.config": ["snakefile"],
    "statespace.model": ["Model", "Shapes"],
    "estimators.base": ["Estimator"],
    "filtering.results": ["Estimate"],
    "estimators.augmented": ["Augmented"],
    "estimators.dual": ["Dual"],
    "estimators.joint_input_state": ["JointInputState"],
    "estimators.kalman": ["Kalman"],
    "estimators.latent_force": ["LatentForce"],
    "estimators.modal_expansion": ["ModalExpansion"],
    "estimators.regression": ["Regression"],
    "estimators.extended": ["Extended"],
    "estimators.unscented": ["Unscented"],
    "estimators.particle": ["Particle"],
    "statespace.nonlinear": ["NonlinearModel", "NonlinearProblem", "Transition", "Reading"],
    "records.inspection": ["read_channels"],
    "fatigue.rainflow": ["count_cycles"],
    "modal_analysis.identify": ["ModalAnalysis"],
    "diagnostics.identifiability": ["diagnose"],
}
__all__ = [name for names in _HOMES.values() for name in names]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"vsense.{home}"), name)
    raise AttributeError(f"module 'vsense' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
