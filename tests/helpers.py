"""Small cases, and references that share no code with vsense."""

from pathlib import Path

import numpy as np
from scipy.linalg import block_diag, expm

from vsense.case import run
from vsense.case.prepare import new_context, prepare
from vsense.paths import with_values
from vsense.studies.case import Case
from vsense.studies.document import Document
from vsense.studies.study import Study, find_study

STUDIES = Path(__file__).parent / "inputs"


def case(name="sdof", changes=None):
    """The settings of a test study or a shipped one before its sweep, with values changed by dotted path."""
    path = STUDIES / f"{name}.yaml"
    base = Study.read(path).base if path.exists() else Study.read(find_study(name)).base
    return Case.model_validate(with_values(base, changes or {}))


def parsed(text, folder=None, **changes):
    return Case.model_validate(with_values(Document.parse(text, "test").data, changes), context={"folder": folder})


def observe(case):
    """The estimator's model and the record's samples."""
    prepared = prepare(case, new_context(case))
    return prepared.model, next(prepared.blocks).samples


def scores(case, keep=()):
    """By name, and then by target where there is one per target."""
    result = run.run_case(case, keep)
    named = {
        k: dict(zip(result.labels["target"], v, strict=False)) if isinstance(v, list) else v
        for k, v in result.scores.items()
    }
    return named | result.arrays | {"status": result.status, "doubts": doubts(result)}


def doubts(result):
    """The sentences of the warnings that would keep a file out of a campaign."""
    return [str(finding) for finding in result.findings if finding.severity == "doubt"]


def assert_close(found, expected, tolerance=1e-8):
    """Relative to each column's size."""
    found, expected = np.asarray(found), np.asarray(expected)
    assert found.shape == expected.shape
    np.testing.assert_array_less(
        np.abs(found - expected).max(axis=0), tolerance * np.abs(expected).max(axis=0) + 1e-300
    )


def two_masses():
    """Continuous A and B for a force on each mass, and rows for displacements and accelerations."""
    M, K = np.diag([1.0, 1.5]), np.array([[700.0, -400.0], [-400.0, 400.0]])
    A = np.block([[np.zeros((2, 2)), np.eye(2)], [-np.linalg.solve(M, K), -np.linalg.solve(M, 0.003 * K)]])
    B = np.vstack([np.zeros((2, 2)), np.linalg.inv(M)])
    return A, B, np.vstack([np.eye(2, 4), A[2:]]), np.vstack([np.zeros((2, 2)), B[2:]])


def hold_matrices(A, B, dt):
    """Petersen's eq. 2.2.12, with F / dt."""
    Ad = expm(A * dt)
    Bd = (Ad - np.eye(len(A))) @ np.linalg.solve(A, B)
    return Ad, Bd, np.linalg.solve(A, Bd - B * dt) / dt


def dense_posterior(A, G, E, noise, first, y, last, B=None, J=None, F=None, input_variance=None):
    """The mean and std of z[k] = E x + F p + n given y[0..last(k)], by conditioning one big Gaussian.

    `noise` is the joint covariance of the state's, the sensors' and the targets' noise. The inputs p have no
    prior, unless `input_variance` (steps, p) is finite for them.
    """
    (count, m), n, q = y.shape, len(A), len(E)
    B, J, F = (np.zeros((rows, 0)) for rows in (n, m, q)) if B is None else (B, J, F)
    p, w = B.shape[1], n + m + q
    variance = np.full((count, p), np.inf) if input_variance is None else input_variance
    C = block_diag(first, *[noise] * count, np.diag(np.where(np.isfinite(variance), variance, 0).ravel()))
    free = n + count * w + np.flatnonzero(np.isinf(variance))
    unit = np.eye(len(C))
    x, Y, Z = unit[:n], [], []
    for k in range(count):
        e, u = unit[n + k * w :][:w], unit[n + count * w + k * p :][:p]
        Y.append(G @ x + J @ u + e[n : n + m])
        Z.append(E @ x + F @ u + e[n + m :])
        x = A @ x + B @ u + e[:n]
    mean, std = np.empty((count, q)), np.empty((count, q))
    for k in range(count):
        seen = ~np.isnan(y) & (np.arange(count) <= last(k))[:, None]
        H = np.array(Y)[seen]
        felt = free[np.abs(H[:, free]).sum(axis=0) > 0]
        scale = np.sqrt(np.diag(H @ C @ H.T))
        H, D = H / scale[:, None], H[:, felt] / scale[:, None]
        system = np.block([[H @ C @ H.T, D], [D.T, np.zeros((len(felt),) * 2)]])
        weights = np.linalg.solve(system, np.vstack([H @ C @ Z[k].T, Z[k][:, felt].T]))[: len(H)].T
        error = Z[k] - weights @ H
        mean[k], std[k] = weights @ (y[seen] / scale), np.sqrt(np.diag(error @ C @ error.T))
    return mean, std


def jacobian(function, point, sizes=None, step=1e-5):
    """By central differences, each `step` times a size, which is by default the entry's own."""
    steps = step * (np.abs(point) if sizes is None else np.broadcast_to(sizes, np.shape(point)))
    return np.transpose([(function(point + h) - function(point - h)) / (2 * h.sum()) for h in np.diag(steps)])
