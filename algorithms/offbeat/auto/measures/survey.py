"""Every curve of a series."""

from typing import NamedTuple

from offbeat.arrays import Floats
from offbeat.auto.measures.checks import check_curves
from offbeat.auto.measures.curves import Curve
from offbeat.auto.measures.season import Season, season_of
from offbeat.auto.measures.shapes import lengths_for, regularity, shape_curves
from offbeat.auto.measures.signal import Signal
from offbeat.auto.measures.values import value_curves
from offbeat.numerics.period import RIPPLE, strong_periods
from offbeat.series import Series, stage


class Survey(NamedTuple):
    """Positions count in the reference and the series in a row."""

    signal: Signal
    base: int
    season: Season | None
    plain: Floats
    """The values less their season."""
    regularity: float
    curves: list[Curve]

    @property
    def longest(self) -> int:
        """A change that holds for longer, a little over a tenth of the series, is a lasting one."""
        return max(1, self.signal.known // 9)


@stage
def survey(series: Series, base: int, hasty: bool = False) -> Survey:
    begun = value_survey(series, base, hasty)
    lengths = lengths_for(base, begun.signal.known)
    if hasty:
        lengths = [length for length in lengths if length <= max(base, lengths[0])][::-2]
    shapes = [curve for length in lengths for curve in shape_curves(begun.signal, base, length)]
    return begun._replace(curves=begun.curves + shapes)


@stage
def value_survey(series: Series, base: int, hasty: bool = False) -> Survey:
    """All but the curves of shape, which take the most time."""
    signal = Signal(series, hasty)
    periods = strong_periods(series.reference or series) or strong_periods(series)
    season = season_of(signal, [period for period in periods if period <= 1.1 * base])
    plain = signal.values if season is None else season.plain
    curves = [*check_curves(signal, plain, base), *value_curves(signal, season)]
    regular = regularity(signal, base, cyclic=max(periods, default=0) >= RIPPLE)
    return Survey(signal, base, season, plain, regular, curves)
