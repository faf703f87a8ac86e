from pathlib import Path

import pytest

from offbeat_app.server.access import Access


@pytest.fixture
def served(monkeypatch):
    calls = []
    monkeypatch.setattr(
        "offbeat_app.server.serving.serve",
        lambda opening, access, show: calls.append((opening, access, show)),
    )
    return calls


def test_no_arguments_open_a_sample_in_the_browser(run, served):
    run("")
    [(opening, access, show)] = served
    assert (opening.table, opening.parameters, opening.top) == (None, {}, None)
    assert (access, show) == (Access(), True)


@pytest.mark.parametrize("start", ["serve timed.csv -w 40", "timed.csv -w 40", "-w 40 timed.csv"])
def test_a_file_opens_with_the_given_starting_values(run, served, start):
    run(f"{start} --column 2 --pattern 12 -n 5 --port 8123 --no-browser")
    [(opening, access, show)] = served
    assert (opening.table.name, opening.column, opening.top) == ("timed.csv", "calm", 5)
    assert opening.parameters == {"window": 40, "pattern": 12}
    assert (access, show) == (Access(port=8123), False)


def test_reading_and_preparation_reach_the_app(run, served):
    run("timed.csv --separator comma --resample 5min --beside 2 --beside calm")
    [(opening, _, _)] = served
    assert (opening.path, opening.beside) == (Path("timed.csv"), ("calm",))
    assert (opening.reading, opening.preparation) == ({"separator": "comma"}, {"resample": "5min"})


def test_server_flags_say_who_can_reach_it(run, served):
    origins = ("localhost:8080", "localhost:8081")
    allowed = " ".join(f"--allow-origin {origin}" for origin in origins)
    run(f"--host 127.0.0.1 {allowed} --prefix /app --no-password")
    [(_, access, _)] = served
    assert access == Access(host="127.0.0.1", origins=origins, prefix="/app", no_password=True)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("absent.csv", "cannot be read"),
        ("timed.csv --column depth", "no numeric column"),
        ("--column flow", "needs a file"),
        ("--smooth 5", "--smooth needs a file"),
        ("timed.csv --beside depth", "no numeric column"),
        ("plain.txt --resample 1h", "has no times"),
        ("-w 1", "at least 3"),
        ("detcet timed.csv", "Did you mean 'detect'"),
    ],
)
def test_bad_input_starts_no_server(run, served, command, cause):
    assert cause in run(command, status=2).stderr
    assert served == []
