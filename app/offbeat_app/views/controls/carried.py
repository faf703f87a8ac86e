"""The line that says what a new file kept of the work on the last one."""

from markupsafe import Markup

from offbeat_app.analysis.carrying import Carried
from offbeat_app.analysis.saved import SUFFIX
from offbeat_app.data.wording import shortened
from offbeat_app.state.workspace import Workspace
from offbeat_app.views.watching import watch
from offbeat_app.views.widgets.part import Part
from offbeat_app.views.widgets.shell import Shell

_LINE = Markup('<p role="status">{}</p>')


class CarriedLine(Part):
    def __init__(self, workspace: Workspace, shell: Shell) -> None:
        super().__init__()
        self._workspace, self._shell = workspace, shell
        watch(workspace, self._draw, "carried")
        self._draw()

    def _draw(self, *_: object) -> None:
        workspace, carried = self._workspace, self._workspace.carried
        if carried is None or not carried.told:
            self.show()
            return
        fresh = self.button("Start afresh", "Drop all that was kept.", workspace.start_afresh)
        self.show(
            _LINE.format(carried.told),
            fresh if carried.analysis else None,
            self._way_back(carried),
            self.button(
                "Close", "Hide this.", lambda: setattr(workspace, "carried", None), name="Hide this"
            ),
        )

    def _way_back(self, carried: Carried) -> Markup | None:
        earlier = carried.earlier
        if carried.source is not None:
            name = shortened(earlier.name, 20)
            label = f"Back to {'the earlier file' if earlier.name == carried.name else name}"
            hint = "Open it again, with its marks."
            return self.button(label, hint, self._workspace.go_back)
        if not carried.left:
            return None
        return self.button(
            "Save the earlier marks",
            "As an analysis, which opens on a file that has their rows.",
            lambda: self._shell.download(f"earlier marks{SUFFIX}", earlier.to_bytes()),
        )
