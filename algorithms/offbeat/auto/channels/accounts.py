"""What each channel did in an incident, in plain words."""

from dataclasses import replace

import numpy as np

from offbeat.arrays import Floats
from offbeat.auto.channels.incidents import Incident
from offbeat.auto.channels.recording import some
from offbeat.auto.channels.relations import Relation
from offbeat.auto.channels.scan import Scan
from offbeat.auto.evidence import Finding, about, in_points
from offbeat.auto.reasons import in_units
from offbeat.auto.votes import CLEAR
from offbeat.grammar.base import INCIDENT_WINDOW

_MOST_TOLD = 3
_FEWEST_BESIDE = 32


def account(incident: Incident, scan: Scan) -> Finding:
    if not incident.relation:  # a channel of which there is nothing to tell is a bystander
        first, *more = incident.channels
        sure = scan.evidence.sure[:, incident.start : incident.end].max(axis=1) >= CLEAR
        more = [each for each in more if sure[each] or _changed(each, incident, scan)]
        incident = incident._replace(channels=[first, *more])
    channels = [scan.channels[each] for each in incident.channels]
    places = tuple(place for channel in channels for place in channel.places)
    lasts = incident.end - incident.start
    window = int(np.clip(lasts // 4, INCIDENT_WINDOW, 256))
    shown = Finding("", incident.clear, "rra", {"window": window, "normalize": False}, lasts)
    others = incident.channels[1:]
    if incident.event:
        shown = scan.looks[incident.channels[0]].finding(incident.event, incident.clear)
        told, _, witnesses = shown.reason.rpartition(". ")
        lead = f"{about(channels[0].name, told)}."
    elif incident.relation:
        lead, others = (
            _broken(incident, incident.relation, scan),
            others[len(incident.relation.partners) :],
        )
        witnesses = "Found by the check of relations."
        shown = replace(shown, method=None, expected=_expected(incident, incident.relation, scan))
    else:
        lead = f"{_did(incident.channels[0], incident, scan)} for {in_points(lasts)}."
        witnesses = "Found by" if incident.clear else "Seen by"
        witnesses += " looking at the channels together"
        witnesses += "." if incident.clear else ", but too weakly to stand out."
    meanwhile = [_did(each, incident, scan) for each in others[:_MOST_TOLD]]
    if rest := [scan.channels[each].name for each in others[_MOST_TOLD:]]:
        meanwhile.append(f"{some(rest, 3)} also {'change' if rest[1:] else 'changes'}")
    also = [f"Meanwhile {'; '.join(meanwhile)}."] if meanwhile else []
    reason = " ".join([lead, *also, witnesses])
    return replace(shown, reason=reason, clear=incident.clear, channels=places)


def _broken(incident: Incident, relation: Relation, scan: Scan) -> str:
    channel, signal = scan.channels[relation.channel], scan.signals[relation.channel]
    span = slice(incident.start, incident.end)
    misfits = relation.misfits[span].astype(np.float64)
    sizes = misfits * np.sign(misfits[np.abs(misfits).argmax()])
    worst = sizes >= np.percentile(sizes, 75)
    own = float(np.median(signal.values[span][worst]))
    value, expected = in_units(
        channel.series, signal.range, own, own - float(np.median(misfits[worst]))
    )
    partners = " and ".join(scan.channels[each].name for each in relation.partners)
    return (
        f"{channel.name} no longer follows {partners} for {in_points(len(misfits))}: "
        f"about {value} where {expected} is expected."
    )


def _expected(incident: Incident, relation: Relation, scan: Scan) -> tuple[float, ...]:
    series, span = scan.channels[relation.channel].series, slice(incident.start, incident.end)
    foretold = scan.signals[relation.channel].values[span] - relation.misfits[span]
    return tuple((foretold * series.scale + series.centre).tolist())


def _did(place: int, incident: Incident, scan: Scan) -> str:
    channel, signal = scan.channels[place], scan.signals[place]
    values = signal.values[incident.start : incident.end]
    low, high = in_units(channel.series, signal.range, values.min(), values.max())
    return _changed(place, incident, scan) or f"{channel.name} moves between {low} and {high}"


def _changed(place: int, incident: Incident, scan: Scan) -> str | None:
    """One channel during the incident, against the points before it or else after."""
    look, (start, end) = scan.looks[place], incident[:2]
    signal, name = look.survey.signal, look.channel.name
    reach = max(_FEWEST_BESIDE, min(end - start, 512))
    before = start > _FEWEST_BESIDE // 2 or end == len(signal)
    beside = slice(max(0, start - reach), max(1, start)) if before else slice(end, end + reach)
    values, inside = signal.values[start:end], look.survey.plain[start:end]
    outside = look.survey.plain[beside]
    shifts = inside - np.median(outside)
    extreme = int(np.abs(shifts).argmax())
    brief = len(inside) <= 8
    shift = float(shifts[extreme] if brief else np.median(shifts))
    level = float(values[extreme] if brief else np.median(values))
    if abs(shift) > outside.std() * max(0.5, 2 * brief) > 0 or (shift and not outside.std()):
        value, usual = in_units(look.channel.series, signal.range, level, level - shift)
        return f"{name} runs {'high' if shift > 0 else 'low'} ({value} where {usual} is usual)"
    if not brief and np.ptp(values) == 0 < outside.std():
        return f"{name} is stuck at {in_units(look.channel.series, signal.range, level)[0]}"
    if not brief and not 1 / 1.3 < (ratio := _roughness(inside) / _roughness(outside)) < 1.3:
        return f"{name} is {'rougher' if ratio > 1 else 'calmer'} than usual"
    return None


def _roughness(values: Floats) -> float:
    return float(np.abs(np.diff(values, prepend=values[0])).mean()) + 1e-12
