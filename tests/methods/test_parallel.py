import multiprocessing
import threading
import time

import pytest

from offbeat.progress import in_parallel, is_watched, report, reporting_to


@pytest.fixture(autouse=True)
def two_threads(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "2")


def on_both_threads(work):
    meeting = threading.Barrier(2, timeout=30)
    return in_parallel("Meeting", lambda item: (meeting.wait(), work(item))[1], range(2))


def test_results_keep_their_order_and_only_the_whole_is_reported():
    heard = []
    with reporting_to(heard.append):
        assert on_both_threads(lambda item: (item, is_watched())) == [(0, False), (1, False)]
    fractions = [each.fraction for each in heard]
    assert (sorted(fractions), fractions[-1]) == (fractions, 1)


@pytest.mark.parametrize("faulty", [0, 1])
def test_an_error_on_either_thread_reaches_the_caller(faulty):
    with pytest.raises(ZeroDivisionError):
        on_both_threads(lambda item: 1 / (item - faulty))


def test_a_listener_stops_long_items_on_both_threads():
    heard, finished = [], []

    def cancel(progress):
        heard.append(progress.task)
        raise KeyboardInterrupt

    def long(item):
        for _ in range(3000):
            report("Inner", 0.5)
            time.sleep(0.01)
        finished.append(item)

    with reporting_to(cancel), pytest.raises(KeyboardInterrupt):
        on_both_threads(long)
    assert (heard, finished) == (["Meeting"], [])


def test_work_within_work_stays_on_its_thread():
    def threads(_):
        return set(in_parallel("Inner", lambda _: threading.get_ident(), range(50)))

    assert [len(each) for each in on_both_threads(threads)] == [1, 1]


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="No fork here.")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_gets_threads_of_its_own():
    on_both_threads(str)
    child = multiprocessing.get_context("fork").Process(target=on_both_threads, args=(str,))
    child.start()
    child.join(60)
    child.kill()
    assert child.exitcode == 0
