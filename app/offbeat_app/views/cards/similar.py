"""The matches of a search by example, nearest first."""

from functools import partial

from markupsafe import Markup

from offbeat_app.data.marks import CONFIRMED, DISMISSED
from offbeat_app.data.traits import AUTO
from offbeat_app.data.wording import counted, rounded, shortened
from offbeat_app.export.findings import labels
from offbeat_app.export.matches import Matches
from offbeat_app.state.selection import Stretch
from offbeat_app.state.workspace import Workspace
from offbeat_app.views.view import TabbedView
from offbeat_app.views.widgets.grid import Grid, GridColumn
from offbeat_app.views.widgets.shell import Shell

_CUT_OFF = Markup(
    '<label class="ob-key" title="Matches up to this distance count as alike.">cut-off {}</label>'
)
_ALL_MARKED = "All of these have a mark already. Undo that, or change them one by one."
_GROUPED = "Findings are grouped by their length and size, while a search compares every reading."
_SIGNS = {CONFIRMED: "✓ ", DISMISSED: "✕ "}


class SimilarView(TabbedView):
    name = "similar"
    slot = "rules"
    title = "Similar"
    hint = "The stretches that are most like an example. Step through them with J and K."
    is_chart = False

    def __init__(self, workspace: Workspace, shell: Shell) -> None:
        super().__init__(workspace, shell)
        self._search = search = workspace.search
        self.body = self._grid = Grid(
            lambda rows: workspace.go.to_match(rows[0]), label="Similar", sort=("#", False)
        )
        self._own: tuple[str, ...] = ()
        """The example's own columns, if they are several."""
        self.watch(search.job, "result", "busy", "error")
        self.watch(search, "example")
        self.watch(workspace.triage, "marks")
        self.watch(workspace.findings, "review")
        self.watch(workspace.inputs, "selection", "subject")

    def draw(self) -> None:
        search, found = self._search, self._search.found
        self._offer(None if search.job.error else found)
        if found is None:
            self._grid.show([])
            hint = "Select a stretch, then press Find similar (F)."
            waits = "The replay has not reached the example yet."
            self.set_status("", search.job, empty=waits if search.is_ahead else hint)
            return
        axis, matches, triage = self.workspace.subject.axis, found.nearest, self.workspace.triage

        def rank(row: int) -> str:
            mark = triage.mark_at(Stretch(*matches[row][:2]), found.example.channels)
            return f"{_SIGNS[mark.verdict] if mark else ''}M{row + 1}"

        starts, distances = [m.start for m in matches], [m.distance for m in matches]
        alike = ["yes" if distance <= found.cut_off else "no" for distance in distances]
        places = search.listed([Stretch(*match[:2]) for match in matches])
        review = self.workspace.findings.review
        names = labels(AUTO, review) if review else []
        listed = ["" if place is None else names[place] for place in places]
        columns = [
            GridColumn("#", "The rank, and your mark.", range(len(matches)), rank),
            GridColumn("Start", "Where it begins.", starts, lambda row: axis.place(starts[row])),
            GridColumn(
                "Distance",
                "From the example.",
                distances,
                lambda row: rounded(distances[row]),
            ),
            GridColumn(
                "Alike", "Whether it is within the cut-off.", alike, alike.__getitem__, "text"
            ),
            GridColumn(
                "Finding",
                "Its number in the list of findings, if it is there.",
                [len(names) if place is None else place for place in places],
                listed.__getitem__,
            ),
        ]
        self._grid.show(columns, selected=[] if search.current is None else [search.current])
        example = f"The example is {axis.stretch(found.start, found.end)}."
        empty = "" if matches else "No other stretch of this length is left to compare."
        status = f"{found.count} alike"
        if beyond := len(search.kin() - set(places[: len(found.alike)])):
            status += f", {beyond:,} more in group"
            example += f" {_GROUPED}"
        self.set_status(status, search.job, empty=empty, hint=example)

    def _offer(self, found: Matches | None) -> None:
        search, tools, key = self._search, self.tools, self.key
        if (example := search.example) is None:
            tools.show()
            key.show()
            return
        choices, dataset = {}, self.workspace.subject.dataset
        self._own = example.channels if example.channels != tuple(dataset.channels) else self._own
        for names in (self._own, (dataset.column,), tuple(dataset.channels), example.channels):
            if names and set(names) <= {dataset.column, *dataset.channels}:
                choices[counted(len(names), "column") if names[1:] else shortened(names[0], 14)] = (
                    names
                )
        tools.show(
            tools.menu("Columns", "What is compared.", choices, example.channels, self._choose)
            if len(choices) > 1
            else None,
            tools.button("×", "End the search.", search.close, name="End the search"),
        )
        ways, hint = {"Shape": True, "Values": False}, "Compare shapes, or the values as they are."
        made = [
            key.switch(
                "Match by", hint, ways, example.normalize, lambda way: search.amend(normalize=way)
            )
        ]
        if found is not None:
            made.append(
                _CUT_OFF.format(
                    key.field("Cut-off", "auto", rounded(found.cut_off).replace(",", ""), self._cut)
                )
            )
            made += [
                key.button(
                    f"{_SIGNS[verdict]}all",
                    f"{label} the example and all that are alike, unless they have a mark.",
                    partial(self._mark_all, found, verdict),
                    name=f"{label} all",
                )
                for label, verdict in (("Confirm", CONFIRMED), ("Dismiss", DISMISSED))
            ]
        key.show(*made)

    def _choose(self, channels: tuple[str, ...]) -> None:
        self._search.amend(channels=channels)

    def _cut(self, text: str) -> None:
        try:
            limit = float(text.replace(",", ".")) if text.strip() else None
        except ValueError:
            limit = -1
        if limit is None or 0 <= limit < 1e300:
            self._search.amend(cut_off=limit)
        else:
            self.workspace.complain("The cut-off must be a distance of 0 or more, or empty.")

    def _mark_all(self, found: Matches, verdict: str) -> None:
        stretches = [Stretch(found.start, found.end), *(Stretch(*m[:2]) for m in found.alike)]
        marked = self.workspace.triage.judge_all(stretches, verdict, found.example.channels)
        self.workspace.complain("" if marked else _ALL_MARKED)
