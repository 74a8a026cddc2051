"""1,000 small cases as Snakemake jobs, against a plain `script:` rule: python benchmarks/sweep.py"""

import tempfile
from pathlib import Path

from _measure import ROOT, Targets, small_study, timed

CASES = 1000
PLAIN_CASES = 20
PLAIN_RULES = f"""
rule all:
    input: expand("plain/{{i}}.npz", i=range({PLAIN_CASES}))
rule case:
    output: "plain/{{i}}.npz"
    script: "case.py"
"""
PLAIN_SCRIPT = """
from pathlib import Path
from vsense.case.run import run_case
from vsense.cache.store import save
from vsense.studies.study import Study
result = run_case(Study.read(Path("small.yaml")).case((0, int(snakemake.wildcards.i))))
save(Path(snakemake.output[0]), result.arrays, result.scores)
"""


if __name__ == "__main__":
    with Targets() as targets, tempfile.TemporaryDirectory() as folder:
        study = small_study(Path(folder), CASES)
        Path(folder, "Snakefile").write_text(PLAIN_RULES)
        Path(folder, "case.py").write_text(PLAIN_SCRIPT)
        timed(folder, "vsense", "run", str(study), "--results", "warm", "--set", "sweep={}")  # Fills numba's cache.
        plain = timed(folder, "snakemake", "--cores", "2") / PLAIN_CASES
        print(f"script rule: {plain * 1e3:.0f} ms a case")
        run = ["vsense", "run", str(study), "--cores", "2"]
        bare = ["snakemake", "--cores", "2", "--config", f"studies={study}", f"results={folder}/bare"]
        for name, where, words in ("vsense run", folder, run), ("bare snakemake", ROOT, bare):
            each = timed(where, *words, expect=f"{CASES} computed") / CASES
            targets.ratio(name, plain / each, 50, f"{each * 1e3:.1f} ms a case, cube and figures included")
            targets.at_most(f"{name}, unchanged rerun (s)", timed(where, *words, repeats=2), 5)
        targets.at_most("vsense --help (s)", timed(folder, "vsense", "--help", repeats=3), 0.5)
