"""Choosing the data: a sample, a file, and its column."""

from collections.abc import Callable, Mapping

import panel as pn
from markupsafe import Markup

from offbeat_app.samples import Sample, catalogue
from offbeat_app.state.workspace import Workspace
from offbeat_app.views import theme
from offbeat_app.views.widgets.basics import Text, follow, on_user_change, row
from offbeat_app.views.widgets.uploader import Uploader

_OWN_FILE = ""


class SampleMenu:
    """The menu of samples, which also names the user's own file, and the sample's story."""

    def __init__(self, samples: Mapping[str, Sample], open_sample: Callable[[str], None]) -> None:
        self._options = {sample.title: key for key, sample in samples.items()}
        self.select = pn.widgets.Select(**theme.widget(width=230, css_classes=["dark"]))
        self.story = Text(sizing_mode="stretch_width")
        on_user_change(self.select, lambda key: None if key == _OWN_FILE else open_sample(key))

    def show(self, name: str, sample: Sample | None) -> None:
        if sample is None:
            follow(self.select, options={name: _OWN_FILE} | self._options, value=_OWN_FILE)
            self.story.show()
            return
        follow(self.select, options=self._options, value=sample.key)
        story = Markup('<div class="story" title="{0} {1}">{0}</div>')
        self.story.show(story.format(sample.story, sample.credit))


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
        workspace.param.watch(self._follow, "subject")
        workspace.loading.param.watch(self._follow, "error")
        self._follow()

    def _follow(self, *_: object) -> None:
        subject = self._workspace.subject
        self._menu.show(subject.table.name, subject.recipe.sample)
        follow(self.column, options=list(subject.table.columns), value=subject.dataset.column)
