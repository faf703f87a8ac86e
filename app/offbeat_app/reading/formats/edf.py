"""Columns from an EDF or BDF recording."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from offbeat.errors import InputError
from offbeat_app.data import limits
from offbeat_app.reading.column import Column, Notes
from offbeat_app.reading.formats.typed import typed_columns
from offbeat_app.reading.source import damaged, quietly

_HEADER = 256
# The bytes that describe each signal before its number of samples in a record.
_BEFORE_SAMPLES = 216


def read_edf(content: bytes, notes: Notes) -> list[Column]:
    """Rows follow the quickest signal. Slower ones have a reading in every so many."""
    import edfio

    wide = content.startswith(b"\xffBIOSEMI")
    try:
        _check_size(content, 3 if wide else 2)
        with quietly():
            read = edfio.read_bdf if wide else edfio.read_edf
            recording = read(content, header_encoding="latin-1")
            signals = [(s.label, s.physical_dimension, s.data) for s in recording.signals]
            notes.rate = max(signal.sampling_frequency for signal in recording.signals)
            if not recording.is_continuous:
                notes.warnings.append("The recording has pauses, which were left out.")
    except InputError:
        raise
    except (ValueError, IndexError, ArithmeticError):
        raise damaged("EDF file") from None
    rows = max(len(values) for *_, values in signals)
    arrays = []
    for *_, values in signals:
        spread = np.full(rows, np.nan)
        spread[np.arange(len(values)) * rows // max(1, len(values))] = values
        arrays.append(pa.array(spread))
    columns = typed_columns([label for label, *_ in signals], arrays)
    notes.sparse = {c.name for c, s in zip(columns, signals, strict=True) if len(s[2]) < rows}
    return [replace(c, unit=signal[1]) for c, signal in zip(columns, signals, strict=True)]


def _check_size(content: bytes, sample_bytes: int) -> None:
    records, signals = int(content[236:244]), int(content[252:256])
    first = _HEADER + _BEFORE_SAMPLES * signals
    samples = [int(content[at : at + 8]) for at in range(first, first + 8 * signals, 8)]
    held = (len(content) - _HEADER * (signals + 1)) / (sample_bytes * sum(samples))
    if held < 1 or min(samples) < 0 or held < records or held % 1:
        raise damaged("EDF file")
    limits.check_shape(int(held) * max(samples), signals)
