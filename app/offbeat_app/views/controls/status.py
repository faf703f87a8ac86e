"""The explorer's alert and notices, with the remedies that go with them."""

from collections.abc import Callable
from dataclasses import replace

from markupsafe import Markup

from offbeat_app.export.verdict import notices
from offbeat_app.prepare.filters import gap_to_fill
from offbeat_app.state.workspace import Workspace
from offbeat_app.views.watching import watch
from offbeat_app.views.widgets.notices import Alert, Notices
from offbeat_app.views.widgets.part import Part


class Status:
    def __init__(self, workspace: Workspace, show_reading: Callable[[], None]) -> None:
        self._workspace, self._show_reading = workspace, show_reading
        self.notices, self.alert = Notices(), Alert(workspace, self._reading_options)
        watch(workspace.inputs, self._draw, "subject", "settings")
        watch(workspace.loading, self._draw, "busy")
        watch(workspace.auto_setup, self._draw, "chose_column")
        for job in workspace.detections.values():
            watch(job, self._draw, "result")
        self._draw()

    def _reading_options(self, alert: Part) -> Markup | None:
        if self._workspace.recipe.reads_like(self._workspace.subject.recipe):
            return None
        return alert.button("Reading options", "Say how the file is written.", self._show_reading)

    def _draw(self, *_: object) -> None:
        workspace, subject = self._workspace, self._workspace.subject
        listed: dict[str, Markup | None] = {}
        if not workspace.recipe.reads_like(subject.recipe) and workspace.loading.busy:
            listed[f"Reading {workspace.recipe.name}…"] = None
        if set_up := self._set_up():
            plain = self.notices.button(
                "Use the defaults", "Drop these choices.", self._use_defaults
            )
            listed[set_up] = plain if workspace.settings.chosen else None
        for text in notices(subject.dataset, workspace.results()):
            remedy = self._remedy(text)
            listed[text] = None if remedy in listed.values() else remedy
        self.notices.list(listed)

    def _set_up(self) -> str:
        workspace, automatic = self._workspace, self._workspace.settings.chosen
        chosen = [
            f"the column {workspace.subject.dataset.column}"
        ] * workspace.auto_setup.chose_column
        chosen += ["values compared"] * (automatic.get("compare") == "values")
        if "window" in automatic:
            chosen.append(f"a window of {automatic['window']:,}")
        return (
            f"To show the finding, the page opened with {' and '.join(chosen)}." if chosen else ""
        )

    def _use_defaults(self) -> None:
        self._workspace.settings = replace(self._workspace.settings, automatic={})

    def _remedy(self, text: str) -> Markup | None:
        workspace, subject, button = self._workspace, self._workspace.subject, self.notices.button
        if text in subject.table.warnings:
            return button(
                "Check the reading", "See each guess, and overrule it.", self._show_reading
            )
        about_gaps = "missing, in" in text or "Interpolate" in text
        starts, ends = subject.gaps
        if about_gaps and ((starts > 0) & (ends < len(subject))).any():
            hint = "Fill as many gaps with a straight line as the window needs."
            return button("Interpolate short gaps", hint, self._fill_gaps)
        if (
            "No period" in text
            and not text.startswith("Auto")
            and workspace.settings.value("compare") == "shape"
        ):
            return button(
                "Compare values", "That needs no cycle.", lambda: workspace.set(compare="values")
            )
        return None

    def _fill_gaps(self) -> None:
        workspace = self._workspace
        longest = gap_to_fill(workspace.subject.dataset.values, workspace.methods.window)
        workspace.revise(preparation=workspace.open_recipe.preparation | {"interpolate": longest})
