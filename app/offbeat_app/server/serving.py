"""Serving the app."""

import ctypes
import gc
import logging
import os
import secrets
import sys
import threading
import warnings

import panel.auth
from panel.io.server import Server, get_server

from offbeat_app.pages.explorer import explorer
from offbeat_app.server.access import Access
from offbeat_app.state.inputs import Opening

# A tab that has been gone this long is closed: its jobs stop and its memory is freed.
_GONE_MS = 5000


def serve(opening: Opening, access: Access, *, show: bool = True) -> None:
    """Serve until Ctrl-C, and then end the process."""
    logging.basicConfig(level=logging.WARNING, format="%(levelname)s: %(message)s")
    # A thread that wants the GIL waits this long. Many short waits lie between slider and paint.
    sys.setswitchinterval(0.0005)
    server = start(opening, access, show=show)
    gc.freeze()  # what is loaded by now stays, so no collection need look at it
    print(f"Offbeat is running at {access.url(server.port)} (Ctrl-C stops it)", file=sys.stderr)
    server.io_loop.start()
    # An orderly exit would wait for every kernel in flight, and nothing is left to write.
    sys.stderr.flush()
    os._exit(0)


def start(opening: Opening, access: Access, *, show: bool = False) -> Server:
    """A listening server on this thread's event loop."""
    # The browser describes in full any control that was built after the page, when first used.
    warnings.filterwarnings("ignore", "reference already known")
    login, port = access.login(), access.free_port()
    server = get_server(
        {"/": lambda: _tab(explorer(opening)), "/traces": _traces},
        port=port,
        address=access.address,
        prefix=access.path,
        # Panel 1.9 must be told where a login leads; later ones would add the prefix twice.
        root_path=None if hasattr(panel.auth, "_default_next_url") else f"{access.path}/",
        websocket_origin=access.allowed_origins(port),
        title="Offbeat",
        show=show,
        location=False,
        # Only ids that this server gave out are taken, so no tab can join another's.
        sign_sessions=True,
        secret_key=secrets.token_hex(32),
        check_unused_sessions_milliseconds=1000,
        unused_session_lifetime_milliseconds=_GONE_MS,
        **login,
    )
    server.start()
    return server


def _traces() -> panel.Template:
    from offbeat_app.pages.traces import traces  # and with it HoloViews, which is slow to load

    return _tab(traces())


def _tab(page: panel.Template) -> panel.Template:
    # A second after it closes, Bokeh has collected the document, and cancelled jobs have unwound.
    panel.state.on_session_destroyed(lambda _: threading.Timer(1, _release_memory).start())
    return page


def _release_memory() -> None:
    """Allocators keep what was freed for later, which would look like a leak in a long run."""
    if "pyarrow" in sys.modules:
        sys.modules["pyarrow"].default_memory_pool().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
