"""`hullwise fit`: models from data, printed as YAML to paste into a case."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hullwise.cli.console import FILE, json_option, print_json, say, warn
from hullwise.cli.table_options import table_options

if TYPE_CHECKING:
    from hullwise.files.tables import TableOptions
    from hullwise.inspection.fitting.pod import PodFit
    from hullwise.inspection.fitting.results import Fit


@click.group()
def command() -> None:
    """Estimate a PoD curve, a corrosion model or Paris constants from data.

    Each prints YAML to paste into a case, with the quality of the fit in comments.
    """


@command.command()
@click.argument("file", type=FILE)
@click.option(
    "--model",
    type=click.Choice(["log_logistic", "logistic", "lognormal", "normal"]),
    help="The curve. Default: log_logistic for hits and misses, lognormal for signals.",
)
@click.option(
    "--size-measure",
    type=click.Choice(["length", "depth", "wastage"]),
    help="What the size is, and which column to take where there are several.",
)
@click.option("--threshold", type=float, help="Fit signals: the one above which a crack is called.")
@click.option("--noise-floor", type=float, help="Signals up to this are lost in noise.")
@click.option("--saturation", type=float, help="Signals from this up are off the scale.")
@click.option(
    "--signal-scale",
    type=click.Choice(["log", "linear"]),
    help="The scale on which the signal follows a line. Default: log, but linear for dB.",
)
@click.option("--lower-bound", is_flag=True, help="Print the lower confidence curve, as a table.")
@table_options
@json_option
def pod(file: Path, table_options: TableOptions, as_json: bool, **options: Any) -> None:
    """Fit a PoD curve to trials on cracks of known size.

    FILE has the columns size (or length, or depth) and hit, or size and signal.
    """
    from hullwise.files.fits import fit_pod

    fit = fit_pod(file, table_options, **options)
    notes = _pod_notes(fit, fit.unit_in_file)
    if options["lower_bound"]:
        notes.append("This is the lower confidence limit of the curve.")
    _show(fit, [*notes, "Paste under a method:"], as_json)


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
@click.option("--coating-life", type=float, help="In years. Default: estimated.")
@click.option("--exponent", type=float, help="Of the time since then. Default: 1.")
@click.option("--fit-exponent", is_flag=True, help="Estimate the exponent too.")
@click.option(
    "--sizing-sd",
    type=float,
    help="The gauging error in mm. Default: estimated from members that were gauged again.",
)
@click.option(
    "--dist",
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
    file: Path, built: datetime | None, table_options: TableOptions, as_json: bool, **options: Any
) -> None:
    """Fit a corrosion model to gaugings.

    FILE has the columns age (or date), wastage (or as_built_thickness and thickness) and, where
    plates were gauged more than once, member.
    """
    from hullwise.files.fits import fit_corrosion

    fit = fit_corrosion(file, table_options, built=built.date() if built else None, **options)
    errors = ", ".join(f"{name} {x:g}" for name, x in fit.standard_errors.items() if x is not None)
    origin = "assumed" if fit.defaults else "estimated" if options["sizing_sd"] is None else "given"
    notes = [
        f"From {fit.gaugings} gaugings of {fit.members} members, "
        f"at ages of {fit.age_range[0]:.3g} to {fit.age_range[1]:.3g} years.",
        f"Standard errors: {errors}.",
        f"Gauging error ({origin}), for the method's sizing_sd: {fit.sizing_sd:g} mm.",
        f"{100 * fit.above_95:.1f} % of the gaugings lie above the model's 95 % curve.",
        "Paste under a member set, and add its critical_size:",
    ]
    _show(fit, notes, as_json)


@command.command()
@click.argument("file", type=FILE)
@click.option("--stress-range", type=float, help="Of the tests, in MPa.")
@click.option("--geometry-factor", type=float, help="Of the specimens. Default: 1.")
@click.option(
    "--width",
    type=float,
    help="In mm, of a panel with a centre crack. The sizes are then half lengths.",
)
@click.option("--m", type=float, help="The Paris exponent. Default: estimated.")
@table_options
@json_option
def paris(file: Path, table_options: TableOptions, as_json: bool, **options: Any) -> None:
    """Fit Paris constants and their scatter to crack growth records.

    FILE has the columns specimen, cycles and size. Or it has a column of sizes, and one of
    cycles for each specimen, or the other way round.
    """
    from hullwise.files.fits import fit_paris

    fit = fit_paris(file, table_options, **options)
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
    _show(fit, notes, as_json)


def _show(fit: Fit, notes: Sequence[str], as_json: bool) -> None:
    warn(fit.warnings)
    if as_json:
        print_json(fit.to_dict())
        return
    for note in notes:
        say(f"# {note}")
    say(f"{fit.key}:")
    for name, value in fit.model.items():
        say(f"  {name}: {_flow(value)}")


def _flow(value: object) -> str:
    """Our own words and numbers as YAML on one line."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    return f"{value:.10g}" if isinstance(value, float) else str(value)
