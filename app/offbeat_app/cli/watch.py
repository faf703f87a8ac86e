"""`offbeat watch`: alerts on a file or a pipe as it grows."""

import json
import time
from contextlib import closing
from functools import partial
from pathlib import Path

import click

from offbeat.errors import InputError
from offbeat.monitor.expectation import WARM_UP
from offbeat_app.cli import options
from offbeat_app.cli.inputs import channel_options, data_options, open_table
from offbeat_app.cli.options import SectionedCommand
from offbeat_app.cli.terminal import printable, say
from offbeat_app.data.files import reading_file
from offbeat_app.data.times import duration
from offbeat_app.export.output import atomic_bytes
from offbeat_app.export.results import Record
from offbeat_app.prepare.flags import DataFlags
from offbeat_app.watching.rows import FEWEST_LINES, Layout
from offbeat_app.watching.session import Session
from offbeat_app.watching.tail import FileTail, PipeTail, Place

_POLL_SECONDS = 0.1
# A source is silent after so many of its usual steps, and no sooner than after so many seconds.
_SILENT_STEPS, _SILENT_SECONDS = 5, 60

_warn, _note = partial(say, "Warning"), partial(say, "Note")


@click.command(cls=SectionedCommand)
@click.argument("file", type=options.FILE)
@click.option(
    "--state",
    type=options.FILE,
    metavar="FILE",
    help="Keep the state here, and go on from it after a restart.",
)
@click.option("--once", is_flag=True, help="Read what is there, and exit.")
@click.option(
    "--reference", type=options.FILE, metavar="FILE", help="Start from this history or normal data."
)
@click.option(
    "--silence",
    type=click.FloatRange(min=0, min_open=True),
    metavar="SECONDS",
    help="Warn after so long with no new line. By default five usual steps, or at least a minute.",
)
@options.format_choice("table", "json")
@channel_options
@data_options
def watch(
    file: Path,
    state: Path | None,
    once: bool,
    reference: Path | None,
    silence: float | None,
    output_format: str,
    data: DataFlags,
) -> None:
    """Print a line when an event in FILE begins or ends. FILE is - for standard input."""
    if data.preparation:
        flag = options.flag(next(iter(data.preparation)))
        raise InputError(f"{flag} does not apply to watch, which takes each reading as it comes.")
    session = _restored(state, data) if state and state.exists() else None
    place, name = session.place if session else Place(), file.name
    if str(file) == "-" or file.is_fifo():
        name = "The input"
        tail: FileTail | PipeTail = PipeTail(click.open_file(str(file), "rb"))  # type: ignore[arg-type]
    else:
        tail = FileTail(file, place, _warn)
    text, heard, is_silent = b"", time.monotonic(), False
    with closing(tail):
        while True:
            text += (news := tail.lines())
            is_last = tail.is_over or (once and not news and isinstance(tail, FileTail))
            if session is None and (
                text.count(b"\n") >= FEWEST_LINES or (is_last and text.count(b"\n") > 2)
            ):
                session = _started(text, name, reference, data, place)
            if session is not None and text:
                _tell(session, text, output_format, state)
                text = b""
            if is_last:
                if isinstance(tail, FileTail) and tail.is_in_a_line and state is None:
                    _warn("The last line has no line break, so it may be half written. Skipped it.")
                break
            if news:
                if is_silent:
                    _note("Lines are coming again.")
                heard, is_silent = time.monotonic(), False
                continue
            patience = silence or max(
                _SILENT_SECONDS, _SILENT_STEPS * (session.clock.step / 1e6 if session else 0)
            )
            if not is_silent and (is_silent := time.monotonic() - heard > patience):
                _warn(f"{name} has been silent for {duration(1000 * patience)}.")
            time.sleep(_POLL_SECONDS)
    if session is None or session.monitor.is_warming_up:
        _note(f"Still warming up: nothing is checked before there are {WARM_UP} readings.")


def _restored(state: Path, data: DataFlags) -> Session:
    with reading_file(state, state):
        session = Session.from_bytes(state.read_bytes())
    layout = session.layout
    if data.column or data.columns or data.reading:
        others = any(layout.options.get(name) != value for name, value in data.reading.items())
        if others or ((data.column or data.columns) and layout.chosen(data) != layout.columns):
            raise InputError(
                f"{state} was made with other columns or options. Delete it to start anew."
            )
    return session


def _started(
    text: bytes, name: str, reference: Path | None, data: DataFlags, place: Place
) -> Session:
    layout = Layout.of(text, name, data, _note)
    session = Session.started(layout, open_table(reference, data) if reference else None, place)
    if session.monitor.is_warming_up:
        _note(f"Warming up: alerts begin once there are {WARM_UP} readings.")
    return session


def _tell(session: Session, text: bytes, output_format: str, state: Path | None) -> None:
    """Events go out before the state is saved, so that a kill may repeat some but loses none."""
    for record in session.events(text, _warn):
        click.echo(json.dumps(record) if output_format == "json" else _line(record))
    if state is not None:
        with atomic_bytes(state) as stream:
            stream.write(session.to_bytes())


def _line(record: Record) -> str:
    when = record["end_time"] or f"row {record['end'] - 1:,}"
    if record["event"] == "raised":
        return printable(f"{when}  Alert {record['rank']}: {record['reason']}")
    began = record["start_time"] or f"row {record['start']:,}"
    return f"{when}  Alert {record['rank']} has ended. It began at {began}."
