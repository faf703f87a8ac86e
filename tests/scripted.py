"""An answer of Auto's that is written out, to test how it is shown whatever the real one finds.

`python -m tests.scripted CLEAR serve FILE` is the program with it, for 2,000 rows of two columns.
"""

import sys

import numpy as np

from offbeat.auto.detector import Auto
from offbeat.auto.evidence import NOTHING_CLEAR, Band, Explanation, Finding
from offbeat.results import Anomaly, Detection
from offbeat_app.__main__ import run

REASON = "Rises to 116 for 8 points; 46 is expected."
SEEN_BY = "Seen by: residuals, shapes."
UNKNOWN = slice(500, 600)


def band(rows=2000, channels=1):
    """From -0.5 to 0.5 in the first channel, and 10 higher in each next. None in `UNKNOWN`."""
    middle = np.zeros((rows, 1)) + 10 * np.arange(channels)
    middle[UNKNOWN] = np.nan
    return Band(middle, middle - 0.5, middle + 0.5)


def answer(clear=1, top=3, rows=2000, channels=1):
    """`top` anomalies, 15 rows apart from row 100, of which the first `clear` are clear."""
    anomalies = [Anomaly(100 + 15 * n, 108 + 15 * n, 9 / (n + 1)) for n in range(top)]
    findings = [
        Finding(REASON, n < clear, None, {"window": 20}, 8, measures=("residuals", "shapes"))
        for n in range(top)
    ]
    scores = np.zeros((rows, channels))
    evidence = Explanation(findings, scores, band(rows, channels))
    warnings = () if clear else (NOTHING_CLEAR,)
    return Detection(anomalies, scores[:, 0], {"window": 20}, warnings, evidence)


def answering(clear, **shape):
    """What to put in the place of `Auto.detect`."""
    return lambda self, values, *, top=3, **_: answer(clear, top, **shape)


if __name__ == "__main__":
    Auto.detect = answering(int(sys.argv.pop(1)), channels=2)
    run()
