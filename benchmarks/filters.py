"""The filters against statsmodels, filterpy and dynamax, on one core, by processor time, with equal results.

    python benchmarks/filters.py

dynamax comes with `pip install -e ".[benchmarks]"`, and is left out if it is absent.
"""

import os

os.environ.update(dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1"))
os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false intra_op_parallelism_threads=1"

import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from importlib.util import find_spec
from typing import Any

import numpy as np
from _measure import Targets
from filterpy.kalman import KalmanFilter
from scipy.linalg import expm, solve_discrete_are
from statsmodels.tsa.statespace import kalman_filter, kalman_smoother

import vsense
from vsense.case.prepare import new_context, prepare
from vsense.estimators.recursive import Start
from vsense.studies.study import Study, find_study

SHORT_STEPS = 10_000
"""A peer whose gain never converges costs the same at every step, so it is timed on the record's start."""
NO_COVARIANCES = (
    kalman_filter.MEMORY_NO_FORECAST_COV
    | kalman_filter.MEMORY_NO_PREDICTED_COV
    | kalman_filter.MEMORY_NO_FILTERED_COV
    | kalman_filter.MEMORY_NO_GAIN
    | kalman_filter.MEMORY_NO_SMOOTHING
)
"""statsmodels then keeps what vsense does: the means, the innovations and the likelihood."""
DYNAMAX_UNITS = 1e6
"""dynamax adds 1e-9 to each innovation's variance, so it gets the readings in units in which that is nothing."""


def fastest(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The shortest processor time, and the last result."""
    times, result = [], None
    for _ in range(repeats):
        del result
        began = time.process_time()
        result = work()
        times.append(time.process_time() - began)
    return min(times), result


def problem(modes: int, steps: int) -> tuple[vsense.Model, np.ndarray]:
    """A modal structure with one random-walk force and three sensors: 2 modes + 1 states, all of them targets."""
    random = np.random.default_rng(modes)
    n = 2 * modes + 1
    omega = 2 * np.pi * np.linspace(1, 2 * modes, modes)
    shapes = random.standard_normal((4, modes))
    rates = np.zeros((n, n))
    rates[:modes, modes:-1] = np.eye(modes)
    rates[modes:-1] = np.column_stack([-np.diag(omega**2), -np.diag(0.04 * omega), shapes[0]])
    A = expm(rates * 0.002)
    Q = np.diag([1e-10] * modes + [1e-7] * modes + [1e-2])
    G = np.vstack([shapes[1] @ np.eye(modes, n), shapes[2:] @ rates[modes:-1]])
    R = np.diag([1e-6, 1e-2, 1e-2])

    x = np.zeros(n)
    y = np.empty((min(steps, 125_000), 3))
    for k, noise in enumerate(random.standard_normal((len(y), n)) * np.sqrt(np.diag(Q))):
        y[k] = G @ x
        x = A @ x + noise
    y = np.resize(y + random.standard_normal(y.shape) * np.sqrt(np.diag(R)), (steps, 3))
    return vsense.Model.from_arrays(A, None, G, dt=0.002, measurement_covariance=R, process_covariance=Q), y


def statsmodels(model: vsense.Model, y: np.ndarray, first: np.ndarray, **options: float):
    n = model.states.size
    peer = kalman_smoother.KalmanSmoother(3, n, **options)
    peer.bind(y)
    peer["design"] = model.states.sensor
    peer["transition"] = model.states.state
    peer["selection"] = np.eye(n)
    peer["obs_cov"] = model.measurement_covariance
    peer["state_cov"] = model.process_covariance
    peer.initialize_known(np.zeros(n), first)
    return peer


def filterpy(model: vsense.Model, y: np.ndarray, first: np.ndarray) -> np.ndarray:
    peer = KalmanFilter(model.states.size, 3)
    peer.F = model.states.state
    peer.H = model.states.sensor
    peer.P = first
    peer.Q = model.process_covariance
    peer.R = model.measurement_covariance
    states = np.empty((len(y), model.states.size))
    for k, sample in enumerate(y):
        peer.update(sample)
        states[k] = peer.x.ravel()
        peer.predict()
    return states


def dynamax(model: vsense.Model, first: np.ndarray):
    """A function from readings to filtered states, which compiles for each new length. It keeps no covariances."""
    import jax

    jax.config.update("jax_enable_x64", True)
    from dynamax.linear_gaussian_ssm.inference import lgssm_filter, make_lgssm_params

    G = model.states.sensor * DYNAMAX_UNITS
    R = model.measurement_covariance * DYNAMAX_UNITS**2
    arrays = (np.zeros(len(first)), first, model.states.state, model.process_covariance, G, R)
    parameters = make_lgssm_params(*map(jax.numpy.asarray, arrays))
    compiled = jax.jit(lambda y: lgssm_filter(parameters, y * DYNAMAX_UNITS).filtered_means)
    return lambda y: np.asarray(compiled(y))


def require_equal(ours: np.ndarray, theirs: np.ndarray) -> None:
    worst = (np.abs(ours - theirs).max(axis=0) / np.abs(theirs).max(axis=0)).max()
    if not worst <= 1e-8:
        raise SystemExit(f"the results differ by {worst:.1e} of the signal")


def compare(targets: Targets, modes: int, steps: int, wanted: tuple[float, float, float]) -> None:
    """`wanted` are the ratios to statsmodels and to filterpy once converged, and with a varying gain.

    statsmodels stores no covariances unless a line says so.
    """
    model, y = problem(modes, steps)
    n = model.states.size
    steady = solve_discrete_are(
        model.states.state.T, model.states.sensor.T, model.process_covariance, model.measurement_covariance
    )
    cold = 1e3 * np.diag(np.diag(steady))
    short = y[:SHORT_STEPS]
    kalman = vsense.Kalman()

    def side_by_side(name: str, ours, theirs, target: float | None = None, rounds: int = 2) -> None:
        own = other = np.inf
        for _ in range(rounds):  # In turn, since the machine's speed drifts.
            seconds, mine = fastest(ours, max(2, rounds))
            own = min(own, seconds / len(mine))
            seconds, peer = fastest(theirs)
            other = min(other, seconds / len(peer))
        require_equal(mine[: len(peer)], peer)
        targets.ratio(
            f"{n} states, {name}", other / own, target, f"{own * 1e6:.3f} against {other * 1e6:.2f} us a step"
        )

    def filtered(data: np.ndarray, first: np.ndarray, system: vsense.Model = model, memory=NO_COVARIANCES, **options):
        peer = statsmodels(system, data, first, **options)
        peer.set_conserve_memory(memory)
        return lambda: kalman_filter.KalmanFilter.filter(peer).filtered_state.T

    def converged() -> np.ndarray:
        return kalman.estimate(model, y).mean

    def converged_with_band() -> np.ndarray:
        estimate = kalman.estimate(model, y)
        assert estimate.std.shape == estimate.mean.shape  # Reading it writes the one row to every sample.
        return estimate.mean

    side_by_side("converged gain, statsmodels", converged, filtered(y, steady), wanted[0], rounds=6)
    side_by_side("the same, with vsense's band at every sample", converged_with_band, filtered(y, steady), rounds=3)
    side_by_side("converged gain, filterpy", converged, lambda: filterpy(model, short, steady), wanted[1])
    if find_spec("dynamax"):
        peer = dynamax(model, steady)
        first_call = fastest(lambda: peer(y))[0]
        side_by_side("converged gain, dynamax once compiled", converged, lambda: peer(short))
        own = fastest(converged, 3)[0]
        targets.ratio(f"{n} states, dynamax with its compile time", first_call / own, None, f"{first_call:.1f} s")

    # A force that is constant is learnt ever better, so its gain never converges.
    constant = replace(model, process_covariance=model.process_covariance * (np.arange(n) < n - 1))
    gappy = y.copy()
    gappy[np.arange(steps), np.random.default_rng(0).integers(0, 3, steps)] = np.nan
    cases = ("varying gain", constant, y, wanted[2]), ("a gap at every step", model, gappy, wanted[2])
    for name, system, data, target in *cases, ("cold start", model, y, None):

        def ours(system=system, data=data) -> np.ndarray:
            return kalman.estimate(system, data, initial_covariance=cold).mean

        storing = filtered(data, cold, system, memory=kalman_filter.MEMORY_STORE_ALL, tolerance=0)
        side_by_side(f"{name}, statsmodels storing its covariances", ours, storing, rounds=1)
        lean = filtered(data[:SHORT_STEPS], cold, system, tolerance=0)
        side_by_side(f"{name}, statsmodels", ours, lean, target, rounds=3)
    smoother = statsmodels(model, y, cold, tolerance=0)
    side_by_side(
        "smoothing from a cold start, statsmodels",
        lambda: vsense.Kalman(output="smoothed").estimate(model, y, initial_covariance=cold).mean,
        lambda: smoother.smooth(smoother_output=3).smoothed_state.T,
        rounds=1,
    )


def numpy_loop(model: vsense.Model, y: np.ndarray) -> np.ndarray:
    """The targets of a discrete model by the steady gain, from scipy's solver and a loop over the samples."""
    A, G, targets = model.states.state, model.states.sensor, model.states.target
    R = model.measurement_covariance
    P = solve_discrete_are(A.T, G.T, model.process_covariance, R)
    gain = np.linalg.solve(G @ P @ G.T + R, G @ P).T
    x = np.zeros(len(A))
    found = np.empty((len(y), len(targets)))
    for k, sample in enumerate(y):
        x = x + gain @ (sample - G @ x)
        found[k] = targets @ x
        x = A @ x
    return found


def hanko(targets: Targets) -> None:
    """All 116 modes of the channel marker. The loop keeps one gain, so an unknown start does more than it."""
    case = Study.read(find_study("hanko-ice")).case((0, 2, 0))
    prepared = prepare(case, new_context(case))
    y = next(prepared.blocks).samples.sensors
    augmented = case.estimator.open(prepared.model, Start()).model
    theirs, plain = fastest(lambda: numpy_loop(augmented, y), 2)
    for start, target in ("steady", 3), ("unknown", None):
        estimator = case.estimator.model_copy(update={"start": start})
        ours, estimate = fastest(lambda estimator=estimator: estimator.estimate(prepared.model, y), 3)
        if start == "steady":
            require_equal(estimate.mean, plain)
        targets.ratio(
            f"Hanko, {start} start, a NumPy loop", theirs / ours, target, f"{ours:.2f} against {theirs:.2f} s"
        )


def scaling(targets: Targets) -> None:
    model, y = problem(3, 10**7)
    for output in "filtered", "smoothed":
        kalman = vsense.Kalman(output=output, start="rest")
        short, long = (
            fastest(lambda y=part, k=kalman: len(k.estimate(model, y).mean), 2)[0] for part in (y[: 10**6], y)
        )
        targets.at_most(f"{output}: time per step, 1e7 over 1e6 steps", long / short / 10, 1.3, f"{long:.2f} s for 1e7")
        tracemalloc.start()
        estimate = kalman.estimate(model, y[: 10**6])
        ratio = tracemalloc.get_traced_memory()[1] / (2 * estimate.mean.nbytes + estimate.innovations.nbytes)
        tracemalloc.stop()
        targets.at_most(f"{output}: peak memory over that of the results", ratio, 1.2)


def first_call() -> None:
    code = (
        "import time, numpy, vsense; model = vsense.Model.from_arrays(0.9, None, 1, dt=1, measurement_covariance=1, "
        "process_covariance=1); kalman = vsense.Kalman(start='rest'); began = time.perf_counter(); "
        "kalman.estimate(model, numpy.ones(500)); print(f'{time.perf_counter() - began:.2f} s')"
    )
    with tempfile.TemporaryDirectory() as cache:
        for label in "compiling", "from numba's cache":
            run = subprocess.run(
                [sys.executable, "-c", code],
                env=os.environ | {"NUMBA_CACHE_DIR": cache},
                capture_output=True,
                check=True,
                text=True,
            )
            print(f"first call, {label}: {run.stdout.strip()}")


if __name__ == "__main__":
    with Targets() as results:
        compare(results, 3, 125_000, (40, 300, 3))
        compare(results, 20, 50_000, (30, 80, 3))
        hanko(results)
        scaling(results)
        first_call()
