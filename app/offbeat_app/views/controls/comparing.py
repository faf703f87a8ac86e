"""The sidebar's buttons to undo, redo and pin."""

from markupsafe import Markup

from offbeat_app.state.workspace import Workspace
from offbeat_app.views.watching import watch
from offbeat_app.views.widgets.part import Part


class HistoryControls(Part):
    """Each button appears when there is a use for it."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._history = workspace.history
        watch(workspace.history, self._follow, "past", "future", "pinned")
        self._follow()

    def _follow(self, *_: object) -> None:
        history, pinned = self._history, self._history.pinned
        undo = self.button(
            "Undo", "Take back the last change of a parameter or mark (Z).", history.undo
        )
        redo = self.button("Redo", "Make it again (Y).", history.redo)
        pin = "Keep this result in sight, to compare (P)."
        self.show(
            self.button("Unpin" if pinned else "Pin", pin, history.toggle_pin),
            undo if history.past else None,
            redo if history.future else None,
            pinned and Markup("<p>Pinned: {}</p>").format(pinned.description),
        )
