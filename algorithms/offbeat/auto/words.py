"""What happened and what was expected, in plain words. Every number is read from the rows."""

from functools import cached_property

import numpy as np

from offbeat.arrays import Floats
from offbeat.auto.channels import some
from offbeat.auto.constants import (
    CLEAR,
    CLEARLY,
    ENOUGH,
    FEWEST,
    LONG,
    NEGLIGIBLE,
    ROUNDING,
    SIGNIFICANT,
    STEP,
    TENTH,
    WIDEST_SPIKE,
)
from offbeat.auto.events import Event
from offbeat.auto.evidence import Finding, about, in_points
from offbeat.auto.filters import median
from offbeat.auto.outlines.outline import Change, Outline
from offbeat.auto.rhythm import off_beat
from offbeat.auto.scan import ChannelScores, Scan
from offbeat.auto.scorers.curves import BY_SHAPE, Measure
from offbeat.grammar.base import INCIDENT_WINDOW

_RAW = ("rra", {"normalize": False})
# The detector that measures most nearly what a curve does, and its parameters beside the window.
_SHOWN_BY: dict[Measure, tuple[str, dict[str, bool]]] = {
    Measure.VALUES: _RAW,
    Measure.NEW: _RAW,
    Measure.RESIDUE: _RAW,
    Measure.SHAPE: ("discords", {"normalize": True}),
    Measure.TEXTURE: ("exemplars", {}),
    Measure.RARITY: ("exemplars", {}),
}
_KINDS = {
    Change.STEP: "changes of level",
    Change.DRIFT: "drifts",
    Change.STUCK: "stuck values",
    Change.ROUGH: "rough stretches",
    Change.CALM: "calm stretches",
    Change.SWING: "odd cycles",
    Change.RELATION: "broken relations",
    Change.SHAPE: "odd shapes",
}
_MOST_TOLD = 3
# Numbers that need more digits than this are given with an exponent.
_DIGITS = 12


def finding_of(event: Event, scan: Scan, named: bool) -> Finding:
    """With `named`, the sentence says which channel it is about."""
    (first, *others), outline, foretold = event.per_channel, event.outline, np.empty(0)
    scoring, names = scan.per_channel[first], [scan.channels[place].name for place in others]
    account = _Account(scoring, outline)
    if outline.change is Change.RELATION:
        misfits = scan.relations.misfits(scan.signals, first, outline.span)
        foretold = scoring.signal.in_units(
            scoring.signal.values[outline.span] - np.nan_to_num(misfits)
        )
        reason, others = account.against(foretold, " and ".join(names)), []
    else:
        reason = account.told(event.sources[0].measure)
    if scoring.channel.is_counter:
        reason = about("The rate", reason)
    if named:
        reason = about(scoring.channel.name, reason)
    asides = [(k, text) for k in others if (text := _Account(scan.per_channel[k], outline).aside())]
    told = [text for _, text in asides[:_MOST_TOLD]]
    if rest := [scan.channels[place].name for place, _ in asides[_MOST_TOLD:]]:
        told.append(f"{some(rest, _MOST_TOLD)} also {'change' if rest[1:] else 'changes'}")
    return Finding(
        reason + (f" Meanwhile {'; '.join(told)}." if told else ""),
        event.score >= CLEAR,
        *_shown_by(event, scoring),
        outline.rows,
        tuple(column for place in event.per_channel for column in scan.channels[place].places),
        tuple(foretold.tolist()),
        tuple(source.measure.value for source in event.sources),
        kind=account.kind(),
    )


def _shown_by(event: Event, scoring: ChannelScores) -> tuple[str | None, dict[str, object]]:
    source = next((each for each in event.sources if each.measure in _SHOWN_BY), None)
    if source is None or event.outline.change is Change.RELATION:
        return None, {"window": scoring.base}
    (method, parameters), window = _SHOWN_BY[source.measure], source.length
    if source.measure not in BY_SHAPE:  # a rule or a run of one word spans a longer incident
        window = int(np.clip((event.end - event.start) // STEP, INCIDENT_WINDOW, LONG))
    series = scoring.channel.series
    room = min(part.longest_stretch for part in (series, series.reference) if part is not None)
    return method, {"window": window if 2 * window <= room else scoring.base, **parameters}


class _Account:
    """One channel's readings during an event, and those that were expected."""

    def __init__(self, scoring: ChannelScores, outline: Outline) -> None:
        self._scoring, self._outline, span = scoring, outline, outline.span
        self._readings = self._read(span)
        if np.isnan(self._readings).all():  # it happened in other channels
            self._readings = scoring.signal.in_units(scoring.signal.values[span])
        self._to_the_end = outline.end >= scoring.signal.parts[-1].stop and outline.rows > 1
        self._length = f"for {'the last ' * self._to_the_end}{in_points(outline.rows)}"

    @cached_property
    def _expected(self) -> Floats:
        """Only for the first channel, since the outline's baseline is that one's."""
        expected, outline = self._scoring.expected, self._outline
        baseline = expected.trend if outline.baseline is None else outline.baseline
        return expected.in_units(baseline[outline.span].astype(np.float64), outline.span)

    def told(self, measure: Measure) -> str:
        low, high = self._range(self._readings)
        where = f"{f'at {low}' if low == high else f'between {low} and {high}'} {self._length}"
        match self._outline.change:
            case Change.LEVEL:
                by_shape = measure in BY_SHAPE and self._scoring.kind.regularity > 0
                return self._level(by_shape and self._outline.rows < self._scoring.base)
            case Change.STEP | Change.DRIFT:
                return self._lasting()
            case Change.STUCK:
                # Standardising may have left rounding error where there was a 0.
                exact = _rounded(np.nanmax(self._readings), self._scoring.channel.series.scale)
                stuck = f"The value is stuck at {exact:,.7g} {self._length}"
                if self._outline.baseline is None:
                    return f"{stuck}."
                return f"{stuck}; {self._telling(self._expected)[1]} is expected."
            case Change.ROUGH if self._outline.ratio >= 100:
                return f"Swings {where}, far rougher than usual."
            case Change.ROUGH:
                return f"Swings {where}, {self._outline.ratio:,.1f} times as rough as usual."
            case Change.CALM:
                return f"Stays {where}, much calmer than usual."
            case Change.SWING:
                return self._swing(where)
        if self._outline.rows <= WIDEST_SPIKE:
            return self._spike() if measure is Measure.POINT else self._level()
        moves = f"{'Stays' if low == high else 'Moves'} {where}"
        others = "the normal data" if self._scoring.signal.offset else "this series"
        if measure not in BY_SHAPE:
            return self._odd_values(moves, f"in a way that is unusual for {others}")
        odd = f"{moves}, in a shape that is unusual for {others}."
        return off_beat(self._scoring, self._outline) or odd

    def _swing(self, where: str) -> str:
        usual, ratio = self._expected, self._outline.ratio
        if ratio == 1:
            value, due, *_ = self._telling(usual)
            odd = f"Is out of step with its cycle {self._length}: is at {value}; {due} is expected."
            return off_beat(self._scoring, self._outline) or odd
        low, high = self._range(usual)
        how = "stronger" if ratio > 1 else "weaker"
        return f"Has a {how} cycle, {where}; {low} to {high} is expected."

    def _odd_values(self, moves: str, unusual: str) -> str:
        """No plain model fits, but the readings may still lie to one side, or go one way."""
        expected, usual = self._scoring.expected, self._expected
        known = self._readings[~np.isnan(self._readings)]
        worst, extent = np.abs(expected.residuals[self._outline.span]).max(), float(np.ptp(known))
        less, more = sorted(np.nanmax([usual - self._readings, self._readings - usual], axis=1))
        if worst > SIGNIFICANT * expected.noise and more > max(STEP * less, extent / 2):
            return self._level()
        early, *_, late = np.array_split(known, STEP)
        if len(late) and CLEARLY * abs(rise := median(late) - median(early)) > extent:
            first, last = self._numbers(known[0], known[-1])
            verb, time = "Rises" if rise > 0 else "Falls", self._length.removeprefix("for ")
            return f"{verb} from {first} to {last} over {time}, {unusual}."
        apart = max(abs(known.min() - usual.min()), abs(known.max() - usual.max()))
        if worst > 2 * SIGNIFICANT * expected.noise and FEWEST * apart > extent:
            ends = self._range(usual, extent)
            return f"{moves}; {' to '.join(dict.fromkeys(ends))} is expected."
        return f"{moves}, {unusual}."

    def kind(self) -> str:
        change, is_short = self._outline.change, self._outline.rows <= WIDEST_SPIKE
        if change is not Change.LEVEL and not (change is Change.SHAPE and is_short):
            return _KINDS[change]
        rises = np.nansum(self._readings - self._expected) > 0
        return ("spikes" if rises else "dips") if is_short else "rises" if rises else "falls"

    def against(self, foretold: Floats, partners: str) -> str:
        value, usual, *_ = self._telling(foretold)
        return f"No longer follows {partners} {self._length}: is at {value}; {usual} is expected."

    def aside(self) -> str | None:
        """If it is off its level before, which a trend may have left to follow the change."""
        expected, channel, outline = self._scoring.expected, self._scoring.channel, self._outline
        first = max(0, outline.start - min(max(FEWEST, outline.rows), expected.model.window // 2))
        plain = expected.trend[first : outline.end] + expected.residuals[first : outline.end]
        own, before = median(plain[-outline.rows :]), float(expected.trend[first])
        # What was off already, as on a lone weekend, has nothing to do with the event.
        change = min(abs(own - before), abs(own - median(plain[: max(1, outline.start - first)])))
        if change <= CLEARLY * SIGNIFICANT * expected.noise / np.sqrt(min(outline.rows, STEP)):
            return None
        level = expected.in_units(np.full(outline.rows, before), outline.span)
        value, usual, *_ = self._telling(level)
        name = f"the rate of {channel.name}" if channel.is_counter else channel.name
        return f"{name} is at {value} where {usual} is expected"

    def _telling(self, expected: Floats) -> tuple[str, str, float, bool]:
        """The reading that tells most, what was expected of it, their difference, and whether it
        is the extreme. In a level stretch, the one in the middle tells most."""
        away = self._readings - expected
        known = np.flatnonzero(~np.isnan(away))
        sizes = away[known] * np.sign(median(away[known]) or away[known].sum())
        middle, extreme = known[np.argsort(sizes)[[len(known) // 2, -1]]]
        is_extreme = len(known) <= WIDEST_SPIKE or abs(away[extreme]) > CLEARLY * abs(away[middle])
        row = extreme if is_extreme else middle
        # "As much as" speaks of the furthest reading, which a cycle or trend may put elsewhere.
        furthest = int(np.nanargmax(self._readings * np.sign(away[row])))
        if is_extreme and len(known) > WIDEST_SPIKE:
            is_extreme = 2 * away[furthest] * np.sign(away[row]) >= abs(away[row])
            row = furthest if is_extreme else row
        return *self._beside(self._readings[row], expected[row]), away[row], bool(is_extreme)

    def _level(self, in_a_cycle: bool = False) -> str:
        """Within an odd cycle, another level may be a peak that is lacking or off time."""
        (value, usual, away, is_extreme), start = self._telling(self._expected), self._outline.start
        before = self._read(slice(max(self._scoring.signal.offset, start - WIDEST_SPIKE), start))
        before = before[~np.isnan(before)]
        moved = np.nanmax((self._readings - median(before)) * np.sign(away)) if len(before) else 0
        has_begun, is_still = start > self._scoring.signal.parts[-1].start, 3 * moved <= abs(away)
        in_a_cycle &= has_begun and (is_still or self._outline.rows > WIDEST_SPIKE)
        if in_a_cycle and (cycle := off_beat(self._scoring, self._outline)):
            return cycle
        is_brief = self._outline.rows <= WIDEST_SPIKE
        if not (is_brief or is_extreme):
            value, usual = self._typical(abs(away)) or (value, usual)
        if is_still and is_extreme and not is_brief:
            verb = "Is as high as" if away > 0 else "Is as low as"
        elif is_still:  # it is the expectation that moves
            verb = "Is at" if has_begun else "Starts at"
        elif is_brief:
            verb = "Jumps to" if away > 0 else "Drops to"
        else:
            verb = "Rises to" if away > 0 else "Falls to"
            verb += is_extreme * (" as much as" if away > 0 else " as little as")
        return f"{verb} {value} {self._length}; {usual} is expected."

    def _typical(self, away: float) -> tuple[str, str] | None:
        """The medians, if a cycle runs through the stretch. Then a usual misfit may be anywhere."""
        own = np.sort(np.c_[self._readings, self._expected][~np.isnan(self._readings)], axis=0)
        varies, swings = own[-1] - own[0]
        value, usual = self._beside(*own[len(own) // 2])
        return ("around " * bool(2 * varies > away) + value, usual) if 2 * swings > away else None

    def _lasting(self) -> str:
        """A step is told by its first rows, and a drift by its last."""
        sudden = self._outline.change is Change.STEP
        known = np.flatnonzero(~np.isnan(self._readings))
        rows = known[:: 1 if sudden else -1][: max(1, min(len(known) // STEP, ENOUGH))]
        # Neither the top of a cycle nor its foot shows the level.
        parts = np.c_[self._readings - self._expected, self._expected][rows]
        row = rows[np.abs(parts - np.median(parts, axis=0)).sum(axis=1).argmin()]
        value, usual = self._beside(self._readings[row], self._expected[row])
        rises = (away := self._readings[row] - self._expected[row]) > 0
        way, verb, side = ("up", "rises", "higher") if rises else ("down", "falls", "lower")
        if not sudden:
            moved = self._readings[row] - median(self._readings[known[:FEWEST]])
            if 2 * moved * np.sign(away) < abs(away):  # it is the expectation that moves
                way = f"{'above' if rises else 'below'} its earlier trend"
            return f"Drifts {way} {self._length}, to {value}; {usual} is expected."
        stays = side if self._to_the_end else f"{side} {self._length}"
        return f"The level {verb} to {value} and stays {stays}; {usual} is expected."

    def _spike(self) -> str:
        """A fault too slight for the expectation, which its neighbours show."""
        signal, (_, start, end, *_) = self._scoring.signal, self._outline
        ends = signal.values[max(0, start - 1)], signal.values[min(end, len(signal) - 1)]
        line = signal.in_units(np.linspace(*ends, end - start + 2)[1:-1])
        value, usual, away, _ = self._telling(line)
        verb = "Jumps" if away > 0 else "Drops"
        return f"{verb} to {value} {self._length}; its neighbours suggest {usual}."

    def _read(self, span: slice) -> Floats:
        series = self._scoring.channel.series
        return series.joined.values[span] * series.scale + series.centre

    def _range(self, values: Floats, apart: float = 0) -> tuple[str, str]:
        return self._numbers(np.nanmin(values), np.nanmax(values), apart)

    def _beside(self, reading: float, expected: float) -> tuple[str, str]:
        """A great expected number ends in zeros, since its last digits mean nothing."""
        known = min(abs(reading - expected), TENTH * abs(expected))
        zeros = int(np.log10(max(1, TENTH * known)))
        return self._numbers(reading, round(expected, -zeros) if zeros > 1 else expected)

    def _numbers(self, one: float, other: float, apart: float = 0) -> tuple[str, str]:
        """With two digits of how far they are apart, but no finer than counts are read."""
        unit, count = self._scoring.signal.unit, self._scoring.signal.resolution
        apart = apart or abs(one - other)
        size = (min(apart, 10 * unit) if apart > ROUNDING * unit else unit) / 10
        size = max(size, (1 + NEGLIGIBLE) * count * unit) if count > NEGLIGIBLE else size
        places = max(0, -int(np.floor(np.log10(size))))
        return _number(one, places, unit), _number(other, places, unit)


def _rounded(value: float, scale: float) -> float:
    return 0 if abs(value) < scale / 10**_DIGITS else value


def _number(value: float, places: int, unit: float) -> str:
    if places > _DIGITS or abs(value) >= 10**_DIGITS:
        return f"{value:.6g}"
    if not round(value, places) and abs(value) > unit / 100:  # 0 would be another reading
        return f"{value:.1g}"
    return f"{round(value, places) + 0.0:,.{places}f}"
