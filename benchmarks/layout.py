"""The 10 x 10 monopile study at full size, from nothing."""

import tempfile
from pathlib import Path

import numpy as np
from _measure import Targets, timed, watched

THESIS = 9.8
"""s. One pass of one case in Million (2018)."""

if __name__ == "__main__":
    with Targets() as targets, tempfile.TemporaryDirectory() as folder:
        timed(
            folder, "vsense", "run", "monopile-layout", "--results", "warm", "--set", "sweep={}"
        )  # Fills numba's cache.
        seconds, memory = watched(folder, "vsense", "run", "monopile-layout", "--cores", "2", expect="100 computed")
        records = sum("loads" in np.load(path) for path in Path(folder, "results/.cache/stages").glob("*.npz"))
        targets.at_most("100 cases of two passes (s)", seconds, 60, f"the thesis's rate gives {200 * THESIS:.0f} s")
        targets.at_most("the largest job (GB)", memory["worker"], 1)
        targets.at_most("records simulated", records, 1)
