"""What is marked on the series: findings, discords, matches, marks and the selection."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from markupsafe import Markup

from offbeat.arrays import Ints, runs
from offbeat.results import Anomaly, Match
from offbeat_app.data.marks import VERDICTS
from offbeat_app.data.traits import AUTO, traits
from offbeat_app.data.wording import shortened
from offbeat_app.export.findings import labels
from offbeat_app.export.pictures.cells import Cells
from offbeat_app.export.results import columns_of
from offbeat_app.state.focus import Focus
from offbeat_app.state.selection import Stretch
from offbeat_app.state.workspace import Workspace
from offbeat_app.views import theme
from offbeat_app.views.timeline.overview import Overview
from offbeat_app.views.timeline.series_plot import Badge, SeriesPlot
from offbeat_app.views.widgets.part import key

_MOST_NAMED = 5
_KEYS = {
    "findings": (theme.FINDING, "finding"),
    "similar": (f"{theme.MATCH}80", "similar"),
    "rare": (theme.TROUGH, "trough"),
    "gaps": (theme.GAP, "missing"),
    "normal": ("#b5ddd2", "normal"),
    "pinned": (theme.PINNED, "pinned"),
    **{verdict: (colour, verdict) for verdict, colour in theme.VERDICTS.items()},
    "labels": (theme.LABEL, "labelled"),
}

Stretches = Sequence[Stretch | Anomaly | Match | Badge]


class Annotations:
    def __init__(self, workspace: Workspace, plot: SeriesPlot, overview: Overview) -> None:
        self._workspace, self._plot, self._overview = workspace, plot, overview
        self._banded: dict[str, bool] = {}
        """Whether each kind of band is anywhere in the series."""
        self._findings, self._discords, self._matches = list[Badge](), list[Badge](), list[Badge]()
        self._focus = Focus()

    def open(self, whole: Cells) -> None:
        flags = self._workspace.subject.dataset.labels
        self._whole, self._labels = whole, runs(np.zeros(0, bool) if flags is None else flags)
        self._findings, self._discords, self._matches = [], [], []

    def move(self, cells: Cells, edges: tuple[float, float]) -> None:
        self._cells, self._edges = cells, edges
        self.draw_findings()
        self.draw_discords()
        self.draw_focus()

    def draw_findings(self) -> None:
        """With all other bands that no slider moves."""
        workspace, subject, triage = (
            self._workspace,
            self._workspace.subject,
            self._workspace.triage,
        )
        review, progress = workspace.findings.review, workspace.methods.auto.progress
        findings = review.anomalies[: review.clear] if review else []
        pinned, search = workspace.history.pinned, workspace.search.found
        # While Auto is at work, its best so far are shaded, but have no number yet.
        shaded = _edges([*findings, *(progress.provisional if progress else ())])
        bands = {
            "findings": shaded,
            "finding bars": shaded,
            "similar": _edges([Stretch(search.start, search.end), *search.alike] if search else []),
            "gaps": subject.gaps,
            "normal": _edges([subject.normal] if subject.normal else []),
            "labels": self._labels,
            "pinned": _edges(pinned.found.anomalies if pinned else []),
        }
        for verdict in VERDICTS:
            bands[verdict] = triage.stretches([m for m in triage.shown() if m.verdict == verdict])
        for name, band in bands.items():
            self._draw_band(name, *band)
        here, elsewhere = [], []
        told = zip(findings, review.evidence.findings if review else (), strict=False)
        for number, (anomaly, finding) in enumerate(told, 1):
            if subject.dataset.column in (names := columns_of(subject.dataset, finding)):
                here.append(anomaly)
            else:
                end = float(subject.axis.x[anomaly.end - 1])
                # With its number, since the text may reach under another finding's badge.
                elsewhere.append((end, f"{number} is in {shortened(names[0], 20)}"))
        self._plot.colour_line(self._cells, *_edges(here))
        self._plot.name_findings(self._cells, elsewhere[:_MOST_NAMED])
        self._draw_badges(force=True)

    def draw_troughs(self) -> None:
        found = self._workspace.methods.density.result
        self._draw_band("rare", *(found.evidence.rare if found else _edges([])))

    def draw_discords(self) -> None:
        listed = self._workspace.listed
        anomalies = () if traits(listed).gives_findings else self._workspace.anomalies()
        self._discords = [
            Badge(
                each.start, each.end, f"{traits(listed).letter}{place + 1}", theme.METHODS[listed]
            )
            for place, each in enumerate(anomalies)
        ]
        self._plot.draw_discords(self._cells, self._discords, self._edges)

    def draw_focus(self) -> None:
        """What the inspector shows is outlined, also while that is only the first finding."""
        workspace, subject = self._workspace, self._workspace.subject
        focus = workspace.inspecting.result or Focus()
        if workspace.selection is None or focus.is_search:
            focus = replace(focus, matches=())
        starts = np.array([match.start for match in focus.matches], np.int64)
        if subject.reference is not None:  # where the matches lie, perhaps in another file
            starts = starts + subject.normal.start if subject.normal else starts[:0]
        self._focus = focus
        self._matches = [
            Badge(at, at + focus.match_length, "", theme.MATCH) for at in starts.tolist()
        ]
        self._plot.draw_focus(self._cells, focus, starts)
        self._draw_badges()

    def keys(self) -> Iterator[Markup]:
        yield from (key(*_KEYS[name]) for name in _KEYS if self._banded.get(name))
        if any(badge.colour == theme.WEAK for badge in self._findings):
            yield key(theme.WEAK, "not a finding")
        for first in self._discords[:1]:
            yield key(first.colour, "discord" if first.label.startswith("D") else "anomaly")
        rules = [f"R{rule}" for rule in self._focus.rules] if self._focus.groups is not None else []
        if len(self._focus.starts):
            yield from map(key, theme.GROUPS, rules if rules[1:] else ["selected"])
        if self._matches:
            yield key(theme.MATCH, "best match")

    def select_at(self, x: float, y: float | None) -> None:
        """A badge, or else the first that lies there of a finding, a match, a discord, a window."""
        workspace, go, review = self._workspace, self._workspace.go, self._workspace.findings.review
        reach = 10 * self._cells.width  # a badge may be wider than its anomaly
        label, search = (
            None if y is None else self._plot.badge_at(x, y, reach),
            workspace.search.found,
        )
        for names, pick in [
            ([badge.label for badge in self._discords], go.to_anomaly),
            (labels(AUTO, review) if review and label != "✕" else [], go.to_finding),
        ]:
            if label in names:
                pick(names.index(label))
                return
        lists: list[tuple[Stretches, Callable[[int], None]]] = [
            (review.anomalies[: review.clear] if review else [], go.to_finding),
            (search.alike if search else [], go.to_match),
            (self._discords, go.to_anomaly),
        ]
        for stretches, select in lists:
            left, right = self._cells.axis.extent(*_edges(stretches))
            if (under := (left - reach <= x) & (x <= right + reach)).any():
                select(int(np.where(under, np.abs((left + right) / 2 - x), np.inf).argmin()))
                return
        go.to_window(int(self._cells.axis.points(x)), workspace.methods.window)

    def _draw_badges(self, *, force: bool = False) -> None:
        """The findings, and whatever else of their list is inspected."""
        review, current = self._workspace.findings.review, self._workspace.findings.current
        badges = []
        if review is not None:
            names = labels(AUTO, review)
            for place in dict.fromkeys(
                [*([] if current is None else [current]), *range(review.clear)]
            ):
                own, colour = (
                    review.anomalies[place],
                    theme.FINDING if place < review.clear else theme.WEAK,
                )
                badges.append(Badge(own.start, own.end, names[place], colour))
        if force or set(badges) != set(self._findings):
            self._findings = badges
            self._plot.draw_findings(self._cells, badges, self._edges)
        search = self._workspace.search.found
        alike = [Badge(m.start, m.end, "", theme.MATCH) for m in (search.alike if search else ())]
        self._overview.draw_marks(self._whole, [*alike, *badges, *self._matches])

    def _draw_band(self, name: str, starts: Ints, ends: Ints) -> None:
        self._banded[name] = bool(len(starts))
        self._plot.draw_band(name, self._cells, starts, ends)


def _edges(stretches: Stretches) -> tuple[Ints, Ints]:
    starts, ends = [each.start for each in stretches], [each.end for each in stretches]
    return np.array(starts, np.int64), np.array(ends, np.int64)
