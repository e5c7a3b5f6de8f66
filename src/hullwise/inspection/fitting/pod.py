"""PoD curves from trials on cracks of known size, after MIL-HDBK-1823A (2009)."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np
from scipy.special import logit, ndtri

from hullwise.arrays import Array, BoolArray, IntArray
from hullwise.errors import InputError, Problem
from hullwise.inspection.fitting.likelihood import (
    CHI_SQUARE_95,
    Link,
    LogLikelihood,
    NoMaximumError,
    censored_line,
    hit_miss,
    maximise,
    upper_bound,
)
from hullwise.inspection.fitting.results import Fit, rounded

Shape = Literal["log_logistic", "logistic", "lognormal", "normal"]
SHAPES: dict[Shape, tuple[Link, bool]] = {
    "log_logistic": ("logit", True),
    "logistic": ("logit", False),
    "lognormal": ("probit", True),
    "normal": ("probit", False),
}
"""The link, and whether it acts on the logarithm of the size."""

FEWEST_CRACKS = 8
_ADVISED_HIT_MISS, _ADVISED_SIGNALS = 60, 40  # the handbook's least numbers of cracks
_BOUND_AT = (0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.98, 0.99)
_CLEARLY_BETTER = 6.0  # a deviance this much lower is a likelihood 20 times higher


@dataclass(frozen=True, kw_only=True)
class PodFit(Fit):
    """Sizes are in mm. `a90_95` is None where the data put no upper limit on a90."""

    key: ClassVar[str] = "pod"
    shape: Shape
    cracks: int
    found: int
    a50: float
    a90: float
    a90_95: float | None
    lower_bound: dict[str, Any] | None
    """The lower confidence limit of the curve, as a `table` model."""
    deviance: dict[Shape, float]
    """−2 ln L for each shape, but for a constant. Lower fits better."""
    unit_in_file: str = "mm"


class _Axis:
    """Sizes on the scale of a shape, standardised so that Newton's method is well scaled."""

    def __init__(self, size: Array, shape: Shape) -> None:
        self.logarithmic = SHAPES[shape][1]
        scaled = np.log(size) if self.logarithmic else size
        self.centre, self.spread = float(scaled.mean()), float(scaled.std())
        self.x = (scaled - self.centre) / self.spread

    def size(self, x: float) -> float:
        scaled = self.centre + self.spread * x
        if not self.logarithmic:
            return scaled
        return math.exp(scaled) if scaled < 60 else math.inf


def fit_hit_miss(size: Array, hit: BoolArray, shape: Shape = "log_logistic") -> PodFit:
    """From whether each crack of `size` [mm] was found. A size of 0 is a site with no crack."""
    size, hit, warnings = size[size > 0], hit[size > 0], _blank_sites(hit[size == 0])
    _need_cracks(size)
    if hit.all() or not hit.any():
        what, advice = ("found", "smaller") if hit.all() else ("missed", "larger")
        raise InputError(f"every crack was {what}, so no curve follows. Add {advice} cracks.")
    if size[~hit].max() <= size[hit].min():
        raise InputError(
            f"hits and misses do not overlap: the largest miss is {size[~hit].max():.4g} mm and "
            f"the smallest hit {size[hit].min():.4g} mm. That perfect separation leaves the slope "
            "of the curve open. Add cracks near those sizes, or fit the signals instead."
        )
    if size[hit].max() <= size[~hit].min():
        raise _not_rising()
    likelihoods = {name: hit_miss(_Axis(size, name).x, hit, SHAPES[name][0]) for name in SHAPES}
    warnings += _few(len(size), _ADVISED_HIT_MISS)
    return _fit(size, int(hit.sum()), shape, likelihoods, np.zeros(2), warnings)


def fit_signals(
    size: Array,
    signal: Array,
    censored: IntArray,
    *,
    threshold: float,
    shape: Shape = "lognormal",
    log_signal: bool = True,
) -> PodFit:
    """From a line with normal scatter through signal against size [mm].

    A crack is found when its signal is above `threshold`. `censored` is −1 where the true signal
    is below the one given, as in noise, and 1 where it is above, as at saturation.
    """
    if SHAPES[shape][0] != "probit":
        raise InputError(f"signals give a lognormal or normal curve, not {shape}. Choose one.")
    found = (signal > threshold) & (censored >= 0) | (signal >= threshold) & (censored > 0)
    warnings = _blank_sites(found[size == 0])
    crack = size > 0
    size, signal, censored, found = size[crack], signal[crack], censored[crack], found[crack]
    _need_cracks(size)
    if log_signal and min(signal.min(), threshold) <= 0:
        raise InputError(
            "a signal or threshold of 0 or less has no logarithm. Give the least signal that can "
            "be told from noise with --noise-floor, or give --signal-scale linear."
        )
    exact = censored == 0
    if len(np.unique(size[exact])) < 3:
        raise InputError(
            "fewer than 3 sizes have a signal between the noise floor and saturation. "
            "Add cracks in that range, or fit hits and misses instead."
        )
    y = np.log(signal) - math.log(threshold) if log_signal else signal - threshold
    if np.ptp(signal[exact]) <= 1e-9 * np.abs(signal[exact]).max():
        raise _not_rising()
    for end, side, flag in ((signal.min(), -1, "noise-floor"), (signal.max(), 1, "saturation")):
        ties = int(np.sum(signal[exact] == end))
        if ties >= max(3, len(size) / 20) and side not in censored:
            message = f"{ties} signals are exactly {end:g}. If that is a limit, give --{flag}."
            warnings.append(Problem(message))
    if not signal.min() <= threshold <= signal.max():
        message = f"the threshold, {threshold:g}, lies outside all the signals. Check its unit."
        warnings.append(Problem(message))
    shapes: tuple[Shape, ...] = ("lognormal", "normal")
    likelihoods = {s: censored_line(_Axis(size, s).x, y / y.std(), censored) for s in shapes}
    warnings += _few(len(size), _ADVISED_SIGNALS)
    return _fit(size, int(found.sum()), shape, likelihoods, np.array([0.0, 0.0, 1.0]), warnings)


def _blank_sites(called: BoolArray) -> list[Problem]:
    message = (
        f"{len(called)} rows have a size of 0 and are no part of the curve. "
        f"{int(called.sum())} of them are false alarms."
    )
    return [Problem(message)] if len(called) else []


def _need_cracks(size: Array) -> None:
    if len(size) < FEWEST_CRACKS:
        raise InputError(f"{len(size)} cracks are too few. Give at least {FEWEST_CRACKS}.")
    if np.ptp(size) <= 1e-9 * size.max():
        raise InputError("all cracks have the same size. Give cracks of several sizes.")


def _few(count: int, advised: int) -> list[Problem]:
    message = f"{count} cracks give a rough curve. MIL-HDBK-1823A advises at least {advised}."
    return [Problem(message)] if count < advised else []


def _not_rising() -> InputError:
    return InputError(
        "detection does not clearly rise with size in these data. Check the columns, add smaller "
        "and larger cracks, or use {model: constant} with the share that was found."
    )


def _fit(
    size: Array,
    found: int,
    shape: Shape,
    likelihoods: dict[Shape, LogLikelihood],
    start: Array,
    warnings: list[Problem],
) -> PodFit:
    axis, likelihood = _Axis(size, shape), likelihoods[shape]
    score = logit if SHAPES[shape][0] == "logit" else ndtri
    try:
        best, peak = maximise(likelihood, start)
        flat = maximise(likelihood, start, np.delete(np.eye(len(start)), 1, axis=1))[1]
        if best[1] <= 0 or 2 * (peak - flat) < CHI_SQUARE_95:
            raise _not_rising()
        bounds = {p: axis.size(upper_bound(likelihood, best, float(score(p)))) for p in _BOUND_AT}
    except NoMaximumError:
        raise InputError(
            "the data show no scatter about a curve, so its slope stays open. Give the readings "
            "as they were taken, and more of them near the limit of detection."
        ) from None
    a50, a90 = (axis.size(float((score(p) - best[0]) / best[1])) for p in (0.5, 0.9))
    width = axis.spread / float(best[1])
    if not 1e-9 < a50 < a90 < 1e9 or (axis.logarithmic and width > 10):
        raise InputError(
            "the size that is found half the time lies far outside the sizes tested. "
            "Add cracks near the limit of detection, or try another --model."
        )
    deviance = _deviances(likelihoods, start)
    better = min(deviance, key=deviance.__getitem__)
    if deviance[shape] - deviance[better] > _CLEARLY_BETTER:
        warnings.append(Problem(f"--model {better} fits these data clearly better than {shape}."))
    if a90 > size.max() or a50 < size.min():
        message = (
            f"the sizes tested, {size.min():.4g} to {size.max():.4g} mm, do not span a50 to a90, "
            "so the curve is an extrapolation. Add cracks beyond them."
        )
        warnings.append(Problem(message))
    if not axis.logarithmic and a50 / width < -float(score(0.05)):
        message = (
            f"the {shape} curve finds more than 5 % of the very smallest cracks, which flatters "
            "early inspections. A curve on the logarithm of the size starts from 0."
        )
        warnings.append(Problem(message))
    return PodFit(
        model=_model(shape, a50, width),
        warnings=tuple(warnings),
        shape=shape,
        cracks=len(size),
        found=found,
        a50=rounded(a50),
        a90=rounded(a90),
        a90_95=rounded(bounds[0.9]) if math.isfinite(bounds[0.9]) else None,
        lower_bound=_table(bounds),
        deviance=deviance,
    )


def _deviances(likelihoods: dict[Shape, LogLikelihood], start: Array) -> dict[Shape, float]:
    deviance = {}
    for shape, likelihood in likelihoods.items():
        try:
            deviance[shape] = round(-2 * maximise(likelihood, start)[1], 2)
        except NoMaximumError:
            continue  # another shape than the one asked for, which passes through every point
    return deviance


def _model(shape: Shape, median: float, width: float) -> dict[str, Any]:
    if shape == "log_logistic":
        return {"model": shape, "median": rounded(median), "slope": rounded(1 / width)}
    if shape == "logistic":
        return {"model": shape, "median": rounded(median), "scale": rounded(width)}
    mean, sd = median, width
    if shape == "lognormal":
        mean = median * math.exp(width**2 / 2)
        sd = mean * math.sqrt(math.expm1(width**2))
    return {"model": "threshold", "size": {"dist": shape, "mean": rounded(mean), "sd": rounded(sd)}}


def _table(bounds: dict[float, float]) -> dict[str, Any] | None:
    # Where rounding makes two sizes one, the lower probability stays.
    points = {rounded(a): p for p, a in reversed(bounds.items()) if 0 < a < math.inf}
    sizes = sorted(points)
    table = {"model": "table", "sizes": sizes, "probabilities": [points[a] for a in sizes]}
    return table if len(sizes) > 1 else None
