"""Small files that claim, or unpack to, more than the limits allow. Each is written to a path."""

import gzip
import json
import struct
import zipfile
import zlib

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq


def lone_rows(path, columns=14_000):
    path.write_text(json.dumps({f"c{n}": {str(n): 1} for n in range(columns)}))


def gzipped(piece, megabytes, head=b""):
    def write(path):
        member = gzip.compress(piece * (10**6 // len(piece)))
        path.write_bytes(gzip.compress(head) + member * megabytes)

    return write


def json_columns(path):
    path.write_text(json.dumps({f"c{n}": [1, 2, 3] for n in range(60_000)}))


def prometheus_series(path):
    series = [{"metric": {"job": f"j{n}"}, "values": [[1.7e9, "1"]]} for n in range(60_000)]
    path.write_text(json.dumps({"status": "success", "data": {"result": series}}))


def matlab(kind, shape, data_bytes=0):
    """One compressed variable of this class, whose data are zeros."""

    def write(path):
        body = struct.pack("<4I", 6, 8, kind, 0) + struct.pack("<4I", 5, 8, *shape)
        body += struct.pack("<HH4s", 1, 1, b"x") + struct.pack("<II", 2, data_bytes)
        packer = zlib.compressobj(1)
        packed = packer.compress(struct.pack("<II", 14, len(body) + data_bytes) + body)
        packed += b"".join(packer.compress(bytes(10**6)) for _ in range(data_bytes // 10**6))
        packed += packer.flush()
        header = b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM"
        path.write_bytes(header + struct.pack("<II", 15, len(packed)) + packed)

    return write


def hollow(head, size):
    """A head and then zeros, which take no room on most disks."""

    def write(path):
        with path.open("wb") as file:
            file.write(head)
            file.truncate(len(head) + size)

    return write


def sound_head(size, width=3, channels=1, rate=8000):
    frame = width * channels
    layout = struct.pack("<IHHIIHH", 16, 1, channels, rate, rate * frame, frame, 8 * width)
    body = b"WAVEfmt " + layout + b"data" + struct.pack("<I", size)
    return b"RIFF" + struct.pack("<I", len(body) + size) + body


def edf_head(records, signals, reserved=""):
    """`signals` gives each label's samples in a record of one second."""
    count = len(signals)
    fixed = [("0", 8), ("X", 80), ("X", 80), ("01.01.24", 8), ("00.00.00", 8)]
    fixed += [(256 * (count + 1), 8), (reserved, 44), (records, 8), (1, 8), (count, 4)]
    fields = [(label, 16) for label in signals]
    for value, width in [("", 80), ("uV", 8), *[(-32768, 8), (32767, 8)] * 2, ("", 80)]:
        fields += [(value, width)] * count
    fields += [(samples, 8) for samples in signals.values()] + [("", 32)] * count
    return "".join(str(value).ljust(width) for value, width in fixed + fields).encode()


def numpy_head(shape):
    header = str({"descr": "|u1", "fortran_order": False, "shape": shape}).ljust(117) + "\n"
    return b"\x93NUMPY\1\0" + struct.pack("<H", len(header)) + header.encode()


def parquet_rows(path):
    part = pa.table({"x": np.zeros(10**6, np.int8)})
    with pq.ParquetWriter(path, part.schema) as writer:
        for _ in range(21):
            writer.write_table(part)


def repeated_cells(path):
    cell = '<table:table-cell table:number-columns-repeated="16000" office:value-type="float"/>'
    row = f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", f"<table:table>{row}</table:table>")


def far_cell(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
        archive.writestr("xl/worksheets/sheet1.xml", '<c r="XFD1000000"><v>1</v></c>')


OVERSIZED = {
    "JSON: 14,000 columns with a row each": lone_rows,
    "JSON: 60,000 columns": json_columns,
    "JSON: 60,000 Prometheus series": prometheus_series,
    "JSON: 60 million objects, gzipped": gzipped(b'{"a":10}', 480),
    "Text: 60 million rows, gzipped": gzipped(b"1\n", 120),
    "MATLAB: a vector of 240 million rows": matlab(9, (240_000_000, 1), 240_000_000),
    "MATLAB: 400 million cells of a cell array": matlab(1, (20_000, 20_000)),
    "Sound: 1.9 GB at 24 bits": hollow(sound_head(1_899_999_999), 1_899_999_999),
    "EDF: 1.8 GB": hollow(edf_head(900_000, {"EEG": 1000}), 1_800_000_000),
    "NumPy: 1.9 GB": hollow(numpy_head((1_900_000_000,)), 1_900_000_000),
    "Parquet: 21 million rows": parquet_rows,
    "OpenDocument: a cell repeated 16 billion times": repeated_cells,
    "Excel: a cell in the last corner": far_cell,
}

SLEEP = {f"EEG {n}": 512 for n in "AB"} | {f"Flow {n}": 32 for n in "ABCD"}
SLEEP |= {f"Slow {n}": 1 for n in range(10)}


def sleep_recording(path, hours=8):
    shape = hours * 3600, sum(SLEEP.values())
    samples = np.random.default_rng(0).integers(-999, 999, shape, "<i2")
    path.write_bytes(edf_head(hours * 3600, SLEEP) + samples.tobytes())
