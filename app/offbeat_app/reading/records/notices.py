"""What a service says about its own reply: an error, a warning, or that it is incomplete."""

import re
from typing import Any

from offbeat_app.data.wording import shortened
from offbeat_app.reading.records.documents import flat, text_of

_ALARMING = re.compile(r"errors?([ _]?message)?|warnings?|messages|infos", re.I)
_EXPLAINING = re.compile(r"message|msg|reason|note|information|detail", re.I)
_INCOMPLETE = {("partial", True), ("StatusCode", "PartialData"), ("timed_out", True)}
_MOST = 5


class Notices:
    def __init__(self) -> None:
        self.alarming: dict[str, None] = {}
        self.explaining: dict[str, None] = {}
        """These matter only if the reply has no readings."""

    def take(self, key: str, value: Any) -> bool:
        """Note the field, if it is a notice."""
        if isinstance(value, str | bool) and (
            (key, value) in _INCOMPLETE or (key == "NextToken" and value)
        ):
            self.alarming["This is only a part of the result"] = None
            return True
        alarming = _ALARMING.fullmatch(key)
        entries = value if isinstance(value, list) else [value]
        if not (alarming or _EXPLAINING.fullmatch(key)) or len(entries) > _MOST:
            return False
        texts = [text for entry in entries if (text := _worded(entry))]
        (self.alarming if alarming else self.explaining).update(dict.fromkeys(texts))
        return bool(texts)

    def told(self, *, no_readings: bool = False) -> list[str]:
        texts = [*self.alarming, *(self.explaining if no_readings else ())][:_MOST]
        return [f'The service says: "{shortened(text_of(text), 300)}".' for text in texts]


def _worded(entry: Any) -> str:
    parts = [value for _, value in flat(entry)] if isinstance(entry, dict) else [entry]
    if any(isinstance(part, list) and len(part) > _MOST for part in parts):
        return ""
    return ": ".join(part for part in parts if isinstance(part, str) and part)
