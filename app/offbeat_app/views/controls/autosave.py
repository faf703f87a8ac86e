"""Keeping the browser told, so that a reload or a dropped connection loses nothing."""

from dataclasses import replace
from functools import partial, reduce
from typing import Any

from offbeat.errors import InputError
from offbeat_app.analysis.carrying import Carried, still_left
from offbeat_app.analysis.rereading import marks_in
from offbeat_app.analysis.saved import Analysis, fingerprint
from offbeat_app.data.marks import Mark, with_mark
from offbeat_app.data.origins import carried
from offbeat_app.data.wording import quoted
from offbeat_app.state.carrying import continues
from offbeat_app.state.subject import Subject
from offbeat_app.state.workspace import Workspace
from offbeat_app.views.mailbox import later
from offbeat_app.views.widgets.keeper import Keeper

_SETTLE_MS = 150
_MARKED = "fingerprint", "marks", "resolved", "anchors"
_LEFT, _ALIKE = "-left", "-columns"


class Autosave:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.body = self._keeper = Keeper(self._heard, workspace.complain)
        workspace.inputs.param.watch(self._keep, ["subject", "settings", "listed"])
        for job in (workspace.loading, workspace.task):
            job.param.watch(self._keep, "busy")
        workspace.triage.param.watch(self._keep, ["marks", "as_labels"])
        workspace.search.param.watch(self._keep, "example")
        self._is_due = False
        workspace.live.param.watch(self._keep_soon, "following")
        workspace.auto_setup.param.watch(self._keep_soon, "chose_column")
        workspace.inputs.param.watch(self._keep_soon, "selection")
        workspace.param.watch(self._keep_soon, ["visible", "carried"])
        workspace.bundling.param.watch(
            lambda event: self._keeper.keep_files(*event.new) if event.new else None, "result"
        )

    def _heard(self, message: dict[str, Any]) -> None:
        workspace = self._workspace
        try:
            kept = message.get("state") or message.get("marks")
            analysis = Analysis.from_json(kept) if kept else None
        except InputError:  # written by a later release, or damaged
            analysis = None
        if message.get("hello"):
            if analysis is not None:  # the user may have gone back to the defaults
                workspace.auto_setup.call_off()
            if analysis is not None and message["files"]:
                workspace.resuming = analysis
                self._keeper.tell(resend="analysis.offbeat")
            elif analysis is not None and analysis != replace(workspace.snapshot(), content=None):
                workspace.open_analysis(analysis)
            elif workspace.linking.awaited:
                name = (
                    quoted(workspace.linking.awaited.file)
                    if workspace.linking.awaited.file
                    else "a file"
                )
                workspace.complain(f"This link is to {name}, which is not here. Open it to go on.")
            self._keep()
        elif analysis is not None and str(message.get("of")).endswith(_LEFT):
            if analysis.marks:
                left = Carried(analysis, None, Analysis(analysis.name, ""), analysis.marks)
                left = still_left(left, workspace.carried) if workspace.carried else left
                if workspace.loading.busy:  # what it brings would replace the marks that return
                    workspace.carried = left
                else:
                    workspace.await_rows(left)
        elif analysis is not None and str(message.get("of")).endswith(_ALIKE):
            is_idle = not (workspace.triage.marks or workspace.loading.busy)
            if is_idle and continues(analysis, workspace.subject.table):
                self._carry_over(analysis, name=analysis.name)
        elif analysis is not None and analysis.fingerprint == workspace.subject.fingerprint:
            subject = workspace.subject
            work = partial(marks_in, subject.table, subject.recipe.source, analysis)
            workspace.run_task(work, partial(self._recalled, subject))
        elif analysis and analysis.marks and workspace.live.can_follow:
            # They were kept under the path, and the file there has changed since.
            self._carry_over(analysis)

    def _carry_over(self, kept: Analysis, **more: Any) -> None:
        marked = {name: getattr(kept, name) for name in _MARKED} | more
        self._workspace.carry_over(replace(self._workspace.snapshot(), normal_rows=None, **marked))

    def _recalled(self, subject: Subject, marks: tuple[Mark, ...]) -> None:
        workspace, triage, now = self._workspace, self._workspace.triage, self._workspace.subject
        if now.fingerprint == subject.fingerprint:
            kept = carried(marks, subject.table.origins, now.table.origins)
            marks = reduce(with_mark, triage.marks, kept)
            back = tuple(mark for mark in marks if mark not in triage.marks)
            with workspace.history.step(new=False):
                triage.marks = marks
            if (line := workspace.carried) and line.analysis:
                workspace.carried = replace(line, back=line.back + back)

    def _keep_soon(self, *_: object) -> None:
        if not self._is_due:
            self._is_due = True
            later(_SETTLE_MS, self._keep)

    def _keep(self, *_: object) -> None:
        workspace, self._is_due = self._workspace, False
        opening = workspace.resuming or workspace.loading.busy or workspace.task.busy
        if (
            opening
            or workspace.linking.awaited
            or workspace.subject is None
            or not self._keeper.has_greeted
        ):
            return
        now, recipe = workspace.snapshot(), workspace.subject.recipe
        state, query = now.to_json(), workspace.link().query()
        if self._keeper.is_news("state", (state, query)):
            self._keeper.tell(state=state, query=query)
        self._keep_marks(now)

        normal = recipe.normal if now.normal_file else None
        uploads = now.fingerprint if now.content else None, normal, workspace.settings.model
        if self._keeper.is_news("files", uploads):
            if any(uploads):
                workspace.bundling.submit(uploads, partial(_bundle, now))
            else:
                workspace.bundling.clear()
                self._keeper.tell(files=None)

    def _keep_marks(self, now: Analysis) -> None:
        """Under the data's fingerprint and, since a file at a path may grow, under its path. The
        latest are also under the columns' names, for tomorrow's export under another name."""
        workspace, names = self._workspace, [now.fingerprint]
        if workspace.live.can_follow:
            names.append(fingerprint(bytes(workspace.subject.recipe.source.resolve())))
        opened = self._keeper.is_news("data", names[-1])
        is_carried = workspace.inputs.incoming.carried and workspace.inputs.incoming.analysis
        for name in names if opened and not now.marks else names[: bool(opened and is_carried)]:
            self._keeper.tell(recall=name)
        alike = fingerprint(repr(sorted(workspace.subject.table.columns)).encode()) + _ALIKE
        if opened and not now.marks and now.sample is None:
            self._keeper.tell(recall=alike, unless=names)
        if self._keeper.is_news("marks", (now.marks, names[-1])) and (now.marks or not opened):
            kept = Analysis(name=now.name, **{name: getattr(now, name) for name in _MARKED})
            for name in [*names, alike]:
                self._keeper.tell(marks=kept.to_json(), of=name)
        if workspace.live.can_follow:
            self._keep_left(names[-1] + _LEFT, opened)

    def _keep_left(self, name: str, opened: bool) -> None:
        """The marks whose rows the file at a path has lost."""
        carried, kept = self._workspace.carried, Analysis("", "")
        if carried and carried.analysis and carried.left:
            earlier = carried.earlier
            kept = Analysis(earlier.name, "", marks=carried.left, anchors=earlier.anchors)
        if opened:
            self._keeper.tell(recall=name)
        if self._keeper.is_news("left", kept) and (kept.marks or not opened):
            self._keeper.tell(marks=kept.to_json(), of=name)


def _bundle(analysis: Analysis) -> tuple[bytes, object]:
    """The uploads, and what tells them from others."""
    parts = (analysis.normal_file and analysis.normal_file[1], analysis.model)
    return analysis.to_bytes(), [
        analysis.fingerprint,
        *(each and fingerprint(each) for each in parts),
    ]
