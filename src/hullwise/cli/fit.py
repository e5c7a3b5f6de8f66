"""`hullwise fit`: models from data, printed as YAML to paste into a case."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hullwise.cli.console import FILE, json_option, print_json, say, warn
from hullwise.cli.table_options import table_options
from hullwise.errors import InputError, Problem

if TYPE_CHECKING:
    from hullwise.files.tables import TableOptions
    from hullwise.inspection.fitting.corrosion import Family
    from hullwise.inspection.fitting.pod import PodFit, Shape
    from hullwise.inspection.fitting.results import Fit


class _Number(click.FloatRange):
    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if math.isnan(number):
            self.fail(f"{value} is not a number.", param, ctx)
        return number

    def _describe_range(self) -> str:
        return f"{self.min:g} to {self.max:g}"


_SIGNAL = _Number(-1e12, 1e12)
_POSITIVE = _Number(1e-3, 1e5)


@click.group()
def command() -> None:
    """Estimate a PoD curve, a corrosion model or Paris constants from data.

    Each prints YAML to paste into a case, with the quality of the fit in comments.
    """


@command.command()
@click.argument("file", type=FILE)
@click.option(
    "--model",
    "shape",
    type=click.Choice(["log_logistic", "logistic", "lognormal", "normal"]),
    help="The curve. Default: log_logistic for hits and misses, lognormal for signals.",
)
@click.option(
    "--measure",
    type=click.Choice(["length", "depth", "wastage"]),
    help="What the size is, and which column to take where there are several.",
)
@click.option(
    "--threshold", type=_SIGNAL, help="Fit signals: the one above which a crack is called."
)
@click.option("--noise-floor", type=_SIGNAL, help="Signals up to this are lost in noise.")
@click.option("--saturation", type=_SIGNAL, help="Signals from this up are off the scale.")
@click.option(
    "--signal-scale",
    type=click.Choice(["log", "linear"]),
    help="The scale on which the signal follows a line. Default: log, but linear for dB.",
)
@click.option("--lower-bound", is_flag=True, help="Print the lower confidence curve, as a table.")
@table_options
@json_option
def pod(
    file: Path,
    shape: Shape | None,
    measure: str | None,
    threshold: float | None,
    noise_floor: float | None,
    saturation: float | None,
    signal_scale: str | None,
    lower_bound: bool,
    table_options: TableOptions,
    as_json: bool,
) -> None:
    """Fit a PoD curve to trials on cracks of known size.

    FILE has the columns size (or length, or depth) and hit, or size and signal.
    """
    from hullwise.files.fit_data import read_trials
    from hullwise.inspection.fitting.pod import fit_hit_miss, fit_signals

    if threshold is None and (noise_floor, saturation, signal_scale) != (None, None, None):
        raise InputError(
            "--noise-floor, --saturation and --signal-scale need --threshold. Give it."
        )
    if noise_floor is not None and saturation is not None and noise_floor >= saturation:
        raise InputError("--noise-floor is not below --saturation. Swap them.")
    trials = read_trials(
        file,
        table_options,
        measure=measure,
        signals=threshold is not None,
        noise_floor=noise_floor,
        saturation=saturation,
    )
    with _about(file, trials.warnings):
        if threshold is None:
            fit = fit_hit_miss(trials.size, trials.response > 0, shape or "log_logistic")
        else:
            fit = fit_signals(
                trials.size,
                trials.response,
                trials.censored,
                threshold=threshold,
                shape=shape or "lognormal",
                log_signal=signal_scale == "log" if signal_scale else not trials.decibels,
            )
        model = fit.lower_bound if lower_bound else fit.model
        if model is None:
            raise InputError("the data are too few to bound the curve from below. Add cracks.")
    fit = replace(fit, model=model | ({"size_measure": trials.measure} if trials.measure else {}))
    notes = _pod_notes(fit, trials.unit)
    if lower_bound:
        notes.append("This is the lower confidence limit of the curve.")
    _show(file, "pod", fit, [*notes, "Paste under a method:"], as_json)


def _pod_notes(fit: PodFit, unit: str) -> list[str]:
    from hullwise.files.tables.units import factor

    def shown(size: float | None) -> str:
        if size is None:
            return "has no upper limit in these data"
        scale = factor("mm", unit) or 1.0
        return f"{size:.4g} mm" + (f" ({size * scale:.4g} {unit})" if scale != 1 else "")

    deviances = ", ".join(f"{name} {value:.1f}" for name, value in fit.deviance.items())
    return [
        f"A {fit.shape} curve from {fit.cracks} cracks, of which {fit.found} were found.",
        f"a50     {shown(fit.a50)}",
        f"a90     {shown(fit.a90)}",
        f"a90/95  {shown(fit.a90_95)}",
        f"Deviance (lower fits better): {deviances}.",
    ]


@command.command()
@click.argument("file", type=FILE)
@click.option("--coating-life", type=_Number(0, 200), help="In years. Default: estimated.")
@click.option("--exponent", type=_Number(0.05, 5), help="Of the time since then. Default: 1.")
@click.option("--fit-exponent", is_flag=True, help="Estimate the exponent too.")
@click.option(
    "--sizing-sd",
    type=_Number(0, 100),
    help="The gauging error in mm. Default: estimated from members that were gauged again.",
)
@click.option(
    "--dist",
    "family",
    type=click.Choice(["lognormal", "weibull", "normal"]),
    default="lognormal",
    show_default=True,
    help="The distribution of the rate.",
)
@click.option(
    "--built",
    type=click.DateTime(["%Y-%m-%d"]),
    metavar="YYYY-MM-DD",
    help="The entry into service, for a table with dates.",
)
@table_options
@json_option
def corrosion(
    file: Path,
    coating_life: float | None,
    exponent: float | None,
    fit_exponent: bool,
    sizing_sd: float | None,
    family: Family,
    built: datetime | None,
    table_options: TableOptions,
    as_json: bool,
) -> None:
    """Fit a corrosion model to gaugings.

    FILE has the columns age (or date), wastage (or as_built_thickness and thickness) and, where
    plates were gauged more than once, member.
    """
    from hullwise.files.fit_data import read_gaugings
    from hullwise.inspection.fitting.corrosion import fit_corrosion

    if fit_exponent and exponent is not None:
        raise InputError("--exponent and --fit-exponent contradict each other. Give one.")
    data = read_gaugings(file, table_options, built=built.date() if built else None)
    with _about(file, data.warnings):
        fit = fit_corrosion(
            data.age,
            data.wastage,
            data.member,
            coating_life=coating_life,
            exponent=None if fit_exponent else exponent or 1.0,
            sizing_sd=sizing_sd,
            family=family,
        )
    errors = ", ".join(f"{name} {x:g}" for name, x in fit.standard_errors.items() if x is not None)
    origin = "assumed" if fit.defaults else "estimated" if sizing_sd is None else "given"
    notes = [
        f"From {fit.gaugings} gaugings of {fit.members} members, "
        f"at ages of {data.age.min():.3g} to {data.age.max():.3g} years.",
        f"Standard errors: {errors}.",
        f"Gauging error ({origin}), for the method's sizing_sd: {fit.sizing_sd:g} mm.",
        f"{100 * fit.above_95:.1f} % of the gaugings lie above the model's 95 % curve.",
        "Paste under a member set, and add its critical_size:",
    ]
    _show(file, "deterioration", fit, notes, as_json)


@command.command()
@click.argument("file", type=FILE)
@click.option("--stress-range", type=_POSITIVE, help="Of the tests, in MPa.")
@click.option("--geometry-factor", type=_POSITIVE, help="Of the specimens. Default: 1.")
@click.option(
    "--width",
    type=_POSITIVE,
    help="In mm, of a panel with a centre crack. The sizes are then half lengths.",
)
@click.option("--m", type=_Number(0.5, 12), help="The Paris exponent. Default: estimated.")
@table_options
@json_option
def paris(
    file: Path,
    stress_range: float | None,
    geometry_factor: float | None,
    width: float | None,
    m: float | None,
    table_options: TableOptions,
    as_json: bool,
) -> None:
    """Fit Paris constants and their scatter to crack growth records.

    FILE has the columns specimen, cycles and size. Or it has a column of sizes, and one of
    cycles for each specimen, or the other way round.
    """
    from hullwise.files.fit_data import read_growth
    from hullwise.inspection.fitting.paris import fit_paris

    specimens, warnings = read_growth(
        file, table_options, stress_range=stress_range, geometry_factor=geometry_factor
    )
    with _about(file, warnings):
        fit = fit_paris(specimens, m=m, width=width)
    low, high = fit.intensity_range
    notes = [
        f"From {fit.readings} readings of {fit.specimens} specimens, "
        f"at stress intensity ranges of {low:g} to {high:g} MPa sqrt(mm).",
        "ln_c is for mm per cycle and MPa sqrt(mm), and holds with this m only.",
    ]
    if fit.m_standard_error is not None:
        notes.append(f"The standard error of m is {fit.m_standard_error:g}.")
    if fit.life_factors:
        low, high = fit.life_factors
        notes.append(
            f"90 % of further specimens last {low:.3g} to {high:.3g} times the median life."
        )
    notes += [
        "Paste under a member set, and add its own initial_size, critical_size, stress_range,",
        "geometry_factor and cycles_per_year:",
    ]
    _show(file, "deterioration", fit, notes, as_json)


def _located(file: Path, problems: Sequence[Problem]) -> list[Problem]:
    return [replace(problem, file=str(file)) for problem in problems]


@contextmanager
def _about(file: Path, warnings: Sequence[Problem]) -> Iterator[None]:
    """Shows how the file was read, which may explain a refusal, and names it in any error."""
    warn(warnings)
    try:
        yield
    except InputError as error:
        raise InputError(_located(file, error.problems)) from None


def _show(file: Path, key: str, fit: Fit, notes: Sequence[str], as_json: bool) -> None:
    warn(_located(file, fit.warnings))
    if as_json:
        figures = {name: x for name, x in asdict(fit).items() if name not in ("model", "warnings")}
        print_json({"format": 1, key: fit.model} | figures)
        return
    for note in notes:
        say(f"# {note}")
    say(f"{key}:")
    for name, value in fit.model.items():
        say(f"  {name}: {_flow(value)}")


def _flow(value: object) -> str:
    """Our own words and numbers as YAML on one line."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    return f"{value:.10g}" if isinstance(value, float) else str(value)
