"""The filters against statsmodels and filterpy, on one core, with equal results: python benchmarks/filters.py"""

import os

os.environ.update(dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1"))

import subprocess
import sys
import tempfile
import tracemalloc
from dataclasses import replace

import numpy as np
from _measure import Targets, fastest
from filterpy.kalman import KalmanFilter
from scipy.linalg import expm, solve_discrete_are
from statsmodels.tsa.statespace import kalman_filter, kalman_smoother

import vsense

FILTERPY_STEPS = 10_000
"""Its cost per step is constant, so it is timed on the start of the record."""


def problem(modes: int, steps: int) -> tuple[vsense.Model, np.ndarray]:
    """A modal structure with one random-walk force and three sensors: 2 modes + 1 states, all of them targets."""
    random, n = np.random.default_rng(modes), 2 * modes + 1
    omega, shapes = 2 * np.pi * np.linspace(1, 2 * modes, modes), random.standard_normal((4, modes))
    rates = np.zeros((n, n))
    rates[:modes, modes:-1] = np.eye(modes)
    rates[modes:-1] = np.column_stack([-np.diag(omega**2), -np.diag(0.04 * omega), shapes[0]])
    A, Q = expm(rates * 0.002), np.diag([1e-10] * modes + [1e-7] * modes + [1e-2])
    G = np.vstack([shapes[1] @ np.eye(modes, n), shapes[2:] @ rates[modes:-1]])
    R = np.diag([1e-6, 1e-2, 1e-2])
    x, y = np.zeros(n), np.empty((min(steps, 125_000), 3))
    for k, noise in enumerate(random.standard_normal((len(y), n)) * np.sqrt(np.diag(Q))):
        y[k], x = G @ x, A @ x + noise
    y = np.resize(y + random.standard_normal(y.shape) * np.sqrt(np.diag(R)), (steps, 3))
    return vsense.Model.from_arrays(A, None, G, dt=0.002, measurement_covariance=R, process_covariance=Q), y


def statsmodels(model: vsense.Model, y: np.ndarray, first: np.ndarray, **options: float):
    n = model.states.size
    peer = kalman_smoother.KalmanSmoother(3, n, **options)
    peer.bind(y)
    peer["design"], peer["transition"], peer["selection"] = model.states.sensor, model.states.state, np.eye(n)
    peer["obs_cov"], peer["state_cov"] = model.measurement_covariance, model.process_covariance
    peer.initialize_known(np.zeros(n), first)
    return peer


def filterpy(model: vsense.Model, y: np.ndarray, first: np.ndarray) -> np.ndarray:
    peer, states = KalmanFilter(model.states.size, 3), np.empty((len(y), model.states.size))
    peer.F, peer.H, peer.P = model.states.state, model.states.sensor, first
    peer.Q, peer.R = model.process_covariance, model.measurement_covariance
    for k, sample in enumerate(y):
        peer.update(sample)
        states[k] = peer.x.ravel()
        peer.predict()
    return states


def require_equal(ours: np.ndarray, theirs: np.ndarray) -> None:
    if (worst := (np.abs(ours - theirs).max(axis=0) / np.abs(theirs).max(axis=0)).max()) > 1e-8:
        raise SystemExit(f"the results differ by {worst:.1e} of the signal")


def compare(targets: Targets, modes: int, steps: int, wanted: tuple[float, float, float]) -> None:
    model, y = problem(modes, steps)
    A, G, n = model.states.state, model.states.sensor, model.states.size
    steady = solve_discrete_are(A.T, G.T, model.process_covariance, model.measurement_covariance)
    gappy, cold, kalman = y.copy(), 1e3 * np.diag(np.diag(steady)), vsense.Kalman()
    gappy[np.arange(steps), np.random.default_rng(0).integers(0, 3, steps)] = np.nan  # So no gain can converge.

    def side_by_side(name: str, ours, theirs, target: float | None, count: int = steps) -> None:
        rounds = [(fastest(ours, 3), fastest(theirs)) for _ in range(4)]  # In turn, since the machine's speed drifts.
        (own, mine), (other, peer) = (min(side, key=lambda run: run[0]) for side in zip(*rounds, strict=True))
        require_equal(mine.mean[:count], peer)
        detail = f"{own / steps * 1e6:.3f} against {other / count * 1e6:.2f} us a step"
        targets.ratio(f"{n} states, {name}", other / count / (own / steps), target, detail)

    def filtered(data: np.ndarray, first: np.ndarray, system: vsense.Model = model, **options: float):
        peer = statsmodels(system, data, first, **options)
        return lambda: kalman_filter.KalmanFilter.filter(peer).filtered_state.T

    def converged():
        return kalman.estimate(model, y)

    side_by_side("converged gain, statsmodels with its own shortcut", converged, filtered(y, steady), wanted[0])
    short = y[:FILTERPY_STEPS]
    side_by_side("converged gain, filterpy", converged, lambda: filterpy(model, short, steady), wanted[1], len(short))
    # A force that is constant is learnt ever better, so its gain never converges.
    constant = replace(model, process_covariance=model.process_covariance * (np.arange(n) < n - 1))
    cases = ("varying gain", constant, y, wanted[2]), ("a gap at every step", model, gappy, wanted[2])
    for name, system, data, target in *cases, ("cold start", model, y, None):
        side_by_side(
            f"{name}, statsmodels",
            lambda system=system, data=data: kalman.estimate(system, data, initial_covariance=cold),
            filtered(data, cold, system, tolerance=0),
            target,
        )
    peer, smoother = statsmodels(model, y, cold, tolerance=0), vsense.Kalman(output="smoothed")
    side_by_side(
        "smoothing from a cold start, statsmodels",
        lambda: smoother.estimate(model, y, initial_covariance=cold),
        lambda: peer.smooth(smoother_output=3).smoothed_state.T,
        None,
    )


def scaling(targets: Targets) -> None:
    model, y = problem(3, 10**7)
    for output in "filtered", "smoothed":
        kalman = vsense.Kalman(output=output, start="rest")
        short, long = (
            fastest(lambda y=part, k=kalman: len(k.estimate(model, y).mean), 3)[0] for part in (y[: 10**6], y)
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
        compare(results, 3, 125_000, (30, 300, 2))
        compare(results, 20, 50_000, (12, 80, 1))
        scaling(results)
        first_call()
