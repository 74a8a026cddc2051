"""No sensor is blamed for what other loads or a wrong model explain, and a faulty one is. scipy makes the truth."""

import numpy as np
import pytest
from scipy import signal

from vsense.case.prepare import new_context, prepare
from vsense.studies.case import Case

DT = 0.02
SAMPLES = 4000
FLOORS = 6
MASS = 10.0
SPRING = 9000.0
GAUGES = [1, 4]
ACCELEROMETERS = [2, 4, 6]
NAMES = ["d1", "d4", "a2", "a4", "a6"]
TOP = {"top": {"kind": "force", "at": FLOORS}}


def load(seed, count=1):
    return signal.lfilter([1.0], [1.0, -0.8], np.random.default_rng(seed).standard_normal((SAMPLES, count)), axis=0)


def readings(forces, stiffness=1.0, ground=0.0):
    """Of a building under forces on each floor, (samples, floors), and the ground's acceleration, (samples, 1).

    `stiffness` is a factor on all storeys, or one for each.
    """
    drifts = np.eye(FLOORS) - np.eye(FLOORS, k=-1)
    K = SPRING / MASS * (stiffness * drifts.T) @ drifts
    squares, shapes = np.linalg.eigh(K)
    acceleration = -np.hstack([K, shapes * 0.04 * np.sqrt(squares) @ shapes.T])
    A = np.vstack([np.eye(FLOORS, 2 * FLOORS, FLOORS), acceleration])
    B = np.eye(2 * FLOORS, FLOORS, -FLOORS)
    system = (A, B, np.eye(2 * FLOORS), np.zeros_like(B))
    states = signal.lsim(system, forces / MASS - ground, DT * np.arange(SAMPLES))[1]
    absolute = states @ acceleration.T + forces / MASS
    clean = np.hstack([states[:, np.subtract(GAUGES, 1)], absolute[:, np.subtract(ACCELEROMETERS, 1)]])
    return clean + 0.02 * clean.std(axis=0) * np.random.default_rng(9).standard_normal(clean.shape)


def on_floor(floor):
    return load(0) * np.eye(FLOORS)[floor - 1]


def findings(folder, table, inputs, names=NAMES, **changes):
    """Those that need no estimate. The file also has the channel `force`, which is that of `on_floor`."""
    columns = np.column_stack([DT * np.arange(SAMPLES), table, load(0)])
    np.savetxt(folder / "record.csv", columns, "%.7g", ",", header=",".join(["time", *NAMES, "force"]), comments="")
    kinds = {"d": "displacement", "a": "acceleration"}
    study = {
        "structure": {"kind": "chain", "masses": [MASS] * FLOORS, "springs": [SPRING] * FLOORS, "modes": 3},
        "inputs": inputs,
        "sensors": {name: {"kind": kinds[name[0]], "at": int(name[1]), "channel": name} for name in names},
        "targets": {"middle": {"kind": "displacement", "at": 3}},
        "record": {"kind": "measured", "file": str(folder / "record.csv")},
        "estimator": {"kind": "latent_force"},
    }
    study["structure"]["damping_ratio"] = 0.02
    case = Case.model_validate(study | changes)
    context = new_context(case)
    next(prepare(case, context).blocks)
    return context.result.findings


def filtered(kind, order, corner):
    table = readings(on_floor(FLOORS))
    table[:, 2:] = signal.lfilter(*signal.butter(order, corner, kind, fs=1 / DT), table[:, 2:], axis=0)
    return table


SOUND = {
    "loads on every floor": lambda: readings(load(1, FLOORS)),
    "a load on another floor": lambda: readings(on_floor(1)),
    "ground motion": lambda: readings(0 * on_floor(1), ground=load(2)),
    "frequencies 20 % lower": lambda: readings(load(1, FLOORS), stiffness=0.8**2),
    "frequencies 20 % higher": lambda: readings(load(1, FLOORS), stiffness=1.2**2),
    "accelerometers 20 % high": lambda: readings(on_floor(FLOORS)) * [1, 1, 1.2, 1.2, 1.2],
    "high-pass": lambda: filtered("highpass", 1, 0.14),
    "low-pass": lambda: filtered("lowpass", 2, 12.0),
}


@pytest.mark.parametrize("names", [NAMES, ["d1", "a4", "a6"]], ids=len)
@pytest.mark.parametrize("inputs", [TOP, {}], ids=len)
@pytest.mark.parametrize("record", SOUND)
def test_sound_sensors_are_not_blamed(tmp_path, record, inputs, names):
    assert findings(tmp_path, SOUND[record](), inputs, names) == []


@pytest.mark.parametrize("inputs", [TOP, {}], ids=len)
@pytest.mark.parametrize("sensor", [1, 3])
@pytest.mark.parametrize(("gain", "lag", "fault"), [(-1, 0, "reversed"), (2.5, 0, "gain"), (1, 8, "delay")])
def test_a_fault_is_named_under_loads_that_nobody_named(tmp_path, inputs, sensor, gain, lag, fault):
    table = readings(load(1, FLOORS), stiffness=0.8)
    table[:, sensor] = gain * np.roll(table[:, sensor], lag)
    (finding,) = findings(tmp_path, table, inputs)
    assert (finding.code, finding.subjects) == ("sensor_faulty", (NAMES[sensor],))
    assert finding.values["suspects"][0]["fault"] == fault


def test_the_gauge_in_a_soft_storey_is_not_blamed_unless_the_model_is_said_to_be_better(tmp_path):
    table = readings(0 * on_floor(1), stiffness=np.array([0.66, 1, 1, 1, 1, 1]), ground=load(2))
    inputs = {"ground": {"kind": "base_acceleration"}}
    assert findings(tmp_path, table, inputs) == []
    (finding,) = findings(tmp_path, table, inputs, checks={"agreement": {"frequency_error": 0.1}})
    assert finding.subjects[0] == "d1"


def test_no_stiffness_excuses_an_accelerometer(tmp_path):
    (finding,) = findings(tmp_path, readings(on_floor(FLOORS)) * [1, 1, 1, 1.5, 1], TOP)
    assert (finding.code, finding.subjects) == ("sensor_faulty", ("a4",))


def test_a_channel_of_another_record_is_named(tmp_path):
    table = readings(load(1, FLOORS))
    table[:, 3] = readings(load(5, FLOORS))[:, 3]
    (finding,) = findings(tmp_path, table, TOP)
    assert finding.subjects == ("a4",)


@pytest.mark.parametrize(("scale", "blamed"), [(1, []), (-1, ["top"]), (1000, ["top"]), (0.001, ["top"])])
def test_a_known_input_is_checked_though_other_loads_may_act(tmp_path, scale, blamed):
    inputs = {"top": TOP["top"] | {"known": True, "channel": "force", "scale": scale}}
    found = findings(tmp_path, readings(on_floor(FLOORS)), inputs)
    assert [name for finding in found for name in finding.subjects] == blamed


def test_accelerometers_alone_miss_the_static_load_though_none_is_named(tmp_path):
    table = readings(load(1, FLOORS))
    (finding,) = findings(tmp_path, table, {}, NAMES[2:])
    assert str(finding).startswith("No sensor sees a static or slow part of the loads, so the estimate of the target")
    assert findings(tmp_path, table, {}, NAMES[1:]) == []
    assert findings(tmp_path, table, {}, NAMES[2:], estimator={"kind": "latent_force", "drift_cutoff": 0.1}) == []


def test_the_only_gauge_is_kept_though_no_load_is_named(tmp_path):
    (finding,) = findings(tmp_path, readings(load(1, FLOORS)) * [1, 1000, 1, 1, 1], {}, NAMES[1:])
    assert (finding.subjects, finding.values["action"]) == (("d4",), "none")


@pytest.mark.parametrize(
    ("feels_gravity", "slope", "stated"), [(False, 1, {}), (True, 1, {"noise_ratio": 0.01}), (True, 2, {})]
)
def test_gravity_is_told_from_noise(tmp_path, feels_gravity, slope, stated):
    frequencies = np.fft.rfftfreq(4 * SAMPLES, 0.1)
    random = np.random.default_rng(0)
    gusts = np.fft.rfft(random.standard_normal(4 * SAMPLES)) / (1 + frequencies / 0.05) ** slope
    sway = gusts / (1 - (frequencies / 0.9) ** 2 + 0.04j * frequencies / 0.9)
    gravity_over_height = 9.81 * 1.38 / 40  # The tip's slope in a cantilever's first mode is 1.38 times sway / height.
    top = np.fft.irfft(-((2 * np.pi * frequencies) ** 2 + feels_gravity * gravity_over_height) * sway)
    top += (0.01 if feels_gravity else 0.08) * top.std() * random.standard_normal(len(top))
    columns = np.column_stack([0.1 * np.arange(len(top)), top])
    np.savetxt(tmp_path / "mast.csv", columns, "%.7g", ",", header="time,top", comments="")
    mast = {"kind": "beam", "segments": [{"length": 40.0, "mass_per_length": 450.0, "bending_stiffness": 3e9}]}
    found = findings(
        tmp_path,
        np.zeros((SAMPLES, len(NAMES))),
        {},
        structure=mast | {"modes": 2, "damping_ratio": 0.02},
        sensors={"top": {"kind": "acceleration", "at": 40.0, "channel": "top", **stated}},
        record={"kind": "measured", "file": str(tmp_path / "mast.csv")},
    )
    assert ("gravity_in_acceleration" in [finding.code for finding in found]) == feels_gravity
