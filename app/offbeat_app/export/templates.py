"""Filling the templates of reports and pictures, in which users' text stays text."""

import re
from functools import cache
from pathlib import Path
from typing import Any

from offbeat_app.export import palette

# XML has no way to write these, escaped or not.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@cache
def _templates() -> Any:
    import jinja2  # which most runs of the command do not need

    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


def render(template: str, **values: Any) -> str:
    text = _templates().get_template(template).render(palette=palette, **values)
    return _UNWRITABLE.sub("\ufffd", text)
