"""The buttons that follow a file and replay a series, and the line that tells what is new."""

from functools import partial

from markupsafe import Markup

from offbeat_app.data.wording import counted
from offbeat_app.export.verdict import statement
from offbeat_app.state.workspace import Workspace
from offbeat_app.views.watching import watch
from offbeat_app.views.widgets.part import Part

_NEWS = Markup("<strong>New: finding {0}</strong> <time>{1.when}</time> {1.what}{2}")
_EARLY = Markup("<mark>Early alert</mark> <time>{0.when}</time> {0.what}{1}")
_SMALL = Markup(" <small>{}</small>")
_SPEEDS = {"in 10 s": 10, "in 30 s": 30, "in 2 min": 120}


class LiveControls:
    """In several parts, so that a new frame takes no button from under the pointer."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._live = workspace, workspace.live
        self.switches, self.player, self.scrubber = Part(), Part(), Part()
        self.extent, self.news, self.news_tools = Part(), Part(), Part()
        names = "switches", "player", "scrubber", "extent", "news", "news_tools"
        self.parts = {name: getattr(self, name) for name in names}
        watch(workspace.inputs, self._draw, "subject")
        watch(self._live, self._draw, "following", "playing", "seconds")
        watch(self._live.job, self._draw, "error")
        watch(self._live.early.job, self._draw, "result")
        watch(workspace.findings, self._draw, "review")
        self._draw()

    def _draw(self, *_: object) -> None:
        live, subject, part = self._live, self._workspace.subject, self.switches
        replay = part.button(
            "Replay",
            "Play the series as if it were arriving.",
            live.stop if live.is_replaying else live.replay,
            pressed=live.is_replaying,
        )
        follow = part.button(
            "Follow",
            "Keep up with the file as it grows.",
            partial(live.follow, on=not live.following),
            pressed=live.following,
        )
        part.show(replay, follow if live.can_follow else None)
        self._draw_player()
        is_live = live.following or live.is_replaying
        until = counted(len(subject), "point")
        until += f", to {subject.axis.place(len(subject) - 1)}" * subject.axis.timed
        self.extent.show(f"{'Following: ' * live.following}{until}" * is_live)
        self._draw_news(is_live=is_live)

    def _draw_player(self) -> None:
        live, subject, part = self._live, self._workspace.subject, self.player
        if not live.is_replaying:
            part.show()
            self.scrubber.show()
            return
        choose = partial(setattr, live, "seconds")
        part.show(
            part.button("Pause" if live.playing else "Play", "Play or pause.", live.replay),
            part.menu("Speed", "How long the whole series takes.", _SPEEDS, live.seconds, choose),
        )
        self.scrubber.show(
            self.scrubber.track("Position", len(subject), subject.whole_length, live.scrub)
        )

    def _draw_news(self, *, is_live: bool) -> None:
        workspace, tools, error = self._workspace, self.news_tools, self._live.job.error
        if not error and (early := self._live.early.after(workspace.subject)):
            self.news.show(_EARLY.format(early, _SMALL.format("Auto has yet to check it.")))
            tools.show()
            return
        review = workspace.findings.review
        places = self._live.news(review) if is_live else []
        if error or not places:
            calm = "No new finding." if workspace.answer else "Auto has not answered."
            self.news.show((error or calm) * is_live)
            tools.show()
            return
        *earlier, last = places
        more = _SMALL.format(f"and {len(earlier):,} more") if earlier else ""
        self.news.show(
            _NEWS.format(last + 1, statement(workspace.subject.dataset, review, last), more)
        )
        show = partial(workspace.go.to_finding, last)
        tools.show(tools.button("Show", "Zoom to it, and inspect it.", show, name="Show the news"))
