"""What the state of every page has: loading, one-off tasks, and a problem to report."""

from collections.abc import Callable
from functools import partial
from typing import Any

import param

from offbeat_app.state.jobs import Job, Post


class PageState(param.Parameterized):
    problem = param.String(doc="Why the last thing that the user asked for did not happen.")

    def __init__(self, post: Post) -> None:
        super().__init__()
        self.loading = Job(post)
        self.task = Job(post)
        """One-off work that the user asked for, such as an export."""
        self.task.param.watch(lambda event: event.new(), "result")
        for job in (self.loading, self.task):
            job.param.watch(lambda event: self.complain(event.new), "error")

    @property
    def jobs(self) -> list[Job]:
        return [self.loading, self.task]

    def complain(self, problem: str) -> None:
        self.problem = problem

    def dismiss_error(self) -> None:
        self.problem = ""

    def run_task(self, work: Callable[[], Any], then: Callable[[Any], None]) -> None:
        """Do `work` off the event loop, and hand its result to `then`."""
        self.problem = self.task.error = ""
        self.task.submit(object(), lambda: partial(then, work()))

    def close(self) -> None:
        """Stop all work, and drop its results."""
        for job in self.jobs:
            with param.discard_events(job):
                job.clear()
