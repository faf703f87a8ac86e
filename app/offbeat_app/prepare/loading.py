"""A file or a sample as a series, for scripts: read and prepared as the app would."""

from collections.abc import Sequence
from os import PathLike
from typing import Any

from offbeat.errors import InputError
from offbeat_app.data.dataset import Dataset
from offbeat_app.prepare.channels import fullest
from offbeat_app.prepare.preparation import Preparation, prepare, prepare_reference
from offbeat_app.reading.options import Reading
from offbeat_app.reading.reader import read_table
from offbeat_app.reading.samples import located


def load(
    path: str | PathLike[str],
    *,
    column: str | None = None,
    columns: Sequence[str] | None = None,
    like: Dataset | None = None,
    **options: Any,
) -> Dataset:
    """One column of a file, or of the sample `"sample:KEY"`.

    The options are the command's reading and preparation flags, such as `skip_rows=2` or
    `resample="1h"`. For normal data, pass the series that it goes with as `like`: it then gets
    that series' column and preparation, without its range.

    The result has `values`, `times`, `labels` and `warnings`. `to_rows(starts, ends)` turns
    positions in `values` into the file's rows, and `to_points` turns them back. With several
    `columns`, `channels` has the values of each by its name, on the same points.

    >>> data = load("sample:power-demand", resample="1h")
    >>> len(data.values), [int(row) for row in data.to_rows(10, 12)]
    (8760, [40, 48])
    """
    reading = {name: value for name, value in options.items() if name in Reading.param}
    steps = {name: value for name, value in options.items() if name not in reading}
    known = Reading.parameter_names() + Preparation.parameter_names()
    if unknown := [name for name in options if name not in known]:
        raise InputError(f"There is no option {unknown[0]!r}. Use: {', '.join(known)}.")
    if like is not None and steps:
        raise InputError(f"With like, the preparation is copied. Leave out {', '.join(steps)}.")
    table = read_table(located(path), wanted=column, **reading)
    if like is None:
        names = [table.dataset(name).column for name in columns or ()]
        column = column or (fullest(table, names) if names else None)
        return prepare(table, column, (), names, **steps)
    shared = like.column if like.column in table.columns else None
    return prepare_reference(table, column or shared, like)
