"""SAX, one window at a time."""

import numpy as np
from scipy.stats import norm

GAP = None


def flat_limit(values, window, fraction=0.05):
    deviations = np.array([values[i : i + window].std() for i in range(len(values) - window + 1)])
    return max(fraction * np.nanpercentile(deviations, 90, method="lower"), 1e-12)


def normalised(values, flat_below):
    return 0 * values if values.std() < flat_below else (values - values.mean()) / values.std()


def segment_means(values, paa):
    return np.repeat(values, paa).reshape(paa, -1).mean(axis=1)


def word(values, paa, alphabet, flat_below):
    if np.isnan(values).any():
        return GAP
    cuts = norm.ppf(np.arange(1, alphabet) / alphabet)
    means = segment_means(normalised(values, flat_below), paa)
    return "".join(chr(ord("a") + np.sum(mean + 1e-10 >= cuts)) for mean in means)


def kept_words(values, window, paa, alphabet, reduction):
    """(start, word) for each kept word, and for the first window of each gap."""
    flat_below, kept = flat_limit(values, window), []
    for start in range(len(values) - window + 1):
        text = word(values[start : start + window], paa, alphabet, flat_below)
        if not kept or not _repeats(text, kept[-1][1], reduction):
            kept.append((start, text))
    return kept


def _repeats(text, last, reduction):
    if GAP in (text, last):
        return text == last
    if reduction == "mindist":
        return all(abs(ord(a) - ord(b)) <= 1 for a, b in zip(text, last, strict=True))
    return reduction == "exact" and text == last
