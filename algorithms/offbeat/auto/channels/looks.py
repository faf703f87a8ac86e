"""Each channel on its own, as Auto sees a single series, but slower to call anything clear."""

from functools import cached_property

import numpy as np

from offbeat.auto.channels.recording import Channel
from offbeat.auto.evidence import Finding
from offbeat.auto.measures.survey import survey
from offbeat.auto.merging import Event, strongest
from offbeat.auto.outlines import Outliner
from offbeat.auto.reasons import explain
from offbeat.auto.sightings import sighting
from offbeat.auto.votes import Vote, Weighing, votes_of


class Look:
    """Positions count in the reference and the series in a row."""

    def __init__(self, channel: Channel, base: int, hasty: bool, tries: int) -> None:
        self.channel = channel
        self.survey = survey(channel.series, base, hasty)
        self.votes = votes_of(self.survey, Weighing())
        scores, self.floor = strongest(self.votes, self.survey.signal)
        scores[self.survey.signal.missing] = self.floor
        self.scores = scores.astype(np.float32)
        # Among many channels, chance has many tries.
        self.sureness = np.max([vote.sureness(tries) for vote in self.votes], axis=0)
        self.sureness[self.survey.signal.missing] = 0
        self.sureness[: self.survey.signal.offset] = 0

    def vote_at(self, point: int) -> Vote:
        return max(self.votes, key=lambda vote: vote.strengths[point])

    def event_at(self, peak: int) -> Event:
        seen = sighting(self.vote_at(peak), peak, self.survey.base)
        return Event(self._outliner.outline(seen), float(self.scores[peak]), seen.curves)

    def finding(self, event: Event, clear: bool) -> Finding:
        return explain(event, self.channel.series, self.survey, clear)

    @cached_property
    def _outliner(self) -> Outliner:
        by_value = [vote.strengths for vote in self.votes if vote.shares]
        return Outliner(self.survey, self.scores.astype(np.float64) - self.floor, by_value)
