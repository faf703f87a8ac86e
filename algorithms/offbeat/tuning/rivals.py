"""The settings that tuning tries for each method. They are few, since one of many wins by luck."""

from itertools import product
from typing import Any

from offbeat.catalogue import DETECTORS
from offbeat.progress import reporting_to
from offbeat.tuning.exam import Normal

Setting = dict[str, Any]

# Windows are in cycles.
RIVALS: dict[str, list[tuple[float, Setting]]] = {
    # A short window sees a small fault, but would magnify the noise in a cycle's quiet parts,
    # unless those count as flat.
    "rra": [
        *(
            (share, {"paa": 6, "alphabet": 6, "flat_fraction": flat})
            for share, flat in product((1 / 2, 1 / 4), (0.3, 0.6))
        ),
        (1 / 8, {"paa": 8, "alphabet": 8, "normalize": False}),
    ],
    # With the default's coarse words, a rule covers a small fault as well.
    "density": [
        (share, {"paa": paa, "alphabet": alphabet})
        for share, (paa, alphabet) in product((1, 1 / 2, 1 / 4), ((6, 6), (4, 8), (8, 8)))
    ],
}
_SHORTEST_WINDOW = 8


def settings_for(method: str, normal: Normal, fixed: Setting) -> list[Setting]:
    """The defaults first, then those for values, then the rivals."""
    with reporting_to(lambda _: None):
        settings: list[tuple[float, Setting]] = [
            (DETECTORS[method](**fixed | others)._resolved(normal.series)[0].window, others)
            for others in ({}, {"normalize": False})
        ]
    settings += [(max(s * normal.cycle, _SHORTEST_WINDOW), own) for s, own in RIVALS[method]]
    fitted = [
        _fitted(min(round(size), normal.longest_window), own, fixed) for size, own in settings
    ]
    return [setting for place, setting in enumerate(fitted) if setting not in fitted[:place]]


def _fitted(window: int, others: Setting, fixed: Setting) -> Setting:
    setting = {"window": window, "paa": 4, "alphabet": 4} | others
    setting["paa"] = min(setting["paa"], window)
    if not (shapes := (setting | fixed).get("normalize", True)):
        setting["normalize"] = False
    elif "normalize" in setting:  # shapes were asked for
        del setting["normalize"]
    if not shapes or fixed.keys() & {"flat_fraction", "flat_threshold"}:
        setting.pop("flat_fraction", None)
    return setting
