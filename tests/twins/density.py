"""Occurrences, rule density and troughs, point by point. `words` are the SAX twin's."""

from itertools import groupby

import numpy as np

from tests.twins import sequitur
from tests.twins.sax import GAP


def spans(words):
    texts = [text for _, text in words]
    tokens = [i if text is GAP else texts.index(text) for i, text in enumerate(texts)]
    return sequitur.spans(sequitur.sequitur(tokens))


def points_under(words, first, last, window, points):
    return words[first][0], words[last][0] + window - 1 if last < len(words) else points


def occurrences(words, window, points):
    return [(rule, *points_under(words, a, b, window, points)) for rule, a, b in spans(words)]


def true_runs(flags):
    groups = [list(group) for _, group in groupby(range(len(flags)), lambda i: flags[i])]
    return [(group[0], group[-1] + 1) for group in groups if flags[group[0]]]


def counts(occurrences, points):
    return np.array([sum(start <= p < end for _, start, end in occurrences) for p in range(points)])


def relative(values, words, window):
    found = occurrences(words, window, len(values))
    lengths = np.array([end - start for _, start, end in found])
    whole = sum(not np.isnan(values[i : i + window]).any() for i in range(len(values) - window + 1))
    shares = counts(found, len(values)) * whole / lengths.sum()
    curve = np.where(np.isnan(values), np.nan, np.maximum(shares, 1))
    texts = [text for _, text in words]
    for first, last in true_runs([text is not GAP for text in texts]):
        start, end = points_under(words, first, last, window, len(values))
        if texts.count(texts[first]) > 1:
            start = points_under(words, first, first + 1, window, len(values))[1] - window
        if texts.count(texts[last - 1]) > 1:
            end = words[last - 1][0] + window
        for point in range(start, end):
            inward = shares[start:end] if point - start < end - point else shares[start:end][::-1]
            depth = min(point - start + 1, end - point)
            reach = (np.minimum(depth, lengths) ** 2 / lengths).sum() / lengths.sum()
            bare = np.argmax(np.append(inward, 1) > 0)
            seen = max(0, min(max(depth, 2 * bare), window, end - start - window + 1)) / window
            curve[point] = seen * max(shares[point], min(1, shares[point] / reach)) + 1 - seen
    return with_rests(curve, words, window, whole)


def with_rests(curve, words, window, whole):
    spans = [points_under(words, i, i + 1, window, len(curve)) for i in range(len(words))]
    rests = [
        (text, start, end, end - start - window + 1)
        for (_, text), (start, end) in zip(words, spans, strict=True)
        if text is not GAP and end - start >= 2 * window - 1
    ]
    floor = np.zeros(len(curve))
    for text, start, end, _ in rests:
        share = sum(rest[3] for rest in rests if rest[0] == text) / whole
        floor[start:end] = np.clip((share - 0.1) / 0.4, 0, 1)
    if not floor.any():
        return curve
    resting = sum(rest[3] for rest in rests)
    most = min(1, max((whole - resting) / resting, len(rests) / 10))
    return np.maximum(floor, curve * min(1, most / np.nanmean(curve[floor == 0])) ** floor.max())


def troughs(curve, threshold, window):
    """(start, end, score) of every trough, in rank order."""
    floors = [
        (height, start - end, start)
        for height in set(curve[curve < threshold])
        for start, end in true_runs(curve == height)
        if not (curve[max(0, start - 1) : end + 1] < height).any()
    ]
    taken, found = set(), []
    for height, _, floor in sorted(floors):
        if floor in taken:
            continue
        low = true_runs(curve < height + (1 - height) * (1 / 3))
        start, end = next(run for run in low if run[0] <= floor < run[1])
        if taken.isdisjoint(range(start, end)):
            found.append((start, end, 1 - height))
            taken.update(range(start - window // 2, end + window // 2))
        else:
            free = true_runs([start <= p < end and p not in taken for p in range(len(curve))])
            taken.update(range(*next(run for run in free if run[0] <= floor < run[1])))
    return found
