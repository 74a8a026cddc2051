"""Store the loads of a simulation, and the spectra of the wind and the sea behind them."""

import numpy as np

from vsense.cache.physics import plant
from vsense.case.result import Context
from vsense.case.scenario import Analysis, AnyScenario, Scenario
from vsense.errors import InputError
from vsense.records.simulated import Simulated
from vsense.records.synthetic import acting

SPECTRUM_LINES = 400


class AppliedLoads(Analysis):
    """Keep each simulated load's history among the curves, with the spectrum of the wind or the sea behind it.

    A load that is spread over many members, such as waves, is kept as its total force along x.
    Traffic is kept as the weight that is on the deck.
    """

    has_curves = True

    def check(self, scenario: Scenario) -> None:
        if not isinstance(scenario.record, Simulated):
            raise InputError("only a simulated record has loads to keep")

    def before_record(self, scenario: AnyScenario, context: Context) -> AnyScenario:
        result, store = context
        record = scenario.record
        assert isinstance(record, Simulated)
        structure = plant(scenario.truth or scenario.structure, store).structure
        histories = record.histories(scenario, structure)
        frequency = np.geomspace(1 / record.duration, 0.5 / record.dt, SPECTRUM_LINES)
        totals = {}
        densities = {}
        for key, (load, _) in acting(scenario).items():
            totals[f"{key[1]} ({load.unit})"] = histories[key] @ load.total_weights(structure)
            weather = load.weather(frequency)
            if weather:
                densities[f"{key[1]}: {weather.quantity} ({weather.unit})"] = weather.density

        result.labels["applied_load"] = list(totals)
        result.arrays["load_time"] = record.dt * np.arange(record.count)
        result.arrays["load_history"] = np.array(list(totals.values()))
        if densities:
            result.labels["weather_quantity"] = list(densities)
            result.arrays["weather_frequency"] = frequency
            result.arrays["weather_density"] = np.array(list(densities.values()))
        return scenario
