"""Auto: the strangest events, with no tuning, and what happened in each."""

import numpy as np
import param
from numpy.typing import ArrayLike

from offbeat.auto.channels.detection import detect_in
from offbeat.auto.channels.recording import Recording, is_table
from offbeat.auto.evidence import NOTHING_CLEAR, Explanation
from offbeat.auto.measures.survey import survey, value_survey
from offbeat.auto.merging import Event, ranked
from offbeat.auto.reasons import explain
from offbeat.auto.votes import CLEAR, Weighing
from offbeat.detector import Detector, checked_top, why_nothing_differs
from offbeat.progress import Listener, is_watched, meanwhile, reporting_to
from offbeat.results import Anomaly, Detection, Findings
from offbeat.series import Series

# From this many points on, what the values show is reported while the shapes are compared.
_LONG = 200_000
_NO_PERIOD = "No period was found, so no stretch is compared with the same time in other cycles."


class Auto(Detector[Explanation]):
    """Looks at the series in many ways and at many lengths, and says what stands out and why.

    The window is the base length, from which those of the shapes are derived. The evidence has
    `findings`, one for each anomaly, and `channel_scores`.
    """

    title = "Auto"
    bridges_gaps = True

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
    ) -> Detection[Explanation]:
        """As any detector's, but `values` and `reference` may also be rows by channels."""
        if isinstance(values, Recording):
            recording = values
        elif is_table(values):
            recording = Recording.of(values, reference)
        else:
            return super().detect(values, top=top, reference=reference, progress=progress)
        if len(recording.names) == 1:
            return super().detect(recording.series(), top=top, progress=progress)
        with reporting_to(progress):
            return detect_in(recording, checked_top(top), self._base, self._parameters())

    def _base(self, series: Series) -> int:
        detector, _ = self._resolved(series)
        detector._check(series)
        return int(detector.window)

    def _detect(self, series: Series, top: int) -> Findings[Explanation]:
        top, early = 0 if why_nothing_differs(series) else top, list[Event]()
        if len(series) >= _LONG and is_watched():
            early, _ = ranked(value_survey(series, self.window, False), top, Weighing())
        with meanwhile(_anomalies([event for event in early if event.score >= CLEAR], series)):
            surveyed = survey(series, self.window)
            events, scores = ranked(surveyed, top, Weighing())
        anomalies = _anomalies(events, series)
        findings = [explain(event, series, surveyed, event.score >= CLEAR) for event in events]
        warnings = () if any(finding.clear for finding in findings) else (NOTHING_CLEAR,)
        return Findings(anomalies, scores, Explanation(findings, scores[:, np.newaxis]), warnings)

    def _window_warnings(self, series: Series, period: int | None, wanted: int) -> list[str]:
        """It looks at many lengths anyway, so there is nothing for the user to set."""
        return [_NO_PERIOD] if period is None else []


def _anomalies(events: list[Event], series: Series) -> list[Anomaly]:
    return [
        Anomaly(outline.start - series.offset, outline.end - series.offset, score)
        for outline, score, _ in events
    ]
