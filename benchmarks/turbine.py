"""A turbine's ten-minute files from disk to damage, tuning included: python benchmarks/turbine.py [FEW MANY]

The files are the template's, at 20 Hz, and the study is the template's too. Each copy has a date of its own in one
SCADA table, so nothing that is cached for one file serves another. FEW and MANY are the sizes of the two campaigns
that go through `vsense run`: 10 and 100 by default, or 100 and 1000, which takes about four minutes.
With `--alone` in their place, only one process is timed, against the release and its own template's study.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # As in a worker. An idle second thread would spin, and count as time.

import json
import shutil
import subprocess
import sys
import tempfile
from datetime import timedelta
from pathlib import Path

import numpy as np
from _measure import FORKING_RELEASE, ROOT, Targets, environment, release, watched

from vsense.cli.scaffold import STUDIES, write_new_files
from vsense.turbine.template import files as turbine

DURATION = 600.0
FILES_PER_YEAR = 365 * 24 * 6
ROUNDS = 3
FILES_PER_ROUND = 6
PROCESSES = ("worker", "coordinator")
TIMING = """
import json, sys, time
from pathlib import Path
from vsense.studies.study import Study
try:
    from vsense.cache.store import Store
    from vsense.case.run import run_case
    from vsense.pipeline.surveys import settled_case, survey_study
except ImportError:  # The release, which has no surveys.
    from vsense.studies.run import run_case
    survey_study = None

for line in sys.stdin:
    file = Path(line.strip())
    study = Study.read(file)
    began = surveyed = time.process_time()
    if survey_study:
        store = Store(file.parent / "store")
        changes = survey_study(study, store, storing=True).changes
        surveyed = time.process_time()
        results = [run_case(settled_case(study, *each), store=store) for each in zip(study.indices(), changes)]
    else:
        results = [run_case(study.case(index)) for index in study.indices()]
    seconds = time.process_time() - surveyed, surveyed - began
    assert all(each.status == "ok" and any(damage > 0 for damage in each.scores["damage"]) for each in results)
    print(json.dumps([part / len(results) for part in seconds]), flush=True)
"""
"""A program that is given studies, and answers with the processor time per file of their cases and their surveys."""


def write_campaign(folder: Path, texts: dict[str, str], count: int, delay: int = 0) -> Path:
    """The template's day, `delay` days later, and repeated until there are `count` files. Returns the study."""
    records = [name for name in texts if name.startswith("records/")]
    header, scada = texts["scada.csv"].split("\n", 1)
    first_day = f"{turbine.FIRST_START:%Y-%m-%d}"
    days = [f"{turbine.FIRST_START + timedelta(delay + day):%Y-%m-%d}" for day in range(-(-count // len(records)))]
    data = Path("data", "turbine")
    files = {
        STUDIES / "turbine.yaml": turbine.STUDY.read_bytes(),
        data / "rotor.txt": texts["rotor.txt"].encode(),
        data / "scada.csv": (header + "\n" + "".join(scada.replace(first_day, day) for day in days)).encode(),
    }
    write_new_files(folder, files)
    for number in range(count):
        day, index = divmod(number, len(records))
        text = texts[records[index]].replace(first_day, days[day])
        write_new_files(folder, {data / "records" / f"{number:05}.csv": text.encode()})
    return folder / STUDIES / "turbine.yaml"


def against_release(scratch: Path, texts: dict[str, str]) -> tuple[float, float, float]:
    """The processor time per file of the release, of our cases, and of our surveys. The two sides take turns."""
    old = release(scratch, FORKING_RELEASE)
    Path(scratch, "timing.py").write_text(TIMING)
    warming = write_campaign(scratch / "warming", texts, 1, delay=-1)
    studies = [write_campaign(scratch / f"round {day}", texts, FILES_PER_ROUND, delay=day) for day in range(ROUNDS)]
    old_study = old / "vsense/studies/templates/turbine.yaml"
    for study in warming, *studies:
        shutil.copy(old_study, study.with_name("release.yaml"))

    def start(code: Path) -> subprocess.Popen[str]:
        pipe = subprocess.PIPE
        command = [sys.executable, "timing.py"]
        return subprocess.Popen(command, cwd=scratch, env=environment(code), stdin=pipe, stdout=pipe, text=True)

    def seconds(process: subprocess.Popen[str], study: Path) -> list[float]:
        print(study, file=process.stdin, flush=True)
        return json.loads(process.stdout.readline())

    with start(old) as before, start(ROOT) as now:
        rounds = []
        for study in warming, *studies:
            rounds.append([sum(seconds(before, study.with_name("release.yaml"))), *seconds(now, study)])
    return tuple(np.mean(rounds[1:], axis=0))


def measure_growth(targets: Targets, scratch: str, texts: dict[str, str], few: int, many: int, each: float) -> None:
    """Run campaigns of `few` and of `many` files on two cores. One file takes `each` seconds in one process."""
    wall = {}
    memory = {}
    for count in few, many:
        folder = Path(scratch, str(count))
        words = ["vsense", "run", str(write_campaign(folder, texts, count)), "--cores", "2"]
        wall[count], memory[count] = watched(folder, *words, expect=f"{count} computed, 0 cached, 0 failed")
        sizes = ", ".join(f"{process} {memory[count][process]:.2f} GB" for process in PROCESSES)
        print(f"{count} files on two cores: {wall[count]:.0f} s, {sizes}", flush=True)
        shutil.rmtree(folder)
    targets.at_most(f"time per file, {many} files over {few}", (wall[many] / many) / (wall[few] / few), 1.1)
    for process in PROCESSES:
        growth = memory[many][process] / memory[few][process]
        targets.at_most(f"the {process}'s memory, {many} files over {few}", growth, 1.3)
    further = (wall[many] - wall[few]) / (many - few)
    # The start-up favours the larger campaign above, and plays no part here.
    targets.at_most("a further file on two cores, over half its time in one process", further / (each / 2), 1.5)
    print(f"a turbine-year of {FILES_PER_YEAR:,} files: {further * FILES_PER_YEAR / 3600:.1f} h on two cores")


if __name__ == "__main__":
    simulated = turbine.simulated_files(duration=DURATION, dt=0.05)
    with Targets() as targets, tempfile.TemporaryDirectory() as scratch:
        before, each, surveys = against_release(Path(scratch), simulated)
        now = each + surveys
        detail = f"{each:.2f} s a file and {surveys:.2f} s for its surveys, against {before:.2f} s"
        targets.ratio(f"against {FORKING_RELEASE}", before / now, 2, detail)
        targets.ratio("faster than real time, on one core", DURATION / now, 600)
        if sys.argv[1:] != ["--alone"]:
            few, many = map(int, sys.argv[1:] or (10, 100))
            measure_growth(targets, scratch, simulated, few, many, now)
