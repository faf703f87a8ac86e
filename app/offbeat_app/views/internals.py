"""Every use of Bokeh's and Panel's private parts.

If the private API changes, a public and slower way is taken, and a test says so. Where there is
none, the app stops with a message.
"""

import json
import re
from pathlib import Path
from typing import Any

import bokeh
import panel.auth
from bokeh.core import serialization
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.document import Document
from bokeh.document.events import ColumnDataChangedEvent, DocumentPatchedEvent
from bokeh.document.models import DocumentModelManager
from bokeh.models import ColumnDataSource
from panel.custom import JSComponent
from panel.io.server import Server
from panel.io.state import set_curdoc
from tornado.web import Application

from offbeat.errors import InputError

SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
FRONT = "front"
"""The tag of a plot's last renderers, if they change more often than the costly ones behind."""
_MOST_INLINE_BYTES = 2**18


def needed_scripts(tags: str) -> str:
    """Panel's script tags, less WebGL, which no plot uses, and the shim that `SCRIPT` replaces."""
    return re.sub(r'<script [^>]*src="[^"]*(/bokeh-gl\.|/es-module-shims)[^>]*></script>', "", tags)


def application_of(server: Server) -> Application:
    """There is no other way to it, and without it nothing guards the server: so no fallback."""
    application = getattr(server, "_tornado", None)
    if not isinstance(application, Application):
        raise InputError(
            f"Offbeat cannot guard its server under Bokeh {bokeh.__version__}, so it will not "
            "start. Install Offbeat again, which brings a version that fits."
        )
    return application


def login_needs_root() -> bool:
    """Panel 1.9 must be told where a login leads; later ones would add the prefix twice."""
    return not hasattr(panel.auth, "_default_next_url")


def remember_defaults() -> bool:
    """Bokeh works a default out anew at each look, which is half the time of building a page.

    This changes Bokeh for the whole process. It returns whether it could.
    """
    if not all(hasattr(PropertyDescriptor, n) for n in ("_get_default", "has_unstable_default")):
        return False
    work_out, may_vary = PropertyDescriptor._get_default, PropertyDescriptor.has_unstable_default
    defaults: dict[tuple[object, type], object] = {}
    varying: dict[tuple[object, type], bool] = {}

    def varies(descriptor: Any, model: Any) -> bool:
        if (key := (descriptor, type(model))) not in varying:
            varying[key] = may_vary(descriptor, model)
        return varying[key]

    def default(descriptor: Any, model: Any) -> Any:
        is_themed = descriptor.name in vars(model).get("__themed_values__", ())
        if (key := (descriptor, type(model))) in defaults and not is_themed:
            return defaults[key]
        value = work_out(descriptor, model)
        if isinstance(value, str | float | int | None) and not (
            is_themed or varies(descriptor, model)
        ):
            defaults[key] = value
        return value

    PropertyDescriptor._get_default = default  # type: ignore[method-assign, assignment]
    PropertyDescriptor.has_unstable_default = varies  # type: ignore[method-assign, assignment]
    return True


def shortcuts_hold(document: Document, session: Any) -> bool:
    connections = getattr(session, "_subscribed_connections", None)
    return (
        isinstance(getattr(document.callbacks, "_held_events", None), list)
        and type(document.models) in (DocumentModelManager, _LazyModelManager)
        and hasattr(document.models, "_document")
        and connections is not None
        and all(hasattr(getattr(each, "_socket", None), "send_message") for each in connections)
        and all(hasattr(each, "protocol") for each in connections)
    )


class _LazyModelManager(DocumentModelManager):
    """While changes are held, walks all models only if one may have come or gone.

    HoloViews asks for that walk at every update, and it took most of an update's time.
    """

    _stale = False

    def invalidate(self) -> None:
        self._stale = True
        super().invalidate()

    def recompute(self) -> None:
        callbacks = self._document().callbacks
        # Under Bokeh 3.10, a layout's new children do not invalidate the models.
        adopted = any(getattr(event, "attr", "") == "children" for event in callbacks._held_events)
        if self._stale or adopted or not callbacks.hold_value:
            self._stale = False
            super().recompute()


class FastComponent(JSComponent):
    """A component whose messages and plain values take a short way through Panel.

    The long one keeps a busy indicator, which we have none of, and looks for models in each value.
    """

    def _server_event(self, doc: Document, event: Any) -> None:
        if not hasattr(self, "_process_event"):
            super()._server_event(doc, event)
            return
        with set_curdoc(doc):
            self._process_event(event)

    def _update_model(self, events: Any, msg: Any, root: Any, model: Any, *rest: Any) -> None:
        is_plain = msg.keys().isdisjoint([*JSComponent.param, "esm", "importmap"])
        if is_plain and hasattr(self, "_set_on_model"):
            self._set_on_model(msg, root, model.data)
        else:
            super()._update_model(events, msg, root, model, *rest)


def skip_needless_walks(document: Document, session: Any) -> None:
    """Call this once the document has its roots."""
    if shortcuts_hold(document, session):
        document.models.__class__ = _LazyModelManager


async def send_held_changes(document: Document, session: Any) -> None:
    """End the hold, and send its changes as one message, so that the browser paints once.

    Bokeh's own `unhold` sends a message for each change, and Panel's `hold` can leave its last
    message unsent when the socket is busy.
    """
    if not shortcuts_hold(document, session):
        document.unhold()
        return
    held = document.callbacks._held_events
    changes = _whole([event for event in held if isinstance(event, DocumentPatchedEvent)])
    held[:] = [event for event in held if not isinstance(event, DocumentPatchedEvent)]
    document.unhold()
    for connection in list(session._subscribed_connections) if changes else ():
        message = connection.protocol.create("PATCH-DOC", changes)
        await connection._socket.send_message(_inlined(message))


def _inlined(message: Any) -> Any:
    """Each small array would follow as two frames, which costs more than spelling it out."""
    try:
        if sum(memoryview(each.data).nbytes for each in message.buffers) >= _MOST_INLINE_BYTES:
            return message
        inline = json.loads(json.dumps(message.content, default=serialization.Buffer.to_base64))
        return type(message)(message.create_header(), {}, inline)
    except (AttributeError, TypeError):
        return message


def _whole(changes: list[Any]) -> list[Any]:
    """The changes, with each data source's sent once.

    They are written out only now, so of several, one that names some columns would give the
    browser their final length beside the others' old one.
    """
    latest: dict[object, Any] = {}
    for index, change in enumerate(changes):
        source = getattr(change, "model", None)
        is_data = isinstance(source, ColumnDataSource) and change.attr == "data"
        if isinstance(change, ColumnDataChangedEvent) and source in latest:
            change.cols = change.data = None
        latest[source if is_data else index] = change
    return list(latest.values())
