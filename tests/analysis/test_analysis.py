import io
import json
import zipfile
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from offbeat import ExemplarModel, InputError
from offbeat_app.analysis.saved import VERSION, Analysis, fingerprint, is_analysis
from offbeat_app.data import limits
from offbeat_app.data.anchors import Anchors
from offbeat_app.data.example import Example
from offbeat_app.data.marks import Mark

FIXTURES = Path(__file__).parent.parent / "fixtures"
HEADER = "offbeat-analysis.json"
CONTENT = b"time;flow;level\n" + b"".join(
    b"2024-03-01 %02d:%02d;%d,5;%d\n" % (*divmod(row, 60), row % 20, row % 7) for row in range(400)
)
FORMAT_1 = Analysis(
    name="Zulauf Süd.csv",
    fingerprint=fingerprint(CONTENT),
    content=CONTENT,
    sample="water-flow",
    reading={"separator": "semicolon", "skip_rows": 0},
    column="flow",
    preparation={"start": "10", "smooth": 3, "difference": True},
    beside=("level",),
    normal_rows=(20, 120),
    normal_file=("normal.csv", CONTENT[:2000]),
    parameters={"window": 20, "paa": 5, "flat_fraction": 0.1, "normalize": False, "pattern": None},
    top=7,
    methods=("rra", "exemplars"),
    listed="exemplars",
    model=(FIXTURES / "exemplars-1.model").read_bytes(),
    marks=(Mark(200, 220, "confirmed", "Ventil klemmt\n<b>x</b>"), Mark(300, 310, "dismissed")),
    marks_as_labels=True,
    channels=(),
    resolved={"separator": "semicolon", "skip_rows": 0, "edition": "1"},
)
FORMAT_2 = replace(
    FORMAT_1,
    resolved={"edition": "2", "missing": "-9999", "rate": 0.5},
    channels=("flow", "level"),
    marks=(Mark(1, 5, "confirmed", "", ("level",)),),
)
FORMAT_3 = replace(
    FORMAT_2,
    example=Example(200, 220, ("flow", "level"), False, 1.5),
    anchors=Anchors(("flow", "level"), 400, "0" * 32, ((0, 1_709_251_200_000_000),)),
)


def zipped(members, packing=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", packing) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def header(**changes):
    return json.dumps(json.loads(FORMAT_1.to_json()) | changes)


def test_format_3_opens_whole():
    opened = Analysis.from_bytes((FIXTURES / "analysis-3.offbeat").read_bytes())
    assert opened == FORMAT_3
    unset = [f.name for f in fields(opened) if getattr(opened, f.name) == f.default]
    assert unset == ["automatic"]  # which may be absent


def test_format_2_opens_whole():
    assert Analysis.from_bytes((FIXTURES / "analysis-2.offbeat").read_bytes()) == FORMAT_2


def test_format_1_opens_whole():
    opened = Analysis.from_bytes((FIXTURES / "analysis-1.offbeat").read_bytes())
    assert opened == FORMAT_1
    assert ExemplarModel.from_bytes(opened.model).window > 0


def test_format_1_opens_from_a_browsers_storage():
    opened = Analysis.from_json((FIXTURES / "analysis-1.json").read_text())
    assert opened == replace(FORMAT_1, content=None, normal_file=None, model=None)


def test_current_format_has_a_fixture():
    assert (FIXTURES / f"analysis-{VERSION}.offbeat").exists()


@pytest.mark.parametrize(
    "analysis",
    [Analysis(), FORMAT_1, Analysis(parameters={"window": np.int64(9)}, content=b"")],
)
def test_analysis_comes_back_as_it_was_saved(analysis):
    assert Analysis.from_bytes(analysis.to_bytes()) == analysis


def test_workbook_and_text_are_not_analyses():
    workbook = io.BytesIO()
    pd.DataFrame({"flow": [1, 2]}).to_excel(workbook)
    for content in (workbook.getvalue(), CONTENT, b""):
        assert not is_analysis(content)
        with pytest.raises(InputError, match="not an analysis"):
            Analysis.from_bytes(content)


def test_newer_format_asks_for_an_upgrade():
    with pytest.raises(InputError, match=f"format {VERSION + 1}.*Upgrade"):
        Analysis.from_bytes(zipped({HEADER: header(version=VERSION + 1)}))


def test_changed_byte_is_refused_or_changes_nothing():
    analysis = Analysis(name="a.csv", content=b"1\n2\n", marks=FORMAT_1.marks)
    saved = analysis.to_bytes()
    for place in range(len(saved)):
        for flip in (0x01, 0xFF):
            spoiled = saved[:place] + bytes([saved[place] ^ flip]) + saved[place + 1 :]
            try:
                opened = Analysis.from_bytes(spoiled)
            except InputError:
                continue
            assert opened == analysis


def test_file_that_was_cut_short_is_called_damaged():
    with pytest.raises(InputError, match="damaged"):
        Analysis.from_bytes(FORMAT_1.to_bytes()[:-40])


@pytest.mark.parametrize("name", json.loads(FORMAT_1.to_json()))
@pytest.mark.parametrize("value", [1.5, [[]], {"x": []}])
def test_field_of_the_wrong_kind_is_refused(name, value):
    with pytest.raises(InputError):
        Analysis.from_json(header(**{name: value}))


@pytest.mark.parametrize(
    "changes",
    [
        {"top": 0},
        {"top": True},
        {"normal_rows": [5]},
        {"normal_rows": [9, 5]},
        {"sample": "../flow.csv"},
        {"methods": ["guess"]},
        {"listed": "guess"},
        {"parameters": {"window": 1}},
        {"parameters": {"window": 10**30}},
        {"parameters": {"flat_threshold": float("nan")}},
        {"parameters": {"name": "x"}},
        {"reading": {"separator": "?"}},
        {"preparation": {"cls": 1}},
        {"preparation": {"smooth": "much"}},
        {"marks": [{"start": 1, "end": 2, "verdict": "maybe", "note": ""}]},
    ],
)
def test_impossible_value_is_refused(changes):
    with pytest.raises(InputError):
        Analysis.from_json(header(**changes))


@pytest.mark.parametrize("text", ["", "[]", "[" * 100_000, None], ids=range(4))
def test_other_text_is_refused(text):
    with pytest.raises(InputError):
        Analysis.from_json(text)


def test_oversized_data_is_neither_saved_nor_unpacked():
    with pytest.raises(InputError, match="200 MB of data"):
        Analysis(content=bytes(limits.UPLOAD_BYTES + 1)).to_bytes()
    with pytest.raises(InputError, match="MB of model"):
        Analysis.from_bytes(zipped({HEADER: header(members=["model"]), "model": bytes(5 * 10**6)}))


def test_packing_with_no_bound_is_refused():
    with pytest.raises(InputError, match="packed"):
        Analysis.from_bytes(zipped({HEADER: header()}, zipfile.ZIP_BZIP2))


def test_fingerprint_is_the_same_for_a_path_and_its_bytes(tmp_path):
    (path := tmp_path / "flow.csv").write_bytes(CONTENT)
    assert fingerprint(path) == fingerprint(CONTENT) != fingerprint(CONTENT + b"\n")
