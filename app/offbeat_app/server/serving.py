"""Serving the app."""

import gc
import logging
import os
import secrets
import signal
import sys
import threading
import time
import warnings
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import panel
from bokeh.settings import settings as bokeh_settings
from panel.io.server import Server, get_server
from tornado.ioloop import PeriodicCallback

from offbeat_app.pages.explorer import explorer
from offbeat_app.server.access import Access
from offbeat_app.server.guard import guard
from offbeat_app.state.allocator import release_unused, use_one_heap
from offbeat_app.state.inputs import Opening
from offbeat_app.views.internals import application_of, login_needs_root, remember_defaults

# A tab that has been gone this long is closed: its jobs stop and its memory is freed.
_GONE_SECONDS = 5
# Until it has first connected, a page may take this long to load.
_LOADING_SECONDS = 600
_COLLECTING_SECONDS = 60


def serve(opening: Opening, access: Access, *, show: bool = True) -> None:
    """Serve until Ctrl-C, and then end the process."""
    logging.basicConfig(level=logging.WARNING, format="%(levelname)s: %(message)s")
    # A thread that wants the GIL waits this long. Many short waits lie between slider and paint.
    sys.setswitchinterval(0.0005)
    # The page is the same every time, so checking its models would only delay it.
    bokeh_settings.perform_document_validation.set_value(False)
    remember_defaults()
    use_one_heap()
    server = start(opening, access, show=show)
    gc.freeze()  # what is loaded by now stays, so no collection need look at it
    gc.set_threshold(100_000)
    # An orderly exit would wait for the event loop and every kernel in flight, with nothing left
    # to write. A KeyboardInterrupt can be swallowed, and is never raised in a background job.
    signal.signal(signal.SIGINT, lambda *_: os._exit(0))
    print(f"Offbeat is running at {access.url(server.port)} (Ctrl-C stops it)", file=sys.stderr)
    server.io_loop.start()


def start(opening: Opening, access: Access, *, show: bool = False) -> Server:
    """A listening server on this thread's event loop."""
    # The browser describes in full any control that was built after the page, when first used.
    warnings.filterwarnings("ignore", "reference already known")
    # HoloViews silences this for empty layers, but in a way that another thread can undo.
    warnings.filterwarnings("ignore", "All-NaN", module="holoviews")
    login, port = access.login(), access.free_port()
    sites = access.sites(port)
    logging.getLogger("bokeh.server.util").setLevel(logging.ERROR)  # which would warn of the *
    server = get_server(
        {"/": lambda: _tab(explorer(opening)), "/traces": _traces},
        port=port,
        address=access.address,
        prefix=access.path,
        root_path=f"{access.path}/" if login_needs_root() else None,
        # The guard checks origins. Bokeh knows no IPv6 or default ports, and Tornado may skip it.
        websocket_origin="*",
        use_xheaders=bool(access.origins),
        title="Offbeat",
        show=show,
        location=False,
        # Only ids that this server gave out are taken, so no tab can join another's.
        sign_sessions=True,
        secret_key=secrets.token_hex(32),
        check_unused_sessions_milliseconds=1000,
        unused_session_lifetime_milliseconds=1000 * _LOADING_SECONDS,
        session_token_expiration=_LOADING_SECONDS,
        **login,
    )
    guard(application_of(server), sites, access.path)
    PeriodicCallback(partial(_close_gone_tabs, server, WeakKeyDictionary()), 1000).start()
    PeriodicCallback(partial(_collect, server), 1000 * _COLLECTING_SECONDS).start()
    server.start()
    return server


def _close_gone_tabs(server: Server, last_seen: WeakKeyDictionary[Any, float]) -> None:
    """Bokeh has one lifetime for a tab that has gone and for one that is still loading."""
    now = time.monotonic()
    for session in server.get_sessions():
        if session.connection_count:
            last_seen[session] = now
        elif now - last_seen.get(session, now) > _GONE_SECONDS:
            session.request_expiration()


def _collect(server: Server) -> None:
    """A tab that stays open leaves garbage in too few objects to start a collection."""
    if server.get_sessions():
        gc.collect()
        release_unused()


def _traces() -> panel.Template:
    from offbeat_app.pages.traces import traces  # and with it HoloViews, which is slow to load

    return _tab(traces())


def _tab(page: panel.Template) -> panel.Template:
    # A second after it closes, Bokeh has collected the document, and cancelled jobs have unwound.
    panel.state.on_session_destroyed(lambda _: threading.Timer(1, release_unused).start())
    return page
