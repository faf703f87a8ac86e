"""The `offbeat` command and the web app.

The names in `__init__.pyi` are the public interface; the submodules are internal. Each name is
imported on first use, so that the command starts at once.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
