"""Rests: runs of one word that last a window or more.

A rest collapses into one word, so few rules cover it however common it is. Left at that, a series
that is steady but for a few incidents would have its steady part shown as the rarest.
"""

import numpy as np

from offbeat.arrays import Floats
from offbeat.sax.words import Words

# What breaks the rests this many times is part of the series' routine.
_ROUTINE = 10
# A word's rests may be an anomaly up to the first share of the time, and are typical at the second.
_SHARES = (0.1, 0.5)


def allow_for_rests(words: Words, window: int, relative: Floats) -> None:
    """Correct the relative density in place, for the time that each behaviour takes.

    A rest is the more typical, the more of the time rests of its word take. What lies between the
    rests is on average no more typical than the odds of being there, unless it is routine.
    """
    lengths = np.diff(words.starts)
    rests = np.flatnonzero(lengths >= window)
    rests = rests[words.tokens[rests] < len(words.vocabulary)]
    if len(rests) == 0:
        return
    windows, tokens = words.whole_windows(), words.tokens[rests]
    shares = np.bincount(tokens, lengths[rests])[tokens] / windows
    if shares.max() <= _SHARES[0]:
        return
    # Each rest stands for the points that lie under its windows, up to where the next one begins.
    starts, ends = words.points(rests, rests + 1)
    ends[:-1] = np.minimum(ends[:-1], starts[1:])
    sizes = np.diff(np.column_stack([starts, ends]).ravel(), prepend=0, append=len(relative))
    floors = np.zeros(len(sizes))
    floors[1::2] = np.interp(shares, _SHARES, (0, 1))
    floor = np.repeat(floors, sizes)

    between = relative[(floor == 0) & ~np.isnan(relative)]
    if len(between) and (mean := between.mean()) > 0:
        most = min(1, max(windows / lengths[rests].sum() - 1, len(rests) / _ROUTINE))
        # Only as far as a rest is typical can it make the others rare.
        relative *= min(1.0, most / mean) ** floors.max()
    np.maximum(relative, floor, out=relative)
