"""Workbooks, Parquet and NumPy files give what the same table gives as CSV."""

import gzip
import io
import pickle
import threading
import warnings
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_array_equal

from offbeat import InputError
from offbeat.progress import reporting_to
from offbeat_app.data import limits
from offbeat_app.reading.reader import read_table
from offbeat_app.reading.source import quietly

FRAME = pd.DataFrame(
    {
        "time": pd.date_range("2024-03-11", periods=6, freq="8h"),
        "site": list("aabbcc"),
        "flow": [950, 1.125, np.nan, 2.375, 7, 4.625],
        "label": [False, False, True, True, False, False],
    }
)
ROWS = [list(FRAME), *FRAME.astype(object).where(FRAME.notna(), None).to_numpy().tolist()]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def npy(array):
    np.save(content := io.BytesIO(), array)
    return content.getvalue()


def parquet(columns):
    pq.write_table(pa.table(columns), content := io.BytesIO())
    return content.getvalue()


FILES = {
    "csv": FRAME.to_csv(index=False).encode(),
    "xlsx": workbook(data=ROWS),
    "xlsx report": workbook(data=[["Plant"], [], *([None, *row] for row in ROWS), ["Total", 9]]),
    "parquet": FRAME.to_parquet(),
    "parquet indexed": FRAME.astype({"site": "category"}).set_index("time").to_parquet(),
    "npy": npy(FRAME.to_records(index=False, column_dtypes={"site": "U1"})),
}


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("kind", FILES)
def test_every_format_is_recognised_by_content_and_reads_as_the_csv(kind, pack):
    table = read_table(pack(FILES[kind]), "misnamed.txt")
    assert_array_equal(table.dataset().values, FRAME.flow)
    assert_array_equal(table.times, FRAME.time)
    assert_array_equal(table.labels, FRAME.label)
    assert table.texts["site"].to_pylist() == list(FRAME.site)


def test_a_cover_sheet_is_passed_over_and_any_sheet_can_be_chosen():
    content = workbook(cover=[["Made in", 2024]], north=ROWS, south=[["flow"], [3], [None], [5]])
    table = read_table(content)
    assert table.understood["sheet"] == "north"
    assert table.choices["sheet"] == ["cover", "north", "south"]
    assert "'south'" in table.warnings[0]
    for choice in ("south", "2"):
        assert_array_equal(read_table(content, sheet=choice).dataset().values, [3, np.nan, 5])
    with pytest.raises(InputError, match=r"no sheet 'east'.*cover, north, south"):
        read_table(content, sheet="east")


@pytest.mark.parametrize("kind", ["<f8", ">f4", "<f2", ">i2", "u1"])
@pytest.mark.parametrize("shape", [(4,), (4, 1), (1, 4)])
def test_a_plain_array_is_one_series(kind, shape):
    content = npy(np.array([3, 1, 4, 2], kind).reshape(shape))
    assert_array_equal(read_table(content).dataset().values, [3, 1, 4, 2])


@pytest.mark.parametrize("order", "CF")
def test_a_matrix_keeps_its_columns(order):
    table = read_table(npy(np.array([[3, 7], [1, 9], [4, 8]], order=order)))
    assert_array_equal(table.columns["column 1"], [7, 9, 8])


def test_parquet_zones_become_utc_and_lists_are_left_out():
    times = FRAME.time.dt.tz_localize("Etc/GMT-2")
    table = read_table(parquet({"time": times, "flow": FRAME.flow, "tags": [[1]] * 6}))
    assert table.utc
    assert_array_equal(table.times, FRAME.time - pd.Timedelta(hours=2))
    assert "'tags'" in table.warnings[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (npy(np.array([1, "a"], object)), "pickled objects"),
        (pickle.dumps([1, 2]), "pickle"),
        (npy(np.ones(3, complex)), "real numbers"),
        (npy(np.ones((2, 2, 2))), "one or two dimensions"),
        (npy(np.ones(0)), "no rows"),
        (workbook(data=[]), "empty"),
        (workbook(data=ROWS[:1]), "header but no rows"),
        *((FILES[kind][:-20], "damaged") for kind in ("xlsx", "parquet", "npy")),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unusable_file_is_refused_with_its_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        read_table(content)


@pytest.mark.parametrize(
    "magic",
    [
        b"",
        b"\x1f\x8b",
        b"PK\x03\x04",
        b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
        b"PAR1\x15",
        b"\x93NUMPY",
        b"\x93NUMPY\x01\x00\x20\x00",
        b"\xff\xfe",
        b"\xef\xbb\xbf",
    ],
)
def test_random_bytes_are_refused(magic):
    random = np.random.default_rng(0)
    for size in random.integers(40, 3000, 30):
        with pytest.raises(InputError):
            read_table(magic + random.bytes(size))


@pytest.mark.parametrize("kind", ["xlsx", "parquet", "npy"])
def test_a_damaged_file_gives_a_whole_table_or_an_input_error(kind):
    random, refused = np.random.default_rng(0), 0
    for _ in range(100):
        content = bytearray(FILES[kind])
        content[random.integers(len(content))] = random.integers(256)
        try:
            table = read_table(bytes(content))
        except InputError:
            refused += 1
        else:
            assert len({len(values) for values in table.columns.values()}) == 1
    assert refused


@pytest.mark.parametrize("kind", ["csv", "xlsx", "parquet", "npy"])
@pytest.mark.parametrize(
    ("lowered", "cause"),
    [
        ({"POINTS": 5}, "rows, and the limit is 5"),
        ({"COLUMNS": 3}, "4 columns"),
        ({"CELLS": 20, "SHEET_CELLS": 20}, "cells, and the limit is 20"),
        ({"UPLOAD_BYTES": 50}, "limit for an upload"),
        ({"UNPACKED_BYTES": 100}, "unpacks to more than"),
    ],
)
def test_every_format_is_held_to_the_limits(monkeypatch, kind, lowered, cause):
    for name, most in lowered.items():
        monkeypatch.setattr(limits, name, most)
    with pytest.raises(InputError, match=cause):
        read_table(gzip.compress(FILES[kind]))


def test_values_on_one_line_count_as_points_not_columns(monkeypatch):
    monkeypatch.setattr(limits, "COLUMNS", 2)
    monkeypatch.setattr(limits, "POINTS", 5)
    assert len(read_table(b"3 1 4 1.5").dataset().values) == 4
    with pytest.raises(InputError, match="limit is 5"):
        read_table(b"3 1 4 1.5 9 2 6 5")


def test_a_path_has_its_own_limit(monkeypatch, tmp_path):
    (path := tmp_path / "data.csv").write_bytes(FILES["csv"])
    monkeypatch.setattr(limits, "UPLOAD_BYTES", 10)
    assert read_table(path).value_column == "flow"
    monkeypatch.setattr(limits, "PATH_BYTES", 10)
    with pytest.raises(InputError, match="larger than"):
        read_table(path)


def test_a_small_workbook_with_one_far_cell_is_refused():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["ZZ40000"] = 1
    book.save(content := io.BytesIO())
    with pytest.raises(InputError, match="28,080,000 cells"):
        read_table(content.getvalue())


def test_a_workbook_is_measured_unpacked(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_WORKBOOK_BYTES", len(FILES["xlsx"]))
    with pytest.raises(InputError, match="unpacks"):
        read_table(FILES["xlsx"])


def test_parquet_text_is_measured_as_often_as_it_is_repeated(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 100_000)
    with pytest.raises(InputError, match="unpacks"):
        read_table(parquet({"flow": range(500), "note": ["x" * 1000] * 500}))


def test_a_zip_archive_is_not_taken_for_a_workbook():
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("data.csv", FILES["csv"])
    with pytest.raises(InputError, match="zip archive"):
        read_table(content.getvalue())


@pytest.mark.parametrize("kind", FILES)
def test_reading_can_be_cancelled(kind):
    def cancel(progress):
        if progress.fraction > 0:
            raise KeyboardInterrupt

    with reporting_to(cancel), pytest.raises(KeyboardInterrupt):
        read_table(FILES[kind])


def test_two_threads_that_silence_warnings_leave_them_as_they_were():
    before, first_is_in = list(warnings.filters), threading.Event()

    def second():
        first_is_in.wait()
        with quietly():
            first_is_out.wait(5)

    first_is_out, thread = threading.Event(), threading.Thread(target=second)
    thread.start()
    with quietly():
        first_is_in.set()
        thread.join(0.2)
    first_is_out.set()
    thread.join()
    assert warnings.filters == before
