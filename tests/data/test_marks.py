from dataclasses import replace

import numpy as np
import pytest

from offbeat import InputError
from offbeat_app.data.dataset import Dataset
from offbeat_app.data.marks import Mark, labels_from, mark_on, with_mark

EARLY, LATE = Mark(100, 200, "confirmed", "leak"), Mark(500, 600, "dismissed")
PLAIN = Dataset("flow.csv", "flow", np.zeros(1000))


def test_marks_are_kept_in_the_order_of_their_rows():
    assert with_mark([LATE], EARLY) == (EARLY, LATE)


def test_new_mark_replaces_one_that_it_mostly_covers():
    shifted = Mark(120, 220, "dismissed")
    assert with_mark([EARLY, LATE], shifted) == (shifted, LATE)


def test_short_mark_inside_a_long_one_keeps_its_note_and_can_be_removed_alone():
    inner = Mark(140, 160, "dismissed")
    marks = with_mark([EARLY], inner)
    assert marks == (EARLY, inner)
    assert mark_on(marks, 138, 162) == inner


@pytest.mark.parametrize("rows", [(100, 200), (130, 150), (0, 400), (160, 260)])
def test_mark_follows_its_event_when_the_anomaly_changes_extent(rows):
    assert mark_on([EARLY, LATE], *rows) == EARLY


@pytest.mark.parametrize("rows", [(200, 300), (195, 295), (150, 150)])
def test_neighbouring_anomaly_does_not_inherit_a_mark(rows):
    assert mark_on([EARLY], *rows) is None


@pytest.mark.parametrize(
    "fields",
    [(5, 5, "confirmed"), (-1, 5, "confirmed"), (0.5, 5, "confirmed"), (0, 5, "maybe")],
)
def test_impossible_mark_is_refused(fields):
    with pytest.raises(InputError, match="mark"):
        Mark(*fields)


def test_labels_are_the_files_plus_confirmed_less_dismissed():
    dataset = replace(PLAIN, labels=np.arange(1000) >= 550)
    labels = labels_from([EARLY, LATE], dataset)
    assert np.flatnonzero(labels).tolist() == [*range(100, 200), *range(600, 1000)]
    assert dataset.labels.sum() == 450


def test_labels_are_on_the_points_of_a_prepared_series():
    coarse = replace(PLAIN, values=np.zeros(100), rows=np.arange(0, 1001, 10), source=PLAIN)
    assert np.flatnonzero(labels_from([EARLY], coarse)).tolist() == list(range(10, 20))


def test_there_are_no_labels_until_something_is_confirmed():
    assert labels_from([], PLAIN) is None
    assert labels_from([LATE], PLAIN) is None


def test_marks_on_other_channels_are_not_replaced_and_label_nothing():
    flow, level = (Mark(100, 200, "confirmed", channels=(name,)) for name in ("flow", "level"))
    assert with_mark([flow], level) == (flow, level)
    assert labels_from([flow], PLAIN).sum() == 100
    assert labels_from([level], PLAIN) is None
