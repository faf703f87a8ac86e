"""What each of Auto's measures is worth, and whether its constants hold on other families."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from benchmarks.accuracy._labelled import TOP, Labelled, by_family, listed, top_k_accuracy, ucr
from benchmarks.accuracy.series2graph import SERIES, load
from benchmarks.report import Report
from offbeat import Anomaly, Auto
from offbeat.arrays import Floats, runs
from offbeat.auto.measures.curves import Measure
from offbeat.auto.measures.survey import survey
from offbeat.auto.merging import ranked
from offbeat.auto.votes import Weighing

# The usual constants, and each of them a tenth lower and higher.
WEIGHINGS = [
    Weighing(),
    *(
        Weighing(**{name: factor * value})
        for name, value in Weighing()._asdict().items()
        for factor in (0.9, 1.1)
    ),
]
_OF_ONE_SERIES = [each for each in Measure if each not in (Measure.STATE, Measure.TOGETHER)]
_VARIANTS = [*((None, each) for each in WEIGHINGS), *((m, Weighing()) for m in _OF_ONE_SERIES)]


def run(data: Path) -> Iterator[Report]:
    operations, lone = listed(data, "operations"), ucr(data)
    incidents = by_family(operations, (_of_incidents(case) for case in operations))
    hits = np.array([_each(case, 1, lambda a, _, c=case: c.first_is_hit(a)) for case in lone])
    recurring = np.mean([_of_recurring(data, name, length) for name, length, _ in SERIES], axis=0)
    means = np.mean(list(incidents.values()), axis=0)

    report = Report(
        "Auto with each measure left out",
        f"With families left out, each is scored with the best of {len(WEIGHINGS)} weighings on "
        "the other families of its set. The measures and the lesser constants were chosen on all.",
        ["Left out", "VUS-PR", "Events", "UCR hits", "Recurrent"],
    )
    for index, (measure, _) in enumerate(_VARIANTS):
        if measure or index == 0:
            name = measure.value.capitalize() if measure else "Nothing"
            figures = (f"{figure:.3f}" for figure in means[index])
            report.add(name, *figures, hits[:, index].sum(), f"{recurring[index]:.3f}")

    tried, families = len(WEIGHINGS), np.array([case.family for case in lone])
    unseen = np.mean(
        [
            own[(len(incidents) * means - own)[:tried].sum(axis=1).argmax()]
            for own in incidents.values()
        ],
        axis=0,
    )
    unseen_hits = sum(
        hits[families == family, hits[families != family, :tried].sum(axis=0).argmax()].sum()
        for family in set(families)
    )
    report.add("Each family in turn", *(f"{figure:.3f}" for figure in unseen), unseen_hits, "")
    yield report


def _of_incidents(case: Labelled) -> list[object]:
    return _each(case, TOP, lambda found, scores: (case.vus_pr(scores), case.events_found(found)))


def _of_recurring(data: Path, name: str, length: int) -> list[object]:
    values, labels = load(data / "recurrent" / name)
    case, top = Labelled(name, values, labels, 0), len(runs(labels)[0])
    return _each(case, top, lambda found, _: top_k_accuracy(found, labels, length))


def _each(
    case: Labelled, top: int, measured: Callable[[list[Anomaly], Floats], object]
) -> list[object]:
    """The figure of each variant, all from one survey."""
    series = case.series()
    whole = survey(series, Auto().detect(series, top=1).parameters["window"])
    figures = []
    for measure, weighing in _VARIANTS:
        curves = [curve for curve in whole.curves if curve.measure is not measure]
        events, scores = ranked(whole._replace(curves=curves), top, weighing)
        spans = ((event.outline.start, event.outline.end) for event in events)
        found = [Anomaly(start - series.offset, end - series.offset, 0) for start, end in spans]
        figures.append(measured(found, np.where(series.missing, np.nan, scores)))
    return figures
