"""The labelled sets that several sections share, and how a result is measured on each."""

import csv
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from offbeat import Anomaly, Auto, Detection, InputError
from offbeat.arrays import Flags, Floats, runs
from offbeat.auto.evidence import Explanation
from offbeat.evaluation.metrics import found_share
from offbeat.evaluation.vus import vus_pr
from offbeat.series import Series

TOP = 10
UCR_SLACK = 100
_SLACK = 10
# A third of the families, and of the UCR archive's sources. Auto was designed without them.
SET_ASIDE = ("cloud", "river", "tep", "batadal")
SET_ASIDE += ("LabCmac", "PowerDemand", "ltstdbs", "tiltAPB", "Fantasia")


class Labelled(NamedTuple):
    """One series. The rows before `train_end` are the reference, and are not scored."""

    family: str
    values: Floats
    labels: Flags
    train_end: int
    table: pd.DataFrame | None = None
    """All channels, with the times as the index if there are any. `values` is the first."""
    name: str = ""

    @property
    def is_set_aside(self) -> bool:
        return self.family.startswith(SET_ASIDE)

    def by_auto(self, top: int = TOP) -> Detection[Explanation]:
        """With positions in the whole series, and NaN for the reference's scores."""
        table = pd.DataFrame(self.values) if self.table is None else self.table
        normal = table.iloc[: self.train_end] if self.train_end else None
        found = Auto().detect(table.iloc[self.train_end :], top=top, reference=normal)
        moved = [
            Anomaly(each.start + self.train_end, each.end + self.train_end, each.score)
            for each in found.anomalies
        ]
        scores = np.append(np.full(self.train_end, np.nan), found.scores)
        return replace(found, anomalies=moved, scores=scores)

    def verdicts(self, found: Detection[Explanation], slack: int = _SLACK) -> list[bool]:
        """For each clear finding, whether it hits an event."""
        pairs = zip(found.anomalies, found.evidence.findings, strict=True)
        return [bool(self.hits(anomaly, slack)) for anomaly, finding in pairs if finding.clear]

    def series(self) -> Series:
        if self.train_end:
            return Series.with_normal_stretch(self.values, 0, self.train_end)
        return Series.of(self.values)

    def filled(self) -> Floats:
        known = np.flatnonzero(~np.isnan(self.values))
        return np.interp(np.arange(len(self.values)), known, self.values[known])

    def hits(self, anomaly: Anomaly, slack: int = _SLACK) -> set[int]:
        """The events that the anomaly's centre is in or near. An event is a run of labels."""
        (starts, ends), centre = runs(self.labels), (anomaly.start + anomaly.end) // 2
        return set(np.flatnonzero((starts - slack <= centre) & (centre < ends + slack)).tolist())

    def first_is_hit(self, anomalies: Sequence[Anomaly]) -> bool:
        """The UCR archive's measure."""
        return any(self.hits(anomaly, UCR_SLACK) for anomaly in anomalies[:1])

    def events_found(self, anomalies: Sequence[Anomaly]) -> float:
        """With k events, or `TOP` if there are more: the share that the first k anomalies hit."""
        k = min(TOP, len(runs(self.labels)[0]))
        found: set[int] = set()
        for anomaly in anomalies[:k]:
            found.update(sorted(self.hits(anomaly) - found)[:1])
        return len(found) / k

    def vus_pr(self, scores: Floats) -> float:
        """With TSB-AD's buffer: the highest peak of the autocorrelation, if that is a fit one."""
        values = self.filled()[:20_000]
        power = np.abs(np.fft.rfft(values - values.mean(), 2 * len(values))) ** 2
        heights = np.fft.irfft(power)[3:401]
        peaks = 1 + np.flatnonzero(heights[1:-1] > np.maximum(heights[:-2], heights[2:]))
        lag = 3 + int(peaks[heights[peaks].argmax()]) if len(peaks) else 0
        scores = np.nan_to_num(scores, nan=np.nanmin(scores))[self.train_end :]
        return vus_pr(scores, self.labels[self.train_end :], lag if 6 <= lag <= 303 else 125)


def listed(data: Path, folder: str) -> list[Labelled]:
    """Each file of `operations/`, `rivers/` or `channels/`."""
    found = []
    for row in csv.DictReader((data / "labelled.csv").read_text().splitlines()):
        if (path := Path(row["file"])).parts[0] == folder:
            table = pd.read_csv(data / path)
            if "timestamp" in table:
                stamps = table.pop("timestamp")
                table.index = pd.to_datetime(
                    stamps, unit="s" if stamps.dtype.kind in "if" else None
                )
            labels, first = table.pop("Label").to_numpy() > 0, table.iloc[:, 0].to_numpy(float)
            known = int(row["train_end"])
            found.append(Labelled(path.parts[1], first, labels, known, table, row["file"]))
    return found


def ucr(data: Path) -> list[Labelled]:
    found = []
    for path in sorted((data / "ucr_anomaly").iterdir()):
        *_, source, train_end, first, last = path.name.partition(".")[0].split("_")
        values = np.loadtxt(path).ravel()
        labels = np.zeros(len(values), bool)
        labels[int(first) : int(last) + 1] = True
        family = re.sub(r"DISTORTED|NOISE|\d", "", source)
        found.append(Labelled(family, values, labels, int(train_end)))
    return found


def by_family(cases: Sequence[Labelled], figures: Iterable[object]) -> dict[str, Floats]:
    """The mean of each family's figures, NaN aside."""
    table, families = np.array(list(figures), float), np.array([case.family for case in cases])
    masked = np.ma.masked_invalid(table)
    return {
        name: np.ma.filled(masked[families == name].mean(axis=0), np.nan)
        for name in dict.fromkeys(families.tolist())
    }


def top_k_accuracy(anomalies: Sequence[Anomaly], labels: Flags, length: int) -> float:
    """The share of the k labelled anomalies that the first k of `anomalies` find.

    Each run of True in `labels` is one anomaly. A pick finds the nearest one not yet found that
    is within half of `length` from its centre (after Boniol and Palpanas 2020, section 5.1).
    """
    starts, ends = runs(labels)
    if len(starts) == 0:
        raise InputError("The labels mark no anomaly, so there is nothing to measure against.")
    return found_share(anomalies, starts, ends, length)
