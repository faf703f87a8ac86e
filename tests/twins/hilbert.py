"""The Hilbert curve, drawn whole by its recursive definition."""

import math


def curve(order):
    """The cells (x, y) in the order in which the curve visits them."""
    if order == 0:
        return [(0, 0)]
    smaller, half = curve(order - 1), 2 ** (order - 1)
    return (
        [(y, x) for x, y in smaller]
        + [(x, y + half) for x, y in smaller]
        + [(x + half, y + half) for x, y in smaller]
        + [(2 * half - 1 - y, half - 1 - x) for x, y in smaller]
    )


def hilbert_series(track, order):
    places = {cell: place for place, cell in enumerate(curve(order))}
    fixes = [fix for fix in track if not math.isnan(sum(fix))]
    (south, north), (west, east) = ((min(axis), max(axis)) for axis in zip(*fixes, strict=True))

    def cell(degrees, low, high):
        return min(int((degrees - low) / (high - low) * 2**order), 2**order - 1)

    return [
        math.nan
        if math.isnan(latitude + longitude)
        else places[cell(longitude, west, east), cell(latitude, south, north)]
        for latitude, longitude in track
    ]
