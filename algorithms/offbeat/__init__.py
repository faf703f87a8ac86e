"""Find anomalies in time series.

    >>> found = offbeat.RRA(window=120).detect(values, top=3)

The names in `__init__.pyi` are the public interface; the submodules are internal. Each name is
imported on first use, so that `import offbeat` does not wait for numba.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
