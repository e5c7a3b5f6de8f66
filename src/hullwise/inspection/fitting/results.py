"""What every fit gives back."""

from dataclasses import dataclass
from typing import Any

from hullwise.errors import Problem


@dataclass(frozen=True, kw_only=True)
class Fit:
    model: dict[str, Any]
    """The keys of a case's `pod` or `deterioration` that the data decide."""
    warnings: tuple[Problem, ...] = ()


def rounded(value: float, digits: int = 5) -> float:
    """To significant digits, so that results are the same on every machine."""
    return float(f"{value:.{digits}g}")
