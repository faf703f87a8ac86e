"""Columns that count the slots of a day, the weekdays or the months, and measure nothing."""

import re

import numpy as np

from offbeat.arrays import Floats
from offbeat_app.reading import roles
from offbeat_app.reading.draft import Draft
from offbeat_app.reading.layouts.slots import SLOTS_A_DAY
from offbeat_app.reading.odd_cells import few
from offbeat_app.reading.times.parts import are_repeated_days

_SAMPLE_ROWS = 20_000
_SLOT_NAME = re.compile(r"period|slot|interval|block|hour|\bhh\b|quarter|\b(isp|ptu|sp)\b", re.I)
_CALENDAR_NAME = re.compile(
    r"(week|month|quarter|year|weekday|dow|doy|woy|season|day|hour)s?"
    r"([\W_]*(of[\W_]*\w+|no|nr|num(ber)?))?$",
    re.I,
)
_PART_NAME = re.compile(r"(year|month|day|hour|minute|second)$", re.I)


def add_slots(draft: Draft) -> None:
    """Dates that come many times each are completed by the number of the half hour, or the like."""
    stamps = draft.clock.stamps
    if stamps is None or not are_repeated_days(stamps.times):
        return
    for column, values in roles.free(draft).items():
        if _SLOT_NAME.search(column.name) and _goes_round(values, draft.odd):
            first = np.nanquantile(values, 0.001, method="higher")
            # When clocks go back, a day has an hour's worth of slots more.
            count = np.nanquantile(values, 0.99, method="lower") - first + 1
            slots = min(SLOTS_A_DAY, key=lambda each: abs(each - count))
            if first in (0, 1) and abs(count - slots) <= slots / 24:
                unread = ~((first <= values) & (values < first + slots * 25 / 24))
                minutes = np.where(unread, 0, values - first) * (1440 // slots)
                times = stamps.times + minutes.astype("m8[m]")
                unread |= False if stamps.unread is None else stamps.unread
                draft.clock.stamps = stamps._replace(times=times, unread=unread)
                draft.clock.parts.append(column)
                return


def find_counters(draft: Draft) -> None:
    """They change only when the time does, or else they tell several series apart."""
    free, stamps = roles.free(draft), draft.clock.stamps
    if stamps is None:
        return
    still = np.diff(stamps.times[:_SAMPLE_ROWS]) == np.timedelta64(0, "s")
    # One such name may be a measurement's. Several only spell the time out.
    parts = [column for column in free if _PART_NAME.match(column.name)]
    for column, values in free.items():
        head = values[:_SAMPLE_ROWS]
        if np.count_nonzero(still & (np.diff(head) != 0)) > 2 * draft.odd:
            continue
        named = _CALENDAR_NAME.match(column.name) and _follows_calendar(head, stamps.times)
        if named or (parts[1:] and column in parts) or _goes_round(values, draft.odd):
            draft.counters.append(column)
    if len(draft.counters) == len(free):
        draft.counters.clear()


def _goes_round(values: Floats, odd: int) -> bool:
    """Whether whole numbers climb by like steps from their least to their greatest, and again."""
    head = values[:_SAMPLE_ROWS]
    odd = min(odd, few(len(head)))
    whole = head[head == np.round(head)]
    if len(whole) < max(4, len(head) - odd):
        return False
    before, after = whole[:-1][np.diff(whole) != 0], whole[1:][np.diff(whole) != 0]
    if np.count_nonzero(after < before) > np.count_nonzero(after > before):  # newest first
        before, after = after, before
    falls = after < before
    if not falls.any() or falls.all():
        return False
    # The steps of 0, 30, 100, 130 are of two sizes.
    sizes, counts = np.unique((after - before)[~falls], return_counts=True)
    usual = sizes[np.argsort(-counts, kind="stable")[:2]]
    climbs = ~falls & np.isin(after - before, usual[usual <= 3 * usual[0]])
    if np.count_nonzero(climbs) < 3:
        return False
    low, high = (np.sort(own[falls])[np.count_nonzero(falls) // 2] for own in (after, before))
    turns = falls & (after == low) & (before >= 0.85 * high) & (low in (0, 1))
    wide = high - low >= 3 * usual.min()
    strays = np.count_nonzero(~climbs & ~turns)
    return bool(wide and turns.any() and strays <= min(2 * odd, len(before) / 4) + len(before) / 50)


def _follows_calendar(values: Floats, times: np.ndarray) -> bool:
    """Whether whole numbers stay the same through each hour, and mostly change by one."""
    steps = np.diff(values)
    moves = np.flatnonzero(np.nan_to_num(steps))
    hours = times[: len(values)].astype("M8[h]")
    even = np.mean(np.abs(steps[moves]) == 1) > 0.7 if len(moves) else False
    return bool(even and np.mean(hours[moves] != hours[moves + 1]) > 0.7)
