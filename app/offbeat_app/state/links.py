"""The page's address: what a link holds, and what opening one does."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any
from urllib.parse import urlencode

import param

from offbeat.catalogue import DETECTORS
from offbeat_app.analysis.parameters import accepted, page_parameters
from offbeat_app.reading.samples import catalogue
from offbeat_app.state.selection import Stretch
from offbeat_app.state.settings import MOST_TOP, Settings
from offbeat_app.state.subject import Subject


@dataclass(frozen=True)
class Link:
    """Stretches are in the file's rows."""

    sample: str | None = None
    file: str | None = None
    """The name of the user's own file. It is only ever compared, and never opened."""
    column: str | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    top: int | None = None
    methods: tuple[str, ...] = ()
    listed: str | None = None
    view: Stretch | None = None
    select: Stretch | None = None
    follow: bool = False

    @classmethod
    def parsed(cls, query: Mapping[str, str]) -> "Link":
        """What makes no sense is passed over."""
        declared, top = page_parameters(), _whole_number(query.get("top", ""))
        given = {name: _value(query[name], declared[name]) for name in query if name in declared}
        # Earlier releases wrote these three, and named no file.
        is_of_a_file = "sample" not in query and query.keys() >= {"top", "methods", "list"}
        return cls(
            sample=query["sample"] if query.get("sample") in catalogue() else None,
            file=query.get("file", "" if is_of_a_file else None),
            column=query.get("column"),
            parameters=accepted(given),
            top=top and min(top, MOST_TOP),
            methods=tuple(m for m in DETECTORS if m in query.get("methods", "").split(",")),
            listed=query["list"] if query.get("list") in DETECTORS else None,
            view=_stretch(query.get("view", "")),
            select=_stretch(query.get("select", "")),
            follow=query.get("follow") == "1",
        )

    def query(self) -> str:
        fields = {"sample": self.sample, "file": self.file, "column": self.column}
        fields |= {**self.parameters, "top": str(self.top)}
        if self.sample is not None:  # whose own starting values would otherwise come back
            fields |= {name: "auto" for name, value in self.parameters.items() if value is None}
        fields |= {"methods": ",".join(self.methods), "list": self.listed}
        for name, rows in (("view", self.view), ("select", self.select)):
            fields[name] = f"{rows.start}:{rows.end}" if rows else None
        fields["follow"] = "1" if self.follow else None
        return urlencode({name: own for name, own in fields.items() if own is not None}, safe=",:")

    def is_of(self, name: str | None) -> bool:
        """Whether it may be meant for the user's file of this name, or with None for a sample."""
        return self.file is None or (name is not None and self.file in ("", name))

    def over(self, settings: Settings) -> Settings:
        settings = settings.with_parameters(**self.parameters)
        methods = self.methods or settings.methods
        return replace(settings, top=self.top or settings.top, methods=methods)


def rows_of(subject: Subject, points: Stretch) -> Stretch:
    return Stretch(*map(int, subject.dataset.to_rows(points.start, points.end)))


def points_of(subject: Subject, rows: Stretch | None) -> Stretch | None:
    """None if the subject has none of these rows."""
    start, end = map(int, subject.dataset.to_points(rows.start, rows.end) if rows else (0, 0))
    return Stretch(start, end) if start < end else None


def _whole_number(text: str) -> int | None:
    return int(text) if text.isdecimal() and len(text) < 12 else None


def _stretch(text: str) -> Stretch | None:
    start, end = map(_whole_number, text.partition(":")[::2])
    return None if start is None or end is None else Stretch(start, end)


def _value(text: str, parameter: param.Parameter) -> Any:
    if isinstance(parameter, param.Boolean):
        return text.lower() == "true"
    if isinstance(parameter, param.Number):
        try:
            return (int if isinstance(parameter, param.Integer) else float)(text)
        except ValueError:
            return None if text == "auto" else text
    return text
