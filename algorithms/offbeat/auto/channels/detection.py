"""Auto's result on a recording: one ranked list, and a score for each row and each cell."""

from collections.abc import Callable
from typing import Any

import numpy as np

from offbeat.arrays import Floats, runs
from offbeat.auto.channels.accounts import account
from offbeat.auto.channels.incidents import Ranking
from offbeat.auto.channels.recording import Recording, some
from offbeat.auto.channels.scan import Scan, looks_at
from offbeat.auto.evidence import NOTHING_CLEAR, Explanation
from offbeat.auto.merging import with_halo
from offbeat.auto.votes import CLEAR
from offbeat.results import Anomaly, Detection
from offbeat.series import Series


def detect_in(
    recording: Recording, top: int, base_of: Callable[[Series], int], parameters: dict[str, Any]
) -> Detection[Explanation]:
    """`base_of` gives a channel's window, or raises `InputError` if it cannot be analysed."""
    warnings: list[str] = []
    missing = np.isnan(recording.values)
    cells = np.where(missing, np.nan, 0.0)
    if not (channels := recording.channels(warnings)):
        warnings.append("No channel varies, so there is nothing to find.")
        scores = np.where(missing.all(axis=1), np.nan, 0.0)
        return Detection([], scores, parameters, warnings, Explanation([], cells))
    scan = Scan(channels, looks_at(channels, base_of, warnings))
    ranking, offset = Ranking(scan), scan.rows.offset
    incidents = ranking.first(top)
    findings = [account(incident, scan) for incident in incidents]
    anomalies = [Anomaly(each.start - offset, each.end - offset, each.score) for each in incidents]

    missing[recording.withheld] = False
    if gappy := [name for name, gaps in zip(recording.names, missing.T, strict=True) if gaps.any()]:
        warnings.append(f"Values are missing in {some(gappy)}. No channel is scored in its gaps.")
    if not any(finding.clear for finding in findings):
        warnings.append(NOTHING_CLEAR)
    # The more channels agree on where an incident ends, the less is left to suspect around it.
    scores = with_halo(ranking.scores, ranking.floor, len(scan.looks) ** -0.5)[offset:]
    scores[np.isnan(cells).all(axis=1)] = np.nan
    return Detection(
        anomalies, scores, parameters, warnings, Explanation(findings, _cells(scan, cells))
    )


def _cells(scan: Scan, cells: Floats) -> Floats:
    """A channel is as strange as it looks alone, or as its relation to others is broken.

    One wrong channel spoils what is foretold of its partners too. So wherever relations break,
    only the one that breaks most counts for more than clear.
    """
    blames = [np.minimum(each.strengths, CLEAR) for each in scan.relations]
    for span in map(slice, *runs(scan.evidence.broken > CLEAR)):
        worst = np.argmax([each.strengths[span].max() for each in scan.relations])
        blames[worst][span] = scan.relations[worst].strengths[span]
    strengths = [(look.channel, look.scores) for look in scan.looks]
    strengths += zip((scan.channels[each.channel] for each in scan.relations), blames, strict=True)
    for channel, own in strengths:
        for place in channel.places:
            np.maximum(cells[:, place], own[scan.rows.offset :], out=cells[:, place])
    return cells
