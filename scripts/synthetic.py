"""Seeded, made-up series, each with its planted anomalies marked in `label`."""

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d
from scipy.special import expit

from offbeat.arrays import Floats

# The Dutch public holidays of 2025 that fall on a working day.
HOLIDAYS = ["01-01", "04-18", "04-21", "05-05", "05-29", "06-09", "12-25", "12-26"]

# A commute's corners, in blocks east and north of home. The detour lies between the two lists.
TO_WORK = [(0, 0), (3, 0), (3, 2), (8, 2), (8, 4), (13, 4), (13, 11), (10, 11), (10, 9), (9, 9)]
DETOUR = [(9, 5), (5, 5)]
HOME_AGAIN = [(5, 9), (2, 9), (2, 4), (0, 4), (0, 0)]
BLOCK_METRES = 150
FIXES_A_BLOCK = 8
METRES_A_DEGREE = 111_200


def power_demand() -> pd.DataFrame:
    """An office campus every quarter of an hour for a year: busy on working days only."""
    random = np.random.default_rng(2025)
    times = pd.date_range("2025-01-01", "2026-01-01", freq="15min", inclusive="left")
    day = times.dayofyear.to_numpy() - 1
    hour = (times.hour + times.minute / 60).to_numpy()
    holiday = times.strftime("%m-%d").isin(HOLIDAYS)
    working = (times.dayofweek < 5) & ~holiday

    def daily(mean: float, deviation: float) -> Floats:
        return random.normal(mean, deviation, 365)[day]

    winter = np.cos(2 * np.pi * (day - 15) / 365)
    present = expit((hour - daily(7.6, 0.1)) / 0.55) * expit((daily(17.4, 0.15) - hour) / 0.9)
    occupancy = present * (1 - 0.09 * _bump(hour, 12.6, 0.6)) * daily(1, 0.03)
    occupancy *= np.where(times.dayofweek == 4, 0.92, 1) * (1 - 0.12 * _bump(day, 212, 16))
    base = 900 + 55 * winter + 35 * _bump(hour, 14, 4) + 14 * _drift(random, len(times), 150)
    demand = base + working * occupancy * (760 + 70 * winter) + random.normal(0, 11, len(times))
    return pd.DataFrame(
        {"time": times, "demand (kW)": demand.round().astype(int), "label": holiday.astype(int)}
    )


def sticking_valve() -> pd.DataFrame:
    """A dosing pump's pressure. In six strokes of 240 its valve sticks, in the same way."""
    random = np.random.default_rng(6)
    faulty = {31, 72, 103, 149, 188, 217}
    strokes, labels = [], []
    for stroke in range(240):
        phase = np.linspace(0, 1, round(random.normal(100, 1)), endpoint=False)
        pressure = expit((phase - 0.15) / 0.025) * expit((0.6 - phase) / 0.05)
        pressure += 0.25 * _bump(phase, 0.23, 0.04) - 0.15 * _bump(phase, 0.8, 0.06)
        if stroke in faulty:
            pressure += 0.55 * _bump(phase, 0.68, 0.05) - 0.7 * _bump(phase, 0.4, 0.05)
        strokes.append(pressure * random.normal(1, 0.02))
        labels.append(np.full(len(phase), int(stroke in faulty)))
    bar = 2 + 4 * np.concatenate(strokes)
    bar += 0.05 * _drift(random, len(bar), 400) + random.normal(0, 0.04, len(bar))
    return pd.DataFrame({"pressure (bar)": bar.round(2), "label": np.concatenate(labels)})


def commute() -> pd.DataFrame:
    """Four weeks of cycling to work by one way and home by another. One day a street is closed."""
    random = np.random.default_rng(15)
    days, labels = [], []
    for day in range(20):
        corners = np.array(TO_WORK + (DETOUR if day == 12 else []) + HOME_AGAIN, float)
        reached = np.append(0, np.abs(np.diff(corners, axis=0)).sum(axis=1).cumsum())
        fixes = round(reached[-1] * FIXES_A_BLOCK * random.normal(1, 0.015))
        ridden = np.cumsum(1 + 0.08 * _drift(random, fixes, 4))
        ridden *= reached[-1] / ridden[-1]
        days.append(np.column_stack([np.interp(ridden, reached, axis) for axis in corners.T]))
        leaves, rejoins = reached[[len(TO_WORK) - 1, -len(HOME_AGAIN)]]
        labels.append((day == 12) & (leaves < ridden) & (ridden < rejoins))
    metres = BLOCK_METRES * np.concatenate(days)
    error = np.column_stack([_drift(random, len(metres), 6) for _ in range(2)])
    east, north = (metres + 3 * error + random.normal(0, 1, metres.shape)).T / METRES_A_DEGREE
    return pd.DataFrame(
        {
            "latitude": (45 + north).round(5),
            "longitude": (5 + east / np.cos(np.radians(45))).round(5),
            "label": np.concatenate(labels).astype(int),
        }
    )


def pump_station() -> pd.DataFrame:
    """Six sensors for three weeks. A bearing runs rough, and later a pipe leaks."""
    random = np.random.default_rng(7)
    times = pd.date_range("2025-09-01", periods=3024, freq="10min")
    hour = (times.hour + times.minute / 60).to_numpy()
    demand = 0.3 + 0.35 * _bump(hour, 8, 2.5) + 0.3 * _bump(hour, 19, 3)
    valve = 100 * (demand + 0.06 * _drift(random, len(times), 9))
    flow, vibration = 2.4 * valve, np.full(len(times), 2.1)
    rough, leak = slice(1130, 1178), slice(2235, 2295)
    vibration[rough] += 1.4
    flow[leak] -= 22
    sensors = {
        "flow (m³/h)": (flow, 1.5),
        "valve (%)": (valve, 0.5),
        "pressure (bar)": (6.2 - valve / 50, 0.03),
        "motor (A)": (14 + valve / 5, 0.25),
        "vibration (mm/s)": (vibration, 0.12),
        "water (°C)": (12 + _bump(hour, 15, 4) + 0.3 * _drift(random, len(times), 60), 0.05),
    }
    labels = np.zeros(len(times), int)
    labels[rough] = labels[leak] = 1
    readings = {name: random.normal(*each).round(2) for name, each in sensors.items()}
    return pd.DataFrame({"time": times, **readings, "label": labels})


def _bump(position: Floats, centre: float, width: float) -> Floats:
    return np.exp(-0.5 * ((position - centre) / width) ** 2)


def _drift(random: np.random.Generator, points: int, smoothness: float) -> Floats:
    """Slow noise with a deviation of 1."""
    drift = gaussian_filter1d(random.normal(size=points), smoothness)
    return drift / drift.std()


SYNTHETIC = {
    "pump_station.csv.gz": pump_station,
    "power_demand.csv.gz": power_demand,
    "sticking_valve.csv.gz": sticking_valve,
    "commute.csv.gz": commute,
}
