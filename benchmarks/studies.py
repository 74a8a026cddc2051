"""The first release's studies from nothing, against that release, and what Snakemake's own process takes meanwhile.

    python benchmarks/studies.py [--all]

By default it runs a sample of them, in about three minutes. `--all` is what `make all` ran then, and takes twenty.
Both versions read the release's study files, so they compute the same cases.
"""

import os
import sys
import tempfile
from pathlib import Path

from _measure import ROOT, Targets, release, timed, watched

from vsense.files import data_folder

SAMPLE = ["beam-wishart", "estimators", "monopile-model-error", "one-mass-model-error", "two-mass-noise"]
MOST_THREADS = 39
MOST_CPU_SHARE = 0.05

if __name__ == "__main__":
    os.environ["VSENSE_DATA"] = str(data_folder())
    with Targets() as targets, tempfile.TemporaryDirectory() as folder:
        old = release(folder)
        files = sorted((old / "config" / "studies").glob("*.yaml"))
        studies = [str(path) for path in files if "--all" in sys.argv or path.stem in SAMPLE]
        for code, results in (old, "warm-old"), (ROOT, "warm-new"):  # Fills the caches of Python and numba.
            timed(folder, "vsense", "run", "estimators", "--results", results, code=code)
        before = timed(folder, "vsense", "run", *studies, "--results", "old", code=old)
        now, used = watched(folder, "vsense", "run", *studies, "--results", "new")
        targets.ratio(f"{len(studies)} studies against the release", before / now, None, f"{now:.0f} s, {before:.0f} s")
        config = "--config", f"studies={studies}", f"results={Path(folder, 'bare')}"
        _, used_bare = watched(ROOT, "snakemake", "--cores", "all", *config)
        for name, figures in ("vsense run", used), ("bare snakemake", used_bare):
            targets.at_most(f"{name}: Snakemake's threads", figures["threads"], MOST_THREADS)
            if "--all" in sys.argv:
                targets.at_most(f"{name}: its share of the processor time", figures["cpu_share"], MOST_CPU_SHARE)
            else:  # In the sample, starting up counts for more.
                print(f"{name}: its share of the processor time: {figures['cpu_share']:.3f}")
