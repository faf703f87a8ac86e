"""All the evidence on a recording, and the one score a row that it comes to."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from offbeat.arrays import Flags, Floats
from offbeat.auto.channels.jointly import Rows, common_changes, unusual_states
from offbeat.auto.channels.looks import Look
from offbeat.auto.channels.recording import Channel, some
from offbeat.auto.channels.relations import relations
from offbeat.auto.measures.curves import Heights
from offbeat.auto.measures.signal import Signal
from offbeat.auto.votes import CLEAR
from offbeat.errors import InputError
from offbeat.progress import in_parallel
from offbeat.series import Series

# With more channels and cells than these, each channel is looked at in haste.
_LEISURELY_CHANNELS, _LEISURELY_CELLS = 12, 100_000
# Weights in the score, chosen on labelled recordings. The channels' own scores have 1.
_STATES, _NEARLY_CLEAR = 1.8, 0.2


def looks_at(
    channels: Sequence[Channel], base_of: Callable[[Series], int], warnings: list[str]
) -> list[Look]:
    """A flag is mostly a command or a mode, so beside measurements it only explains those."""
    measured = [channel for channel in channels if not channel.is_flag] or channels
    hasty = len(measured) > max(_LEISURELY_CHANNELS, _LEISURELY_CELLS / len(measured[0].series))

    def look(channel: Channel) -> Look | InputError:
        try:
            return Look(channel, base_of(channel.series), hasty, len(measured))
        except InputError as error:
            return InputError(f"{channel.name}: {error}")

    outcomes = in_parallel("Looking at each channel", look, measured)
    refusals = [each for each in outcomes if isinstance(each, InputError)]
    if len(refusals) == len(measured):
        raise refusals[0]
    warnings += (f"Left out {refusal}" for refusal in refusals)
    if flags := [channel.name for channel in channels if channel not in measured]:
        warnings.append(f"Checked only against the other channels, as flags: {some(flags)}.")
    return [each for each in outcomes if isinstance(each, Look)]


class Scan:
    """Positions count in the reference and the series in a row."""

    def __init__(self, channels: Sequence[Channel], looks: list[Look]) -> None:
        self.looks = looks
        looked = [look.channel for look in looks]
        flags = [channel for channel in channels if channel not in looked]
        self.channels = looked + flags
        self.signals = [look.survey.signal for look in looks] + [Signal(c.series) for c in flags]
        self.rows = rows = Rows(self.signals)
        self.states = unusual_states(looks, rows)
        self.together, self.parts = common_changes(looks, rows)
        self.relations = relations(self.signals, rows)

        broken = np.max([np.zeros(rows.count), *(r.strengths for r in self.relations)], axis=0)
        own, sure = (
            np.array([getattr(look, name) for look in looks]) for name in ("scores", "sureness")
        )
        self.evidence = Evidence(own, sure, self.states.strengths, self.together.strengths, broken)


class Evidence(NamedTuple):
    """At some points. All but the first are on a scale where 1 is clear."""

    own: Heights
    """Looks × points."""
    sure: Heights
    """Looks × points."""
    states: Heights
    together: Heights
    broken: Heights

    def at(self, point: int) -> "Evidence":
        return Evidence._make(part[..., point : point + 1].copy() for part in self)

    def clear(self) -> Flags:
        return (
            np.max([self.sure.max(axis=0), self.states, self.together, self.broken], axis=0)
            >= CLEAR
        )

    def scores(self) -> Floats:
        scores = np.sqrt((self.own**2).mean(axis=0, dtype=np.float64))
        # The more channels there are, the more their state says beside what each says alone.
        scores += _STATES * (1 - 1 / len(self.own)) ** 2 * self.states
        # These count only as they come near to being clear.
        scores += _NEARLY_CLEAR * np.minimum(self.sure.max(axis=0), CLEAR) ** 4
        scores += _NEARLY_CLEAR / 2 * np.minimum(self.together, CLEAR) ** 4
        return scores + _NEARLY_CLEAR * np.minimum(self.broken, 1.5 * CLEAR) ** 2
