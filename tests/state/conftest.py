import queue

import pytest

from offbeat_app.data.table import Table
from offbeat_app.state.inputs import Opening
from offbeat_app.state.workspace import Workspace
from tests.signals import faulty


class Loop:
    """Stands in for the server's event loop."""

    def __init__(self):
        self.posted = queue.SimpleQueue()
        self.post = self.posted.put

    def settle(self, *jobs):
        while any(job.busy for job in jobs):
            self.posted.get(timeout=180)()


@pytest.fixture
def loop():
    return Loop()


@pytest.fixture
def workspace(loop):
    """A workspace on the faulty sine, with `settle()` to wait for all its jobs."""
    made = Workspace(loop.post)
    made.settle = lambda: loop.settle(*made.jobs)
    made.start(Opening(Table("sine", {"a": faulty(), "b": faulty(400)}, "a"), "a"))
    loop.posted.get()()
    made.settle()
    yield made
    made.close()
