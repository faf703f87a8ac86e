"""The reader's steps, in their order.

What users stored names rows and columns as one edition of the reader found them. So a step that
can move a row or rename a column never changes: a later edition adds a step, or replaces one.
This list is all that an edition is.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from offbeat_app.reading import account, assembly, missing, odd_cells, opening, positions, roles
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.formats import (
    edf,
    gpx,
    matlab,
    npy,
    parquet,
    signals,
    sound,
    workbook,
)
from offbeat_app.reading.layouts import counters, long, slots, totals
from offbeat_app.reading.options import EDITION, NONE
from offbeat_app.reading.records import lists, longest
from offbeat_app.reading.source import Format
from offbeat_app.reading.text import (
    among_words,
    dialect,
    heading,
    lines,
    numbers,
    splitting,
    uneven,
)
from offbeat_app.reading.times import (
    clock,
    elapsed,
    epochs,
    order,
    parts,
    plausibility,
    years,
    zones,
)


class Step(NamedTuple):
    run: Callable[[Draft], None]
    since: int = 1
    until: int = int(EDITION)
    """The first and the last edition that take it."""


class Section(NamedTuple):
    applies: Callable[[Draft], bool]
    steps: list[Step]


def _is(*formats: Format) -> Callable[[Draft], bool]:
    return lambda draft: draft.format in formats


def _wants_times(draft: Draft) -> bool:
    choice = draft.reading.time_column
    return bool(choice != NONE if choice else not draft.reading.rate)


_ALWAYS = _is(*Format)

SECTIONS = {
    "file": Section(
        _ALWAYS, [Step(opening.unpack), Step(opening.recognise), Step(opening.unwrap_json, since=3)]
    ),
    "GPX": Section(_is(Format.GPX), [Step(gpx.read_points)]),
    "JSON": Section(
        _is(Format.JSON),
        [Step(longest.read_longest_list, until=2), Step(lists.read_all_lists, since=3)],
    ),
    "MATLAB": Section(
        _is(Format.MATLAB),
        [Step(matlab.read_longest_variables, until=2), Step(matlab.read_all_variables, since=3)],
    ),
    "NumPy": Section(
        _is(Format.NUMPY),
        [Step(npy.read_by_rows, until=2), Step(npy.read_along_time, since=3)],
    ),
    "Parquet": Section(
        _is(Format.PARQUET),
        [
            Step(partial(parquet.read_columns, periods=False), until=1),
            Step(parquet.read_columns, since=2),
        ],
    ),
    "sound": Section(
        _is(Format.SOUND),
        [
            Step(sound.read_channels),
            Step(sound.unscale, since=3),
            Step(signals.take_as_is, since=3),
        ],
    ),
    "EDF": Section(
        _is(Format.EDF),
        [
            Step(edf.read_padded, until=2),
            Step(edf.read_signals, since=3),
            Step(signals.take_as_is, since=3),
        ],
    ),
    "workbook": Section(_is(Format.WORKBOOK), [Step(workbook.read_sheet)]),
    "text": Section(
        _is(Format.TEXT, Format.WORKBOOK),
        [
            Step(dialect.take_first_lines),
            Step(heading.set_footer_aside, since=2),
            Step(dialect.find_separator),
            Step(heading.keep_measures_whole, since=2),
            Step(dialect.split_first_lines),
            Step(uneven.transpose, since=3),
            Step(uneven.join_free_text, since=3),
            Step(dialect.find_data, until=1),
            Step(heading.find_data_under_preamble, since=2),
            Step(uneven.keep_odd_first_rows, since=3),
            Step(dialect.find_header),
            Step(uneven.prefer_commented_names, since=3),
            Step(heading.prefer_line_of_names, since=2),
            Step(dialect.obey_header_option),
            Step(uneven.number_extra_columns, since=3),
            Step(dialect.fit_names),
            Step(heading.read_units, since=2),
            Step(dialect.tell_layout),
            Step(heading.read_rate, since=2),
            Step(partial(splitting.split_cells, footer=lines.short_footer), until=1),
            Step(partial(splitting.split_cells, footer=lines.long_footer), since=2),
        ],
    ),
    "numbers": Section(
        _ALWAYS,
        [
            Step(account.take_preview),
            Step(totals.skip_repeated_headers, since=2),
            Step(numbers.narrow_digits, since=3),
            Step(odd_cells.tolerate, since=3),
            Step(partial(numbers.read_numbers, parse=numbers.parse_numbers), until=1),
            Step(partial(numbers.read_numbers, parse=numbers.parse_measured), since=2),
            Step(among_words.read_numbers_among_words, since=3),
            Step(assembly.require_numbers),
            Step(totals.skip_totals, since=2),
            Step(odd_cells.tidy, since=3),
            Step(clock.begin),
        ],
    ),
    "times": Section(
        _wants_times,
        [
            Step(years.stand_in, since=3),
            Step(clock.respell, since=2),
            Step(clock.respell_periods, since=3),
            Step(clock.find_dates),
            Step(clock.prefer_changing_dates, since=2),
            Step(parts.join_date, since=2),
            Step(parts.join_quarter, since=3),
            Step(years.join_month_and_day, since=3),
            Step(epochs.read_by_size, until=1),
            Step(partial(epochs.read_by_size, compact_dates=True), since=2, until=2),
            Step(epochs.read_by_steps, since=3),
            Step(epochs.find_countdown),
            Step(epochs.count_from_1904, since=2),
            Step(elapsed.read_chosen_clock, since=2),
            Step(clock.join_time_of_day),
            Step(zones.read_own_abbreviations, since=3),
            Step(zones.read_abbreviations, since=2),
            Step(partial(clock.read_dates, years_in_one_run=False, norm=1), until=1),
            Step(partial(clock.read_dates, norm=1), since=2, until=2),
            Step(clock.read_dates, since=3),
            Step(parts.add_hours, since=2),
            Step(years.place, since=3),
            Step(counters.add_slots, since=3),
            Step(elapsed.find_elapsed, since=2),
            Step(plausibility.mend_times, since=3),
            Step(clock.name_unread_times, since=2),
        ],
    ),
    "roles": Section(
        _ALWAYS,
        [
            Step(roles.find_labels),
            Step(counters.find_counters, since=3),
            Step(partial(roles.find_series, doubts=roles.plain_doubts), until=1),
            Step(partial(roles.find_series, doubts=roles.sparse_doubts), since=2, until=2),
            Step(partial(roles.find_series, doubts=roles.all_doubts), since=3),
            Step(positions.find_track),
            Step(assembly.assemble),
        ],
    ),
    "layout": Section(
        _ALWAYS,
        [
            Step(slots.unroll, since=2),
            Step(zones.place_in_zone, since=3),
            Step(long.widen, since=2, until=2),
            Step(long.widen_despite_odd_cells, since=3),
            Step(order.keep_runs_apart, since=2),
            Step(partial(order.put_in_order, repeated_hour=False), until=1),
            Step(order.put_in_order, since=2),
            Step(long.find_sparse_columns, since=2),
            Step(missing.apply_chosen_codes),
            Step(missing.find_codes, since=2),
            Step(elapsed.apply_rate),
            Step(zones.show_in_zone),
            Step(order.join_holes, until=1),
            Step(order.find_holes, since=2),
            Step(plausibility.doubt_times, since=3),
            Step(signals.add_slower, since=3),
            Step(positions.add_route),
            Step(account.close),
        ],
    ),
}


def run_steps(draft: Draft) -> None:
    edition = int(draft.reading.edition or EDITION)
    for section in SECTIONS.values():
        for step in section.steps if section.applies(draft) else ():
            if step.since <= edition <= step.until:
                step.run(draft)
