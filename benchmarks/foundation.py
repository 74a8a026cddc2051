"""Whether a life's interval holds the truth although the study's soil is wrong: python benchmarks/foundation.py [COUNT]

Five sites of the template's turbine have layered soils whose stiffness spans a factor of 100. Each has a stock of
five-minute files in three ranges of the wind, and its true life is that of all their true mudline moments. A campaign
draws one file from each range. Its study has a uniform soil, which is up to five times too stiff or too soft, and a top
mass that is up to 2 % off. 100 campaigns take about four minutes.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from _measure import Targets

from vsense.analyses.lifetime import Files, Lifetime
from vsense.cache.store import Store
from vsense.case.result import Result
from vsense.case.run import run_case
from vsense.cli.scaffold import STUDIES, write_new_files
from vsense.fatigue.damage import Fatigue, FatigueCounter
from vsense.pipeline.surveys import settled_case, survey_study
from vsense.studies.study import Study
from vsense.turbine.template import files as turbine
from vsense.turbine.template.simulation import TOWER, Weather

SOILS = np.geomspace(0.02, 2.0, 5)
"""Each site's stiffness over the template's. The first frequencies run from 0.215 to 0.256 Hz."""
WINDS = [(5.0, 10.0), (10.0, 16.0), (16.0, 28.0)]
FILES_PER_RANGE = 6
IDLING_ABOVE = 24.0
DURATION = 300.0
DT = 0.1
TARGET = "mudline_e"
FATIGUE = {
    "curve": {"standard": "dnv", "detail": "D", "environment": "free_corrosion"},
    "stress_factors": {TARGET: 1 / 1.646},
}
SLOPE = np.array([3.0])
LIFETIME = Lifetime(condition="wind_speed", bins=[0, 10, 16], weibull={"shape": 2, "mean": 10})


class Site(NamedTuple):
    study: Path
    soil: float
    records: list[Path]
    winds: np.ndarray
    damage: np.ndarray
    """The true damage in each record."""


class Outcome(NamedTuple):
    holds: bool
    """The life's interval holds the site's true life."""
    holds_own: bool
    """What it allows for the estimate alone, without the weather or `load_uncertainty`, holds these files' truth."""
    load_errors: list[float]
    coverages: list[float]
    is_flagged: bool


def weather(soil: float, winds: tuple[float, float], random: np.random.Generator) -> Weather:
    wind = random.uniform(*winds)
    yaw = random.normal(270, 25)
    height = (0.3 + 0.115 * wind) * random.lognormal(0, 0.2)
    period = 4.2 + 1.1 * height + random.normal(0, 0.3)
    return Weather(wind, yaw, height, period, yaw + random.normal(0, 30), idling=wind > IDLING_ABOVE, soil=soil)


def simulated_site(folder: Path, soil: float, random: np.random.Generator) -> Site:
    weathers = [weather(soil, winds, random) for winds in WINDS for _ in range(FILES_PER_RANGE)]
    texts = turbine.simulated_files(weathers, {}, DURATION, DT)
    files = {Path("data", "turbine", name): text.encode() for name, text in texts.items()}
    write_new_files(folder, files | {STUDIES / "turbine.yaml": turbine.STUDY.read_bytes()})
    records = sorted(folder.glob("data/turbine/records/*.csv"))
    damage = []
    for record in records:
        counter = FatigueCounter(Fatigue.model_validate(FATIGUE), FATIGUE["stress_factors"][TARGET])
        counter.add(1e3 * pd.read_csv(record)[f"{TARGET} [kN m]"].to_numpy(), DURATION)
        damage.append(counter.totals().damage)
    winds = np.array([each.wind_speed for each in weathers])
    return Site(folder / STUDIES / "turbine.yaml", soil, records, winds, np.array(damage))


def files_of(winds: np.ndarray, damage: np.ndarray) -> Files:
    count = len(winds)
    return Files(
        start=np.full(count, np.nan),
        duration=np.full(count, DURATION),
        condition=winds,
        state=np.full(count, ""),
        damage=damage[:, None],
        relative_std=np.zeros((count, 1)),
    )


def life_of(files: Files):
    return LIFETIME.extrapolate(LIFETIME.bins_for([]), files, np.zeros(1), SLOPE)


def estimated(site: Site, chosen: np.ndarray, random: np.random.Generator, store: Store) -> list[Result]:
    """The chosen files' results, from a study that has the wrong soil."""
    upper_layer = site.soil * TOWER["segments"][2]["soil_stiffness"]
    changes = {
        "structure.segments.0.soil_stiffness": upper_layer * 5 ** random.uniform(-1, 1),
        "structure.masses.0.mass": TOWER["masses"][0]["mass"] * random.uniform(0.98, 1.02),
        "targets.weld": None,
        "targets.mudline_n": None,
        "fatigue": FATIGUE,
        "sweep": {"record.file": [str(site.records[i]) for i in chosen]},
    }
    study = Study.read(site.study, changes)
    surveyed = survey_study(study, store, storing=False)
    return [run_case(settled_case(study, *pair)) for pair in zip(study.indices(), surveyed.changes, strict=True)]


def campaign(site: Site, random: np.random.Generator, store: Store) -> Outcome:
    chosen = FILES_PER_RANGE * np.arange(len(WINDS)) + random.integers(FILES_PER_RANGE, size=len(WINDS))
    results = estimated(site, chosen, random, store)

    def score(name: str) -> np.ndarray:
        return np.array([result.scores[name][0] for result in results])

    files = files_of(site.winds[chosen], score("damage"))._replace(
        relative_std=np.array([result.scores["record"]["relative_std"][:1] for result in results]),
        common_std=score("foundation_uncertainty")[:, None],
    )
    life = life_of(files)
    truth = life_of(files_of(site.winds, site.damage)).life[0]
    own_truth = life_of(files_of(site.winds[chosen], site.damage[chosen])).life[0]
    common = np.average(score("foundation_uncertainty"), weights=score("damage"))
    is_flagged = any(finding.severity == "doubt" for result in results for finding in result.findings)
    return Outcome(
        holds=life.low[0] <= truth <= life.high[0] and not is_flagged,
        holds_own=abs(np.log(life.life[0] / own_truth)) <= 1.96 * SLOPE[0] * common,
        load_errors=score("del_error").tolist(),
        coverages=score("coverage").tolist(),
        is_flagged=is_flagged,
    )


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 100
    random = np.random.default_rng(0)
    outcomes = []
    with tempfile.TemporaryDirectory() as scratch:
        for number, soil in enumerate(SOILS[:count]):
            site = simulated_site(Path(scratch, str(number)), soil, random)
            outcomes += [campaign(site, random, Store(Path(scratch))) for _ in range(number, count, len(SOILS))]

    errors = np.abs([each.load_errors for each in outcomes])
    coverages = np.array([each.coverages for each in outcomes])
    print(f"{count} campaigns, of which {sum(each.is_flagged for each in outcomes)} have a file in doubt")
    print(f"a file's load error: median {np.median(errors):.1%}, 95th percentile {np.quantile(errors, 0.95):.1%}")
    print(f"the band covers: median {np.median(coverages):.2f}, least {coverages.min():.2f}")
    with Targets() as targets:
        targets.at_most("share of intervals that miss the true life", 1 - np.mean([o.holds for o in outcomes]), 0.1)
        missed = 1 - np.mean([each.holds_own for each in outcomes])
        targets.at_most("share in which the foundation's uncertainty alone misses the files' own truth", missed, 0.1)


if __name__ == "__main__":
    main()
