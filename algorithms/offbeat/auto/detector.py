"""Auto: the strangest stretches, with no tuning, and the reason for each."""

import param

from offbeat.auto.evidence import Explanation
from offbeat.auto.reasons import explain
from offbeat.auto.survey import survey
from offbeat.auto.votes import Weighing
from offbeat.detector import Detector
from offbeat.results import Anomaly, Findings
from offbeat.series import Series

# A score that chance seldom reaches on a series with no fault.
_CLEAR = 3.8
_NOTHING_CLEAR = "No stretch is much stranger than the others, so nothing stands out."


class Auto(Detector[Explanation]):
    """Looks at the series in many ways and at many lengths, and says what stands out and why.

    The window is the base length, from which the others are derived. The evidence has
    `findings`, one for each anomaly.
    """

    title = "Auto"

    use_graph = param.Boolean(
        default=True,
        label="Use Series2Graph",
        doc="Let Auto consult Series2Graph, which helps with faults that recur.",
    )

    def _detect(self, series: Series, top: int) -> Findings[Explanation]:
        events, scores = survey(series, self.window, self.use_graph).rank(top, Weighing())
        anomalies = [
            Anomaly(event.start - series.offset, event.end - series.offset, event.score)
            for event in events
        ]
        findings = [explain(event, series, self.window, event.score >= _CLEAR) for event in events]
        warnings = () if any(finding.clear for finding in findings) else (_NOTHING_CLEAR,)
        return Findings(anomalies, scores, Explanation(findings), warnings)
