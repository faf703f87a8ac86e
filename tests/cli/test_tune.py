import json

import numpy as np

from offbeat.tuning import search as tuning


def test_suggestion_comes_from_the_chosen_rows(run):
    printed = json.loads(run("tune plain.txt --start 1100 --end 1900 --format json").stdout)
    expected = tuning.tune(np.loadtxt("plain.txt")[1100:1900])
    assert vars(expected).items() <= printed.items()


def test_table_ends_with_flags_that_detect_takes(run):
    flags = run("tune plain.txt --end 900 -g REPAIR").stdout.rpartition("offbeat detect:")[2]
    assert "--gi repair" in flags
    assert json.loads(run(f"detect plain.txt {flags} --format json").stdout)["anomalies"]


def test_interruption_prints_the_best_so_far(run, monkeypatch):
    def interrupt(_, fraction):
        if fraction > 0.5:
            raise KeyboardInterrupt

    monkeypatch.setattr(tuning, "report", interrupt)
    printed = json.loads(run("tune normal.txt --format json", status=130).stdout)
    assert set(printed["parameters"]) == {"window", "paa", "alphabet"}
    assert "stopped early" in printed["warnings"][0]


def test_short_stretch_is_refused(run):
    assert "several cycles" in run("tune plain.txt --end 10", status=2).stderr


def test_rule_density_is_tuned_on_request_and_series2graph_is_not_offered(run):
    flags = run("tune normal.txt --method density").stdout.partition("For offbeat detect: ")[2]
    assert "Rule density" in run(f"detect plain.txt {flags}").stdout
    assert "'rra', 'density'" in run("tune normal.txt --method series2graph", 2).stderr
