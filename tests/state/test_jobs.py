import threading
import time

from offbeat import InputError
from offbeat.progress import report
from offbeat_app.state.jobs import Job


def endless(started, ended):
    def work():
        started.set()
        try:
            for _ in range(6000):
                report("Working", 0.5)
                time.sleep(0.01)
        finally:
            ended.set()

    return work


def test_work_runs_off_the_owners_thread(loop):
    job = Job(loop.post)
    job.submit(1, threading.get_ident)
    loop.settle(job)
    assert job.result not in (None, threading.get_ident())


def test_the_newest_request_wins_and_those_between_are_skipped(loop):
    job, started, release, ran = Job(loop.post), threading.Event(), threading.Event(), []
    job.submit(0, lambda: (started.set(), release.wait()))
    started.wait()
    for number in (1, 2, 3):
        job.submit(number, lambda number=number: ran.append(number) or number)
    release.set()
    loop.settle(job)
    assert (job.result, ran) == (3, [3])


def test_slow_work_is_cancelled_by_newer_work(loop):
    job, started, ended = Job(loop.post), threading.Event(), threading.Event()
    results = []
    job.param.watch(lambda event: results.append(event.new), "result", onlychanged=False)
    job.submit("slow", endless(started, ended))
    started.wait()
    job.submit("quick", lambda: "quick")
    loop.settle(job)
    assert results == ["quick"]


def test_slow_work_shows_progress_and_can_be_stopped(loop):
    job, started, ended = Job(loop.post), threading.Event(), threading.Event()
    job.submit("slow", endless(started, ended))
    loop.posted.get(timeout=30)()
    assert job.progress.fraction == 0.5
    job.stop()
    assert ended.wait(30)
    assert not job.busy


def test_unchanged_inputs_are_not_run_again(loop):
    job, ran = Job(loop.post), []
    for _ in range(2):
        job.submit({"window": 20}, lambda: ran.append(1))
        loop.settle(job)
    assert ran == [1]


def test_a_failure_keeps_the_last_result_and_says_why(loop):
    def refuse():
        raise InputError("Too short.")

    job = Job(loop.post)
    for key, work, error in [
        (1, lambda: "good", ""),
        (2, refuse, "Too short."),
        (3, lambda: 1 / 0, "This failed unexpectedly (ZeroDivisionError: division by zero)."),
    ]:
        job.submit(key, work)
        loop.settle(job)
        assert (job.result, job.error) == ("good", error)


def test_a_result_from_before_clearing_never_arrives(loop):
    job = Job(loop.post)
    job.submit(1, lambda: "old")
    delivery = loop.posted.get(timeout=30)
    job.clear()
    delivery()
    assert job.result is None
