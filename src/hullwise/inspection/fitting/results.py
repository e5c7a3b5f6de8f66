"""What every fit gives back."""

from dataclasses import asdict, dataclass
from typing import Any, ClassVar

from hullwise.errors import Problem
from hullwise.version import STAMP


@dataclass(frozen=True, kw_only=True)
class Fit:
    key: ClassVar[str] = "deterioration"
    """Where `model` goes in a case."""
    model: dict[str, Any]
    """The keys of a case's `pod` or `deterioration` that the data decide."""
    warnings: tuple[Problem, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        figures = asdict(self) | {"warnings": [str(warning) for warning in self.warnings]}
        return {**STAMP, self.key: figures.pop("model"), **figures}


def rounded(value: float, digits: int = 5) -> float:
    """To significant digits, so that results are the same on every machine."""
    return float(f"{value:.{digits}g}")
