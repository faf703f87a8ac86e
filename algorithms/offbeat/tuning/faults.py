"""The faults that are planted in normal data. Each rewrites a piece of it."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from offbeat.arrays import Floats

Fault = Callable[[Floats, Floats, float, Generator], Floats]
"""From a piece, another from elsewhere in the cycle, and the usual deviation, to the new piece."""


def _spike(piece: Floats, _: Floats, spread: float, random: Generator) -> Floats:
    spike = np.arange(len(piece)) == len(piece) // 2
    return piece + spike * spread * random.choice([-1, 1]) * random.uniform(0.5, 2)


def _noise(piece: Floats, _: Floats, spread: float, random: Generator) -> Floats:
    return piece + random.normal(0, spread * random.uniform(0.1, 0.4), len(piece))


def _shift(piece: Floats, _: Floats, spread: float, random: Generator) -> Floats:
    return piece + _taper(piece) * spread * random.choice([-1, 1]) * random.uniform(0.3, 1.2)


def _amplitude(piece: Floats, _: Floats, __: float, random: Generator) -> Floats:
    return piece + _taper(piece) * (piece - piece.mean()) * random.choice([-0.5, 0.6])


def _dropout(piece: Floats, *_: object) -> Floats:
    return np.linspace(piece[0], piece[-1], len(piece))


def _backwards(piece: Floats, *_: object) -> Floats:
    return piece + _taper(piece) * (piece[::-1] - piece)


def _hurry(piece: Floats, _: Floats, __: float, random: Generator) -> Floats:
    time = np.linspace(0, 1, len(piece))
    warped = time + random.choice([-0.25, 0.25]) * np.sin(np.pi * time)
    return piece[np.rint(warped * (len(piece) - 1)).astype(int)]


def _mistimed(piece: Floats, other: Floats, *_: object) -> Floats:
    """Normal in itself, as a Sunday is on a Wednesday."""
    return piece + _taper(piece) * (other - piece)


def _taper(piece: Floats) -> Floats:
    """1, but fading to 0 at both ends, so that a fault is not found by its seams alone."""
    return np.minimum(1, 2 * np.sin(np.linspace(0, np.pi, len(piece) + 2)[1:-1]))


FAULTS: tuple[Fault, ...] = (
    *(_spike, _mistimed, _noise, _backwards),
    *(_shift, _dropout, _amplitude, _hurry),
)
