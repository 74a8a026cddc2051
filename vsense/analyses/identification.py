"""Modal identification within a case: to judge the model, to update it, or to be it."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from vsense.cache.physics import observed, plant, record_stage
from vsense.cache.stages import Arrays, Stage
from vsense.cache.store import Store
from vsense.errors import InputError, UnworkableError, within
from vsense.files import digest
from vsense.modal_analysis.identify import ModalAnalysis, Peaks
from vsense.modal_analysis.updating import Modal as Modes
from vsense.modal_analysis.updating import fit, pair
from vsense.records.base import Record
from vsense.records.measured import Measured
from vsense.records.setup import Setup, Target
from vsense.settings import Member, any_kind
from vsense.statespace.arrays import Array, nonzero
from vsense.structures.base import Structure
from vsense.structures.modal.identified import Identified
from vsense.structures.modal.modal import Modal
from vsense.structures.model_error import ModelError
from vsense.structures.modes import solve_modes
from vsense.structures.plant import Plant

LEAST_DAMPING = 0.01
"""A harmonic wanders with its rotor's speed, so an identified model gives every peak at least this ratio."""
BROAD = 0.1
"""The damping ratio of the weaker motions, which have no peak of their own."""


class Identification(ModalAnalysis):
    """Output-only identification from the sensors. The cube gets the peaks, and each mode's `frequency_error`."""

    record: Annotated[Member[Record], any_kind(Record)]
    """Keys of the study's `record` that differ here, such as another `file` or `window`."""
    with_targets: bool = False
    """Use the targets' channels too. The record must then be another file, or a window that is not scored."""
    update: list[str] = Field(default_factory=list)
    """What to fit to the modes: `frequencies`, `damping`, or any of the structure's parameters."""

    def check(self, setup: Setup, scored: Record) -> None:
        if not self.record.sampled:
            raise InputError("an identification needs samples", "record")
        self.record.check(setup)
        if self.with_targets and not _apart(self.record, scored):
            raise InputError(
                "the targets' channels are scored here; identify on another file or window", "with_targets"
            )
        unmeasured = [name for name, target in setup.targets.items() if target.channel is None]
        if unmeasured and self.with_targets and isinstance(self.record, Measured):
            raise InputError(f"the target '{unmeasured[0]}' has no channel", "with_targets")
        for i, name in enumerate(self.update):
            if isinstance(setup.structure, Identified):
                raise InputError("an identified structure has nothing to update", "update")
            if name not in ("frequencies", "damping"):
                setup.structure.require_parameter(name, "update", i)
        if isinstance(setup.structure, Identified):
            shapes = [(point.label, point.unit if not point.derivative else "m") for point in self.points(setup)]
            if len(set(shapes)) > len(dict(shapes)):
                raise InputError("each kind of quantity needs a name of its own for `at`")
            if lost := [name for name, target in setup.targets.items() if target.label not in dict(shapes)]:
                raise InputError(f"no shape is identified for the target '{lost[0]}'; set this to true", "with_targets")

    def points(self, setup: Setup) -> list[Target]:
        return [*setup.sensors.values(), *(setup.targets.values() if self.with_targets else ())]

    def stage(self, setup: Setup) -> Stage:
        def compute(store: Store | None) -> Arrays:
            samples = observed(self.record, setup, store)
            signals = np.hstack([samples.sensors, samples.reference[:, : len(setup.targets) * self.with_targets]])
            with within("identification"):
                return self.identify(signals, samples.dt, [p.derivative for p in self.points(setup)])._asdict()

        own = self.model_copy(update={"update": []})
        settings = ["identification", own, self.record.source(setup), self.points(setup), list(setup.sensors)]
        return Stage([*settings, setup.noise_correlation], __name__, compute, (record_stage(self.record, setup),))

    def apply(self, setup: Setup, error: ModelError, store: Store | None) -> tuple[Structure, ModelError, Arrays]:
        """The estimator's structure and its error after the update, and what the cube stores."""
        peaks, points = Peaks(**self.stage(setup).get(store)), self.points(setup)
        stored = {"peak_frequency": peaks.frequency, "peak_damping": peaks.damping_ratio, "spectrum": peaks.spectrum}
        stored |= {"peak_kurtosis": peaks.kurtosis, "peak_harmonic": peaks.harmonic * 1.0}
        if isinstance(setup.structure, Identified):
            return _as_structure(peaks, points), error, stored
        first = plant(setup.structure, store, error)
        structure, free = first.structure, [name for name in self.update if name not in ("frequencies", "damping")]
        # Each channel counts by its own size, whatever its unit.
        weights = 1 / nonzero(np.abs(peaks.shapes).max(axis=1, keepdims=True))
        rows, real = weights * [structure.row(point) for point in points], np.flatnonzero(~peaks.harmonic)
        found = peaks.frequency[real], weights * peaks.shapes[:, real]
        modes, partners, assurance = pair((first.frequencies, rows @ first.modes.shapes), found)
        found, real = (found[0][partners], found[1][:, partners]), real[partners]
        for name, values in {
            "peak_mode": modes + 1,
            "frequency_error": first.frequencies[modes] / found[0] - 1,
            "assurance": assurance,
        }.items():
            stored[name] = np.full(len(peaks.frequency), np.nan)
            stored[name][real] = values
        if self.update and not modes.size:
            raise UnworkableError("no modes: no identified peak resembles a mode of the model")

        def changed(factors: Array) -> ModelError:
            return error.then(ModelError(parameters=dict(zip(free, (factors - 1).tolist(), strict=True))))

        def model(trial: ModelError) -> Modes:
            solved = Plant(structure, solve_modes(structure, trial.reshaping()), trial)
            return solved.frequencies[modes], rows @ solved.modes.shapes[:, modes]

        updated = changed(fit(lambda factors: model(changed(factors)), len(free), found)) if free else error
        if "frequencies" in self.update:
            shifts = np.zeros(modes.max() + 1)
            shifts[modes] = found[0] / model(updated)[0] - 1
            updated = updated.then(ModelError(frequencies=shifts.tolist()))
        if "damping" not in self.update:
            return setup.structure, updated, stored
        ratios = first.modes.damping.diagonal() / nonzero(2 * first.modes.omega)
        ratios[modes] = np.maximum(peaks.damping_ratio[real], 0)
        damped: dict[str, Any] = {"damping_ratio": ratios.tolist(), "rayleigh": None}
        damped |= {key: None for key in ("dampers", "damping") if key in type(structure).model_fields}
        return setup.structure.model_copy(update=damped), updated.model_copy(update={"damping": 0.0}), stored


def _apart(first: Record, second: Record) -> bool:
    if not (isinstance(first, Measured) and isinstance(second, Measured)):
        return first != second
    (a, b), (c, d) = first.window or (0, np.inf), second.window or (0, np.inf)
    return b <= c or d <= a or digest(first.file) != digest(second.file)


def _as_structure(peaks: Peaks, points: list[Target]) -> Modal:
    """Harmonics and the weaker motions are kept, since the sensors and the targets move with them too."""
    count, frequencies = len(peaks.further_frequency), np.append(peaks.frequency, peaks.further_frequency)
    order, shapes = np.argsort(frequencies, kind="stable"), np.hstack([peaks.shapes, peaks.further_shapes])
    return Modal(
        kind="modal",
        frequencies=frequencies[order].tolist(),
        damping_ratio=np.append(np.maximum(peaks.damping_ratio, LEAST_DAMPING), [BROAD] * count)[order].tolist(),
        shapes={point.label: shape[order].tolist() for point, shape in zip(points, shapes, strict=True)},
        ambient=np.append(peaks.size, np.ones(count))[order].tolist(),
    )
