"""What was learned from normal data, to keep and to apply to other series."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from offbeat.arrays import Floats, Ints
from offbeat.detector import checked_top, completed_scores, missing_values
from offbeat.errors import InputError
from offbeat.exemplars import learning, storage
from offbeat.exemplars.evidence import Departure, phrase
from offbeat.exemplars.features import MEAN, TRAJECTORY, Layout, Rescaled, Scaling, Singles
from offbeat.exemplars.merging import Clusters, rows
from offbeat.exemplars.scoring import Scorer, floored
from offbeat.numerics.ranking import centred, top_windows
from offbeat.progress import Listener, reporting_to
from offbeat.results import Detection, RawDetection
from offbeat.series import Series, stage


@dataclass(frozen=True, eq=False, repr=False)
class ExemplarModel:
    """Exemplars with their window and scaling. Made by `Exemplars.learn` or `from_bytes`.

    >>> import numpy as np, offbeat
    >>> model = offbeat.Exemplars(window=20).learn(np.sin(np.arange(500) * np.pi / 10))
    >>> ExemplarModel.from_bytes(model.to_bytes()).window
    20
    """

    _contents: storage.Contents

    def __post_init__(self) -> None:
        for array in (self._contents.members, self._contents.means, self._contents.variances):
            array.flags.writeable = False

    def __repr__(self) -> str:
        return f"<ExemplarModel: {len(self.members):,} exemplars, window {self.window:,}>"

    @property
    def window(self) -> int:
        return self._contents.layout.window

    @property
    def statistics_weight(self) -> float:
        """That of the `Exemplars` that learned it."""
        return self._contents.statistics_weight

    @property
    def members(self) -> Ints:
        """How many windows each exemplar stands for. The exemplars with most come first."""
        return self._contents.members

    def trajectories(self) -> tuple[Floats, Floats, Floats]:
        """Positions in the window, and exemplars × positions of means and of deviations.

        They are in the data's units, level included. Within three deviations is normal.
        """
        deviations = self._deviations[:, TRAJECTORY:].astype(np.float64)
        means = self._trajectory(self._contents.means)
        return self._contents.layout.positions, means, deviations * self._contents.scaling.scale

    def updated(
        self, values: ArrayLike | Series, *, progress: Listener | None = None
    ) -> "ExemplarModel":
        """A new model that also knows `values` as normal. All its settings stay."""
        series = self._fitting(values, "reference")
        layout, scaling, threshold, members, means, variances, weight = self._contents
        known = Clusters(means, variances, members, np.ones_like(members))
        with reporting_to(progress):
            clusters = learning.learn_clusters(_signal(series, scaling), layout, threshold, known)
        return _model(_contents(layout, scaling, threshold, clusters), weight)

    def detect(
        self, values: ArrayLike | Series, *, top: int = 3, progress: Listener | None = None
    ) -> Detection["Comparison"]:
        """As `Detector.detect`, with this model in the place of a reference."""
        top = checked_top(top)
        series = self._fitting(values, "series")
        with reporting_to(progress):
            anomalies, scores, evidence, warnings = compare(series, self, top)
        notes = [*missing_values(series), *warnings]
        parameters = {"window": self.window, "statistics_weight": self.statistics_weight}
        return Detection(anomalies, completed_scores(scores, series), parameters, notes, evidence)

    def to_bytes(self) -> bytes:
        """The model in a format that holds no code, and that every later release will open."""
        return storage.encode(self._contents)

    @classmethod
    def from_bytes(cls, data: bytes) -> "ExemplarModel":
        """Raises `InputError` unless `data` is a sound model of a format that is known here."""
        return cls(storage.decode(data))

    @cached_property
    def _deviations(self) -> Singles:
        return floored(self._contents.variances, self.members, self.window)

    @cached_property
    def _scorer(self) -> Scorer:
        layout, means = self._contents.layout, self._contents.means
        return Scorer(layout, means, self._deviations, self.statistics_weight)

    def _trajectory(self, features: Singles) -> Floats:
        centre, scale = self._contents.scaling
        return (features[:, TRAJECTORY:].astype(np.float64) + features[:, [MEAN]]) * scale + centre

    def _fitting(self, values: ArrayLike | Series, what: str) -> Series:
        series = values if isinstance(values, Series) else Series.of(values)
        if series.longest_stretch < self.window:
            advice = "Interpolate short gaps" if len(series) >= self.window else "Use more data"
            raise InputError(
                f"The {what} has at most {series.longest_stretch:,} points in a row, too few for "
                f"the model's window of {self.window:,}. {advice}, or learn a model with a "
                "shorter window."
            )
        return series


@dataclass(frozen=True, eq=False)
class Comparison:
    """A series as a model sees it."""

    model: ExemplarModel
    _signal: Rescaled
    _scores: Floats

    def explain(self, start: int, end: int) -> Departure | None:
        """The strangest window centred in the stretch, or None if no whole window is there.

        As with the scores, the outermost windows stand for the points beyond their centres.
        """
        model, last = self.model, len(self._scores) - 1
        if max(start, 0) >= min(end, len(self._signal.values)):
            return None
        low, high = (min(max(point - model.window // 2, 0), last) for point in (start, end - 1))
        scores = self._scores[low : high + 1]
        if np.isnan(scores).all():
            return None
        chosen = int(low + np.nanargmax(scores))
        scorer = model._scorer
        features = self._signal.features(scorer.layout, chosen, chosen + 1)
        exemplar = int(scorer.nearest(features)[1][0])

        own, scale = features[0], self._signal.wanted.scale
        usual, widths, costs = (band[exemplar] for band in scorer.bands)
        excess = np.maximum(np.abs(own - usual) - widths, 0) * costs
        reasons = [
            (excess[statistic], phrase(statistic, float(ours), float(theirs), model.window, scale))
            for statistic, (ours, theirs) in enumerate(zip(own[:TRAJECTORY], usual, strict=False))
            if excess[statistic] > 0
        ]
        if (shape := excess[TRAJECTORY:]).any():
            share = max(float((shape > 0).mean()), 0.01)
            reasons.append((shape.sum(), f"shape is outside the band at {share:.0%} of the window"))
        phrases = [text for _, text in sorted(reasons, reverse=True)]
        return Departure(chosen, exemplar, model._trajectory(features)[0], phrases)


@stage
def learn_model(series: Series, window: int, weight: float, *, all_normal: bool) -> ExemplarModel:
    """Unless the series is `all_normal`, what is rare in it is left out."""
    return _model(_learned(series, window, all_normal), weight)


@stage
def _learned(series: Series, window: int, all_normal: bool) -> storage.Contents:
    """A stage of its own, since the weight changes the scores and not the exemplars."""
    layout, usual = Layout.of(window), learning.usual_range(series)
    scaling = learning.scaling_of(series, usual)
    signal = _signal(series, scaling)
    threshold = learning.merging_threshold(signal, layout, usual)
    clusters = learning.learn_clusters(signal, layout, threshold)
    if not all_normal:
        clusters = learning.without_rare(clusters)
    return _contents(layout, scaling, threshold, clusters)


def compare(series: Series, model: ExemplarModel, top: int) -> RawDetection[Comparison]:
    """Score the series against the model. A window inside an exemplar's bands is not reported."""
    scores = _window_scores(series, model)
    anomalies = [found for found in top_windows(scores, model.window, top) if found.score > 0]
    evidence = Comparison(model, _signal(series, model._contents.scaling), scores)
    warnings = () if anomalies else ("Every window is within the bands of an exemplar.",)
    return RawDetection(anomalies, centred(scores, model.window), evidence, warnings)


@stage
def _window_scores(series: Series, model: ExemplarModel) -> Floats:
    return model._scorer.scores(_signal(series, model._contents.scaling))


def _signal(series: Series, wanted: Scaling) -> Rescaled:
    return Rescaled(series.values, Scaling(series.centre, series.scale), wanted)


def _model(contents: storage.Contents, weight: float) -> ExemplarModel:
    return ExemplarModel(contents._replace(statistics_weight=float(weight)))


def _contents(
    layout: Layout, scaling: Scaling, threshold: float, clusters: Clusters
) -> storage.Contents:
    means, variances, members, _ = rows(clusters, np.argsort(-clusters.members, kind="stable"))
    return storage.Contents(layout, scaling, threshold, members, means, variances)
