"""Why an event is listed, in plain words, and how to see it in another method."""

import numpy as np

from offbeat.arrays import Floats
from offbeat.auto.curves import Curve, Kind
from offbeat.auto.evidence import Finding
from offbeat.auto.merging import Event
from offbeat.series import Series

_NAMES = {
    Kind.SHAPE: "shape matching",
    Kind.SWING: "amplitude matching",
    Kind.TEXTURE: "texture matching",
    Kind.RARITY: "the check for rare shapes",
    Kind.GRAPH: "Series2Graph",
    Kind.SPIKE: "the spike check",
    Kind.NOISE: "the noise check",
    Kind.LEVEL: "the level check",
    Kind.SHIFT: "the check for level shifts",
    Kind.STUCK: "the check for stuck values",
}
# The detector that measures most nearly what a curve does, and its parameters beside the window.
_SHOWN_BY: dict[Kind, tuple[str, dict[str, bool]]] = {
    Kind.SHAPE: ("discords", {"normalize": True}),
    Kind.SWING: ("discords", {"normalize": False}),
    Kind.TEXTURE: ("exemplars", {}),
    Kind.RARITY: ("exemplars", {}),
    Kind.GRAPH: ("series2graph", {}),
}
# A curve agrees when it has this share of the strongest vote.
_AGREEING = 0.4
_MOST_NAMED = 3
_WIDEST_SPIKE = 9
# Sizes are worth a mention from this ratio on.
_NOTABLE = 1.5


def explain(event: Event, series: Series, base: int, clear: bool) -> Finding:
    """The finding for an event, whose positions count in `series.joined`."""
    agreeing: dict[Kind, Curve] = {}
    for curve, strength in event.support:
        if strength >= _AGREEING * event.support[0][1]:
            agreeing.setdefault(curve.kind, curve)
    curves = list(agreeing.values())
    reason = f"{_difference(event, series, base, curves)} {_witnesses(curves, clear)}"
    shown = next((curve for curve in curves if curve.kind in _SHOWN_BY), None)
    if shown is None:
        return Finding(reason, clear, None, {"window": base})
    method, parameters = _SHOWN_BY[shown.kind]
    window = shown.length if 2 * shown.length <= _room(series) else base
    return Finding(reason, clear, method, {"window": window, **parameters})


def _room(series: Series) -> int:
    return min(part.longest_stretch for part in (series, series.reference) if part is not None)


def _difference(event: Event, series: Series, base: int, curves: list[Curve]) -> str:
    """What differs from normal. A plain cause, if one fits, says more than an odd shape does."""
    values, kinds = series.joined.values, [curve.kind for curve in curves]
    own = values[event.start : event.end]
    normal = (series.reference or series).values
    if Kind.STUCK in kinds and np.ptp(own) == 0:
        value = own[0] * series.scale + series.centre
        return f"The value is stuck at {value:,.6g} for {len(own):,} points."
    before = values[max(0, event.start - base) : event.start]
    after = values[event.end : event.end + base]
    shift = _level(after) - _level(before)
    if Kind.SHIFT in kinds and abs(shift) > min(_spread(before), _spread(after)):
        way = "rises" if shift > 0 else "falls"
        return f"The level {way} by about {abs(shift) * series.scale:,.3g}."
    if Kind.SPIKE in kinds and len(own) <= _WIDEST_SPIKE:
        return "The value jumps away from what the points around it predict."
    if kinds[0] is Kind.LEVEL:
        gap = (_level(own) - _level(normal)) * series.scale
        return f"The level is about {abs(gap):,.3g} {'above' if gap > 0 else 'below'} the usual."
    if Kind.NOISE in kinds or kinds[0] is Kind.TEXTURE:
        ratio = _ratio(np.diff(own, 2), np.diff(normal, 2))
        if ratio > _NOTABLE:
            return f"It is about {ratio:,.1f} times as rough as usual."
        if ratio < 1 / _NOTABLE:
            return "It is much smoother than usual."
    others = "the rest of the series" if series.reference is None else "normal data"
    shape = "is rare in" if kinds[0] in (Kind.RARITY, Kind.GRAPH) else "differs from"
    ratio = _ratio(own, normal) if len(own) >= base else 1.0
    swing = (
        "" if 1 / _NOTABLE <= ratio <= _NOTABLE else f", with {ratio:,.2g} times the usual swing"
    )
    return f"Its shape {shape} {others}{swing}."


def _witnesses(curves: list[Curve], clear: bool) -> str:
    *others, last = (
        _NAMES[curve.kind] + (f" over {curve.length:,} points" if curve.length > 1 else "")
        for curve in curves[:_MOST_NAMED]
    )
    names = f"{', '.join(others)} and {last}" if others else last
    return f"Found by {names}." if clear else f"Seen by {names}, but too weakly to stand out."


def _level(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else np.nan


def _spread(values: Floats) -> float:
    return _level(np.abs(values - _level(values)))


def _ratio(own: Floats, normal: Floats) -> float:
    """The deviation of `own` over that of a typical stretch as long; 1 if there is none."""
    if not 1 < len(own) <= len(normal):
        return 1.0
    stretches = normal[: len(normal) - len(normal) % len(own)].reshape(-1, len(own))
    usual = _level(stretches[:: 1 + len(stretches) // 1000].std(axis=1))
    return float(own.std() / usual) if usual > 0 else 1.0
