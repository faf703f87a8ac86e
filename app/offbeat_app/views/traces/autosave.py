"""Keeping the Traces page's files and settings in the browser, for a reload."""

import io
import json
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from offbeat.errors import InputError
from offbeat.slade.learner import Slade
from offbeat_app.analysis.saved import fingerprint
from offbeat_app.reading.samples import trace_catalogue
from offbeat_app.state.traces import Batch, TraceState
from offbeat_app.traces.options import checked
from offbeat_app.views.widgets.keeper import Keeper

_BUNDLE = "kept.offbeat-traces"


class TraceAutosave:
    def __init__(self, page: TraceState) -> None:
        self._page = page
        self.body = self._keeper = Keeper(self._heard, page.complain, store="offbeat-traces")
        self._awaited: dict[str, Any] | None = None
        page.param.watch(self._keep, ["parameters", "selected"])
        page.loading.param.watch(self._keep, ["result", "busy"])

    def open_uploads(self, files: Sequence[tuple[str, bytes]]) -> None:
        """The user's, or those that the browser has kept."""
        state, self._awaited = self._awaited, None
        if state is None or files[0][0] != _BUNDLE:
            self._page.open_uploads(files)
            return
        with suppress(ValueError, TypeError):
            self._resume(state, _unpacked(files[0][1]))

    def _heard(self, message: dict[str, Any]) -> None:
        with suppress(ValueError, TypeError, KeyError):  # none, or from a later release
            state = json.loads(message["state"])
            if sample := trace_catalogue().get(state["sample"]):
                self._resume(state, [(sample.title, sample.path)])
            elif message["files"]:
                self._awaited = state
                self._keeper.tell(resend=_BUNDLE)
            else:
                self._page.complain("The browser could not keep your files. Open them again.")
        self._keep()

    def _resume(self, state: dict[str, Any], files: Sequence[tuple[str, Any]]) -> None:
        with suppress(InputError, KeyError):
            checked(state["cutting"])
            Slade(**state["parameters"])
            sample = trace_catalogue().get(state["sample"])
            column = state["column"] and str(state["column"])
            self._page.resume(
                Batch(files, state["cutting"], column, sample),
                state["parameters"],
                state["selected"],
            )

    def _keep(self, *_: object) -> None:
        page = self._page
        if (
            not self._keeper.has_greeted
            or self._awaited
            or page.loading.busy
            or page.loading.result is None
        ):
            return
        batch = page.loading.result[0]
        state = {"sample": batch.sample and batch.sample.key, "cutting": batch.cutting}
        state |= {"column": batch.column, "parameters": page.parameters, "selected": page.selected}
        if self._keeper.is_news("state", text := json.dumps(state)):
            self._keeper.tell(state=text)
        if self._keeper.is_news("files", batch.files):
            bundle = None if batch.sample else _packed(batch.files)
            self._keeper.keep_files(bundle, bundle and fingerprint(bundle))


def _packed(files: Sequence[tuple[str, Any]]) -> bytes:
    """A line of names and sizes, and then the files in a row."""
    listing = json.dumps([[name, len(content)] for name, content in files])
    return b"".join([listing.encode(), b"\n", *(content for _, content in files)])


def _unpacked(bundle: bytes) -> list[tuple[str, bytes]]:
    stream = io.BytesIO(bundle)
    return [(str(name), stream.read(size)) for name, size in json.loads(stream.readline())]
