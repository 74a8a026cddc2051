"""Run a filter whose gain no longer changes."""

import numpy as np

from vsense.statespace.arrays import Array, dense
from vsense.statespace.simulate import recur


class FixedFilter:
    """A `SteadyState.step` of n states and q estimates, applied to `block` samples at once.

    A block's estimates are one matrix product of its first state and its samples. That shortens the serial
    recursion, and gives BLAS shapes that it is quick at.
    """

    def __init__(self, step: Array, n: int, q: int, block: int = 6) -> None:
        width = step.shape[1] - n
        state, samples = np.split(np.eye(n + block * width), [n])
        outputs = []
        for sample in np.split(samples, block):
            state, output = np.split(step @ np.vstack([state, sample]), [n])
            outputs.append(output)
        self.block, self.step, self.single = block, state, None if block == 1 else FixedFilter(step, n, q, 1)
        self.columns = [dense(np.vstack([output[part] for output in outputs]).T) for part in (slice(q), slice(q, None))]

    def run(self, state: Array, y: Array, u: Array, mean: Array, innovations: Array) -> Array:
        """Write `mean` and `innovations`. Returns the states at the blocks' edges, the last after all samples."""
        data = np.hstack([y, u]) if u.size else y
        if np.isnan(y[0]).any():  # A fixed gain means a fixed mask.
            data = np.nan_to_num(data)
        blocks = len(data) // self.block
        whole = blocks * self.block
        history = recur(self.step, state, data[:whole].reshape(blocks, self.block * data.shape[1]))
        for out, columns in zip((mean, innovations), self.columns, strict=True):
            np.matmul(history[:-1], columns, out=out[:whole].reshape(blocks, columns.shape[1]))
        states = history[:, : len(state)]
        if self.single and whole < len(data):
            return self.single.run(states[-1], y[whole:], u[whole:], mean[whole:], innovations[whole:])
        return states


def fill_rows(out: Array, rows: Array) -> None:
    """`out[:] = rows`, by doubling, since numpy broadcasts a short row slowly."""
    done = len(rows)
    out[:done] = rows
    while done < len(out):
        out[done : 2 * done] = out[: min(done, len(out) - done)]
        done *= 2
