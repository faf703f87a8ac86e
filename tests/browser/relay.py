"""A proxy on loopback, to put TLS, a slow line or a dead one between a browser and the app."""

import asyncio
import threading
from contextlib import contextmanager, suppress


class Relay:
    def __init__(self):
        self.target, self.port = None, None
        self.headers = b""
        """Added to each request, which then has a connection of its own."""
        self.delay_scripts = 0
        self._era = 0

    def swallow_open_connections(self):
        """They stay open, and nothing passes: as after a laptop's sleep."""
        self._era += 1

    async def serve(self, reader, writer):
        era = self._era

        async def pump(source, sink):
            with suppress(OSError):
                while data := await source.read(65536):
                    if era == self._era or not upgraded:
                        sink.write(data)
                        await sink.drain()
            sink.close()

        with suppress(OSError, asyncio.IncompleteReadError, asyncio.CancelledError):
            head = await reader.readuntil(b"\r\n\r\n")
            if not (upgraded := b"upgrade: websocket" in head.lower()):
                head = head.replace(b"Connection: keep-alive", b"Connection: close")
            if b"bokeh.min.js" in head:
                await asyncio.sleep(self.delay_scripts)
            theirs, ours = await asyncio.open_connection("127.0.0.1", self.target)
            ours.write(head[:-2] + self.headers + b"\r\n")
            await asyncio.gather(pump(reader, ours), pump(theirs, writer))


@contextmanager
def relayed(tls=None):
    relay, loop, started = Relay(), asyncio.new_event_loop(), threading.Event()
    stop = asyncio.Event()

    async def main():
        server = await asyncio.start_server(relay.serve, "127.0.0.1", 0, ssl=tls)
        relay.port = server.sockets[0].getsockname()[1]
        started.set()
        await stop.wait()
        server.close()
        for task in (others := asyncio.all_tasks() - {asyncio.current_task()}):
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)

    thread = threading.Thread(target=loop.run_until_complete, args=[main()], daemon=True)
    thread.start()
    started.wait()
    try:
        yield relay
    finally:
        loop.call_soon_threadsafe(stop.set)
        thread.join(10)
