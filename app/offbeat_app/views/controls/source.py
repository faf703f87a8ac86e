"""Choosing the data: a sample, a file, and its column."""

import panel as pn

from offbeat_app.reading.samples import catalogue
from offbeat_app.state.workspace import Workspace
from offbeat_app.views import theme
from offbeat_app.views.widgets.basics import follow, on_user_change, row
from offbeat_app.views.widgets.sample_menu import SampleMenu
from offbeat_app.views.widgets.uploader import Uploader


class Source:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._menu = SampleMenu(catalogue(), workspace.open_sample)
        uploader = Uploader(
            workspace.open_upload,
            workspace.complain,
            hint="Open a file of your own. You can also drop it anywhere on the page.",
            catches_drops=True,
            css_classes=["dark"],
        )
        self.chooser = row(self._menu.select, uploader)
        self.story = self._menu.story
        self.column = pn.widgets.Select(
            label="Column",
            description="The column to look for anomalies in.",
            **theme.widget(sizing_mode="stretch_width"),
        )
        on_user_change(self.column, lambda name: workspace.revise(column=name))
        workspace.inputs.param.watch(self._follow, "subject")
        workspace.loading.param.watch(self._follow, "error")
        self._follow()

    def _follow(self, *_: object) -> None:
        subject = self._workspace.subject
        self._menu.show(subject.table.name, subject.recipe.sample)
        follow(self.column, options=list(subject.table.columns), value=subject.dataset.column)
