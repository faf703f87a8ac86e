import pytest


@pytest.fixture
def served(monkeypatch):
    calls = []
    monkeypatch.setattr(
        "offbeat_app.server.serve", lambda opening, **options: calls.append((opening, options))
    )
    return calls


def test_no_arguments_open_a_sample_in_the_browser(run, served):
    run("")
    [(opening, options)] = served
    assert (opening.table, opening.parameters, opening.top) == (None, {}, None)
    assert options == {"port": None, "show": True}


@pytest.mark.parametrize("start", ["serve timed.csv -w 40", "timed.csv -w 40", "-w 40 timed.csv"])
def test_a_file_opens_with_the_given_starting_values(run, served, start):
    run(f"{start} --column 2 --pattern 12 -n 5 --port 8123 --no-browser")
    [(opening, options)] = served
    assert (opening.table.name, opening.column, opening.top) == ("timed.csv", "calm", 5)
    assert opening.parameters == {"window": 40, "pattern": 12}
    assert options == {"port": 8123, "show": False}


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("absent.csv", "cannot be read"),
        ("timed.csv --column depth", "no numeric column"),
        ("--column flow", "needs a file"),
        ("-w 1", "at least 3"),
        ("detcet timed.csv", "Did you mean 'detect'"),
    ],
)
def test_bad_input_starts_no_server(run, served, command, cause):
    assert cause in run(command, status=2).stderr
    assert served == []
