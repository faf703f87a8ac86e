"""Colours for the app and its exports. Most are Okabe and Ito's, for colour-blind readers."""

from itertools import cycle

from offbeat.catalogue import DETECTORS
from offbeat_app.data.traits import AUTO, DENSITY

INK = "#16283c"
MUTED = "#5b6b7e"
FAINT = "#b7c2cf"
RULE = "#e2e8ef"
ANOMALY = "#d1460b"
MATCH = "#008266"
EXPECTED = "#74a312"
EXPECTED_ALPHA = 0.22
NORMAL = "#20507d"
RARE = "#6f7f92"
GAP = "#8d99a6"
LABEL = "#b0508a"
DENSEST = "#7fb2df"
METHODS = dict(
    zip(DETECTORS, cycle(["#0072b2", ANOMALY, MATCH, "#3d6f80", "#946200", LABEL, "#7b3fb8"]))
)
FINDING, TROUGH = METHODS[AUTO], METHODS[DENSITY]
VERDICTS = {"confirmed": INK, "dismissed": GAP}

FONT = "-apple-system, BlinkMacSystemFont, 'Segoe UI', Roboto, 'Liberation Sans', Arial, sans-serif"
