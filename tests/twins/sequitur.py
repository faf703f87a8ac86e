"""Sequitur on lists, searching the whole grammar at every step. Rule r is the symbol -r."""

from itertools import count


def sequitur(tokens):
    """The right-hand sides, numbered in order of first mention."""
    rules, names = {0: []}, count(1)
    for token in tokens:
        rules[0].append(token)
        while found := _earlier_digram(rules):
            name, position = found
            digram = rules[0][-2:]
            if name == 0 or len(rules[name]) > 2:
                body, name = rules[name], next(names)
                body[position : position + 2], rules[name] = [-name], digram
            rules[0][-2:] = [-name]
            _write_out_single_uses(rules)
    order = [0]
    for name in order:
        order += [-s for s in dict.fromkeys(rules[name]) if s < 0 and -s not in order]
    return [[s if s >= 0 else -order.index(-s) for s in rules[name]] for name in order]


def _earlier_digram(rules):
    for name, body in rules.items():
        for position in range(len(body) - (3 if name == 0 else 1)):
            if body[position : position + 2] == rules[0][-2:]:
                return name, position
    return None


def _write_out_single_uses(rules):
    symbols = [symbol for body in rules.values() for symbol in body]
    for name in [name for name in rules if name and symbols.count(-name) == 1]:
        body = next(body for body in rules.values() if -name in body)
        position = body.index(-name)
        body[position : position + 1] = rules.pop(name)


def expand(rules, rule=0):
    return [token for s in rules[rule] for token in ([s] if s >= 0 else expand(rules, -s))]


def level(rules, rule):
    return 1 + max((level(rules, -s) for s in rules[rule] if s < 0), default=0)


def spans(rules, rule=0, position=0):
    """(rule, first token, last token excluded) of every occurrence under `rule`, sorted."""
    found = []
    for symbol in rules[rule]:
        size = 1 if symbol >= 0 else len(expand(rules, -symbol))
        if symbol < 0:
            found += [(-symbol, position, position + size), *spans(rules, -symbol, position)]
        position += size
    return sorted(found)
