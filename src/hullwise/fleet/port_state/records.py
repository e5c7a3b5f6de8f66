"""Inspection records to learn from, and the checks that keep the outcome out of the predictors."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from hullwise.arrays import Array, BoolArray, IntArray
from hullwise.fleet.spellings import folded

Values = Array | NDArray[np.object_]
"""One predictor: numbers with NaN for unknown, or names with None."""

TOO_TELLING = 0.9
"""An AUC for one predictor alone. Assumed: honest ones stay below 0.8, deficiency counts do not."""
_OUTCOME = re.compile(
    r"def+ici?enc|\bdefs?\b|detain|detention|ground|release|action|rectif|outcome|result|finding|"
    r"non ?conform|defect|\bbann|duration"
)
_HISTORY = re.compile(
    r"\b(past|previous|prev|prior|last|before|history|historic(al)?)\b|"
    r"[0-9] ?(m|months?|years?|y)\b"
)
_PERFORMANCE_LIST = re.compile(r"\b(flag|ro|class)\b.*\b(list|performance)\b|\bwgb\b")


@dataclass(frozen=True, eq=False)
class Records:
    """Inspections, oldest first."""

    detained: BoolArray
    predictors: Mapping[str, Values]
    days: IntArray | None = None
    """Ordinal dates. Without them, the order of the file stands for time."""
    context: Mapping[str, Values] = field(default_factory=dict)
    """For the rankings that a back-test compares with, whether or not they are predictors."""

    def part(self, rows: slice) -> "Records":
        return Records(
            self.detained[rows],
            {name: values[rows] for name, values in self.predictors.items()},
            None if self.days is None else self.days[rows],
            {name: values[rows] for name, values in self.context.items()},
        )


def is_numeric(values: Values) -> bool:
    return values.dtype != object


def _words(header: str) -> str:
    return folded(re.sub("(?<=[a-z])(?=[A-Z])", " ", header[:200]))


def names_the_outcome(header: str) -> bool:
    """Whether a header reads as something that the inspection itself finds or decides."""
    return bool(_OUTCOME.search(_words(header))) and not _HISTORY.search(_words(header))


def names_a_performance_list(header: str) -> bool:
    """Such lists are often joined on afterwards, from years that include these very detentions."""
    return bool(_PERFORMANCE_LIST.search(_words(header)))


def auc(detained: BoolArray, score: Array) -> float:
    """The chance that a detention outranks another inspection; a tie counts half."""
    _, group = np.unique(score, return_inverse=True)
    hits, misses = np.bincount(group, detained), np.bincount(group, ~detained)
    return float(hits @ (np.cumsum(misses) - misses / 2) / (hits.sum() * misses.sum()))


def gives_away_the_outcome(values: Values, detained: BoolArray) -> float | None:
    """The AUC of one predictor alone, if it is too high to be honest, beyond its sampling error.

    Each half of the rows is scored by the rates in the other half, so that a name that is
    unique to each row earns nothing. An empty cell counts as a value, since it can tell too.
    """
    if min(detained.sum(), (~detained).sum()) < 5:
        return None
    if is_numeric(values):
        numbers = values.astype(float)
        ordered = np.sort(numbers)
        middle = np.searchsorted(ordered, numbers) + np.searchsorted(ordered, numbers, "right")
        ranks = middle * 10 // len(numbers)  # twentieths
        keys = np.where(np.isnan(numbers), -1, ranks)
    else:
        keys = values.astype(str)
    levels, level = np.unique(keys, return_inverse=True)
    half = np.empty(len(level), dtype=bool)
    half[np.argsort(detained, kind="stable")] = np.arange(len(level)) % 2 == 0
    score = np.empty(len(level))
    for side in (half, ~half):
        hits = np.bincount(level[side], detained[side], len(levels))
        rate = (hits + detained.mean()) / (np.bincount(level[side], minlength=len(levels)) + 1)
        score[~side] = rate[level[~side]]
    found = auc(detained, score)
    return found if found - np.sqrt(found * (1 - found) / detained.sum()) > TOO_TELLING else None
