"""The one way in which results and the user's actions reach a tab's state."""

import logging
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.document.events import ColumnDataChangedEvent, DocumentPatchedEvent
from bokeh.models import ColumnDataSource
from panel.io.state import set_curdoc
from tornado.ioloop import IOLoop

log = logging.getLogger(__name__)

_open: dict[Document, "Mailbox"] = {}


class Mailbox:
    """Runs posted actions under the current document's lock. Those that wait travel together."""

    def __init__(self) -> None:
        self._document = pn.state.curdoc
        self._loop = IOLoop.current()
        self._actions: deque[Callable[[], None]] = deque()
        self._loaded = False
        pn.state.onload(self._on_load)
        _open[self._document] = self
        pn.state.on_session_destroyed(self._close)

    def post(self, action: Callable[[], None]) -> None:
        self._actions.append(action)
        # A document that is holding changes back may lose a callback added from another thread.
        self._loop.add_callback(self._schedule)

    def _close(self, _session: object) -> None:
        del _open[self._document]

    def _on_load(self) -> None:
        self._loaded = True
        self._loop.add_callback(self._schedule)

    def _schedule(self) -> None:
        if self._document.session_context is None:  # the tab has closed
            self._actions.clear()
        elif self._actions:
            self._document.add_next_tick_callback(self._deliver)

    async def _deliver(self) -> None:
        session = self._document.session_context.session
        # Earlier changes arrive with the document; the browser is not ready for these.
        if not self._loaded and session.connection_count:
            return
        self._document.hold("combine")
        for _ in range(len(self._actions)):
            try:
                with set_curdoc(self._document):
                    self._actions.popleft()()
            except Exception:  # a fault in one view must not hold up the others
                log.exception("Updating the page failed")
        await _send_held_changes(self._document, session)


async def _send_held_changes(document: Document, session: Any) -> None:
    """End the hold, and send its changes as one message, so that the browser paints once.

    This reaches into Bokeh. Its own `unhold` sends a message for each change, and Panel's `hold`
    can leave its last message unsent when the socket is busy.
    """
    held = document.callbacks._held_events
    changes = _whole([event for event in held if isinstance(event, DocumentPatchedEvent)])
    held[:] = [event for event in held if not isinstance(event, DocumentPatchedEvent)]
    document.unhold()
    for connection in list(session._subscribed_connections) if changes else ():
        await connection._socket.send_message(connection.protocol.create("PATCH-DOC", changes))


def _whole(changes: list[Any]) -> list[Any]:
    """The changes with each data source's sent once, and complete.

    They are written out only now, so one that names some columns would give the browser their
    final length beside the others' old one.
    """
    latest = {}
    for index, change in enumerate(changes):
        if isinstance(change, ColumnDataChangedEvent):
            change.cols = change.data = None
        is_data = getattr(change, "attr", None) == "data" and isinstance(
            change.model, ColumnDataSource
        )
        latest[change.model if is_data else index] = change
    return list(latest.values())


def soon(action: Callable[..., None], *arguments: Any) -> None:
    """Post to the current tab. Panel calls back without the lock that Bokeh's models need."""
    if mailbox := _open.get(pn.state.curdoc):
        mailbox.post(partial(action, *arguments))


def later(milliseconds: int, action: Callable[[], None]) -> None:
    if mailbox := _open.get(pn.state.curdoc):
        IOLoop.current().call_later(milliseconds / 1000, mailbox.post, action)
