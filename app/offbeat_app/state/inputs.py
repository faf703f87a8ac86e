"""What the user chose. Everything else in a tab follows from it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import param

from offbeat.results import Detection
from offbeat.tuning.sweep import Cell, sweep
from offbeat_app.analysis.carrying import Carried
from offbeat_app.analysis.saved import Analysis
from offbeat_app.data.table import Table
from offbeat_app.data.traits import RRA, traits
from offbeat_app.reading.growing import Stamp
from offbeat_app.state.selection import AnomalyPick, MatchPick, Stretch
from offbeat_app.state.settings import Settings
from offbeat_app.state.subject import Subject


@dataclass(frozen=True)
class Loaded:
    """A subject that is ready to be shown."""

    subject: Subject
    settings: Settings | None = None
    """None to keep them, or to start afresh if the file is another."""
    analysis: Analysis | None = None
    carried: Carried | None = None
    """What became of the work on the file before."""
    results: "Results | None" = None
    """Only the next frame of a growing series brings its results along."""

    @property
    def has_grown(self) -> bool:
        """Whether it is the series on show with more points, or in a replay with fewer."""
        return self.results is not None


class Results(NamedTuple):
    settings: Settings
    found: dict[str, Detection[Any]]


@dataclass(frozen=True)
class Opening:
    table: Table | None = None
    """None for a sample."""
    column: str | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    top: int | None = None
    path: Path | bytes | None = None
    """Where the table came from, so that it can be read again with other options."""
    stamp: Stamp = None
    """The path's when the table was read."""
    follow: bool = False
    reading: dict[str, Any] = field(default_factory=dict)
    preparation: dict[str, Any] = field(default_factory=dict)
    beside: tuple[str, ...] = ()
    """Other columns to show."""
    channels: tuple[str, ...] | None = None
    saved: Loaded | None = None
    """An analysis, which takes the place of all the above."""
    run_sweep: Callable[..., list[Cell]] = sweep
    """`offbeat.tuning.sweep.sweep`, or the same on a cluster."""


class Inputs(param.Parameterized):
    subject = param.Parameter(doc="The open `Subject`.")
    settings = param.Parameter(default=Settings())
    selection = param.Parameter(doc="A `Selection`, or None.")
    listed = param.String(default=RRA, doc="The method whose anomalies are listed.")
    incoming = param.Parameter(
        doc="The `Loaded` that is about to be shown. Watch it to drop what belongs to the old "
        "subject, so that no view meets the two together."
    )
    changing = param.Boolean(doc="True from `incoming` until all state has followed the subject.")

    def show(self, loaded: Loaded) -> None:
        self.changing = True
        try:
            self._take(loaded)
        finally:
            self.changing = False

    def _take(self, loaded: Loaded) -> None:
        kept = self.settings if self.has_file_of(loaded.subject) else self.settings.for_new_data()
        if loaded.has_grown:
            stretch = getattr(self.selection, "stretch", self.selection)
            end = stretch.end if isinstance(stretch, Stretch) else len(self.subject)
            self.selection = self.selection if end <= len(loaded.subject) else None
        elif not (loaded.subject.has_points_of(self.subject) and self._outlasts(loaded.subject)):
            self.selection = None
        old, new = self.subject or loaded.subject, loaded.subject
        if (old.dataset.column, old.recipe.normal) != (new.dataset.column, new.recipe.normal):
            kept = replace(kept, automatic={})
        self.incoming = loaded
        self.listed = loaded.analysis.listed if loaded.analysis else self.listed
        self.param.update(subject=loaded.subject, settings=loaded.settings or kept)

    def _outlasts(self, subject: Subject) -> bool:
        """Whether the selection means the same beside another column."""
        pick, same_scan = self.selection, subject.auto_input is self.subject.auto_input
        if isinstance(pick, AnomalyPick) and not (traits(pick.method).gives_findings and same_scan):
            self.selection = pick.stretch
        return (
            isinstance(self.selection, Stretch | AnomalyPick | MatchPick)
            and subject.normal == self.subject.normal
        )

    def has_file_of(self, other: Subject | None) -> bool:
        return bool(self.subject and other and other.recipe.source is self.subject.recipe.source)
