"""Auto: the strangest events, with no tuning, and what happened in each."""

from collections.abc import Iterable, Sequence
from typing import ClassVar

import numpy as np
import param
from numpy.typing import ArrayLike

from offbeat.auto import marks
from offbeat.auto.band import band_of, no_band
from offbeat.auto.channels import Channel, channels_of, some
from offbeat.auto.events import Event, Ranking
from offbeat.auto.evidence import NOTHING_CLEAR, Explanation
from offbeat.auto.likeness import Episode, distances, grouped
from offbeat.auto.recording import Recording
from offbeat.auto.scan import ChannelScores, Scan
from offbeat.auto.spacing import at_rows, with_gaps
from offbeat.auto.words import finding_of
from offbeat.detector import Detector, checked_top, missing_values, why_nothing_differs
from offbeat.errors import InputError
from offbeat.progress import Listener, in_parallel, is_watched, provisionally, reporting_to
from offbeat.results import Anomaly, Detection
from offbeat.series import Series

POOL = 100
"""Marks choose among so many events, or all the clear ones if they are more."""
# From this many rows on, what the values show is reported while the shapes are compared.
_LONG = 200_000
_NO_PERIOD = "No period was found, so no stretch is compared with the same time in other cycles."


class Auto(Detector[Explanation]):
    """Learns what is ordinary in the series, and says what stands out from it and why.

    The window is the base length, from which those of the shapes are derived. The evidence has
    `findings`, one for each anomaly, the `expected` band, and `channel_scores`.

    >>> import numpy as np
    >>> values = np.random.default_rng(0).normal(50, 1, 500)
    >>> values[300:320] -= 30
    >>> found = Auto().detect(values, top=1)
    >>> found.anomalies[0].start, found.anomalies[0].end, found.evidence.findings[0].clear
    (300, 320, True)
    """

    title = "Auto"
    bridges_gaps = True
    _is_thorough: ClassVar[bool] = False

    use_graph = param.Boolean(
        default=True,
        label="Use Series2Graph",
        doc="Has no effect: Auto needs no other method. Accepted for programs that pass it.",
    )

    def detect(
        self,
        values: ArrayLike | Series | Recording,
        *,
        top: int = 3,
        reference: ArrayLike | None = None,
        progress: Listener | None = None,
        confirmed: Iterable[Sequence[int]] = (),
        dismissed: Iterable[Sequence[int]] = (),
    ) -> Detection[Explanation]:
        """As any detector's, but `values` and `reference` may also be rows by channels.

        `confirmed` and `dismissed` list (start, end) or (start, end, channel). Confirmed stretches
        come first, whatever `top` is, and lift their like. Dismissed ones settle their like.
        """
        top, recording = checked_top(top), Recording.of(values, reference)
        shape = recording.rows, len(recording.names)
        if own := marks.checked(confirmed, True, shape) + marks.checked(dismissed, False, shape):
            found = ExhaustiveAuto(**self._parameters()).detect(
                values, top=max(top, POOL) + 1, reference=reference, progress=progress
            )
            return marks.first_of(marks.with_marks(found, own, recording.readings), top)
        (spaced, rows), (normal, moved) = with_gaps(values), with_gaps(reference)
        if rows is not None or moved is not None:
            recording = Recording.of(spaced, normal)
        found = self._in_recording(recording, top, progress)
        return found if rows is None else at_rows(found, rows)

    def _in_recording(
        self, recording: Recording, top: int, progress: Listener | None
    ) -> Detection[Explanation]:
        warnings, parameters = list[str](), self._parameters()
        channels = channels_of(recording, warnings)
        measured = [channel for channel in channels if not channel.is_flag] or channels
        flags = [channel for channel in channels if channel not in measured]
        if flags:
            names = some([flag.name for flag in flags])
            warnings.append(f"Used only to predict the other channels, as flags: {names}.")
        with reporting_to(progress):
            per_channel = self._per_channel(measured, warnings)
            if only := recording.only:
                parameters["window"] = self._base(channels[0].series if channels else only)
                warnings = [why] if (why := why_nothing_differs(only)) else warnings
                if per_channel and not per_channel[0].is_cyclic and self.window is None:
                    warnings.append(_NO_PERIOD)
                warnings += missing_values(only, self.bridges_gaps)
            elif gappy := some(recording.gappy()):
                warnings.append(f"Values are missing in {gappy}. No channel is scored in its gaps.")
            if per_channel:
                scan = Scan(per_channel, flags)
                return _detection(recording, scan, top, self._is_thorough, parameters, warnings)
        warnings += [] if only else ["No channel could be checked."]
        cells = np.where(recording.missing(), np.nan, 0.0)
        evidence = Explanation([], cells, no_band(recording))
        return Detection([], np.fmax.reduce(cells, axis=1), parameters, warnings, evidence)

    def _per_channel(self, channels: list[Channel], warnings: list[str]) -> list[ChannelScores]:
        def scoring(channel: Channel) -> ChannelScores | InputError | str:
            try:
                base = self._base(channel.series)
            except InputError as error:
                return error
            return why_nothing_differs(channel.series) or ChannelScores(
                channel, base, len(channels)
            )

        outcomes = in_parallel("Looking at each channel", scoring, channels)
        if outcomes and all(isinstance(each, InputError) for each in outcomes):
            raise InputError(str(outcomes[0]))
        for channel, why in zip(channels, outcomes, strict=True):
            warnings += (
                [] if isinstance(why, ChannelScores) else [f"Left out {channel.name}. {why}"]
            )
        return [each for each in outcomes if isinstance(each, ChannelScores)]

    def _base(self, series: Series) -> int:
        detector, _ = self._resolved(series)
        detector._check(series)
        return int(detector.window)


class ExhaustiveAuto(Auto):
    """It lists every clear finding, up to some hundreds, and candidates after them."""

    _is_thorough = True


def _detection(
    recording: Recording,
    scan: Scan,
    top: int,
    thorough: bool,
    parameters: dict[str, object],
    warnings: list[str],
) -> Detection[Explanation]:
    offset = scan.rows.offset

    def anomalies(events: list[Event]) -> list[Anomaly]:
        return [Anomaly(each.start - offset, each.end - offset, each.score) for each in events]

    early = Ranking(scan, top).clear[:top] if recording.rows >= _LONG and is_watched() else []
    with provisionally(anomalies(early)):
        scan.compare_shapes()
        ranking = Ranking(scan, top, thorough=thorough)
    findings = [finding_of(event, scan, named=not recording.only) for event in ranking.events]
    warnings += [] if ranking.clear else [NOTHING_CLEAR]
    cells = np.where(recording.missing(), np.nan, 0.0)
    scores = np.fmax.reduce(cells, axis=1) + ranking.row_scores()[offset:]
    # A row's score goes to the channel that is most to blame, and a share of it to the others.
    most = ranking.blames.max(axis=0)[offset:]
    for scoring, blames in zip(scan.per_channel, ranking.blames[:, offset:], strict=True):
        shares = np.divide(blames, most, out=np.ones(len(most)), where=most > 0)
        cells[:, scoring.channel.places] += (scores * shares)[:, None]
    found, band = anomalies(ranking.events), band_of(recording, scan, ranking)
    apart = distances(list(map(Episode.of, found, findings)), recording.readings, band)
    counters = tuple(each.places[0] for each in scan.channels if each.is_counter)
    evidence = Explanation(grouped(findings, apart), cells, band, counters)
    return Detection(found, scores, parameters, warnings, evidence)
