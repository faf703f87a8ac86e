"""The menu of samples."""

from collections.abc import Callable, Mapping

import panel as pn
from markupsafe import Markup

from offbeat_app.reading.samples import Sample
from offbeat_app.views import theme
from offbeat_app.views.widgets.basics import Text, follow, on_user_change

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
