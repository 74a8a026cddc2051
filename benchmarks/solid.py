"""Reduce a hub of 100,000 degrees of freedom, then use it again."""

import tempfile
from pathlib import Path

from _measure import Targets, watched

from vsense.structures.solids.hub import Hub

MESH = {"element_size": 0.1, "layers": 2}
STUDY = f"""
structure: {{kind: hub, modes: 10, damping_ratio: 0.01, {str(MESH)[1:-1]}}}
inputs: {{force: {{kind: force, at: blade_1, signal: {{kind: sine, amplitude: 1.0e5, frequency: 20.0}}}}}}
sensors: {{gauge: {{kind: strain, at: [1.32, 0.0, 1.23], direction: z, noise: 1.0e-7}}}}
record: {{kind: simulated, dt: 1.0e-3, duration: 1.0}}
estimator: {{kind: augmented, input_step_std: 1.0e4}}
report: []
"""

if __name__ == "__main__":
    with Targets() as targets, tempfile.TemporaryDirectory() as folder:
        freedoms = Hub(**MESH).continuum()[1].shape[1]
        assert freedoms >= 100_000, freedoms
        Path(folder, "fine.yaml").write_text(STUDY)
        first, memory = watched(folder, "vsense", "run", "fine.yaml", expect="1 computed")
        targets.at_most(f"{freedoms:,} degrees of freedom (GB)", memory["worker"], 4, f"{first:.0f} s")
        again, _ = watched(folder, "vsense", "run", "fine.yaml", "--set", "structure.modes=8", expect="1 computed")
        targets.ratio("another case on the cached reduction", first / again, 3, f"{again:.0f} s")
