"""Re-Pair, recounting the whole string in every round. Rule r is the symbol -r."""

from itertools import pairwise


def replaced(string, pair, symbol):
    result, i = [], 0
    while i < len(string):
        found = tuple(string[i : i + 2]) == pair
        result.append(symbol if found else string[i])
        i += 1 + found
    return result


def repair(tokens):
    string, bodies, by_age = list(tokens), [], {}
    while True:
        by_age |= dict.fromkeys(pairwise(string))
        present = set(pairwise(string))
        counts = {p: len(string) - len(replaced(string, p, None)) for p in by_age if p in present}
        if max(counts.values(), default=0) < 2:
            return [string, *bodies]
        pair = max(counts, key=counts.get)
        bodies.append(list(pair))
        string = replaced(string, pair, -len(bodies))
