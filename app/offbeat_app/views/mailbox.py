"""The one way in which results and the user's actions reach a tab's state."""

import asyncio
import logging
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc

from offbeat_app.views.internals import send_held_changes, skip_needless_walks

log = logging.getLogger(__name__)

_LONGEST_WAIT = 0.2

_open: dict[Document, "Mailbox"] = {}


class Mailbox:
    """Runs posted actions under the current document's lock. Those that wait travel together."""

    def __init__(self) -> None:
        self._document = pn.state.curdoc
        # Not the current thread's loop: from 3.10 on, Bokeh builds pages on worker threads.
        self._loop = self._document.session_context.server_context.application_context.io_loop
        self._actions: deque[Callable[[], None]] = deque()
        self.last_actions: deque[Callable[[], None]] = deque()
        """For the end of the delivery in hand."""
        self.expects: Callable[[], bool] = lambda: False
        """Whether a result is about to come, so that waiting for it spares the browser a paint."""
        self.urgent = False
        self.is_holding: Callable[[], bool] = lambda: False
        self.held: list[tuple[bool, Callable[[], None]]] = []
        """Redraws that wait for a new subject, each with whether it is about the subject itself."""
        self.complain: Callable[[str], None] = lambda _: None
        self._posted = asyncio.Event()
        self._loaded = False
        pn.state.onload(self._on_load)
        _open[self._document] = self
        pn.state.on_session_destroyed(self._close)

    def post(self, action: Callable[[], None]) -> None:
        self._actions.append(action)
        # A document that is holding changes back may lose a callback added from another thread.
        self._loop.add_callback(self._schedule)

    def post_later(self, seconds: float, action: Callable[[], None]) -> None:
        self._loop.add_callback(self._loop.call_later, seconds, self.post, action)

    def release(self) -> None:
        """Views hear of the subject first, and then of all else that changed with it."""
        held, self.held = self.held, []
        for _, redraw in sorted(held, key=lambda each: not each[0]):
            redraw()

    def fail(self, error: Exception) -> None:
        self.complain(f"A part of the page failed, and may be out of date ({error!r}). Reload it.")

    def _close(self, _session: object) -> None:
        del _open[self._document]
        self.expects = self.is_holding = lambda: False
        self.complain = lambda _: None

    def _on_load(self) -> None:
        self._loaded = True
        self._loop.add_callback(self._schedule)

    def _schedule(self) -> None:
        if self._document.session_context is None:  # the tab has closed
            self._actions.clear()
        elif self._actions:
            self._posted.set()
            self._document.add_next_tick_callback(self._deliver)

    async def _deliver(self) -> None:
        session = self._document.session_context.session
        # Earlier changes arrive with the document; the browser is not ready for these.
        if not self._actions or (not self._loaded and session.connection_count):
            return
        skip_needless_walks(self._document, session)
        self._document.hold("combine")
        self.urgent = False
        with self._document.models.freeze():
            self._run(self._actions)
            with suppress(TimeoutError):
                async with asyncio.timeout(_LONGEST_WAIT):
                    while not self.urgent and self.expects():
                        await self._posted.wait()
                        self._run(self._actions)
            self._run(self.last_actions)
        await send_held_changes(self._document, session)

    def _run(self, actions: deque[Callable[[], None]]) -> None:
        self._posted.clear()
        with set_curdoc(self._document):
            for _ in range(len(actions)):
                try:
                    actions.popleft()()
                except Exception as error:  # a fault in one view must not hold up the others
                    log.exception("Updating the page failed")
                    self.fail(error)


def current_mailbox() -> Mailbox | None:
    return _open.get(pn.state.curdoc)


def hurry() -> None:
    """Have the changes in hand sent at once, without waiting for other results."""
    if mailbox := current_mailbox():
        mailbox.urgent = True


def soon(action: Callable[..., None], *arguments: Any) -> None:
    """Post to the current tab. Panel calls back without the lock that Bokeh's models need."""
    if mailbox := current_mailbox():
        mailbox.post(partial(action, *arguments))


def finally_(action: Callable[[], None]) -> None:
    """Once the actions in hand are over, and in the same message as their changes."""
    if mailbox := current_mailbox():
        mailbox.last_actions.append(action)


def later(milliseconds: int, action: Callable[[], None]) -> None:
    if mailbox := current_mailbox():
        mailbox.post_later(milliseconds / 1000, action)
