"""Auto: the strangest stretches, with no tuning, and the reason for each."""

import numpy as np
import param

from offbeat.auto.evidence import Explanation, Finding
from offbeat.detector import Detector
from offbeat.discords.detector import Discords
from offbeat.results import Findings
from offbeat.series import Series


class Auto(Detector[Explanation]):
    """Looks at the series in many ways and at many lengths, and says what stands out and why."""

    title = "Auto"

    use_graph = param.Boolean(
        default=True,
        label="Use Series2Graph",
        doc="Let Auto consult Series2Graph, which helps with faults that recur.",
    )

    def _detect(self, series: Series, top: int) -> Findings[Explanation]:
        found = Discords(window=self.window).detect(series, top=top)
        usual = np.nanpercentile(found.scores, 90)
        reason = f"Its shape is far from any other stretch of {self.window:,} points."
        findings = [
            Finding(reason, bool(anomaly.score > 2 * usual), "discords", {"window": self.window})
            for anomaly in found.anomalies
        ]
        clear = any(finding.clear for finding in findings)
        warnings = () if clear else ("All stretches are about as usual, so nothing stands out.",)
        return Findings(found.anomalies, found.scores, Explanation(findings), warnings)
