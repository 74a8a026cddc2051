"""The turbine template: a study, a day of a simulated turbine's files, and its rotor's tables."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from vsense.statespace.arrays import Array
from vsense.turbine.template.simulation import Weather, rotor_coefficients, simulate_turbine

STUDY = Path(__file__).with_name("turbine.yaml")
FIRST_START = datetime(2026, 1, 5)
INTERVAL = timedelta(hours=4)
DAY = (
    Weather(wind_speed=6.0, yaw=200.0, wave_height=0.6, wave_period=5.0, wave_heading=230.0),
    Weather(wind_speed=9.0, yaw=220.0, wave_height=1.2, wave_period=5.5, wave_heading=230.0, yaw_change=30.0),
    Weather(wind_speed=13.0, yaw=255.0, wave_height=1.8, wave_period=6.0, wave_heading=235.0),
    Weather(wind_speed=17.0, yaw=280.0, wave_height=2.3, wave_period=6.5, wave_heading=240.0),
    Weather(wind_speed=21.0, yaw=345.0, wave_height=3.0, wave_period=7.5, wave_heading=300.0, yaw_change=25.0),
    Weather(wind_speed=27.0, yaw=20.0, wave_height=3.8, wave_period=8.0, wave_heading=340.0, idling=True),
)
REVERSED_GAUGE = {3: "strain_075 [um/m]"}
"""By the number of a record in `DAY`, the gauge whose wires are swapped in it."""


def simulated_files(
    weathers: Sequence[Weather] = DAY,
    reversed_gauges: Mapping[int, str] = REVERSED_GAUGE,
    duration: float = 600.0,
    dt: float = 0.1,
) -> dict[str, str]:
    """The text of `records/*.csv`, `scada.csv` and `rotor.txt`, by those names.

    Args:
        weathers: One for each record.
        reversed_gauges: By a record's index, the header of a gauge that has the wrong sign in it.
        duration: Of each record, in whole seconds.
        dt: The time between samples, in s. A second must hold a whole number of them.
    """
    files = {"rotor.txt": rotor_table_lines()}
    for index, weather in enumerate(weathers):
        start = FIRST_START + index * INTERVAL
        logs = simulate_turbine(weather, duration, dt, seed=index)
        if index in reversed_gauges:
            logs.tower[reversed_gauges[index]] *= -1
        files[f"records/{start:%Y%m%d_%H%M}.csv"] = _table(logs.tower, start, dt)

        means = {name: values.reshape(round(duration), -1).mean(axis=1) for name, values in logs.scada.items()}
        means["yaw [deg]"] %= 360
        header, *rows = _table(means, start, 1.0)
        files.setdefault("scada.csv", [header]).extend(rows)
    return {name: "\n".join(lines) + "\n" for name, lines in files.items()}


def _table(columns: Mapping[str, Array], start: datetime, dt: float) -> list[str]:
    """The lines of a CSV file whose first column is the date."""
    values = np.column_stack(list(columns.values()))
    offsets = np.round(1000 * dt * np.arange(len(values))).astype("timedelta64[ms]")
    stamps = np.datetime_as_string(np.datetime64(start) + offsets, unit="ms", timezone="UTC")
    pattern = "%s" + ",%.5g" * len(columns)
    rows = [pattern % (stamp, *row) for stamp, row in zip(stamps, values.tolist(), strict=True)]
    return [",".join(["time", *columns]), *rows]


def rotor_table_lines() -> list[str]:
    """The lines of a file in ROSCO's format."""

    def line(values: Array) -> str:
        return "  ".join(f"{value:.6g}" for value in values)

    pitches = np.arange(-1.0, 31.0)
    ratios = np.arange(2.0, 20.5, 0.5)
    power, thrust = rotor_coefficients(ratios[:, None], np.radians(pitches))
    lines = ["# A simulated 5 MW rotor, for the tutorial", "# Pitch angle vector (deg)", line(pitches)]
    lines += ["# TSR vector (-)", line(ratios), "# Wind speed vector (m/s)", "11.4"]
    for title, table in ("Power", power), ("Thrust", thrust), ("Torque", power / ratios[:, None]):
        lines += ["", f"# {title} coefficient", "", *map(line, table)]
    return lines
