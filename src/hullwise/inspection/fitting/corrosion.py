"""The `power_corrosion` model from gaugings.

A reading is rate · max(age − coating_life, 0)^exponent plus a gauging error, and each member keeps
its own rate. The likelihood is that of a linear mixed model. It uses the mean and spread of the
rate alone, so the estimates hold whatever its distribution.
"""

import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from importlib.resources import files
from typing import Any, Literal

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtr, ndtri

from hullwise.arrays import Array, IntArray
from hullwise.errors import InputError, Problem
from hullwise.inspection.fitting.results import Fit, rounded
from hullwise.probability.distributions import Distribution
from hullwise.sources import Default

Family = Literal["lognormal", "weibull", "normal"]

FEWEST_MEMBERS = 5
_ADVISED_MEMBERS = 30
_FEWEST_REPEATS = 5
_LEAST_SD = 1e-3  # mm: keeps the likelihood finite for readings that lie exactly on a curve
_EXPONENTS = (0.2, 3.0)
_NAMES = ("rate_mean", "rate_sd", "sizing_sd", "coating_life", "exponent")
_MEAN, _SD, _NOISE, _LIFE, _EXPONENT = range(5)


@dataclass(frozen=True, kw_only=True)
class CorrosionFit(Fit):
    gaugings: int
    members: int
    age_range: tuple[float, float]
    sizing_sd: float
    standard_errors: dict[str, float | None]
    """For each value that was estimated; None for one at its limit."""
    above_95: float
    """The share of gaugings above the model's 95 % curve, which checks the tail of the rate."""
    defaults: tuple[Default, ...]

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"defaults": [each.to_dict() for each in self.defaults]}


def fit_corrosion(
    age: Array,
    wastage: Array,
    member: IntArray,
    *,
    coating_life: float | None = None,
    exponent: float | None = 1.0,
    sizing_sd: float | None = None,
    family: Family = "lognormal",
) -> CorrosionFit:
    """From `wastage` [mm] at `age` [years]. What is given as None is estimated."""
    member = np.unique(member, return_inverse=True)[1]
    members = len(np.unique(member))
    _need_data(age, wastage, member, coating_life, exponent)
    warnings, defaults = [], []
    if sizing_sd is None and len(age) - members < _FEWEST_REPEATS:
        entry = tomllib.loads((files(__package__) / "defaults.toml").read_text("utf-8"))
        defaults.append(Default("sizing_sd", **entry["sizing_sd"]))
        sizing_sd = float(defaults[0].value)
        message = (
            "too few members were gauged twice to tell the gauging error from the scatter of the "
            f"rate. An error of {sizing_sd:g} mm (sd) was assumed: give --sizing-sd to change it."
        )
        warnings.append(Problem(message))
    given = {_NOISE: sizing_sd, _LIFE: coating_life, _EXPONENT: exponent}
    fixed = {index: value for index, value in given.items() if value is not None}
    free = [index for index in range(5) if index not in fixed]

    def by_member(p: Array) -> Array:
        return _log_likelihoods(p, age, wastage, member)

    best, inside = _maximise(by_member, fixed, age, wastage)
    errors = _standard_errors(by_member, best, inside)
    if _MEAN not in inside or not 1e-9 < best[_MEAN] < 1e6:
        raise InputError("wastage does not grow with age in these gaugings. Check the columns.")
    mean, sd = rounded(best[_MEAN]), rounded(best[_SD]) if _SD in inside else 0.0
    rate = {"dist": family, "mean": mean, "sd": sd}
    life, power = rounded(round(best[_LIFE], 3)), rounded(best[_EXPONENT])
    above = _share_above_95(Distribution.model_validate(rate), best, age, wastage)
    warnings += _doubts(best, errors, free, members, above, family)
    return CorrosionFit(
        model={
            "model": "power_corrosion",
            "rate": rate if sd else mean,
            "coating_life": life,
            "exponent": power,
        },
        warnings=tuple(warnings),
        gaugings=len(age),
        members=members,
        age_range=(float(age.min()), float(age.max())),
        sizing_sd=rounded(best[_NOISE], 3),
        standard_errors={_NAMES[i]: rounded(errors[i], 2) if i in errors else None for i in free},
        above_95=round(above, 4),
        defaults=tuple(defaults),
    )


def _need_data(
    age: Array, wastage: Array, member: IntArray, life: float | None, exponent: float | None
) -> None:
    exposed = age > (life or 0)
    if (count := len(np.unique(member[exposed]))) < FEWEST_MEMBERS:
        raise InputError(
            f"{count} members were gauged after an age of {life or 0:g} years, which is too few "
            f"to show how the rate scatters. Give at least {FEWEST_MEMBERS}."
        )
    if wastage[exposed].mean() <= 1e-6:
        raise InputError("the gaugings show no wastage on average. Check the columns.")
    # The readings of one survey are weeks apart, which says nothing about the trend.
    surveys, last = 0, -np.inf
    for time in np.unique(age[exposed]):
        if time >= last + 1:
            surveys, last = surveys + 1, time
    unknown = [
        flag for flag, x in (("--coating-life", life), ("--exponent", exponent)) if x is None
    ]
    if surveys <= len(unknown):
        raise InputError(
            f"gaugings at {surveys} age{'s' * (surveys > 1)} cannot fix both the rate and the "
            f"curve's start or shape. Give {' or '.join(unknown)}, or add a survey that is a "
            "year or more from the others."
        )


def _growth(p: Array, age: Array) -> Array:
    return np.asarray(np.maximum(age - p[_LIFE], 0.0) ** p[_EXPONENT])


def _log_likelihoods(p: Array, age: Array, wastage: Array, member: IntArray) -> Array:
    """For each member, whose readings have the covariance noise·I + sd²·g·gᵀ."""
    growth, noise = _growth(p, age), max(p[_NOISE], _LEAST_SD) ** 2
    residual = wastage - p[_MEAN] * growth
    gg, gr, rr = (np.bincount(member, x) for x in (growth**2, growth * residual, residual**2))
    total = noise + p[_SD] ** 2 * gg
    square = (rr - p[_SD] ** 2 * gr**2 / total) / noise
    return np.asarray(-((np.bincount(member) - 1) * np.log(noise) + np.log(total) + square) / 2)


def _maximise(
    by_member: Callable[[Array], Array], fixed: dict[int, float], age: Array, wastage: Array
) -> tuple[Array, list[int]]:
    """The best parameters, and which of them were estimated and lie inside their limits."""
    free = [index for index in range(5) if index not in fixed]
    # The likelihood has a kink at each survey's age, so the search starts from several lives.
    latest = float(age.max()) * 0.98
    lives = [fixed[_LIFE]] if _LIFE in fixed else np.linspace(0.03, 0.85, 6) * latest
    # The rate is searched as the wastage it gives at the last age, which the data fix best.
    typical = float(np.sqrt(np.mean(wastage**2)))
    low = np.array([1e-6 * typical, 1e-4 * typical, _LEAST_SD, 0.0, _EXPONENTS[0]])
    high = np.array([1e3 * typical, 1e3 * typical, 1e3 * typical + 1, latest, _EXPONENTS[1]])
    low[:3], high[:3] = np.log(low[:3]), np.log(high[:3])

    def parameters(values: Array) -> Array:
        p = np.zeros(5)
        p[free] = values
        p[:3] = np.exp(p[:3])
        p[list(fixed)] = list(fixed.values())
        p[:2] /= (age.max() - p[_LIFE]) ** p[_EXPONENT]
        return p

    trials = [
        minimize(
            lambda values: -by_member(parameters(values)).mean(),
            np.clip([*np.log(typical * np.array([1, 0.5, 0.2])), life, 1.0], low, high)[free],
            method="L-BFGS-B",
            bounds=list(zip(low[free], high[free], strict=True)),
            options={"ftol": 1e-13, "gtol": 1e-7},
        )
        for life in lives
    ]
    values = min(trials, key=lambda trial: trial.fun).x
    best = parameters(values)
    inside = [i for i, x in zip(free, values, strict=True) if low[i] + 1e-3 < x < high[i] - 1e-3]
    return best, [i for i in inside if i != _SD or best[_SD] > 5e-3 * best[_MEAN]]


def _standard_errors(
    by_member: Callable[[Array], Array], best: Array, free: list[int]
) -> dict[int, float]:
    """The sandwich estimate (White 1982), which allows for rates that are not normal."""
    sizes = 1e-4 * np.where(np.arange(5) == _LIFE, 1.0, best)
    steps = np.diag(sizes)[free]

    def scores(p: Array) -> Array:
        return np.array([(by_member(p + step) - by_member(p - step)) / 2 for step in steps])

    if not free:
        return {}
    hessian = np.array([(scores(best + step) - scores(best - step)).sum(1) / 2 for step in steps])
    influence = np.linalg.pinv(hessian, rcond=1e-12) @ scores(best)
    errors = np.sqrt((influence**2).sum(axis=1)) * sizes[free]
    return dict(zip(free, map(float, errors), strict=True))


def _share_above_95(rate: Distribution, p: Array, age: Array, wastage: Array) -> float:
    growth, noise, nodes = _growth(p, age), max(p[_NOISE], _LEAST_SD), 200
    rates = np.maximum(rate.from_normal(ndtri((np.arange(nodes) + 0.5) / nodes)), 0)
    beyond = sum(ndtr((value * growth - wastage) / noise) for value in rates) / nodes
    return float(np.mean(beyond < 0.05))


def _doubts(
    best: Array, errors: dict[int, float], free: list[int], members: int, above: float, family: str
) -> list[Problem]:
    messages = []
    if members < _ADVISED_MEMBERS:
        messages.append(f"{members} members give a rough estimate of how the rate scatters.")
    if errors[_MEAN] > best[_MEAN] / 3:
        messages.append(
            f"the mean rate is uncertain by {errors[_MEAN] / best[_MEAN]:.0%}, so do not carry the "
            "curve far past the ages gauged. Give more gaugings, or fix more of the curve."
        )
    if _SD not in errors:
        messages.append(
            "the members differ by no more than the gauging error, so the rate has no scatter. "
            "That understates the risk: add a spread to it, or check --sizing-sd."
        )
    if _LIFE in free and _LIFE not in errors:
        messages.append(
            "the coating life came out at its limit. Give --coating-life if it is known."
        )
    elif errors.get(_LIFE, 0) > 2:
        messages.append(
            f"the coating life is uncertain by {errors[_LIFE]:.2g} years (standard error). "
            "Give --coating-life if it is known."
        )
    if _EXPONENT in free and errors.get(_EXPONENT, 1) > 0.25:
        messages.append("the gaugings hardly fix the exponent. Give it with --exponent.")
    if above > 0.05 + 3 * np.sqrt(0.05 * 0.95 / members):
        messages.append(
            f"{above:.0%} of the gaugings lie above the 95 % curve, so a {family} rate understates "
            "the worst members. Try another --dist, or fit each kind of location by itself."
        )
    if family == "normal" and best[_SD] > best[_MEAN] / 2:
        messages.append("a normal rate this wide is often below 0. Use --dist lognormal.")
    return [Problem(message) for message in messages]
