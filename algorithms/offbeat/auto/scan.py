"""The stages up to calibration: each channel on its own, and then all together."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from offbeat.auto.calibration import Calibration, Kind
from offbeat.auto.channels import Channel
from offbeat.auto.constants import CLEAR, FEW_CHANNELS, TENTH, THIRD
from offbeat.auto.expectation.clocks import WEEK, clocks_for
from offbeat.auto.expectation.cycles import keeps_time
from offbeat.auto.expectation.model import Model
from offbeat.auto.filters import Heights, centred_average, median
from offbeat.auto.scorers.amplitude import Amplitudes
from offbeat.auto.scorers.cross_channel import CrossChannel
from offbeat.auto.scorers.curves import Curve, Measure, scored
from offbeat.auto.scorers.extremes import Extremes
from offbeat.auto.scorers.lasting import Breaks
from offbeat.auto.scorers.relations import Relations
from offbeat.auto.scorers.residuals import Predictions, Stretches
from offbeat.auto.scorers.shapes import Shapes, regularity
from offbeat.auto.scorers.stuck import Flats, Runs
from offbeat.auto.scorers.values import Values, rows_of
from offbeat.auto.signal import Signal
from offbeat.numerics.period import RIPPLE, strong_periods
from offbeat.progress import in_parallel

_SCORERS = Stretches, Extremes, Amplitudes, Predictions, Runs, Flats, Breaks


class ChannelScores:
    """One channel on its own. Rows count in the reference and the series in a row."""

    def __init__(self, channel: Channel, base: int, channels: int) -> None:
        self.channel, self.base, series = channel, base, channel.series
        self.signal = signal = Signal(series)
        periods = list(strong_periods(series.reference or series) or strong_periods(series))
        longest, is_few = max(periods, default=0), channels <= FEW_CHANNELS
        model = Model.learn(signal, clocks_for(signal, periods, series), longest)
        self.expected = model.expect(signal)
        self.is_cyclic = bool(periods or model.cycles)
        # A calendar's cycles, or those of a whole plant, are judged by what they should bring.
        keeps = any(keeps_time(signal, cycle) for cycle in model.cycles[-1:])
        timely = any(cycle.clock.calendar for cycle in model.cycles) or (keeps and not is_few)
        regular = 0 if timely else regularity(signal, base, longest >= RIPPLE)
        self.kind = Kind(signal, regular, channels)

        curves = scored(self.expected, *_SCORERS)
        self.vote = Calibration("lasting", curves, self.kind).vote
        row = int(self.vote.strengths.argmax())
        is_clear = self.vote.strengths[row] >= CLEAR
        self.break_at = (self.vote.sources[0].measure, row) if is_clear else None
        for family in ["residuals", "extremes", "noise", "stuck"]:
            self.add_family(family, curves)
        if keeps and is_few:
            days = [period for period in periods if round(model.turn / period) == WEEK]
            self.add_family("departures", curves, min(days, default=model.turn))
        self.spikes = self.vote.spikes()
        self._points = [curve for curve in curves if curve.measure is Measure.POINT]

    def add_family(self, family: str, curves: list[Curve], turn: int = 0) -> None:
        kind = self.kind._replace(cycle=turn)
        self.vote = self.vote.joined(Calibration(family, curves, kind).vote)

    def compare_shapes(self) -> Heights:
        """It takes the most time, so it comes last. Gives how odd the shape is at each row."""
        kind, curves, self._points = self.kind._replace(cycle=self.base), self._points, []
        if kind.regularity:
            curves += Shapes(self.signal, self.base, kind.channels).curves(self.signal)
        lone, rare = (Calibration(family, curves, kind).vote for family in ("shapes", "rarity"))
        self.vote = self.vote.joined(both := lone.joined(rare))
        return both.strengths

    def blame(self) -> Heights:
        """Its own strengths, and a little for each deviation from its usual level."""
        plain = self.expected.plain
        usual = plain[self.signal.normal]
        away = np.abs(plain - median(usual)) / (usual.std() + self.signal.resolution)
        blame = self.vote.strengths + TENTH * centred_average(away, 2)
        return np.where(self.signal.missing, 0, blame)


class Scan:
    def __init__(self, per_channel: list[ChannelScores], flags: Sequence[Channel]) -> None:
        """A flag is mostly a command or a mode, so it only helps to predict the others."""
        self.per_channel, expected = per_channel, [scoring.expected for scoring in per_channel]
        self.channels = [*(scoring.channel for scoring in per_channel), *flags]
        self.signals = [
            *(scoring.signal for scoring in per_channel),
            *(Signal(flag.series) for flag in flags),
        ]
        self.rows = rows = rows_of(expected)
        kind = Kind(
            rows,
            float(np.mean([scoring.kind.regularity for scoring in per_channel])),
            len(per_channel),
        )
        # Where a channel is mostly absent, every window that has it would be new.
        most = max(each.signal.known for each in expected)
        full = [each for each in expected if each.signal.known >= THIRD * most]
        curves = scored(full, partial(Values, lead=2 * kind.regularity < 1))
        curves += scored(expected, CrossChannel)
        values = Calibration("values", curves, kind).vote
        self.vote = values.joined(
            Calibration("cross-channel", curves, kind._replace(channels=1)).vote
        )
        """What only the channels' windows side by side can tell."""
        self._leading = self._values = values.strengths
        self.relations = Relations(self.signals, rows)
        for place, scoring in enumerate(per_channel):
            if place in self.relations.related:
                scoring.add_family("relations", list(self.relations.curves(self.signals, place)))

    def compare_shapes(self) -> None:
        """Where a shape repeats, shapes lead. Elsewhere an odd one is no news, and values do."""
        shares = [
            min(1, 2 * scoring.kind.regularity) / len(self.per_channel)
            for scoring in self.per_channel
        ]
        shapes = in_parallel("Comparing shapes", ChannelScores.compare_shapes, self.per_channel)
        self._leading = max(0, 1 - sum(shares)) * self._leading
        for share, strengths in zip(shares, shapes, strict=True):
            self._leading += share * strengths

    def strengths(self) -> tuple[Heights, Heights]:
        """At each row: how sure all scorers together are, and the score that orders findings."""
        each = [scoring.vote.strengths for scoring in self.per_channel]
        own = np.maximum.reduce(each)
        # What a channel's own scorers and the values both see is seldom chance, unless it is one
        # row, which every scorer sees alike.
        both = np.hypot(centred_average(own, 1), self._values, dtype=np.float32)
        sure = np.maximum.reduce([own, self.vote.strengths, both])
        return sure, (1 - TENTH) * self._leading + TENTH * sum(each) / len(each)
