import csv
import io

import pytest

from offbeat_app.export.output import atomic_bytes, atomic_text, stem_of
from offbeat_app.export.results import csv_text


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "scores.csv"
    path.write_text("old")

    def write_half():
        with atomic_text(path) as stream:
            stream.write("new")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_half()
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "old"


def test_writing_through_a_link_keeps_the_link_and_the_permissions(tmp_path):
    path, link = tmp_path / "scores.csv", tmp_path / "latest.csv"
    path.touch(mode=0o600)
    link.symlink_to(path)
    with atomic_text(link) as stream:
        stream.write("new")
    assert link.is_symlink()
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", 0o600)


def test_bytes_appear_only_when_whole(tmp_path):
    path = tmp_path / "picture.png"
    with atomic_bytes(path) as stream:
        stream.write(b"\x89\r\n")
        assert not path.exists()
    assert path.read_bytes() == b"\x89\r\n"


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1+1", "@A1", "\tx", "\r=1", " =1+1"])
def test_text_in_a_csv_is_inert_and_numbers_stay_numbers(text):
    written = csv_text([text, "score", "name"], [{text: text, "score": -1.5, "name": "a\r=b"}])
    rows = list(csv.reader(io.StringIO(written, newline="")))
    assert rows == [[f"'{text}", "score", "name"], [f"'{text}", "-1.5", "a\r=b"]]


@pytest.mark.parametrize("separator", ",;\t")
def test_no_cell_is_a_formula_whatever_a_spreadsheet_splits_at(separator):
    text = csv_text(["rank", "note"], [{"rank": 1, "note": "pump;=1+1;\t@x"}])
    cells = [cell for row in csv.reader(text.splitlines(), delimiter=separator) for cell in row]
    assert not any(cell.lstrip().startswith(("=", "@")) for cell in cells)


@pytest.mark.parametrize(
    ("name", "stem"),
    [
        ("pump 01.03.2025.csv", "pump 01.03.2025"),
        ("logs/pump.v2.csv.gz", "pump.v2"),
        ("pump.2025", "pump.2025"),
        (".csv", "offbeat"),
    ],
)
def test_an_export_is_named_after_the_whole_of_its_file(name, stem):
    assert stem_of(name) == stem
