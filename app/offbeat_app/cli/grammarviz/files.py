"""The files of GrammarViz's `-o PREFIX`, with a line for each of the data file's rows."""

from pathlib import Path
from typing import Any, TextIO

import numpy as np
import pandas as pd

from offbeat.arrays import Floats, Ints
from offbeat.density.detector import rule_counts
from offbeat.errors import InputError
from offbeat.numerics.windows import Flatness, normalisation_for
from offbeat.results import Detection
from offbeat.rra.detector import RRAEvidence
from offbeat.rra.search import exact_distances
from offbeat.series import Series
from offbeat_app.cli.normal import Split
from offbeat_app.data.dataset import Dataset
from offbeat_app.export.results import row_scores


def paths(prefix: str | None, method: str) -> tuple[Path | None, Path | None]:
    """Where the coverage and the distances go. Exact discords have no rules, so no coverage."""
    if prefix is None:
        return None, None
    if method not in ("rra", "discords"):
        raise InputError(f"-o does not apply to {method}. Use --scores, or --method rra.")
    coverage = Path(f"{prefix}_coverage.txt") if method == "rra" else None
    return coverage, Path(f"{prefix}_distances.txt")


def write_coverage(stream: TextIO, dataset: Dataset, split: Split, found: Detection[Any]) -> None:
    """How many rule occurrences cover each row."""
    _, starts, ends = found.evidence.grammar.occurrences
    counts = rule_counts(starts, ends, len(split.series)).astype(float)
    by_row = np.nan_to_num(row_scores(dataset, counts, split.offset)).astype(int)
    stream.writelines(f"{count}\n" for count in by_row.tolist())


def write_distances(stream: TextIO, dataset: Dataset, split: Split, found: Detection[Any]) -> None:
    """`index,distance,length` of the candidate that starts at each row, or else zeros."""
    starts, ends, distances = _candidates(split.series, found)
    # Of the candidates that start in one row, the one that ranks highest stands for it.
    power = 1.0 if found.parameters.get("ranking") == "length" else 0.5
    rank = distances / (ends - starts) ** power
    first, stop = dataset.to_rows(starts + split.offset, ends + split.offset)
    table = pd.DataFrame({"distance": distances, "length": stop - first}, index=first)
    table = table.iloc[np.argsort(-rank, kind="stable")]
    table = table[np.isfinite(table["distance"])]
    table = table[~table.index.duplicated()]
    rows = range(len(dataset.original.values))
    table.reindex(rows, fill_value=0).to_csv(stream, header=False, lineterminator="\n")


def _candidates(series: Series, found: Detection[Any]) -> tuple[Ints, Ints, Floats]:
    """Starts, ends and exact distances, which are not finite where there is no match."""
    evidence, used = found.evidence, found.parameters
    if not isinstance(evidence, RRAEvidence):
        starts = np.arange(len(evidence.distances))
        return starts, starts + used["window"], evidence.distances
    # RRA itself settles only the few candidates that could be discords.
    flatness = Flatness(used["flat_fraction"], used["flat_threshold"])
    normalisation = normalisation_for(
        series.joined, used["window"], flatness if used["normalize"] else None
    )
    distances = exact_distances(series, evidence.candidates, normalisation)
    unit = series.scale if normalisation.raw else 1
    return evidence.candidates.start, evidence.candidates.end, unit * distances
