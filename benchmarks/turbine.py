"""A turbine's ten-minute files from disk to damage, tuning included: python benchmarks/turbine.py [FEW MANY]

The files are the template's, at 20 Hz, and the study is the template's too. Each copy has a date of its own in one
SCADA table, so nothing that is cached for one file serves another. FEW and MANY are the sizes of the two campaigns
that go through `vsense run`: 10 and 100 by default, or 100 and 1000, which takes about four minutes.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # As in a worker. An idle second thread would spin, and count as time.

import shutil
import statistics
import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path

from _measure import Targets, watched

from vsense.case.run import run_case
from vsense.cli.scaffold import STUDIES, write_new_files
from vsense.studies.study import Study
from vsense.turbine.template import files as turbine

DURATION = 600.0
FILES_PER_YEAR = 365 * 24 * 6
TIMED_FILES = 12
PROCESSES = ("worker", "coordinator")


def write_campaign(folder: Path, texts: dict[str, str], count: int) -> Path:
    """The template's day, repeated on later days until there are `count` files. Returns the study."""
    records = [name for name in texts if name.startswith("records/")]
    header, scada = texts["scada.csv"].split("\n", 1)
    first_day = f"{turbine.FIRST_START:%Y-%m-%d}"
    days = [f"{turbine.FIRST_START + timedelta(days=day):%Y-%m-%d}" for day in range(-(-count // len(records)))]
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


def seconds_per_file(study_file: Path) -> list[float]:
    """The processor time of each case in one warm process. The first case warms it, and is not counted."""
    study = Study.read(study_file)
    seconds = []
    for index in study.indices():
        began = time.process_time()
        result = run_case(study.case(index))
        seconds.append(time.process_time() - began)
        if result.status != "ok" or not any(damage > 0 for damage in result.scores["damage"]):
            raise SystemExit(f"file {index} gave no damage: {result.status}")
    return seconds[1:]


if __name__ == "__main__":
    few, many = map(int, sys.argv[1:] or (10, 100))
    simulated = turbine.simulated_files(duration=DURATION, dt=0.05)
    with Targets() as targets, tempfile.TemporaryDirectory() as scratch:
        times = seconds_per_file(write_campaign(Path(scratch, "timed"), simulated, TIMED_FILES + 1))
        each = statistics.mean(times)
        detail = f"{each:.2f} s a file, from {min(times):.2f} to {max(times):.2f}"
        targets.ratio("faster than real time, on one core", DURATION / each, 600, detail)

        wall = {}
        memory = {}
        for count in few, many:
            folder = Path(scratch, str(count))
            words = ["vsense", "run", str(write_campaign(folder, simulated, count)), "--cores", "2"]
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
