"""Serving the app."""

import socket
import sys

from panel.io.server import get_server

from offbeat.errors import InputError
from offbeat_app.page import explorer
from offbeat_app.state.opening import Opening

LOOPBACK = "127.0.0.1"
DEFAULT_PORT = 5006


def serve(opening: Opening, *, port: int | None = None, show: bool = True) -> None:
    """Serve until interrupted. With no `port`, take the first free one from the default on."""
    port = _free_port(port)
    server = get_server(
        {"/": lambda: explorer(opening)},
        port=port,
        address=LOOPBACK,
        websocket_origin=[f"localhost:{port}", f"{LOOPBACK}:{port}"],
        title="Offbeat",
        show=show,
        location=False,
    )
    server.start()
    print(f"Offbeat is running at http://localhost:{port}/ (Ctrl-C stops it)", file=sys.stderr)
    server.io_loop.start()


def _free_port(wanted: int | None) -> int:
    for port in range(DEFAULT_PORT, DEFAULT_PORT + 100) if wanted is None else [wanted]:
        try:
            with socket.create_server((LOOPBACK, port)) as probe:
                return probe.getsockname()[1]
        except OSError as error:
            reason = error.strerror.partition(" (")[0] if error.strerror else error
    raise InputError(f"Port {port} cannot be used: {reason}. Choose another with --port.")
