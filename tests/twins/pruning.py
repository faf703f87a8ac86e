"""Greedy cover on sets of points, and writing rules out by recursion."""


def covering_rules(occurrences):
    bare = {}
    for rule, start, end in occurrences:
        bare.setdefault(rule, set()).update(range(start, end))
    chosen = []
    while any(bare.values()):
        chosen.append(max(sorted(bare), key=lambda rule: len(bare[rule])))
        bare = {rule: points - bare[chosen[-1]] for rule, points in bare.items()}
    return sorted(chosen)


def written_out(rules, kept):
    def write(symbol):
        if symbol >= 0:
            return [symbol]
        return [-1 - kept.index(-symbol)] if -symbol in kept else body(-symbol)

    def body(rule):
        return [written for symbol in rules[rule] for written in write(symbol)]

    return [body(rule) for rule in [0, *kept]]
