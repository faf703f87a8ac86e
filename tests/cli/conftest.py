import pandas as pd
import pytest
from click.testing import CliRunner

from offbeat_app.cli import main
from tests.signals import faulty, sine


@pytest.fixture(autouse=True)
def _folder_with_data(tmp_path, monkeypatch):
    """plain.txt and timed.csv hold the faulty sine; normal.txt and timed.csv's `calm` do not."""
    monkeypatch.chdir(tmp_path)
    times = pd.date_range("2024-01-01", periods=2000, freq="min")
    pd.DataFrame({"time": times, "flow": faulty(), "calm": sine()}).to_csv("timed.csv", index=False)
    pd.Series(faulty()).to_csv("plain.txt", index=False, header=False)
    pd.Series(sine(seed=1)).to_csv("normal.txt", index=False, header=False)


@pytest.fixture
def run():
    def run(command, status=0):
        result = CliRunner().invoke(main, command, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run
