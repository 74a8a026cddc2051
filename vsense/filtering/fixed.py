"""Run a filter whose gain no longer changes."""

from functools import cached_property

import numpy as np

from vsense.statespace.arrays import Array, dense
from vsense.statespace.simulate import recur

BLOCK = 8
"""How many samples one step of the serial recursion covers."""
CHUNK_VALUES = 2**14
"""About how many values of the recursion are multiplied out at once, so that they stay in the CPU's cache."""


class FixedFilter:
    """A `SteadyState.step` of n states and q estimates, applied to a block of samples at once.

    A block's estimates are one matrix product of its first state and its samples. That shortens the serial
    recursion, and gives BLAS shapes that it is quick at. With `every_state`, a block is a single sample.
    """

    def __init__(self, step: Array, n: int, q: int, every_state: bool = False) -> None:
        self.block = 1 if every_state else BLOCK
        self.arguments = step, n, q
        width = step.shape[1] - n
        # Each row says how a value depends on the block's first state and on its samples.
        outputs = np.empty((self.block, len(step) - n, n + self.block * width))
        state = np.eye(n, n + self.block * width)
        for sample in range(self.block):
            stepped = step[:, :n] @ state
            stepped[:, n + sample * width : n + (sample + 1) * width] = step[:, n:]
            state = stepped[:n]
            outputs[sample] = stepped[n:]
        self.step = state
        self.to_mean = dense(outputs[:, :q].reshape(-1, state.shape[1]).T)
        self.to_innovations = dense(outputs[:, q:].reshape(-1, state.shape[1]).T)

    @cached_property
    def single(self) -> "FixedFilter":
        """The same filter sample by sample, for those that do not fill a block."""
        return FixedFilter(*self.arguments, every_state=True)

    def run(self, state: Array, y: Array, u: Array, mean: Array, innovations: Array) -> Array:
        """Write `mean` and `innovations`. Returns some states, or `every_state`; the last follows all samples."""
        data = np.hstack([y, u]) if u.size else y
        if np.isnan(y[0]).any():  # A fixed gain means a fixed mask.
            data = np.nan_to_num(data)
        whole = len(data) - len(data) % self.block
        # A caller that wants every state gets them in one piece.
        chunk = max(1, whole if self.block == 1 else self.block * (CHUNK_VALUES // self.step.shape[1]))
        states = state[None]
        for start in range(0, whole, chunk):
            rows = slice(start, min(whole, start + chunk))
            blocks = (rows.stop - start) // self.block
            history = recur(self.step, states[-1], data[rows].reshape(blocks, self.block * data.shape[1]))
            for out, columns in (mean, self.to_mean), (innovations, self.to_innovations):
                np.matmul(history[:-1], columns, out=out[rows].reshape(blocks, columns.shape[1]))
            states = history[:, : len(state)]
        if whole < len(data):
            return self.single.run(states[-1], y[whole:], u[whole:], mean[whole:], innovations[whole:])
        return states


def fill_rows(out: Array, rows: Array) -> None:
    """`out[:] = rows`, by doubling, since numpy broadcasts a short row slowly."""
    done = len(rows)
    out[:done] = rows
    while done < len(out):
        out[done : 2 * done] = out[: min(done, len(out) - done)]
        done *= 2
