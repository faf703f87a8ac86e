from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from offbeat_app.cli import main
from tests.signals import faulty, sine


@pytest.fixture(autouse=True)
def _plant(tmp_path, monkeypatch):
    """Three series, of which only wide.csv's `flow` has a fault."""
    monkeypatch.chdir(tmp_path)
    Path("data/deep").mkdir(parents=True)
    wide = {
        "time": pd.date_range("2024-01-01", periods=2000, freq="min"),
        "row": np.arange(2000),
        "calm": 1000 * sine(),
        "flow": faulty(),
        "label": np.arange(2000) // 1990,
    }
    pd.DataFrame(wide).to_csv("data/wide.csv", index=False)
    np.savetxt("data/deep/plain.txt", sine(seed=1))


@pytest.fixture
def offbeat():
    def invoke(command, status=0):
        outcome = CliRunner().invoke(main, command, catch_exceptions=False)
        assert outcome.exit_code == status, outcome.output
        return outcome

    return invoke
