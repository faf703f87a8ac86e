"""The steps of SLADE-TS, written for plainness."""

from itertools import combinations, pairwise

import numpy as np


def distances(stretch, centroid, measure="both"):
    difference = stretch - centroid
    value, shape = np.sqrt(np.mean(difference**2)), np.std(difference)
    return np.array({"both": [value, shape], "value": [value] * 2, "shape": [shape] * 2}[measure])


def nth_nearest(trace, row, peers, peer_rows, nth):
    others = [(distances(trace, peer)[0], i) for i, peer in enumerate(peers) if peer_rows[i] != row]
    return sorted(others)[nth - 1][::-1]


def cluster_sums(stretches, labels, clusters):
    return np.array([stretches[labels == cluster].sum(axis=0) for cluster in range(clusters)])


def threshold(past):
    return np.maximum(1e-3, np.mean(past, axis=0) + 3 * np.std(past, axis=0))


def assign(stretches, clusters, past, room, measure):
    """Algorithm 1. Adds to `clusters`, lists of members, and to `past`, pairs of distances."""
    labels = []
    for stretch in stretches:
        pairs = [
            distances(stretch, np.mean(members, axis=0), measure) / np.sqrt(1 + 1 / len(members))
            for members in clusters
        ]
        close = [i for i, pair in enumerate(pairs) if (pair <= threshold(past)).all()]
        if close:
            labels.append(min(close, key=lambda i: pairs[i][0]))
            clusters[labels[-1]].append(stretch)
            past.append(pairs[labels[-1]])
        elif len(clusters) < room:
            labels.append(len(clusters))
            clusters.append([stretch])
        else:
            labels.append(-1)
    return labels


def words(trace, edges, paa, alphabet):
    breakpoints = np.arange(1, alphabet) / alphabet
    return [
        [(part.mean() >= breakpoints).sum() for part in np.split(np.repeat(trace[a:b], paa), paa)]
        for a, b in pairwise(edges)
    ]


def jaccard(left, right):
    one, other = (
        {(i, j) for i, j in combinations(range(len(x)), 2) if x[i] != x[j] or x[i] == -1}
        for x in (left, right)
    )
    return len(one & other) / len(one | other) if one | other else 1.0
