"""Columns from an EDF or BDF recording. Rows follow the quickest signal."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from offbeat.arrays import Floats
from offbeat.errors import InputError
from offbeat_app.data import limits
from offbeat_app.data.signals import spread
from offbeat_app.reading.column import Column, named_columns
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.source import damaged, quietly

_HEADER, _LABEL = 256, 16
# The bytes that describe each signal before its number of samples in a record.
_BEFORE_SAMPLES = 216
_ANNOTATIONS = ("EDF Annotations", "BDF Annotations")
_ONSET = re.compile(rb"[-+]\d+(\.\d*)?(?=\x14)")


class _Layout(NamedTuple):
    records: int
    labels: list[str]
    samples: list[int]
    """Of each signal, in one record."""
    sample_bytes: int


def read_padded(draft: Draft) -> None:
    """Slower signals have a reading in every so many rows. Pauses are closed up."""
    with _opened(draft) as (recording, layout):
        limits.check_shape(layout.records * max(layout.samples), len(layout.samples))
        signals = _signals(recording)
        if not recording.is_continuous:
            draft.warnings.append("The recording has pauses, which were left out.")
    rows = max(len(column.stored) for column in signals)
    draft.sparse = {column.name for column in signals if len(column.stored) < rows}
    draft.columns = [
        replace(c, stored=pa.array(spread(c.stored.to_numpy(), rows))) for c in signals
    ]


def read_signals(draft: Draft) -> None:
    """Slower signals are kept as they are, and each record begins at its own time."""
    with _opened(draft) as (recording, layout):
        signals = _signals(recording)
        rows = max(len(column.stored) for column in signals)
        draft.seconds = _paused_seconds(draft, layout, rows)
    draft.columns = [column for column in signals if len(column.stored) == rows]
    if len(draft.columns) < len(signals):
        draft.signals = {column.name: (column.stored.to_numpy(), column.unit) for column in signals}
    for label in set(layout.labels) & set(_ANNOTATIONS):
        draft.left_out[label] = "holds the records' times and notes"


def check_size(head: bytes, size: int) -> _Layout:
    """Only real samples count, not the rows between those of a slow signal."""
    try:
        records, count = int(head[236:244]), int(head[252:256])
        first = _HEADER + _BEFORE_SAMPLES * count
        samples = [int(head[at : at + 8]) for at in range(first, first + 8 * count, 8)]
        width = 3 if head.startswith(b"\xffBIOSEMI") else 2
        held = (size - _HEADER * (count + 1)) / (width * sum(samples))
    except (ValueError, ArithmeticError):
        raise damaged("EDF file") from None
    if held < 1 or min(samples) < 0 or held < records or held % 1:
        raise damaged("EDF file")
    limits.check_shape(int(held) * max(samples), 1)
    if (total := int(held) * sum(samples)) > limits.CELLS:
        raise InputError(
            f"The signals have {total:,} cells, and the limit is {limits.CELLS:,}. Open a part."
        )
    starts = range(_HEADER, _HEADER + _LABEL * count, _LABEL)
    labels = [head[at : at + _LABEL].decode("latin-1").strip() for at in starts]
    return _Layout(int(held), labels, samples, width)


@contextmanager
def _opened(draft: Draft) -> Iterator[tuple[Any, _Layout]]:
    import edfio

    layout = check_size(draft.content, len(draft.content))
    read = edfio.read_bdf if layout.sample_bytes == 3 else edfio.read_edf
    try:
        with quietly():
            recording = read(draft.content, header_encoding="latin-1")
            if not recording.signals:
                raise InputError("The EDF file has annotations, but no signal.")
            draft.rate = max(signal.sampling_frequency for signal in recording.signals)
            yield recording, layout
    except InputError:
        raise
    except (ValueError, IndexError, ArithmeticError):
        raise damaged("EDF file") from None


def _signals(recording: Any) -> list[Column]:
    signals = recording.signals
    columns = named_columns([s.label for s in signals], [pa.array(s.data) for s in signals])
    if not any(len(column.stored) for column in columns):
        raise InputError("The file has no rows of numbers.")
    return [replace(c, unit=s.physical_dimension) for c, s in zip(columns, signals, strict=True)]


def _paused_seconds(draft: Draft, layout: _Layout, rows: int) -> Floats | None:
    """None if the records follow each other without a pause."""
    notes = next((at for at, label in enumerate(layout.labels) if label in _ANNOTATIONS), None)
    if notes is None or not draft.rate:
        return None
    first = _HEADER * (len(layout.labels) + 1) + layout.sample_bytes * sum(layout.samples[:notes])
    starts = range(first, len(draft.content), layout.sample_bytes * sum(layout.samples))
    found = [_ONSET.match(draft.content, start) for start in starts]
    onsets = np.array([float(onset[0]) if onset else np.nan for onset in found])
    within = np.arange(rows // layout.records) / draft.rate
    pauses = (np.diff(onsets) - len(within) / draft.rate) * draft.rate
    if not (pauses > -0.5).all():
        draft.warnings.append(
            "The records' own times are unreadable or overlap, so any pauses were left out."
        )
        return None
    return ((onsets - onsets[0])[:, np.newaxis] + within).ravel() if (pauses > 0.5).any() else None
