"""A series that grows on the page: a file that is followed, or any series that is replayed.

Each frame is read and analysed off the event loop, and then shown with all its results at once.
The next one begins only after that, so a long series gets fewer frames and never a backlog.
"""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import param

from offbeat.errors import InputError
from offbeat_app.analysis.rereading import resolved
from offbeat_app.analysis.saved import Analysis, fingerprint
from offbeat_app.data.anchors import Anchors
from offbeat_app.data.marks import CONFIRMED
from offbeat_app.export.findings import Shortlist
from offbeat_app.reading.growing import Stamp, read_whole_lines, stamp_of
from offbeat_app.state.allocator import release_unused, return_large_blocks
from offbeat_app.state.carrying import taken_over
from offbeat_app.state.early import EarlyAlerts
from offbeat_app.state.inputs import Inputs, Loaded
from offbeat_app.state.jobs import Job, Post
from offbeat_app.state.methods import Methods, detect_all
from offbeat_app.state.settings import Settings
from offbeat_app.state.subject import Subject

_PAUSE_SECONDS = 0.15
_UNREAD = -1, -1
# A replay starts with this share of the series, or with so many windows.
_HEAD_START, _WINDOWS = 0.05, 4


class _Frame(NamedTuple):
    after: Subject
    settings: Settings
    loaded: Loaded


class Live(param.Parameterized):
    following = param.Boolean(default=False)
    playing = param.Boolean(default=False)
    seconds = param.Number(default=30, doc="How long a whole replay takes.")

    def __init__(
        self,
        inputs: Inputs,
        methods: Methods,
        post: Post,
        snapshot: Callable[[], Analysis],
        show: Callable[[Loaded], None],
        must_wait: Callable[[], bool],
    ) -> None:
        """`must_wait` tells whether the user has asked for another subject, which goes first."""
        super().__init__()
        self._inputs, self._methods, self._post = inputs, methods, post
        self._snapshot, self._show, self._must_wait = snapshot, show, must_wait
        self.job, self.early = Job(post), EarlyAlerts(post)
        self._known = 0
        """The points that were there before it began to grow."""
        self._stamp: Stamp = _UNREAD
        self._position: float | None = None
        """The point that the replay should be at."""
        self._resumes = False
        """Whether the replay has interrupted following."""
        self._ticked, self._armed, self._dropped = 0.0, False, False
        self.job.param.watch(self._arrived, "result")
        self.job.param.watch(self._arm, "busy")
        inputs.param.watch(self._change_subject, "incoming")

    @property
    def can_follow(self) -> bool:
        """Only the command line names a path, so no visitor can choose what is followed."""
        recipe = self._inputs.subject.recipe
        return isinstance(recipe.source, Path) and recipe.sample is None and recipe.source.is_file()

    @property
    def is_replaying(self) -> bool:
        return self._position is not None

    def news(self, review: Shortlist | None) -> list[int]:
        """The places of the unjudged findings that reach into new points, the latest last."""
        if review is None:
            return []
        since, found = 0 if self.is_replaying else self._known, review.anomalies
        new = (at for at in range(review.clear) if found[at].end > since)
        unjudged = (at for at in new if review.evidence.findings[at].standing != CONFIRMED)
        return sorted(unjudged, key=lambda at: found[at].start)

    def follow(self, *, on: bool) -> None:
        """Either way, a replay gives way to the whole series."""
        self._position, self._stamp, self._resumes = None, _UNREAD, False
        self._known = self._inputs.subject.whole_length
        self.job.clear()
        self.early.clear()
        self.param.update(following=on and self.can_follow, playing=False)
        self.param.trigger("playing")
        self._arm()

    def replay(self) -> None:
        """Play or pause. From the end, or if there is no replay yet, it starts at the beginning."""
        whole = self._inputs.subject.whole_length
        if self._position is None or self._position >= whole:
            resumes = self.following or self._resumes
            self.follow(on=False)
            self._resumes = resumes
            first = max(_HEAD_START * whole, _WINDOWS * self._methods.window)
            self._position = min(whole / 2, first)
        self._ticked = time.monotonic()
        self.playing = not self.playing
        self._arm()

    def scrub(self, points: int) -> None:
        if self.is_replaying:
            self._position, self.playing = max(2, points), False
            self._arm()

    def stop(self) -> None:
        """End following or a replay. Following that the replay interrupted goes on."""
        self.follow(on=self._resumes)

    def close(self) -> None:
        for job in self.job, self.early.job:
            with param.discard_events(job):
                job.clear()
        with param.discard_events(self):
            self.param.update(following=False, playing=False)

    def _arm(self, *_: object) -> None:
        if not self._armed:
            self._armed = True
            timer = threading.Timer(_PAUSE_SECONDS, self._post, [self._tick])
            timer.daemon = True
            timer.start()

    def _tick(self) -> None:
        self._armed = False
        subject, settings = self._inputs.subject, self._inputs.settings
        if subject is None:
            return
        if self.job.busy:
            if self.following and not self.job.is_due:
                self.early.check(subject)
                self._arm()
            return
        if self.playing and self._position is not None:
            before, self._ticked = self._ticked, time.monotonic()
            self._position += subject.whole_length * (self._ticked - before) / self.seconds
            self.playing = self._position < subject.whole_length
        until = None if self._position is None else min(int(self._position), subject.whole_length)
        if self._must_wait():
            self._arm()
        elif until != subject.recipe.until:
            work = partial(self._replayed, subject, settings, until)
            self.job.submit(object(), work)
        elif self.following and (stamp := stamp_of(subject.recipe.source)) != self._stamp:
            self._stamp = stamp
            work = partial(self._followed, subject, settings, self._snapshot())
            self.job.submit(object(), work)
        elif self.following or self.playing:
            self._arm()

    def _replayed(self, old: Subject, settings: Settings, until: int | None) -> _Frame:
        new = Subject.of(replace(old.recipe, until=until), old.table, old.fingerprint)
        return _Frame(old, settings, Loaded(new, results=detect_all(new, settings)))

    def _followed(self, old: Subject, settings: Settings, then: Analysis) -> _Frame:
        path, name = old.recipe.source, old.recipe.name
        assert isinstance(path, Path)
        return_large_blocks()
        release_unused()
        table, content = read_whole_lines(path, name, resolved(old.table))
        if old.dataset.column not in table.columns:
            raise InputError(f"{name} has no column {old.dataset.column!r} any more.")
        known = fingerprint(content)
        is_short_of_a_line = len(table) == len(old.table) - 1
        if is_short_of_a_line and Anchors.of(table).begins(old.table):
            table = old.table  # whose last line was half written
        has_columns = old.table.columns.keys() <= table.columns.keys()
        if not (has_columns and Anchors.of(old.table).begins(table)):  # rotated, or rewritten
            return _Frame(old, settings, taken_over(then, None, path, table, known))
        new = Subject.of(replace(old.recipe, column=old.dataset.column), table, known)
        return _Frame(old, settings, Loaded(new, results=detect_all(new, settings)))

    def _arrived(self, event: param.parameterized.Event) -> None:
        if (frame := event.new) is None:
            return
        # Its results would put a slider that has moved since back, so it may wait once.
        is_behind = frame.settings != self._inputs.settings and not self._dropped
        self._dropped = frame.after is not self._inputs.subject or self._must_wait() or is_behind
        if self._dropped:
            self._stamp = _UNREAD
        else:
            self._show(frame.loaded)
        with param.discard_events(self.job):
            self.job.result = None

    def _change_subject(self, *_: object) -> None:
        new = self._inputs.incoming
        if new.has_grown:
            return
        self.early.clear()
        if self._inputs.subject is not None and not self._inputs.has_file_of(new.subject):
            self.follow(on=False)
        elif self.is_replaying:
            self._arm()
        elif self.following:  # its points may be others now
            first = new.carried.first_new if new.carried else self._first_new_row()
            self._known = int(new.subject.dataset.to_points(first, first)[0])

    def _first_new_row(self) -> int:
        dataset = self._inputs.subject.dataset
        return int(dataset.to_rows(0, self._known)[1])
