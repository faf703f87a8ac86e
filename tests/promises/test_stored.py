"""What a release stored opens whole. The fixtures were written by it, and are never renewed."""

import csv
import json
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from offbeat import ExemplarModel
from offbeat_app.analysis.saved import Analysis
from offbeat_app.batch import store
from offbeat_app.cli import main
from offbeat_app.reading.reader import read_table
from offbeat_app.state.analyses import reopened
from tests.signals import faulty

FIXTURES = Path(__file__).parents[1] / "fixtures"
RELEASED = FIXTURES / "released"
SECOND = RELEASED / "a65dd6b"
MARKED = json.loads((SECOND / "marked.json").read_text())


def run(*words, status=0):
    result = CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def test_an_analysis_runs_again_and_prints_its_export():
    printed = json.loads(run("detect", RELEASED / "pump.offbeat", "--format", "json").stdout)
    exported = json.loads((RELEASED / "pump-anomalies.json").read_text())
    assert printed["parameters"].items() >= exported["parameters"].items()
    for field in ("method", "column", "points", "marks"):
        assert printed[field] == exported[field]
    first = exported["anomalies"][0]
    assert printed["anomalies"][0] == first | {"score": pytest.approx(first["score"])}


def test_flags_amend_an_analysis_that_runs_again():
    flags = "--method", "discords", "--top", "1", "--format", "csv"
    [row] = csv.DictReader(run("detect", RELEASED / "pump.offbeat", *flags).stdout.splitlines())
    assert (int(row["end"]) - int(row["start"]), row["note"]) == (24, "valve stuck")
    refused = run("detect", RELEASED / "pump.offbeat", "--skip-rows", "1", status=2)
    assert "--skip-rows does not apply to a saved analysis" in refused.output


def test_a_model_opens_and_scores():
    model = ExemplarModel.from_bytes((FIXTURES / "exemplars-1.model").read_bytes())
    assert len(model.detect(faulty()).scores) == 2000


@pytest.mark.parametrize("name", MARKED)
def test_an_analysis_of_a_file_that_is_read_otherwise_today_keeps_its_mark(name):
    subject = reopened(
        analysis := Analysis.from_bytes((SECOND / f"{name}.offbeat").read_bytes())
    ).subject
    [mark], (column, readings) = analysis.marks, MARKED[name]
    assert subject.dataset.column == column
    assert subject.table.columns[column][mark.start : mark.end].tolist() == readings
    assert not read_table(analysis.content).same_as(subject.table)


@pytest.mark.parametrize(
    ("release", "columns"), [(RELEASED, {"calm", "flow", "value"}), (SECOND, {"visits"})]
)
def test_a_batch_folder_opens_and_this_build_makes_its_results_again(
    release, columns, tmp_path, monkeypatch
):
    shutil.copytree(release / "batch", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    # The journal knows files by their real paths. The fixture's are relative, to suit any machine.
    monkeypatch.setattr(store, "os", SimpleNamespace(path=SimpleNamespace(realpath=str)))
    [done] = Path("out/results").iterdir()
    before = json.loads(done.read_text())
    command = ["batch", "data", "--out", "out", "--method", "rra", "-w", "20", "--smooth", "2"]
    assert "already done" not in run(*command).stdout
    assert json.loads(done.read_text()).keys() >= before.keys()
    rows = list(csv.DictReader(Path("out/summary.csv").read_text().splitlines()))
    assert {row["column"] for row in rows} == columns
    assert not any(row["start_time"].startswith("2034") for row in rows)
    assert f"{len(columns)} already done" in run(*command).stdout
    monkeypatch.setattr("offbeat_app.batch.run.build", lambda: "the same version, built anew")
    assert "already done" not in run(*command).stdout
