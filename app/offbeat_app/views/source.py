"""Choosing the data: a sample, a file, and its column."""

import panel as pn
from markupsafe import Markup

from offbeat_app.samples import catalogue
from offbeat_app.state.workspace import Workspace
from offbeat_app.views import theme
from offbeat_app.views.widgets.basics import Text, follow, on_user_change, row
from offbeat_app.views.widgets.uploader import Uploader

_OWN_FILE = ""


class Source:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._sample = pn.widgets.Select(**theme.widget(width=270, css_classes=["dark"]))
        on_user_change(self._sample, self._choose)
        uploader = Uploader(
            workspace.open_upload,
            workspace.complain,
            hint="Open a file of your own. You can also drop it anywhere on the page.",
            catches_drops=True,
            css_classes=["dark"],
        )
        self.chooser = row(self._sample, uploader)
        self.story = Text(sizing_mode="stretch_width")
        self.column = pn.widgets.Select(
            label="Column",
            description="The column to look for anomalies in.",
            **theme.widget(sizing_mode="stretch_width"),
        )
        on_user_change(self.column, lambda name: workspace.revise(column=name))
        workspace.param.watch(self._follow, "subject")
        workspace.loading.param.watch(self._follow, "error")
        self._follow()

    def _choose(self, key: str) -> None:
        if key != _OWN_FILE:
            self._workspace.open_sample(key)

    def _follow(self, *_: object) -> None:
        subject = self._workspace.subject
        sample = subject.recipe.sample
        options = {entry.title: key for key, entry in catalogue().items()}
        if sample is None:
            options = {subject.table.name: _OWN_FILE} | options
        follow(self._sample, options=options, value=sample.key if sample else _OWN_FILE)
        follow(self.column, options=list(subject.table.columns), value=subject.dataset.column)
        story = Markup('<div class="story" title="{0} {1}">{0}</div>')
        self.story.show(*([story.format(sample.story, sample.credit)] if sample else []))
