"""An exam of realistic generated series: thirty kinds, each clean and with one plain fault.

A kind draws the same random numbers in both runs, so the fault is the span in which they differ.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple
from zlib import crc32

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.signal import lfilter

Floats = NDArray[np.float64]
Readings = Floats | dict[str, Floats]


class Case(NamedTuple):
    kind: str
    data: pd.Series | pd.DataFrame
    fault: tuple[int, int] | None  # Rows, end exclusive; None in a clean run.


class Run:
    """The clock and the random numbers that one series is made from."""

    def __init__(self, kind: str, seed: int, step: str | None, size: int, faulty: bool) -> None:
        self.random = np.random.default_rng([crc32(kind.encode()), seed])
        self.size, self.faulty, self.rows = size, faulty, np.arange(size)
        start = pd.Timestamp("2023-01-01") + pd.Timedelta(days=self.random.integers(365))
        self.times = pd.date_range(start, periods=size, freq=step or "s")
        self.hour = (self.times.hour + self.times.minute / 60).to_numpy()
        self.weekday = self.times.day_of_week.to_numpy() < 5

    def noise(self, spread: float, memory: float = 0) -> Floats:
        """Stationary AR(1) noise that forgets in about `memory` rows."""
        kept, shocks = np.exp(-1 / memory) if memory else 0, self.random.normal(size=self.size)
        shocks[1:] *= np.sqrt(1 - kept**2)
        return spread * lfilter([1], [1, -kept], shocks)

    def factor(self, spread: float, memory: float = 0) -> Floats:
        return np.exp(self.noise(spread, memory))

    def peak(self, hour: float | Floats, width: float) -> Floats:
        return np.exp(-0.5 * (((self.hour - hour + 12) % 24 - 12) / width) ** 2)

    def demand(self, weekend: float) -> Floats:
        shape = 0.15 + 0.75 * self.peak(11.5, 2.8) + 0.7 * self.peak(18.5, 3)
        return shape * _lag(np.where(self.weekday, 1, weekend), 10) * self.factor(0.05, 150)

    def counts(self, mean: Floats) -> Floats:
        """Nearly Poisson counts. An exact sampler's use of random numbers depends on the mean."""
        z = self.noise(1)
        return np.round(mean + np.sqrt(mean) * z + np.minimum(mean, 1) * (z**2 - 1) / 6).clip(0)

    def cycles(self, period: float, jitter: float) -> Floats:
        return np.cumsum(self.factor(jitter, period) / period) + self.random.random()

    def fault(self, length: int | None = None, starts: NDArray[np.bool_] | bool = True) -> Floats:
        """One for about `length` rows or to the end, from one of `starts`. Zero in a clean run."""
        late = (self.rows > 0.4 * self.size) & (self.rows < 0.87 * self.size)
        start = self.random.choice(np.flatnonzero(late & starts))
        stop = start + round(length * self.random.uniform(0.8, 1.25)) if length else self.size
        return 1.0 * self.faulty * (self.rows >= start) * (self.rows < stop)

    def gaps(self, readings: Floats) -> Floats:
        return np.where(self.random.random(self.size) < 0.003, np.nan, readings)


Model = Callable[[Run], Readings]
_KINDS: list[tuple[Model, str | None, int, int]] = []


def _kind(step: str | None, size: int, decimals: int) -> Callable[[Model], None]:
    return lambda model: _KINDS.append((model, step, size, decimals))


def _lag(values: Floats, rows: float) -> Floats:
    return values[0] + lfilter([1 / rows], [1, 1 / rows - 1], values - values[0])


def _ramp(fault: Floats) -> Floats:
    return fault * fault.cumsum() / max(fault.sum(), 1)


def _stuck(readings: Floats, fault: Floats) -> Floats:
    return np.where(fault, readings[fault.argmax()], readings)


@_kind("5min", 4032, 0)
def web_requests(r: Run) -> Readings:
    """Requests to a web site; a daytime outage loses nearly all of them."""
    outage = r.fault(24, (r.hour > 9) & (r.hour < 18))
    return r.gaps(r.counts(2400 * r.demand(0.7) * r.factor(0.04, 5) * (1 - 0.97 * outage)))


@_kind("5min", 2016, 0)
def api_latency(r: Run) -> Readings:
    """Latency percentiles of an API in ms; a release slows every request for good."""
    p50 = (38 + 12 * r.demand(0.8)) * r.factor(0.04, 4) + 30 * r.fault()
    p95 = p50 + 90 * r.factor(0.13, 2)
    return {"p50": p50, "p95": p95, "p99": p95 + 140 * r.factor(0.22)}


@_kind("min", 2880, 0)
def heap_memory(r: Run) -> Readings:
    """A service's heap in MB, a sawtooth of garbage collections; a leak lifts it."""
    return 620 + r.noise(14, 200) + 480 * (r.cycles(55, 0.2) % 1) + 800 * _ramp(r.fault())


@_kind("5min", 2016, 1)
def server_load(r: Run) -> Readings:
    """A server's requests, CPU and memory; a runaway thread burns CPU as traffic falls."""
    requests = r.counts(900 * r.demand(0.75) * r.factor(0.06, 4))
    cpu = (5 + requests / 17 + r.noise(1.8) + 40 * r.fault(80, r.hour == 23)).clip(1, 100)
    return {"requests": requests, "cpu": cpu, "memory": 52 + requests / 150 + r.noise(1, 90)}


@_kind("min", 1440, 0)
def server_errors(r: Run) -> Readings:
    """Failed requests a minute, mostly none to three; a dependency times out briefly."""
    return r.counts((0.4 + 1.2 * r.demand(1) + 19 * r.fault(12)) * r.factor(0.25, 4))


@_kind("D", 365, 1)
def batch_duration(r: Run) -> Readings:
    """Minutes that a nightly job takes as its data grows; one run waits on a lock."""
    work = (32 + 0.035 * r.rows) * np.where(r.weekday, 1, 0.65) * r.factor(0.07, 1.5)
    return 6 + work + 60 * r.fault(1)


@_kind("D", 730, 0)
def shop_orders(r: Run) -> Readings:
    """Daily orders of a growing shop; a broken payment method loses most for some days."""
    week = np.array([1.15, 1.1, 1.05, 1, 0.9, 0.75, 0.95])[r.times.day_of_week]
    trend = 300 * np.exp(r.rows / 1800) * (1 + 0.12 * np.cos(r.times.day_of_year.to_numpy() / 58.1))
    return r.counts(trend * week * r.factor(0.06, 5) * (1 - 0.65 * r.fault(6)))


@_kind("W", 364, 0)
def wholesale_revenue(r: Run) -> Readings:
    """A wholesaler's weekly revenue, higher in summer; its largest customer leaves."""
    season = 1 - 0.11 * np.cos(r.times.day_of_year.to_numpy() / 58.1)
    return (2e5 + 160 * r.rows) * season * r.factor(0.04, 1) * (1 - r.fault() / 3)


@_kind("B", 1000, 4)
def exchange_rate(r: Run) -> Readings:
    """An exchange rate's daily close, with calm and lively spells; one quote is wrong."""
    returns = r.noise(0.0035) * r.factor(0.2, 40)
    return 1.12 * np.exp(returns.cumsum()) * (1 + 0.11 * r.fault(1))


@_kind("15min", 2688, 1)
def office_power(r: Run) -> Readings:
    """An office block's demand in kW; the air conditioning runs all through one night."""
    plant = r.weekday * (abs(r.hour - 12.7 + r.noise(0.2, 50)) < 6.3)
    plant = np.maximum(plant, r.fault(66, (r.hour == 18) & (r.times.day_of_week < 4)))
    return 42 * r.factor(0.07, 2) + 55 * plant * r.factor(0.1, 90) + 45 * r.weekday * r.peak(13, 3)


@_kind("10min", 3024, 1)
def solar_output(r: Run) -> Readings:
    """A solar roof's kW under passing cloud; the inverter is off for a whole day."""
    sun = np.cos((r.hour - 12.5) * np.pi / 13.5).clip(0) ** 1.4
    cloud = 0.75 / (1 + np.exp(0.6 + r.noise(1.3, 130) + r.noise(0.8, 3)))
    return (56 * sun * (1 - cloud)).clip(max=48) * (1 - r.fault(115, r.hour == 5))


@_kind("2min", 2160, 1)
def freezer_temperature(r: Run) -> Readings:
    """A freezer cycling on its thermostat; the door is left ajar and it warms."""
    cycle = np.interp(r.cycles(26, 0.15) % 1, [0, 0.65, 1], [-21, -17.5, -21])
    warmed = _lag(r.fault(45), 10)
    return r.gaps(cycle + warmed * (-8 - cycle) + r.noise(0.2, 200) + r.noise(0.1))


@_kind("15min", 2688, 2)
def water_inflow(r: Run) -> Readings:
    """Litres a second into a district; a burst main adds a steady flow until it is mended."""
    use = 4 + 13 * r.peak(9.3 - 2 * r.weekday, 1.4) + 8 * r.peak(13, 3) + 11 * r.peak(19.5, 2)
    return r.gaps(use * r.factor(0.04, 100) * r.factor(0.05, 2) + 8 * r.fault(230))


@_kind("10min", 3024, 0)
def classroom_co2(r: Run) -> Readings:
    """A classroom's CO2 in ppm; the sensor freezes in a lesson for about a day."""
    lessons = r.weekday * (abs(r.hour - 12.2) < 3.8) * (r.hour // 1 != 12) * r.factor(0.15, 12)
    ppm = 425 + 750 * _lag(lessons, 6) + r.noise(8, 100) + r.noise(6)
    return _stuck(ppm, r.fault(150, r.weekday & (r.hour == 11)))


@_kind("10min", 3000, 2)
def pump_condition(r: Run) -> Readings:
    """A pump's flow, pressure, current and vibration; a bearing wears out."""
    flow = 95 + 30 * r.demand(0.9) + r.noise(1.5, 3)
    shake = (0.9 + flow / 110 + 3.5 * _ramp(r.fault()) ** 1.5) * r.factor(0.06, 2)
    bar, amps = 7.5 - (flow / 80) ** 2 + r.noise(0.05), 18 + 0.2 * flow + r.noise(0.3)
    return {"flow": flow, "pressure": bar, "current": amps, "vibration": shake}


@_kind("500ms", 2400, 1)
def moulding_pressure(r: Run) -> Readings:
    """Cavity pressure in bar over moulding cycles; one shot fails to fill the mould."""
    shot, phase = np.divmod(r.cycles(60, 0.015), 1)
    curve = np.interp(phase, [0.1, 0.2, 0.25, 0.5, 0.7], [0, 520, 380, 330, 0])
    short = np.isin(shot, shot[r.fault(1) > 0])
    return 4 + curve * r.factor(0.02, 80) * (1 - 0.7 * short) + r.noise(1.5)


@_kind(None, 900, 1)
def fill_weight(r: Run) -> Readings:
    """Grams in successive packs; a sticking valve scatters the weights for a while."""
    return 503 + r.noise(0.5, 80) + r.noise(1.1) * (1 + 3 * r.fault(90))


@_kind("10min", 2016, 1)
def wind_turbine(r: Run) -> Readings:
    """A turbine's wind, rotor speed and kW; it trips and stands still in a good wind."""
    wind = np.hypot(7 + _lag(r.noise(3, 70), 4), r.noise(3, 70)) * r.factor(0.06)
    ahead = pd.Series(wind[::-1]).rolling(50).min().to_numpy()[::-1]
    on = 1 - r.fault(50, ahead >= np.quantile(ahead[r.size // 2 : -300], 0.8))
    power = (2200 * ((wind / 12) ** 3 - 0.015) * r.factor(0.05)).clip(0, 2000)
    return {"wind": wind, "rotor": on * (1.5 * wind + r.noise(0.2)).clip(0, 16), "kW": on * power}


@_kind("30s", 2880, 2)
def reactor_temperature(r: Run) -> Readings:
    """A temperature held at its set point; valve stiction makes the loop oscillate."""
    swing = 1.5 * np.sin(2 * np.pi * r.cycles(36, 0.08)) * _lag(r.fault(300), 5)
    return 182 + _lag(r.noise(0.3, 10), 4) + r.noise(0.05) + swing


@_kind("30min", 1440, 1)
def weather_station(r: Run) -> Readings:
    """Temperature, humidity and pressure outdoors; the humidity sensor sticks for days."""
    sun = (r.peak(14.5, 4) - 0.4) * r.factor(0.25, 70)
    heat = 13 + 9 * sun + _lag(r.noise(2.5, 200), 8) + r.noise(0.2, 2)
    damp = _stuck((72 - 36 * sun + r.noise(6, 50)).clip(15, 100), r.fault(130))
    return {"temperature": heat, "humidity": damp, "pressure": 1014 + _lag(r.noise(7, 200), 20)}


@_kind("15min", 2880, 2)
def tide_gauge(r: Run) -> Readings:
    """Sea level in metres through springs and neaps; a storm surge lifts two tides."""
    moon, sun = (np.sin(2 * np.pi * r.cycles(4 * hours, 0)) for hours in (12.42, 12))
    surge = 1.6 * np.sin(np.pi * _ramp(r.fault(130)))
    return r.gaps(2.6 + 1.1 * moon + 0.3 * sun + r.noise(0.08, 150) + r.noise(0.015) + surge)


@_kind("30min", 2160, 2)
def river_oxygen(r: Run) -> Readings:
    """Dissolved oxygen in mg/l, highest in the afternoon; the probe fouls and drifts low."""
    oxygen = 8 + 2.2 * r.peak(15, 4) * r.factor(0.2, 80) + _lag(r.noise(0.3, 300), 10)
    return r.gaps(oxygen * (1 - 0.5 * _ramp(r.fault())) + r.noise(0.05))


@_kind("8ms", 3750, 3)
def electrocardiogram(r: Run) -> Readings:
    """An ECG lead in mV; a P wave is not conducted, so one beat is missing."""
    beat, phase = np.divmod(r.cycles(105, 0.04), 1)
    waves = (0.2, 0.03), (0.4, 0.014), (0.435, 0.014), (0.7, 0.055)
    p, qr, s, t = (np.exp(-0.5 * ((phase - at) / width) ** 2) for at, width in waves)
    conducted = ~np.isin(beat, beat[r.fault(1) > 0])
    wander = 0.04 * np.sin(2 * np.pi * r.cycles(520, 0.1)) + r.noise(0.012)
    return 0.13 * p + conducted * (1.1 * qr - 0.25 * s + 0.28 * t) * r.factor(0.04, 200) + wander


@_kind("D", 420, 0)
def resting_heart_rate(r: Run) -> Readings:
    """A watch's daily resting pulse; a fever raises it for about a week."""
    fever = 15 * _lag(r.fault(6), 1.6)
    return r.gaps(57 + 1.3 * ~r.weekday + r.noise(1.2, 40) + r.noise(1.3, 1) + fever)


@_kind("5min", 2880, 0)
def blood_glucose(r: Run) -> Readings:
    """A glucose monitor in mg/dl, rising after meals; one night has a deep low."""
    meals = sum(r.peak(hour + r.noise(0.5, 400), 0.8) for hour in (8, 13.3, 19.7))
    glucose = 100 + 48 * _lag(meals * r.factor(0.22, 40), 5) + _lag(r.noise(6, 30), 3)
    return r.gaps(glucose * (1 - 0.55 * _lag(r.fault(26, r.hour == 2), 5)) + r.noise(1.5))


@_kind("5min", 4032, 0)
def motorway_speed(r: Run) -> Readings:
    """Mean km/h, slower in weekday rush hours; a crash brings traffic to a crawl."""
    rush = r.weekday * (30 * r.peak(8, 0.7) + 36 * r.peak(17.4, 0.9)) * r.factor(0.15, 50)
    speed = 110 - 6 * r.demand(0.7) - rush + r.noise(1.8, 1) * (1 + r.peak(3, 2))
    return r.gaps(speed * (1 - 0.85 * _lag(r.fault(20, abs(r.hour - 12) < 2), 2)))


@_kind("h", 840, 0)
def station_entries(r: Run) -> Readings:
    """Hourly entries to a metro station that shuts at night; a strike empties one weekday."""
    commute = r.weekday * (1500 * r.peak(8, 1) + 1100 * r.peak(17.5, 1.4))
    riders = (commute + 480 * r.peak(14.5, 4.5)) * (r.hour >= 5) * r.factor(0.07, 12)
    return r.counts(riders * (1 - 0.96 * r.fault(20, r.weekday & (r.hour == 4))))


@_kind("10s", 2160, 1)
def ping_time(r: Run) -> Readings:
    """Round trips in ms, with a floor and a tail; traffic takes a longer route for a time."""
    return r.gaps(17.5 + 1.6 * r.factor(0.5) * r.factor(0.2, 60) + 14 * r.fault(260))


@_kind("5min", 2016, 1)
def uplink_traffic(r: Run) -> Readings:
    """Mbit/s into and out of a campus; a flood fills the inbound link."""
    inbound = 480 * r.demand(0.55) * r.factor(0.1, 3)
    outbound = (8 + 0.22 * inbound) * r.factor(0.12, 2)
    return {"in": np.minimum(inbound + 1500 * r.fault(16), 970 + r.noise(4)), "out": outbound}


@_kind("15min", 2016, 1)
def backup_writes(r: Run) -> Readings:
    """MB/s written to a file server; the nightly backup does not run once."""
    backup = (abs(r.hour - 2.2 + r.noise(0.15, 40)) < 0.8 * r.factor(0.15, 100)) * r.factor(0.08, 3)
    return 18 * r.demand(0.4) * r.factor(0.25, 2) + 110 * backup * (1 - r.fault(24, r.hour == 0))


def _table(model: Model, run: Run, timed: bool, decimals: int) -> pd.Series | pd.DataFrame:
    readings, index = model(run), run.times if timed else None
    if isinstance(readings, dict):
        return pd.DataFrame(readings, index).round(decimals)
    return pd.Series(readings, index, name=model.__name__).round(decimals)


def cases(seeds: Iterable[int]) -> Iterator[Case]:
    """For each kind and seed, the clean case and then the faulty one."""
    seeds = tuple(seeds)
    for model, step, size, decimals in _KINDS:
        kind = model.__name__.replace("_", " ")
        for seed in seeds:
            runs = (Run(kind, seed, step, size, faulty) for faulty in (False, True))
            clean, faulty = (_table(model, run, step is not None, decimals) for run in runs)
            changed = np.nonzero(np.nan_to_num(faulty.to_numpy() - clean.to_numpy()))[0]
            yield Case(kind, clean, None)
            yield Case(kind, faulty, (int(changed[0]), int(changed[-1]) + 1))
