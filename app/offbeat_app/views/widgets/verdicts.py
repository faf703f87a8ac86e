"""The buttons that confirm or dismiss a stretch, and its note."""

import panel as pn

from offbeat_app.state.workspace import Workspace
from offbeat_app.views import theme
from offbeat_app.views.widgets.basics import button, follow, on_user_change, row


class VerdictTools:
    """Acts on the stretch in the inspector."""

    def __init__(self, workspace: Workspace) -> None:
        self._triage = triage = workspace.triage
        self._buttons = {
            "confirmed": button(
                "Confirm", "It is an anomaly (C).", lambda: triage.judge("confirmed")
            ),
            "dismissed": button(
                "Dismiss", "It is harmless (X).", lambda: triage.judge("dismissed")
            ),
        }
        self._note = pn.widgets.TextInput(placeholder="Note", **theme.widget(width=120))
        on_user_change(self._note, triage.write_note)
        self.body = row(*self._buttons.values(), self._note)
        triage.param.watch(self._follow, "marks")
        for job in (workspace.focusing, workspace.previewing):
            job.param.watch(self._follow, "result")

    def _follow(self, *_: object) -> None:
        target = self._triage.target
        mark = self._triage.mark_at(target)
        for verdict, control in self._buttons.items():
            chosen = ["chosen"] if mark and mark.verdict == verdict else []
            control.param.update(disabled=target is None, css_classes=chosen)
        follow(self._note, value=mark.note if mark else "", disabled=target is None)
