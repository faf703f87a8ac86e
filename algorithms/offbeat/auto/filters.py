"""SciPy's moving filters, imported on first use because that takes a noticeable time."""

from typing import Any

from offbeat.arrays import Floats


def maximum_filter1d(values: Any, size: int, **options: Any) -> Floats:
    from scipy import ndimage

    return ndimage.maximum_filter1d(values, size, **options)


def uniform_filter1d(values: Any, size: int, **options: Any) -> Floats:
    from scipy import ndimage

    return ndimage.uniform_filter1d(values, size, **options)
