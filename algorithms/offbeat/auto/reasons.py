"""What happened, in plain words and the data's units, and how to see it in another method."""

import numpy as np

from offbeat.arrays import Floats
from offbeat.auto.evidence import Change, Finding, Outline, in_points
from offbeat.auto.measures.curves import Curve, Measure
from offbeat.auto.measures.survey import Survey
from offbeat.auto.merging import Event
from offbeat.grammar.base import INCIDENT_WINDOW
from offbeat.series import Series

_RAW = ("rra", {"normalize": False})
# The detector that measures most nearly what a curve does, and its parameters beside the window.
_SHOWN_BY: dict[Measure, tuple[str, dict[str, bool]]] = {
    Measure.VALUES: _RAW,
    Measure.NOVELTY: _RAW,
    Measure.SEASON: _RAW,
    Measure.SHAPE: ("discords", {"normalize": True}),
    Measure.TEXTURE: ("exemplars", {}),
    Measure.RARITY: ("exemplars", {}),
}
_ODD = {
    Measure.SHAPE: "shape that is unusual for",
    Measure.TEXTURE: "pattern that is unusual for",
    Measure.RARITY: "shape that is rare in",
}
_MOST_NAMED = 2
_WIDEST_SPIKE = 3
# The level before and after an event is read from this many points.
_FEWEST_BESIDE, _MOST_BESIDE = 3, 32


def explain(event: Event, series: Series, survey: Survey, clear: bool) -> Finding:
    outline = event.outline
    # The strongest curve of each measure.
    curves = list({curve.measure: curve for curve in reversed(event.seen_by)}.values())
    curves.sort(key=event.seen_by.index)
    account = _Account(outline, series, survey)
    reason = f"{account.told(curves[0].measure)} {_witnesses(curves, clear)}"
    shown = next((curve for curve in curves if curve.measure in _SHOWN_BY), None)
    if shown is None:
        return Finding(reason, clear, None, {"window": survey.base}, account.lasts)
    method, parameters = _SHOWN_BY[shown.measure]
    room = min(part.longest_stretch for part in (series, series.reference) if part is not None)
    window = shown.length
    if _SHOWN_BY[shown.measure] is _RAW:  # a rule or a run of one word spans a longer incident
        window = int(np.clip(outline.points // 4, INCIDENT_WINDOW, 256))
    window = window if 2 * window <= room else survey.base
    return Finding(reason, clear, method, {"window": window, **parameters}, account.lasts)


def _witnesses(curves: list[Curve], clear: bool) -> str:
    names = " and ".join(
        curve.measure.value + (f" over {curve.length:,} points" if curve.length > 1 else "")
        for curve in curves[:_MOST_NAMED]
    )
    return f"Found by {names}." if clear else f"Seen by {names}, but too weakly to stand out."


class _Account:
    """The values in and beside an event. Every number in its sentence is read from them."""

    def __init__(self, outline: Outline, series: Series, survey: Survey) -> None:
        self._outline, self._series, self._survey = outline, series, survey
        start, end = outline.start, max(outline.end, outline.until)
        self.lasts = end - start
        self._length = in_points(self.lasts)
        self._to_the_end = len(survey.signal) - end <= (self.lasts // 50 if outline.until else 0)
        start += outline.change is Change.STEP and outline.points > 1  # its first point is before
        beside = min(max(end - start, _FEWEST_BESIDE), _MOST_BESIDE)
        first = max(start - beside, survey.signal.offset)
        self._parts = slice(first, start), slice(start, end), slice(end, end + beside)
        values = series.joined.values
        self._own = values[start:end][~np.isnan(values[start:end])]
        self._before, self._inside, self._after = (_level(values[part]) for part in self._parts)

    def told(self, lead: Measure) -> str:
        match self._outline.change if len(self._own) else None:
            case Change.LEVEL:
                return self._level()
            case Change.STEP:
                return self._step()
            case Change.STUCK:
                return self._stuck()
            case Change.ROUGH:
                rough = f"about {self._outline.ratio:,.1f} times as rough as usual"
                rough = rough if self._outline.ratio < 100 else "far rougher than usual"
                return f"Swings {self._between()} for {self._length}, {rough}."
            case Change.CALM:
                return f"Stays {self._between()} for {self._length}, much calmer than usual."
        if lead is Measure.SPIKE and self.lasts <= 3 * _WIDEST_SPIKE:
            return f"The value jumps away from what its neighbours predict, for {self._length}."
        others = "this series" if self._series.reference is None else "the normal data"
        how = _ODD.get(lead, "way that is unusual for")
        return f"Moves {self._between()} for {self._length}, in a {how} {others}."

    def _level(self) -> str:
        plain = self._survey.plain
        before, own, after = (plain[part] for part in self._parts)
        usual = _level(np.concatenate([before, after]) if len(before) == 0 else before)
        departures = own - usual
        depth, inside = float(departures.mean()), self._inside
        extreme = float(self._own.max() if depth > 0 else self._own.min())
        if self.lasts <= _WIDEST_SPIKE:
            inside = extreme
        beside = self._after if np.isnan(self._before) else self._before
        seen, cycling = inside - beside, np.ptp(self._survey.signal.values[self._parts[1]] - own)
        if self._survey.season and not seen * depth > depth**2 / 2:
            return self._out_of_season()
        if cycling > abs(depth) and self._own.std() > own.std():
            return self._out_of_season()
        old, new = self._numbers(beside, inside)
        if np.isnan(self._before):
            return f"Starts near {new} for {self._length}, then {_way(-seen)} to about {old}."
        verb = _way(seen).capitalize()
        if self.lasts <= _WIDEST_SPIKE:
            verb = "The value jumps" if seen > 0 else "The value drops"
        elif abs(extreme - beside) > 1.5 * abs(seen):
            new = f"as {'much' if seen > 0 else 'little'} as {self._numbers(beside, extreme)[1]}"
        if self._to_the_end:
            return f"{verb} from about {old} to {new} for the last {self._length}."
        ending = ", then recovers" if len(after) and not np.isnan(self._after) else ""
        if ending and abs(_level(after) - usual) > abs(seen) / 3:
            ending = f", then goes on near {self._numbers(beside, self._after, inside)[1]}"
            ending = "" if self._survey.season else ending  # where that is only the time of day
        return f"{verb} from about {old} to {new} for {self._length}{ending}."

    def _out_of_season(self) -> str:
        inside, plain = self._parts[1], self._survey.plain
        reach = max(self.lasts, 2 * self._survey.base)
        around = np.r_[
            plain[max(0, inside.start - reach) : inside.start], plain[inside.stop :][:reach]
        ]
        departures = plain[inside] - _level(around)
        sizes = departures * np.sign(departures.mean())
        worst = sizes >= np.percentile(sizes, 75)
        own = self._survey.signal.values[self._parts[1]][worst]
        value, usual = self._numbers(_level(own), _level(own - departures[worst]))
        side = "above" if departures.mean() > 0 else "below"
        return (
            f"Runs {side} the usual for that time for {self._length}: "
            f"about {value} where {usual} is expected."
        )

    def _step(self) -> str:
        before, own, _ = (self._survey.plain[part] for part in self._parts)
        old, new = _level(before), _level(own[:_MOST_BESIDE])
        if np.isnan(old):
            return f"Starts near {self._numbers(new, _level(self._survey.plain))[0]}."
        stays = "higher" if new > old else "lower"
        stays += "" if self._to_the_end else f" for {self._length}"
        numbers = " to ".join(self._numbers(old, new))
        return f"The level {_way(new - old)} from about {numbers}, and stays {stays}."

    def _stuck(self) -> str:
        exact = float(self._own[0] * self._series.scale + self._series.centre)
        # Standardising may have left rounding error where there was a 0.
        value = "0" if abs(exact) < 1e-12 * self._series.scale else f"{exact:,.7g}"
        length = f"the last {self._length}" if self._to_the_end else self._length
        change = self._inside - self._before
        if not abs(change) > self._survey.signal.range / 2:
            return f"The value is stuck at {value} for {length}."
        old, verb = self._numbers(self._before, self._inside)[0], _way(change).capitalize()
        return f"{verb} from about {old}, and is stuck at {value} for {length}."

    def _between(self) -> str:
        if len(self._own) == 0:
            return "oddly"
        if self._own.min() == self._own.max():
            return f"not at all from {self._numbers(self._own[0])[0]}"
        return "between " + " and ".join(self._numbers(self._own.min(), self._own.max()))

    def _numbers(self, *values: float) -> list[str]:
        return in_units(self._series, self._survey.signal.range, *values)


def in_units(series: Series, extent: float, *values: float) -> list[str]:
    """In the user's units, with two digits of their greatest difference."""
    spread = min(max(values) - min(values), 10 * extent) * series.scale
    places = 1 - int(np.floor(np.log10(spread or extent * series.scale)))
    return [_number(float(value * series.scale + series.centre), places) for value in values]


def _number(value: float, places: int) -> str:
    if not -12 < places < 9 or abs(value) >= 1e15:
        return f"{value:.3g}"
    return f"{round(value, places) + 0.0:,.{max(0, places)}f}"


def _way(change: float) -> str:
    return "rises" if change > 0 else "falls"


def _level(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else np.nan
