"""Paris constants, and the scatter of ln C between specimens, from crack growth records.

da/dN = e^ln_c · (Y · stress_range · √(πa))^m, with a in mm and the stress in MPa. The specimens
share m. Each has the ln_c that gives its own life exactly: the scatter of single growth rates is
far wider than that of lives, since it averages out along a crack.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import logsumexp, stdtrit

from hullwise.arrays import Array, BoolArray
from hullwise.errors import InputError, Problem
from hullwise.inspection.fitting.results import Fit, rounded

_M_RANGE = (0.5, 12.0)
_ADVISED_SPECIMENS = 10
_WIDEST_CRACK = 0.95  # of the width: the range of the secant formula in ASTM E647
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True)
class Specimen:
    """Readings of one crack, by rising cycles. A stress range holds up to its reading."""

    name: str
    cycles: Array
    size: Array
    stress_range: Array
    geometry_factor: Array


@dataclass(frozen=True, kw_only=True)
class ParisFit(Fit):
    specimens: int
    readings: int
    ln_c: dict[str, float]
    """By specimen."""
    m_standard_error: float | None
    life_factors: tuple[float, float] | None
    """The 90 % prediction interval of a further specimen's life, as multiples of the median."""
    intensity_range: tuple[float, float]
    """The ΔK [MPa·√mm] that the records span."""


def centre_crack_factor(half_length: Array, width: float) -> Array:
    """The geometry factor of a through crack in the middle of a panel (Feddersen 1966)."""
    return np.asarray(np.cos(np.pi * half_length / width) ** -0.5)


class _Steps:
    """Every step of growth of every specimen, with nodes to integrate over it in ln a."""

    def __init__(self, specimens: Sequence[Specimen], width: float | None) -> None:
        parts = [self._of(specimen, index) for index, specimen in enumerate(specimens)]
        owner, self.cycles, start, end, stress, first, last = np.concatenate(parts, axis=1)
        self.owner = owner.astype(np.intp)
        half = np.log(end / start)[:, None] / 2
        size = start[:, None] * np.exp(half * (1 + _NODES))
        along = (size - start[:, None]) / (end - start)[:, None]
        factor = first[:, None] + along * (last - first)[:, None]
        if width is not None:
            factor = factor * centre_crack_factor(size, width)
        self.ln_intensity = np.log(factor * stress[:, None] * np.sqrt(np.pi * size))
        self.ln_length = np.log(half * _WEIGHTS * size)

    @staticmethod
    def _of(specimen: Specimen, index: int) -> Array:
        # A reading that shows no growth joins the next step, so that its cycles still count.
        size = specimen.size
        kept = np.flatnonzero(np.r_[True, _grew(size)])
        before, after = kept[:-1], kept[1:]
        return np.array(
            [
                np.full(len(after), index),
                np.diff(specimen.cycles[kept]),
                size[before],
                size[after],
                specimen.stress_range[after],
                specimen.geometry_factor[before],
                specimen.geometry_factor[after],
            ]
        )

    def ln_integral(self, m: float) -> Array:
        """ln ∫ da / ΔK^m over each step, which is ln C + ln cycles."""
        return np.asarray(logsumexp(self.ln_length - m * self.ln_intensity, axis=1))

    def residuals(self, m: float) -> Array:
        ln_c = self.ln_integral(m) - np.log(self.cycles)
        means = np.bincount(self.owner, ln_c) / np.bincount(self.owner)
        return np.asarray(ln_c - means[self.owner])

    def ln_c(self, m: float) -> Array:
        starts = np.flatnonzero(np.diff(self.owner, prepend=-1))
        integrals = np.logaddexp.reduceat(self.ln_integral(m), starts)
        return np.asarray(integrals - np.log(np.bincount(self.owner, self.cycles)))


def _grew(size: Array) -> BoolArray:
    return np.asarray(size[1:] > np.maximum.accumulate(size)[:-1] * (1 + 1e-9))


def fit_paris(
    specimens: Sequence[Specimen], *, m: float | None = None, width: float | None = None
) -> ParisFit:
    """With `width` [mm], sizes are half lengths of a crack in the middle of a panel that wide."""
    grown = [specimen for specimen in specimens if _grew(specimen.size).any()]
    if not grown:
        raise InputError("no crack grows in these records. Give each two or more rising sizes.")
    largest = max(float(specimen.size.max()) for specimen in grown)
    if width is not None and 2 * largest > _WIDEST_CRACK * width:
        raise InputError(
            f"a half length of {largest:g} mm is too long for a panel {width:g} mm wide. "
            "Give half lengths, and the full --width."
        )
    steps, warnings = _Steps(grown, width), _omissions(specimens, grown)
    m, error = (m, None) if m is not None else _exponent(steps)
    ln_c, count = steps.ln_c(m), len(grown)
    mean, sd = round(float(ln_c.mean()), 4), float(ln_c.std(ddof=1)) if count > 1 else 0.0
    factors = None
    if count > 1:
        reach = min(float(stdtrit(count - 1, 0.95)) * sd * np.sqrt(1 + 1 / count), 60)
        factors = rounded(np.exp(-reach), 4), rounded(np.exp(reach), 4)
    if count == 1:
        message = "one specimen shows no scatter, so ln_c has none. Add a spread before planning."
        warnings.append(Problem(message))
    elif count < _ADVISED_SPECIMENS:
        warnings.append(Problem(f"{count} specimens give a rough estimate of the scatter of ln_c."))
    if error is not None and error > 0.1 * m:
        warnings.append(Problem(f"m is uncertain by {error:.2g}. Give --m if it is known."))
    intensity = np.exp(steps.ln_intensity)
    return ParisFit(
        model={
            "model": "paris",
            "m": m,
            "ln_c": {"dist": "normal", "mean": mean, "sd": rounded(sd, 4)} if count > 1 else mean,
        },
        warnings=tuple(warnings),
        specimens=count,
        readings=sum(len(specimen.size) for specimen in grown),
        ln_c={s.name: round(float(value), 4) for s, value in zip(grown, ln_c, strict=True)},
        m_standard_error=None if error is None else rounded(error, 2),
        life_factors=factors,
        intensity_range=(rounded(intensity.min(), 3), rounded(intensity.max(), 3)),
    )


def _omissions(specimens: Sequence[Specimen], grown: Sequence[Specimen]) -> list[Problem]:
    warnings = []
    if still := [specimen.name for specimen in specimens if not _grew(specimen.size).any()]:
        message = f"specimen '{still[0]}' shows no growth, and was left out of the fit."
        warnings.append(Problem(message, more=len(still) - 1))
    if stalls := sum(int(np.sum(~_grew(specimen.size))) for specimen in grown):
        message = (
            f"{stalls} readings are no larger than an earlier one. Their cycles count towards "
            "the next reading that is, if there is one."
        )
        warnings.append(Problem(message))
    return warnings


def _exponent(steps: _Steps) -> tuple[float, float]:
    """m by least squares on the log of each step's cycles, and its standard error."""
    count = int(steps.owner[-1]) + 1
    spare = len(steps.owner) - count - 1
    if spare < 1:
        raise InputError("there are too few readings of each crack to fit m. Give it with --m.")
    result = minimize_scalar(
        lambda m: np.sum(steps.residuals(m) ** 2), bounds=_M_RANGE, options={"xatol": 1e-7}
    )
    # ln_c moves with m several times over, so it is fitted to the m that is printed.
    m = round(float(result.x), 3)
    residuals = steps.residuals(m)
    slope = (steps.residuals(m + 1e-4) - residuals) / 1e-4
    if not _M_RANGE[0] < m < _M_RANGE[1] or slope @ slope < 1e-9:
        raise InputError(
            f"the growth does not follow a Paris law with m from {_M_RANGE[0]:g} to "
            f"{_M_RANGE[1]:g}. Check the columns and the geometry, or give --m."
        )
    variance = residuals @ residuals / spare / (slope @ slope)
    if count > 1:  # the steps of one specimen are not independent
        by_specimen = np.bincount(steps.owner, slope * residuals) / (slope @ slope)
        variance = max(variance, by_specimen @ by_specimen * count / (count - 1))
    return m, float(np.sqrt(variance))
