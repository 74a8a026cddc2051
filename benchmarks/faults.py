"""How often a faulty sensor is named, and a sound record draws a warning. docs/validation-warnings.md has the rates.

    python benchmarks/faults.py [RECORDS [FIRST_SEED]]

Each record goes through a file and the default estimator: once as it is, and once with each of three faults.
"""

import sys
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from _faults import FAULTS, Trial, sound_trial, spoiled

from vsense.case.result import Result
from vsense.case.run import run_case
from vsense.quality.faulty_sensors import DISAGREEMENTS
from vsense.quality.sentences.screening import SCREENED

FAULTS_PER_RECORD = 3
HARMFUL = 2.0
"""A fault counts if it multiplies the error by this when nothing is screened."""


class Outcome(NamedTuple):
    seed: int
    fault: str
    """Or "none"."""
    harmful: bool
    sensors: int
    verdict: str
    """`named` alone, `suspected` with others, `flagged` without being named, or `silent`."""


def verdict(result: Result, sensor: int | None) -> str:
    blaming = (*SCREENED, *DISAGREEMENTS)
    blamed = {name for finding in result.findings if finding.code in blaming for name in finding.subjects}
    if f"s{sensor}" in blamed:
        return "named" if len(blamed) == 1 else "suspected"
    return "flagged" if result.warnings or result.status != "ok" else "silent"


def error(result: Result) -> float:
    return float(result.scores["nrmse"][0]) if result.status == "ok" else np.inf


def outcomes(seeds: Iterable[int], folder: Path) -> Iterator[Outcome]:
    for seed in seeds:
        trial = sound_trial(seed)
        sound = run_case(trial.case(trial.readings, folder / f"{seed}.csv"))
        yield Outcome(seed, "none", False, trial.readings.shape[1], verdict(sound, None))
        random = np.random.default_rng([seed, 1])
        for fault in random.choice(FAULTS, FAULTS_PER_RECORD, replace=False).tolist():
            yield with_fault(trial, seed, fault, error(sound), random, folder / f"{seed}-{fault}.csv")


def with_fault(trial: Trial, seed: int, fault: str, usual: float, random: np.random.Generator, file: Path) -> Outcome:
    count = trial.readings.shape[1]
    sensor = int(random.integers(count))
    readings = spoiled(trial, fault, sensor, random)
    result = run_case(trial.case(readings, file))
    screened = any(each.code in SCREENED or each.values.get("action", "none") != "none" for each in result.findings)
    unscreened = run_case(trial.case(readings, file, screen=False)) if screened else result
    return Outcome(seed, fault, error(unscreened) >= HARMFUL * usual, count, verdict(result, sensor))


def can_be_named(outcome: Outcome) -> bool:
    """Two sensors can show that they disagree, but it takes a third to tell which is wrong."""
    return outcome.sensors > 2 or outcome.fault not in ("reversed", "factor", "unit", "offset")


def main() -> None:
    from _measure import Targets

    records = int(sys.argv[1]) if len(sys.argv) > 1 else 120
    first = int(sys.argv[2]) if len(sys.argv) > 2 else 2000
    with tempfile.TemporaryDirectory() as folder:
        found = list(outcomes(range(first, first + records), Path(folder)))
    alarms = [each.seed for each in found if each.fault == "none" and each.verdict != "silent"]
    harmful = [each for each in found if each.harmful and can_be_named(each)]
    for fault in FAULTS:
        tried = sum(each.fault == fault for each in found)
        verdicts = Counter(each.verdict for each in harmful if each.fault == fault)
        print(f"{fault:9} {tried:4} tried, {verdicts.total():4} harmful: {dict(verdicts)}")
    pairs = Counter(each.verdict for each in found if each.harmful and not can_be_named(each))
    print(f"harmful, with two sensors only: {dict(pairs)}")
    print(f"not named: {[(each.seed, each.fault, each.verdict) for each in harmful if each.verdict != 'named']}")
    print(f"sound records with a warning: {len(alarms)} of {records}, seeds {alarms}")
    named = sum(each.verdict == "named" for each in harmful)
    with Targets() as targets:
        targets.at_most("harmful faults whose sensor is not named", 1 - named / len(harmful), 0.05)
        targets.at_most("sound records with a warning", len(alarms) / records, 0.02)


if __name__ == "__main__":
    main()
