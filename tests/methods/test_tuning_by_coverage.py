import threading
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import offbeat
from offbeat import RRA, InputError, RuleDensity
from offbeat.tuning.coverage import _is_sound
from tests.signals import faulty, sine

NORMAL = sine(1500, noise=0.05)
tune = partial(offbeat.tune, criterion="coverage")


def test_the_suggestion_finds_a_fault_that_it_has_not_seen():
    first = RRA(**tune(NORMAL).parameters).detect(faulty(1000)).anomalies[0]
    assert first.start < 1020
    assert first.end > 1000


@pytest.mark.parametrize("options", [{}, {"algorithm": "repair", "reduction": "mindist"}])
def test_the_figures_are_those_of_the_detectors_grammars(options):
    best = tune(NORMAL, **options)
    whole, pruned = (
        RuleDensity(**best.parameters, **options, prune=prune).detect(NORMAL).evidence
        for prune in (False, True)
    )
    assert best.coverage == np.mean(pruned.counts > 0) >= 0.98
    assert best.rules == pruned.grammar.rule_count
    assert best.ratio == best.rules / whole.grammar.rule_count


def test_progress_rises_and_each_better_setting_is_announced_in_the_calling_thread():
    reports, bests, threads = [], [], set()

    def announce(best):
        bests.append(best)
        threads.add(threading.current_thread())

    best = tune(NORMAL, progress=reports.append, on_best=announce)
    fractions = [report.fraction for report in reports]
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1
    assert threads == {threading.current_thread()}
    assert replace(bests[-1], tried=best.tried) == best


def test_a_caller_who_cancels_has_the_best_so_far():
    def cancel(_):
        raise TimeoutError

    bests = []
    with pytest.raises(TimeoutError):
        tune(NORMAL, progress=cancel, on_best=bests.append)
    assert len(bests) == 1
    assert bests[0].tried < tune(NORMAL).tried


def test_threads_do_not_change_the_suggestion(monkeypatch):
    usual = tune(NORMAL)
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    assert tune(NORMAL) == usual


def test_a_stretch_that_nothing_covers_gives_the_best_coverage():
    scraps = np.where(np.arange(500) % 4, NORMAL[:500], np.nan)  # too short for any window
    values, bests = np.concatenate([NORMAL, scraps]), []
    best = tune(values, on_best=bests.append)
    assert 0.5 < best.coverage == max(other.coverage for other in bests) < 0.98


def test_a_grammar_of_chance_repeats_or_of_very_few_rules_is_not_sound():
    def evidence(values, *setting):
        parameters = dict(zip(("window", "paa", "alphabet"), setting, strict=True))
        return RuleDensity(**parameters).detect(values).evidence

    chance = evidence(sine(3000, period=100, noise=1), 140, 6, 8)
    assert np.mean(chance.counts > 0) >= 0.98
    assert not _is_sound(chance.grammar)
    assert not _is_sound(evidence(NORMAL[:100], 20, 2, 2).grammar)
    assert _is_sound(evidence(NORMAL, 20, 4, 4).grammar)


@pytest.mark.slow
def test_a_long_stretch_is_tuned_on_its_first_part_without_gaps():
    values = sine(20_000, noise=0.01)
    assert tune(np.concatenate([NORMAL, [np.nan], values, NORMAL])) == tune(values)


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (np.ones(500), {}, "constant"),
        (NORMAL[:20], {}, "several cycles"),
        (np.where(np.arange(1500) % 4, NORMAL, np.nan), {}, "3 in a row"),
        (NORMAL, {"algorithm": "lzw"}, "'sequitur', 'repair'"),
    ],
)
def test_bad_input_is_explained(values, options, message):
    with pytest.raises(InputError, match=message):
        tune(values, **options)
