"""A failure probability, with the statement of its own quality."""

import math
from dataclasses import dataclass, field

from scipy.special import ndtr, ndtri_exp


@dataclass(frozen=True)
class DesignPoint:
    """The point of a limit state nearest to the medians, in the standard space."""

    reliability_index: float
    """Its distance, which is FORM's index: negative where the medians fail."""
    values: dict[str, float]
    importance_factors: dict[str, float]


@dataclass(frozen=True)
class Estimate:
    """The answer for one time. One that has not converged says why in `note`."""

    method: str
    converged: bool
    reliability_index: float | None = None
    """−Φ⁻¹(pf). It is what is stored, because it keeps its digits near both 0 and 1."""
    standard_error: float | None = None
    """Of pf, from sampling. FORM and SORM do not know their error."""
    samples: int = 0
    design_point: DesignPoint | None = None
    limit_states: dict[str, "Estimate"] = field(default_factory=dict)
    """FORM's answer for each limit state of a system on its own."""
    note: str = ""

    @property
    def pf(self) -> float | None:
        return None if self.reliability_index is None else float(ndtr(-self.reliability_index))


def certain(failed: bool) -> Estimate:
    note = "failure is certain" if failed else "failure is impossible"
    return Estimate("exact", True, -math.inf if failed else math.inf, 0.0, note=note)


def index_of(log_probability: float, *, of_survival: bool = False) -> float:
    """The reliability index from the logarithm of the chance of failure, or of survival."""
    score = float(ndtri_exp(min(log_probability, 0.0)))
    return score if of_survival else -score
