"""The parts that both pages have: the menu of samples, the alert, and the notices."""

from collections.abc import Callable, Mapping

from markupsafe import Markup

from offbeat_app.data.wording import counted
from offbeat_app.reading.samples import Sample, catalogue
from offbeat_app.state.page import PageState
from offbeat_app.views.widgets.part import Part

_TOUR = Markup('<button type="button" data-action="Take the tour">Take the tour</button>')
_ALERT = Markup('<p role="alert">{}</p>')
_NOTICE = Markup('<li class="warning">{} {}</li>')
_NOTICES = Markup("<details open><summary>{}</summary><ul>{}</ul></details>")


class SampleMenu:
    """It also names the user's own file. `story` tells of the sample."""

    def __init__(self, samples: Mapping[str, Sample], open_sample: Callable[[str], None]) -> None:
        self._options = {sample.title: key for key, sample in samples.items()}
        self._open_sample = open_sample
        self._own: dict[str, Callable[[], None]] = {}
        self.menu, self.story = Part(), Part()

    def _open(self, key: str) -> None:
        if key:
            self._open_sample(key)
        for reopen in () if key else self._own.values():
            reopen()

    def show(
        self, name: str, sample: Sample | None, reopen: Callable[[], None] | None = None
    ) -> None:
        """A file that can be opened again stays in the menu while a sample is on show."""
        if sample is None:
            self._own = {name: reopen} if reopen else {}
        own = dict.fromkeys(self._own if sample else [name], "")
        options, chosen = own | self._options | own, sample.key if sample else ""
        self.menu.show(self.menu.menu("Data", "Choose a sample.", options, chosen, self._open))
        story = Markup('<span class="story" title="{0} {1}">{0}</span>')
        toured = sample is not None and sample.key == next(iter(catalogue()))
        self.story.show(
            story.format(sample.story, sample.credit) if sample else None, _TOUR * toured
        )


class Alert(Part):
    def __init__(
        self, page: PageState, remedy: Callable[[Part], Markup | None] = lambda _: None
    ) -> None:
        super().__init__()
        self._page, self._remedy = page, remedy
        page.param.watch(self._draw, "problem")
        self._draw()

    def _draw(self, *_: object) -> None:
        close = self.button("Close", "Hide this message.", self._page.dismiss_error)
        problem = self._page.problem
        self.show(*((_ALERT.format(problem), self._remedy(self), close) if problem else ()))


class Notices(Part):
    def list(self, remedies: Mapping[str, Markup | None]) -> None:
        """Each notice, with a button if there is something to do about it."""
        items = Markup().join(_NOTICE.format(text, each or "") for text, each in remedies.items())
        self.show(items and _NOTICES.format(counted(len(remedies), "notice"), items))
