"""Modal identification within a case: to judge the model, to update it, or to be it."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from vsense.analyses.other_record import amended_record, are_apart
from vsense.cache.physics import observed, plant, record_stage
from vsense.cache.stages import Arrays, Stage
from vsense.cache.store import Store
from vsense.case.result import Context
from vsense.case.scenario import Analysis, AnyScenario, Scenario
from vsense.errors import InputError, UnworkableError, within
from vsense.modal_analysis.identify import ModalAnalysis, Peaks
from vsense.modal_analysis.updating import ModeSet, fit, pair
from vsense.quality.repeats import excerpts
from vsense.records.base import Record
from vsense.records.measured import Measured
from vsense.records.setup import Setup, Target
from vsense.settings import Member, any_kind
from vsense.statespace.arrays import Array, nonzero
from vsense.structures.modal.modal import Modal
from vsense.structures.model_error import ModelError
from vsense.structures.modes import solve_modes
from vsense.structures.plant import Plant

LEAST_DAMPING = 0.01
"""A harmonic wanders with its rotor's speed, so an identified model gives every peak at least this ratio."""
BROAD_DAMPING = 0.1
"""The damping ratio of the weaker motions, which have no peak of their own."""
MODAL_UPDATES = ("frequencies", "damping")


class _Pairing(NamedTuple):
    """The model's modes that resemble an identified peak."""

    modes: Array
    peaks: Array
    """The index of each mode's peak."""
    assurance: Array
    rows: Array
    """The channels per degree of freedom, weighted as the measured shapes are."""
    measured: ModeSet


class Identification(ModalAnalysis, Analysis):
    """Output-only identification from the sensors. The cube gets the peaks, and each mode's `frequency_error`."""

    has_curves = True
    gives_structure = True

    record: Annotated[Member[Record], any_kind(Record)]
    """Keys of the study's `record` that differ here, such as another `file` or `window`."""
    with_targets: bool = False
    """Use the targets' channels too. The record must then be another file, or a window that is not scored."""
    update: list[str] = Field(default_factory=list)
    """What to fit to the modes: `frequencies`, `damping`, or any of the structure's parameters."""

    @classmethod
    def written_out(cls, own: Any, case: dict[str, Any]) -> Any:
        if not isinstance(own, dict):
            return own
        return {**own, "record": amended_record(case.get("record"), own.get("record") or {})}

    def check(self, scenario: Scenario) -> None:
        if not self.record.sampled:
            raise InputError("an identification needs samples", "record")
        if any(analysis.gives_sensors for analysis in scenario.analyses.values()):
            raise InputError("a study either identifies from its sensors or places them")
        self.record.check(scenario)
        if self.with_targets:
            self._check_targets(scenario)
        if not scenario.structure.has_matrices:
            self._check_shapes(scenario)
        for i, name in enumerate(self.update):
            if name not in MODAL_UPDATES:
                scenario.structure.require_parameter(name, "update", i)

    def _check_targets(self, scenario: Scenario) -> None:
        if not are_apart(self.record, scenario.record):
            raise InputError(
                "the targets' channels are scored here; identify on another file, window or seed", "with_targets"
            )
        for name, target in scenario.targets.items():
            if target.channel is None and isinstance(self.record, Measured):
                raise InputError(f"the target '{name}' has no channel", "with_targets")

    def _check_shapes(self, setup: Setup) -> None:
        """The identified modes are the whole model, so each place needs one shape."""
        if self.update:
            raise InputError("an identified structure has nothing to update", "update")
        shapes = {(point.label, point.field_unit) for point in self.points(setup)}
        places = {label for label, _ in shapes}
        if len(shapes) > len(places):
            raise InputError("each kind of quantity needs a name of its own for `at`")
        for name, target in setup.targets.items():
            if target.derived and target.channel and self.with_targets:
                raise InputError(
                    f"the target '{name}' is a sum of points, which has no shape to identify", "with_targets"
                )
            if target.label not in places:
                raise InputError(f"no shape is identified for the target '{name}'; set this to true", "with_targets")

    def check_data(self, scenario: Scenario) -> None:
        self.record.check_data(scenario)

    def points(self, setup: Setup) -> list[Target]:
        """What the identification reads."""
        return [*setup.sensors.values(), *(setup.targets.values() if self.with_targets else ())]

    def stages(self, scenario: Scenario) -> list[Stage]:
        points = self.points(scenario)

        def compute(store: Store | None) -> Arrays:
            samples = observed(self.record, scenario, store)
            signals = np.hstack([samples.sensors, samples.reference])[:, : len(points)]
            with within("identification"):
                peaks = self.identify(signals, samples.dt, [point.derivative for point in points])
            return peaks._asdict() | {"excerpts": excerpts([samples])}

        without_update = self.model_copy(update={"update": []})
        source = self.record.source(scenario)
        sensors = [list(scenario.sensors), scenario.noise_correlation]
        settings = ["identification", without_update, source, points, *sensors]
        return [Stage(settings, compute, (record_stage(self.record, scenario),))]

    def learnt_from(self, scenario: Scenario, context: Context) -> Array | None:
        (stage,) = self.stages(scenario)
        return stage.get(context.store)["excerpts"] if self.with_targets else None

    def before_estimate(self, scenario: AnyScenario, context: Context) -> AnyScenario:
        result, store = context
        (stage,) = self.stages(scenario)
        stored = stage.get(store)
        peaks = Peaks(*(stored[name] for name in Peaks._fields))
        points = self.points(scenario)
        result.arrays |= {
            "peak_frequency": peaks.frequency,
            "peak_damping": peaks.damping_ratio,
            "peak_kurtosis": peaks.kurtosis,
            "peak_harmonic": peaks.harmonic.astype(float),
            "spectrum": peaks.spectrum,
        }
        if not scenario.structure.has_matrices:
            return scenario.model_copy(update={"structure": _as_structure(peaks, points)})

        model = plant(scenario.structure, store, scenario.model_error)
        pairing = _paired(model, peaks, points)
        result.arrays |= _by_peak(model, peaks, pairing)
        if self.update and not pairing.modes.size:
            raise UnworkableError("no modes: no identified peak resembles a mode of the model")
        error = self._fitted_error(model, scenario.model_error, pairing)
        if "damping" not in self.update:
            return scenario.model_copy(update={"model_error": error})
        structure = scenario.structure.model_copy(update=_measured_damping(model, peaks, pairing))
        error = error.model_copy(update={"damping": 0.0})
        return scenario.model_copy(update={"structure": structure, "model_error": error})

    def _fitted_error(self, model: Plant, error: ModelError, pairing: _Pairing) -> ModelError:
        """The model's error after the parameters, and then the frequencies, are fitted to the peaks."""
        parameters = [name for name in self.update if name not in MODAL_UPDATES]

        def with_factors(factors: Array) -> ModelError:
            return error.then(ModelError(parameters=dict(zip(parameters, (factors - 1).tolist(), strict=True))))

        def paired_modes(trial: ModelError) -> ModeSet:
            solved = Plant(model.structure, solve_modes(model.structure, trial.reshaping()), trial)
            return ModeSet(solved.frequencies[pairing.modes], pairing.rows @ solved.modes.shapes[:, pairing.modes])

        fitted = error
        if parameters:
            best = fit(lambda factors: paired_modes(with_factors(factors)), len(parameters), pairing.measured)
            fitted = with_factors(best)
        if "frequencies" in self.update:
            shifts = np.zeros(pairing.modes.max() + 1)
            shifts[pairing.modes] = pairing.measured.frequencies / paired_modes(fitted).frequencies - 1
            fitted = fitted.then(ModelError(frequencies=shifts.tolist()))
        return fitted


def _paired(model: Plant, peaks: Peaks, points: list[Target]) -> _Pairing:
    # Each channel counts by its own size, whatever its unit.
    weights = 1 / nonzero(np.abs(peaks.shapes).max(axis=1, keepdims=True))
    rows = weights * [model.structure.row(point) for point in points]
    structural = np.flatnonzero(~peaks.harmonic)
    frequencies = peaks.frequency[structural]
    shapes = weights * peaks.shapes[:, structural]
    modes, partners, assurance = pair(
        ModeSet(model.frequencies, rows @ model.modes.shapes), ModeSet(frequencies, shapes)
    )
    return _Pairing(modes, structural[partners], assurance, rows, ModeSet(frequencies[partners], shapes[:, partners]))


def _by_peak(model: Plant, peaks: Peaks, pairing: _Pairing) -> Arrays:
    """What the cube stores of the pairing; NaN for a peak without a mode."""
    paired = {
        "peak_mode": pairing.modes + 1,
        "frequency_error": model.frequencies[pairing.modes] / peaks.frequency[pairing.peaks] - 1,
        "assurance": pairing.assurance,
    }
    stored = {name: np.full(len(peaks.frequency), np.nan) for name in paired}
    for name, values in paired.items():
        stored[name][pairing.peaks] = values
    return stored


def _measured_damping(model: Plant, peaks: Peaks, pairing: _Pairing) -> dict[str, Any]:
    """The structure's keys that replace all its damping by modal ratios, the measured ones where there are any."""
    ratios = model.modes.damping.diagonal() / nonzero(2 * model.modes.omega)
    ratios[pairing.modes] = np.maximum(peaks.damping_ratio[pairing.peaks], 0)
    others = [key for key in ("rayleigh", "dampers", "damping") if key in type(model.structure).model_fields]
    return {"damping_ratio": ratios.tolist()} | dict.fromkeys(others)


def _as_structure(peaks: Peaks, points: list[Target]) -> Modal:
    """Harmonics and the weaker motions are kept, since the sensors and the targets move with them too."""
    weaker = len(peaks.further_frequency)
    frequencies = np.append(peaks.frequency, peaks.further_frequency)
    damping = np.append(np.maximum(peaks.damping_ratio, LEAST_DAMPING), np.full(weaker, BROAD_DAMPING))
    shapes = np.hstack([peaks.shapes, peaks.further_shapes])
    sizes = np.append(peaks.size, np.ones(weaker))
    order = np.argsort(frequencies, kind="stable")
    return Modal(
        kind="modal",
        frequencies=frequencies[order].tolist(),
        damping_ratio=damping[order].tolist(),
        shapes={point.label: shape[order].tolist() for point, shape in zip(points, shapes, strict=True)},
        ambient=sizes[order].tolist(),
    )
