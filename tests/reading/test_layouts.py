"""However a table is laid out or encoded, the same values come back."""

import gzip

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from offbeat import InputError
from offbeat_app.reading.reader import read_table

VALUES = [1.5, -2.25, 1200.5, 0.125, 7.0]
CLEAN = "n,flow\n0,1.5\n1,-2.25\n2,1200.5\n3,0.125\n4,7\n"
ROWS = CLEAN.partition("\n")[2]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def read(text):
    return read_table(text.encode(), "data.csv").dataset()


@pytest.mark.parametrize(
    "text",
    [
        "1.5\n-2.25\n1200.5\n0.125\n7",
        "  1.5000000e+000\r\n -2.25e0\r\n  1.2005e+003\r\n  1.25e-001\r\n  7\r\n",
        "1.5\r-2.25\r1200.5\r0.125\r7\r",
        "1.5\n\n-2.25\n\n1200.5\n\n0.125\n\n7\n\n",
        "   1.5   -2.25   1200.5   0.125   7\n",
        "1.5,-2.25,1200.5,0.125,7,",
        "1,5\n-2,25\n1200,5\n0,125\n7\n",
        "flow\n1,5\n-2,25\n1.200,5\n0,125\n7,0\n",
        "flow rate\n1.5\n−2.25\n1,200.5\n0.125\n7\n",
        "1.5,0\n-2.25,0\n1200.5,1\n0.125,0\n7,0\n",
        " 0.000\t 1.5\n 0.003\t-2.25\n 0.006\t1200.5\n 0.008\t0.125\n 0.011\t7\n",
        ",0\n" + ROWS,
        ROWS,
    ],
)
def test_a_bare_series_is_read_whole(text):
    assert_array_equal(read(text).values, VALUES)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        GERMAN,
        GERMAN.replace("1200", "1.200"),
        GERMAN.replace("1200", "1\u202f200"),
        GERMAN.replace(";", "  "),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        CLEAN.replace(",", ", "),
        CLEAN.replace(",", "    "),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace("1200.5", '"1,200.5"'),
        CLEAN.replace("\n2,", "\n\n,\n# recalibrated\n2,"),
        "Plant report, March\nRate,360\n\n" + CLEAN,
        "# exported\n# by a logger\n" + CLEAN,
        "sep=;\n" + GERMAN,
        "# " + CLEAN,
        "n,flow\ns,l/s\n" + ROWS,
        "n,flow\n-,-\n" + ROWS,
        ",flow\n" + ROWS,
        '"flow"\n' + ROWS,
        CLEAN + "Total,1206.875\n",
        CLEAN + "End of report\n",
        CLEAN.replace("flow", "flow\0\0"),
        'n,flow,note\n0,1.5,"a, b"\n1,-2.25,"two\nlines"\n2,1200.5,\n3,0.125,\n4,7,\n',
    ],
)
def test_a_named_column_is_read_as_in_the_clean_file(text):
    dataset = read(text)
    assert dataset.column == "flow"
    assert_array_equal(dataset.values, VALUES)


def test_one_line_of_hundreds_is_not_one_huge_number():
    assert_array_equal(read("100,250,300,120").values, [100, 250, 300, 120])


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_names_survive_every_encoding(encoding, pack):
    table = read_table(pack(CLEAN.replace("flow", "Débit °C €").encode(encoding)))
    assert table.header == ("n", "Débit °C €")
    assert_array_equal(table.dataset().values, VALUES)


@pytest.mark.parametrize("cell", ["", "NA", "null", "#N/A", "#n/a", "-", "NaN", "inf"])
@pytest.mark.parametrize("layout", ["flow\n1.5\n{}\n3\n", "n,flow\n0,1.5\n1,{}\n2,3\n"])
def test_a_missing_value_keeps_its_row(layout, cell):
    assert_array_equal(read(layout.format(cell)).values, [1.5, np.nan, 3])


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("n,flow\n0,ERR\n1,2\n2,3\n3,5\n", "'ERR' in row 0 (line 2)"),
        ("flow,label\nERR,0\n2,0\n3,1\n5,0\n", "'ERR' in row 0 (line 2)"),
        ("#DIV/0!\n2\n3\n5\n", "'#DIV/0!' in row 0 (line 1)"),
    ],
)
def test_a_word_among_numbers_is_reported_and_shifts_nothing(text, place):
    dataset = read(text)
    assert_array_equal(dataset.values, [np.nan, 2, 3, 5])
    assert place in dataset.warnings[0]


def test_skipped_lines_are_reported():
    above, below = read("Report\n" + CLEAN + "Total,9\n").warnings
    assert "line 1: 'Report'" in above
    assert "line 8" in below


@pytest.mark.parametrize(
    ("text", "values", "reading"),
    [
        ("n;flow\n0;950\n1;1.250\n2;980\n", [950, 1250, 980], "thousands separator"),
        ('n,flow\n0,"1,950"\n1,"1,250"\n2,"3,000"\n', [1950, 1250, 3000], "thousands separator"),
        ("n;flow\n0;1,950\n1;1,250\n2;3,000\n", [1.95, 1.25, 3], "decimal mark"),
    ],
)
def test_a_mark_that_reads_both_ways_is_named(text, values, reading):
    dataset = read(text)
    assert_array_equal(dataset.values, values)
    assert f"read as a {reading}" in dataset.warnings[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"time,value\n", "header but no rows"),
        (b"\x89PNG\r\n\x1a\n", "picture"),
        (b"PK\x03\x04", "workbook"),
        (b"[1, 2, 3", "JSON file is damaged"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "damaged"),
        (b"a,b\nx,y\nz,w\n", "No rows of numbers"),
        ("cost,label\n$1.5,0\n€2.5,1\n£3.5,0\n".encode(), "'cost' begins with"),
        (b"12,5\n14,25\n11,75\n", "one number or 2 columns"),
        (b"n,flow\n0,1.5\n1,2,5\n2,3.5\n3,4.5\n", "Line 3 has 3 cells"),
        (b"time,flow\n2024-01-01,1,5\n2024-01-02,2,5\n", "names 2 columns"),
        (b"1 2.5 3\n2 3\n3 4.5 5\n4 1.5 2\n", "Line 2 has 2 cells"),
        (b'n,flow\n0,1\n1,"2\n2,3\n3,4\n', "quotation mark on line 3"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(content, cause):
    with pytest.raises(InputError, match=f"^data.csv: .*{cause}"):
        read_table(content, "data.csv")


def test_a_missing_file_is_refused_by_name(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv cannot be read"):
        read_table(tmp_path / "absent.csv")


@pytest.mark.slow
def test_mangled_files_give_a_table_or_an_input_error():
    random = np.random.default_rng(0)
    originals = [CLEAN, GERMAN, "t,v\n" + "".join(f"0{d}/02/2024 10:00,{d}\n" for d in range(1, 7))]
    outcomes = set()
    for trial in range(450):
        content = bytearray(originals[trial % 3].encode())
        for place in random.integers(len(content), size=random.integers(1, 9)):
            content[place] = random.choice(list(b'\n\n,;"# \t-.e09x\xe9\x00'))
        try:
            table = read_table(bytes(content))
        except InputError:
            outcomes.add("refused")
        else:
            outcomes.add("read")
            assert len({len(values) for values in table.columns.values()}) == 1
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("name", ["<b>x</b>", "=1+1"])
def test_names_come_through_as_typed(name):
    table = read_table(CLEAN.replace("flow", name).encode(), name)
    assert (table.name, table.value_column, table.header) == (name, name, ("n", name))


@pytest.mark.parametrize("gap", ['""', ""])
def test_an_empty_line_is_a_missing_value_only_below_the_header(gap):
    assert_array_equal(read(f"Report\n{gap}\nflow\n3\n1\n4\n").values, [3, 1, 4])
    assert_array_equal(read(f"flow\n{gap}\n3\n1\n4\n").values, [np.nan, 3, 1, 4])


@pytest.mark.parametrize("separator", ", \t")
def test_traces_of_different_lengths_are_padded_with_missing_values(separator):
    rows = [[f"run{n}", *map(str, np.arange(n) / 2)] for n in (20, 25, 20, 18)]
    table = read_table("\n".join(map(separator.join, rows)).encode())
    assert table.texts["column 0"].to_pylist() == ["run20", "run25", "run20", "run18"]
    assert_array_equal(np.isfinite(list(table.columns.values())).sum(axis=0), [20, 25, 20, 18])
    assert "too few cells" in table.warnings[0]
