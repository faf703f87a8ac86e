"""Series2Graph's steps, written as the definitions read."""

from collections import Counter
from itertools import groupby, pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


def shapes(values, pattern, smoothing):
    """The matrix that the paper builds, less each row's level."""
    rows = sliding_window_view(
        sliding_window_view(values, smoothing).mean(axis=1), pattern - smoothing + 1
    )
    return rows - rows.mean(axis=1, keepdims=True)


def embedding(values, pattern, smoothing):
    """Up to rotation, reflection and scale."""
    rows = shapes(values, pattern, smoothing)
    whole = ~np.isnan(rows).any(axis=1)
    rows = rows - rows[whole].mean(axis=0)
    return rows @ np.linalg.svd(rows[whole], full_matrices=False).Vh[:2].T


def crossings(points, rays):
    """(step, ray, radius) in the order of time, by trying every ray on every step."""
    found = []
    for step, (start, end) in enumerate(pairwise(points.astype(float))):
        met = []
        for ray in range(rays):
            direction = np.array([np.cos(2 * np.pi * ray / rays), np.sin(2 * np.pi * ray / rays)])
            radius, along = np.linalg.solve(np.column_stack([direction, start - end]), start)
            if radius > 0 and 0 < along <= 1:
                met.append((along, ray, radius))
        found += [(step, ray, radius) for _, ray, radius in sorted(met)]
    return found


def modes(places, bins, share):
    """The modes of the density of one ray's crossings, given as bins."""
    bandwidth = max(np.std(places) * (share or len(places) ** -0.2), 2)
    distances = np.subtract.outer(np.arange(-1, bins + 1), places) / bandwidth
    density = (np.exp(-0.5 * distances**2) * (np.abs(distances) <= 4)).sum(axis=1)
    density[[0, -1]] = 0
    return [i for i in range(bins) if density[i] < density[i + 1] >= density[i + 2]]


def visited_cells(cells, bins, share):
    """For each crossing, the cell of the nearest mode on its ray."""
    rays, places = np.divmod(cells, bins)
    on_ray = {ray: modes(places[rays == ray], bins, share) for ray in set(rays)}
    return [
        ray * bins + min(on_ray[ray], key=lambda mode: abs(mode - place))
        for ray, place in zip(rays, places, strict=True)
    ]


def edges(stretches):
    """{(source, target): (weight, normality)} from the nodes visited in each unbroken stretch."""
    weights = Counter(move for nodes in stretches for move in pairwise(nodes))
    degrees = Counter(node for move in weights for node in move)
    return {move: (weight, weight * (degrees[move[0]] - 1)) for move, weight in weights.items()}


def normality(graph):
    """One value a subsequence, for a series with no gap and no reference."""
    walked = [*graph.walked, -1]
    stays = [(walked[crossing], len(list(run))) for crossing, run in groupby(graph.before)]
    time = Counter(walked[crossing] for crossing in graph.before if walked[crossing] >= 0)
    roots = np.sqrt(graph.edges.normality)
    average = np.mean([roots[edge] for edge in time.elements()])
    still = sum(stay for _, stay in stays if stay > graph.pattern)
    values = []
    for edge, stay in stays:
        level, usual = 1, graph.pattern / 2
        if edge >= 0:
            level, usual = roots[edge] / average, time[edge] / graph.edges.weight[edge]
        level *= min(1, (2 * usual + 1) / stay)
        if stay > graph.pattern:
            level = max(level, still / (len(graph.before) - still + graph.pattern))
        values += [level] * stay
    return np.array(values)


def window_scores(levels, pattern, window):
    blocks = range(0, len(levels) - window + 1, window)
    typical = max(1, np.median([levels[start : start + window].mean() for start in blocks]))
    margin = [typical] * (pattern - 1)
    points = sliding_window_view(np.concatenate([margin, levels, margin]), pattern).mean(axis=1)
    means = sliding_window_view(points, window).mean(axis=1)
    return 1 - means / max(means.max(), 1)


def peaks(scores, window):
    return [
        start
        for start, score in enumerate(scores)
        if score > 0.01 and score == np.nanmax(scores[max(0, start - window + 1) : start + window])
    ]
