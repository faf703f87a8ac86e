"""From one score a window to one a point, and to a ranked list."""

import numpy as np

from offbeat.arrays import Floats, Ints
from offbeat.results import Anomaly

ONLY_COPIES = (
    "Every stretch has an exact copy elsewhere, so there is no discord. A fault that occurs twice "
    "is its own match: Auto and Series2Graph find those."
)
# A discord stands out if it scores this many times the upper quartile of the rest.
_STANDS_OUT = 1.5
# Two discords may be each other's match. More within this share of each other are a tie.
_TIE = 0.03


def discord_warnings(discords: list[Anomaly], others: Floats) -> tuple[str, ...]:
    """Why the list may mean nothing, given the scores of other stretches."""
    first, others = discords[0].score, others[np.isfinite(others)]
    if len(others) and first < _STANDS_OUT * np.quantile(others, 0.75):
        return (
            "The discords are hardly further from their matches than the rest of the series is, "
            "so they may be no more than noise.",
        )
    if (tied := sum(discord.score >= (1 - _TIE) * first for discord in discords)) > 2:
        return (f"The first {tied} discords all but tie, so their order means little.",)
    return ()


def centred(window_scores: Floats, window: int) -> Floats:
    """One score a point: each window's at its centre, with the outermost held to the ends."""
    return np.pad(window_scores, (window // 2, (window - 1) // 2), mode="edge")


def top_windows(window_scores: Floats, window: int, top: int) -> list[Anomaly]:
    """The highest-scoring windows that do not overlap. NaN is passed over; ties go to the first."""
    starts = highest_apart(window_scores, window, min(top, len(window_scores)))
    return [
        Anomaly(start, start + window, float(window_scores[start])) for start in starts.tolist()
    ]


def highest_apart(scores: Floats, distance: int, top: int) -> Ints:
    """Up to `top` positions, highest score first, each at least `distance` from the others.

    The best of each block of √points is kept, so a pick costs O(√points + distance).
    """
    side = int(np.sqrt(len(scores))) + 1
    left = np.full(side * side, -np.inf)
    np.fmax(scores, -np.inf, out=left[: len(scores)])
    blocks = left.reshape(side, side)
    best, picks = blocks.max(axis=1), list[int]()
    while len(picks) < top and best[chosen := best.argmax()] > -np.inf:
        picks.append(pick := int(chosen * side + blocks[chosen].argmax()))
        start, end = max(0, pick - distance + 1), pick + distance
        left[start:end] = -np.inf
        touched = slice(start // side, (end - 1) // side + 1)
        best[touched] = blocks[touched].max(axis=1)
    return np.array(picks, np.int64)
