"""What holds for recordings whose format defines their values and times: sound and EDF."""

from dataclasses import replace

from offbeat_app.data.signals import Signals
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.options import NONE

_NO_GUESS = dict.fromkeys(("time_column", "label_column", "id_column", "missing"), NONE)
_NO_GUESS |= {"totals": "keep", "unroll": "no"}


def take_as_is(draft: Draft) -> None:
    """Nothing is guessed. The user can still set each option."""
    reading, answers = draft.reading, dict(_NO_GUESS)
    if reading.latitude_column is None and reading.longitude_column is None:
        answers |= {"latitude_column": NONE, "longitude_column": NONE}
    for option, answer in answers.items():
        if getattr(reading, option) is None:
            setattr(reading, option, answer)
            draft.reasons[option] = "the format defines the values and their times"


def add_slower(draft: Draft) -> None:
    """They take no room for the rows between their readings."""
    if not draft.signals:
        return
    table, quickest = draft.table, {column.name for column in draft.columns}
    slower = {name: own for name, (own, _) in draft.signals.items() if name not in quickest}
    if table.origins.rows is not None or not isinstance(table.origins.lines, range):
        draft.left_out |= dict.fromkeys(slower, "is slower, and the rows were rearranged")
        return
    draft.left_out |= {name: "is empty" for name, values in slower.items() if not len(values)}
    slower = {name: values for name, values in slower.items() if len(values)}
    draft.reasons["column"] = "it is the likeliest of the quickest signals"
    readings = {**table.columns, **slower}
    draft.table = replace(
        table,
        columns=Signals({name: readings[name] for name in draft.signals if name in readings}),
        header=tuple(draft.signals),
        units={name: unit for name, (_, unit) in draft.signals.items() if unit},
        sparse=table.sparse | set(slower),
        strides={name: len(table) / len(values) for name, values in slower.items()},
    )
    heads = dict(zip(table.header, zip(*draft.preview, strict=True), strict=True))
    for name, values in slower.items():
        cells = {at * len(table) // len(values): f"{v:g}" for at, v in enumerate(values[:100])}
        heads[name] = tuple(cells.get(row, "") for row in range(len(draft.preview)))
    blank = ("",) * len(draft.preview)
    draft.preview = tuple(zip(*(heads.get(name, blank) for name in draft.signals), strict=True))
