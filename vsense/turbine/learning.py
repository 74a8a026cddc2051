"""A turbine takes its loads' priors and its rotor's corrections from turbines with gauges."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, Self

from pydantic import PrivateAttr, ValidationError, ValidationInfo, model_validator

from vsense.cache.stages import Arrays
from vsense.case.result import Context
from vsense.case.scenario import Scenario
from vsense.case.survey import Campaign, Changes
from vsense.errors import InputError, within
from vsense.estimators.base import Estimator
from vsense.estimators.latent_force import LatentForce
from vsense.files import is_data, locate, matching_data
from vsense.paths import with_values
from vsense.quality.findings import Finding
from vsense.records.base import Samples
from vsense.settings import Name
from vsense.turbine.gauged import GAUGES, gauged_file, gauged_stage
from vsense.turbine.lesson import CORRECTIONS, Lesson, learn
from vsense.turbine.nacelle import Nacelle, nacelle_of
from vsense.turbine.priors import Trend, roles_of, with_trends

FILES_PER_DOUBLING = 50
"""A turbine's first 100 files are all learnt from, and then this many each time that their number doubles."""


class Learner(Nacelle):
    """The keys of a turbine that learns."""

    learn_from: dict[Name, dict[str, Any]] | None = None
    """By name, turbines with gauges: the dotted paths and values in which each differs from this one, with a pattern
    as its `record.file`. They give the priors and the rotor's corrections that are left open. A `farm` sets this."""
    lesson: Lesson | None = None
    """vsense fills this in. `{}` gives the usual priors for the turbine's size, with nothing learnt."""

    _folder: str | None = PrivateAttr(None)

    @classmethod
    def written_out(cls, own: Any, case: dict[str, Any]) -> Any:
        teachers = own.get("learn_from") if isinstance(own, dict) else None
        if not isinstance(teachers, dict):
            return own
        shared = {**case, "turbine": {**own, "learn_from": None}}
        whole = {}
        for name, changes in teachers.items():
            with within("learn_from", name):
                if not isinstance(changes, dict):
                    raise InputError("give the keys in which this turbine differs, such as record.file and sensors")
                whole[name] = with_values(shared, changes)
        return {**own, "learn_from": whole}

    @model_validator(mode="after")
    def _knows_its_folder(self, info: ValidationInfo) -> Self:
        if not self.rotor and (self.learn_from is not None or self.lesson):
            raise InputError("a turbine that learns needs its `rotor`", "lesson" if self.lesson else "learn_from")
        self._folder = (info.context or {}).get("folder")
        return self

    def teachers(self) -> Iterator[tuple[str, list[dict[str, Any]]]]:
        """Each turbine's name, and the settings of the cases that are learnt from. They read no held-out channel."""
        for name, settings in (self.learn_from or {}).items():
            with within("turbine", "learn_from", name):
                if not has_gauges(settings):
                    raise InputError(f"this turbine has no gauges: no sensor is of the kind {' or '.join(GAUGES)}")
                files = listed_files(settings["record"].get("file"), self._folder)
            plain: Changes = dict.fromkeys(["baseline", "fatigue", "leave_out", "turbine.learn_from"])
            plain |= {"targets": {"foot": {"kind": "moment", "at": _gauges(settings)[0].get("at")}}}
            plain |= {"turbine.lesson": {}, "record.unreadable": "leave_out"}
            yield name, [with_values(settings, plain | {"record.file": file}) for file in thinned(files)]

    def changes(self, scenario: Scenario, surveyed: Sequence[Arrays | None]) -> Changes:
        """What becomes of this turbine's keys, given the `gauged_stage` of each file of its `teachers`."""
        assert self.rotor
        free = [key for key in CORRECTIONS if key not in self.rotor.model_fields_set]
        if "wind_speed" not in getattr(scenario.record, "conditions", {}):
            free = [key for key in free if key != "idling_drag_area"]
        lesson, corrections = learn([gauged_file(arrays) for arrays in surveyed if arrays], self.rotor, free)
        if _is_gauged(scenario):  # Its own sensors tell more of each file's loads than other files do.
            lesson = Lesson()
        changes: Changes = {f"rotor.{key}": value for key, value in corrections.items()}
        return changes | {"learn_from": None, "lesson": lesson.model_dump()}

    def taught(self, scenario: Scenario, context: Context) -> Self:
        """For a case that is run without its campaign: the turbine after it has learnt, here and now."""
        assert self.rotor
        surveyed = []
        for _, cases in self.teachers():
            for settings in cases:
                case = type(scenario).model_validate(settings, context={"folder": self._folder})
                arrays = gauged_stage(case).fetch(context.store)
                surveyed.append(None if "unworkable" in arrays else arrays)
        changed = with_values({"rotor": {}}, self.changes(scenario, surveyed))
        rotor = self.rotor.model_copy(update=changed["rotor"])
        return self.model_copy(update={"learn_from": None, "lesson": Lesson(**changed["lesson"]), "rotor": rotor})

    def with_lesson(self, aligned: Scenario, samples: Samples, context: Context) -> Estimator:
        """The scenario's estimator with the priors for this record. What was learnt is noted in the result."""
        estimator = aligned.estimator
        if not (self.lesson and self.rotor):
            return estimator
        result = context.result
        result.scores |= {key: getattr(self.rotor, key) for key in CORRECTIONS} | {"learnt_files": self.lesson.files}
        if not isinstance(estimator, LatentForce):
            return estimator
        taught = with_trends(
            estimator,
            inputs=list(aligned.unknown_inputs),
            roles=roles_of(aligned, self.rotor),
            learnt={label: Trend(*trend) for label, trend in self.lesson.trends.items()},
            wind=self.mean_wind(samples),
            idling=result.scores["state"] == "idling",
        )
        if not (self.lesson.files or _is_gauged(aligned)):
            result.warn(Finding("nothing_learnt", severity="uncertain"))
        return taught


def survey_teachers(campaign: Campaign[Scenario]) -> list[Changes]:
    """Give each case what the turbines of its `learn_from` show. It comes first, while the settings are as written."""
    case = campaign.case()
    learner = nacelle_of(case)
    assert isinstance(learner, Learner)
    surveyed = []
    for name, cases in learner.teachers():
        with within("turbine", "learn_from", name):
            try:
                surveyed += campaign.other(cases).survey(gauged_stage)
            except ValidationError as error:
                fault = error.errors()[0]
                raise InputError(fault["msg"].removeprefix("Value error, "), *fault["loc"]) from None
    changes = {f"turbine.{path}": value for path, value in learner.changes(case, surveyed).items()}
    return [changes] * len(campaign.settings)


def listed_files(written: Any, folder: str | Path | None) -> list[str]:
    """The files that a turbine's `record.file` stands for: a pattern, a list of them, or `{glob: pattern}`."""
    if isinstance(written, dict) and list(written) == ["glob"]:
        written = written["glob"]
    patterns = written if isinstance(written, list) else [written]
    if not patterns or not all(isinstance(pattern, str) for pattern in patterns):
        raise InputError("give this turbine's files as a pattern such as records/T07_*.csv, or a list", "record.file")
    files = []
    for pattern in patterns:
        path = locate(pattern, folder)
        matches = [str(path)] if is_data(path) else matching_data(pattern, folder)
        if not matches:
            raise InputError(f"no file matches {path}", "record.file")
        files += matches
    return list(dict.fromkeys(files))


def thinned(files: Sequence[str]) -> list[str]:
    """Ever fewer of the later files. Adding files to the end changes none of the earlier choices."""

    def stride(number: int) -> int:
        return 1 << max((number // FILES_PER_DOUBLING).bit_length() - 1, 0)

    return [file for number, file in enumerate(files) if number % stride(number) == 0]


def has_gauges(settings: dict[str, Any]) -> bool:
    """Of a case's plain settings."""
    return bool(_gauges(settings))


def _gauges(settings: dict[str, Any]) -> list[dict[str, Any]]:
    sensors = settings.get("sensors")
    members = sensors.values() if isinstance(sensors, dict) else ()
    return [sensor for sensor in members if isinstance(sensor, dict) and sensor.get("kind") in GAUGES]


def _is_gauged(scenario: Scenario) -> bool:
    return any(sensor.kind in GAUGES for sensor in scenario.sensors.values())
