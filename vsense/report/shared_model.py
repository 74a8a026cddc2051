"""Say so when the truth was simulated with the estimator's own model, which flatters the estimate."""

from vsense.report.hints import Cube
from vsense.report.words import study_of
from vsense.studies.outline import Outline
from vsense.studies.uncertain import swept_keys

CONSEQUENCE = "A real structure differs from its model, so expect larger errors"


def shared_model_note(cube: Cube) -> str:
    """A sentence or two; empty if no case that works shares its model."""
    works = cube["status"] == "ok"
    if "shared_model" in cube:
        count = int((works & (cube["shared_model"] == 1)).sum())
    else:
        count = int(works.sum()) if _all_share_by_settings(cube) else 0
    if not count:
        return ""
    if count == works.sum():
        return f"Truth and estimator share a model. {CONSEQUENCE}; model_error or truth lets the two differ."
    return f"Truth and estimator share a model in {count} of {int(works.sum())} cases. {CONSEQUENCE} than in those."


def _all_share_by_settings(cube: Cube) -> bool:
    """For a cube without `shared_model`, which holds the settings of its first case only."""
    study = study_of(cube)
    if study.get("record", {}).get("kind") not in ("simulated", "stationary"):
        return False
    outline = Outline.of(cube)
    swept = {path.partition(".")[0] for axis in outline.axes for path in swept_keys(axis, outline)}
    errors = [value for key, value in study.get("model_error", {}).items() if key != "seed"]
    other_models = {"truth", "identification", "training"}
    return not (any(errors) or other_models & set(study) or swept & {"model_error", *other_models})
