"""Models fitted to the data in a table. Each keyword is the option of `hullwise fit`."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal, TypeVar

from hullwise.errors import InputError, Problem, check_range, explained_by
from hullwise.files.case import AnyPath
from hullwise.files.fit_data import read_gaugings, read_growth, read_trials
from hullwise.files.tables import TableOptions
from hullwise.inspection.fitting import corrosion, paris, pod
from hullwise.inspection.fitting.results import Fit

_Fit = TypeVar("_Fit", bound=Fit)


def fit_pod(
    path: AnyPath,
    options: TableOptions | None = None,
    *,
    model: pod.Shape | None = None,
    size_measure: Literal["length", "depth", "wastage"] | None = None,
    threshold: float | None = None,
    noise_floor: float | None = None,
    saturation: float | None = None,
    signal_scale: Literal["log", "linear"] | None = None,
    lower_bound: bool = False,
) -> pod.PodFit:
    """A PoD curve from hits and misses, or with a `threshold`, from signals."""
    check_range("--threshold", threshold, -1e12, 1e12)
    check_range("--noise-floor", noise_floor, -1e12, 1e12)
    check_range("--saturation", saturation, -1e12, 1e12)
    if threshold is None and (noise_floor, saturation, signal_scale) != (None, None, None):
        raise InputError(
            "--noise-floor, --saturation and --signal-scale need --threshold. Give it."
        )
    if noise_floor is not None and saturation is not None and noise_floor >= saturation:
        raise InputError("--noise-floor is not below --saturation. Swap them.")
    trials = read_trials(
        Path(path),
        options or TableOptions(),
        measure=size_measure,
        signals=threshold is not None,
        noise_floor=noise_floor,
        saturation=saturation,
    )
    with explained_by(trials.warnings, str(path)):
        if threshold is None:
            fit = pod.fit_hit_miss(trials.size, trials.response > 0, model or "log_logistic")
        else:
            fit = pod.fit_signals(
                trials.size,
                trials.response,
                trials.censored,
                threshold=threshold,
                shape=model or "lognormal",
                log_signal=signal_scale == "log" if signal_scale else not trials.decibels,
            )
        curve = fit.lower_bound if lower_bound else fit.model
        if curve is None:
            raise InputError("the data are too few to bound the curve from below. Add cracks.")
    curve = curve | ({"size_measure": trials.measure} if trials.measure else {})
    return _read_from(path, trials.warnings, replace(fit, model=curve, unit_in_file=trials.unit))


def fit_corrosion(
    path: AnyPath,
    options: TableOptions | None = None,
    *,
    coating_life: float | None = None,
    exponent: float | None = None,
    fit_exponent: bool = False,
    sizing_sd: float | None = None,
    dist: corrosion.Family = "lognormal",
    built: datetime.date | None = None,
) -> corrosion.CorrosionFit:
    """A `power_corrosion` model from gaugings."""
    check_range("--coating-life", coating_life, 0, 200)
    check_range("--exponent", exponent, 0.05, 5)
    check_range("--sizing-sd", sizing_sd, 0, 100)
    if fit_exponent and exponent is not None:
        raise InputError("--exponent and --fit-exponent contradict each other. Give one.")
    data = read_gaugings(Path(path), options or TableOptions(), built=built)
    with explained_by(data.warnings, str(path)):
        fit = corrosion.fit_corrosion(
            data.age,
            data.wastage,
            data.member,
            coating_life=coating_life,
            exponent=None if fit_exponent else exponent or 1.0,
            sizing_sd=sizing_sd,
            family=dist,
        )
    return _read_from(path, data.warnings, fit)


def fit_paris(
    path: AnyPath,
    options: TableOptions | None = None,
    *,
    stress_range: float | None = None,
    geometry_factor: float | None = None,
    width: float | None = None,
    m: float | None = None,
) -> paris.ParisFit:
    """The Paris constants and their scatter from crack growth records."""
    check_range("--stress-range", stress_range, 1e-3, 1e5)
    check_range("--geometry-factor", geometry_factor, 1e-3, 1e5)
    check_range("--width", width, 1e-3, 1e5)
    check_range("--m", m, 0.5, 12)
    specimens, warnings = read_growth(
        Path(path),
        options or TableOptions(),
        stress_range=stress_range,
        geometry_factor=geometry_factor,
    )
    with explained_by(warnings, str(path)):
        fit = paris.fit_paris(specimens, m=m, width=width)
    return _read_from(path, warnings, fit)


def _read_from(path: AnyPath, warnings: Sequence[Problem], fit: _Fit) -> _Fit:
    located = (replace(each, file=str(path)) for each in fit.warnings)
    return replace(fit, warnings=(*warnings, *located))
