"""Auto: the strangest events, with no tuning, and what happened in each."""

import param

from offbeat.auto.evidence import Explanation
from offbeat.auto.measures.survey import survey
from offbeat.auto.merging import ranked
from offbeat.auto.reasons import explain
from offbeat.auto.votes import Weighing
from offbeat.detector import Detector, why_nothing_differs
from offbeat.results import Anomaly, Findings
from offbeat.series import Series

_NOTHING_CLEAR = "No stretch is much stranger than the others, so nothing stands out."
_NO_PERIOD = "No period was found, so no stretch is compared with the same time in other cycles."


class Auto(Detector[Explanation]):
    """Looks at the series in many ways and at many lengths, and says what stands out and why.

    The window is the base length, from which those of the shapes are derived. The evidence has
    `findings`, one for each anomaly.
    """

    title = "Auto"
    bridges_gaps = True

    use_graph = param.Boolean(
        default=True,
        label="Use Series2Graph",
        doc="Has no effect: Auto needs no other method. Accepted for programs that pass it.",
    )

    def _detect(self, series: Series, top: int) -> Findings[Explanation]:
        surveyed = survey(series, self.window)
        events, scores = ranked(surveyed, 0 if why_nothing_differs(series) else top, Weighing())
        anomalies = [
            Anomaly(outline.start - series.offset, outline.end - series.offset, score)
            for outline, score, _ in events
        ]
        findings = [explain(event, series, surveyed) for event in events]
        warnings = () if any(finding.clear for finding in findings) else (_NOTHING_CLEAR,)
        return Findings(anomalies, scores, Explanation(findings), warnings)

    def _window_warnings(self, series: Series, period: int | None, wanted: int) -> list[str]:
        """It looks at many lengths anyway, so there is nothing for the user to set."""
        return [_NO_PERIOD] if period is None else []
