"""`vsense check` offers only the remedies that a case needs."""

import json

import vsense

PUSH = {"kind": "force", "at": 1, "signal": {"kind": "white", "std": 10.0}}


def checked(folder, **keys):
    study = {
        "structure": {"kind": "chain", "masses": [10, 10], "springs": [1000, 1000], "damping_ratio": 0.02},
        "sensors": {"top": {"kind": "displacement", "at": 2, "noise": 1e-5}},
        "targets": {"low": {"kind": "displacement", "at": 1}},
        "record": {"kind": "simulated", "dt": 0.02, "duration": 4},
        "estimator": {"kind": "latent_force"},
    }
    (folder / "study.yaml").write_text(json.dumps(study | keys))
    return str(vsense.check(folder / "study.yaml"))


def test_only_an_estimator_that_needs_direct_inversion_is_told_how_to_get_it(tmp_path):
    remedy = "add an accelerometer near each force"
    printed = checked(tmp_path, inputs={"push": PUSH}, estimator={"kind": "augmented"})
    assert "directly invertible: no" in printed
    assert remedy not in printed
    assert remedy in checked(tmp_path, inputs={"push": PUSH}, estimator={"kind": "joint_input_state"})


def test_a_study_without_inputs_is_not_told_to_move_one(tmp_path):
    printed = checked(tmp_path, loads={"push": PUSH})
    assert "controllable: no" in printed
    assert "move or add an input" not in printed
