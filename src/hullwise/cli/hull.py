"""`hullwise hull`: the strength of a midship section, and its probability of collapse."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hullwise.cli.console import FILE, json_option, print_json, print_table, say, warn
from hullwise.errors import InputError, Problem, unknown

if TYPE_CHECKING:
    from hullwise.hull.assessment import Assessment, Strength


@click.command("hull")
@click.argument("section", type=FILE)
@click.option("--age", type=click.FloatRange(0, 100), help="Assess it at this age, in years.")
@click.option("--gaugings", type=FILE, help="A table of thickness readings, taken at that age.")
@click.option(
    "--wastage",
    multiple=True,
    metavar="[GROUP=]MM",
    help="Assess it with this loss on one group, or on all the others. May be repeated.",
)
@click.option("--surface", is_flag=True, help="Fit the response surface even without corrosion.")
@click.option("--charts", type=FILE, metavar="FOLDER", help="Write the drawings to this folder.")
@click.option("--png", is_flag=True, help="Write the drawings as PNG instead of SVG.")
@click.option("--sources", is_flag=True, help="List the defaults used, with their sources.")
@json_option
def command(
    section: Path,
    age: float | None,
    gaugings: Path | None,
    wastage: tuple[str, ...],
    surface: bool,
    charts: Path | None,
    png: bool,
    sources: bool,
    as_json: bool,
) -> None:
    """Give the properties and ultimate strength of the midship section in a YAML file.

    With the ship's particulars it adds the rule checks and the annual probability of collapse;
    with corrosion models or gaugings, that probability against age.
    """
    from hullwise.files.section import read_section
    from hullwise.hull.assessment import assess

    if wastage and gaugings:
        raise click.UsageError("--wastage would replace --gaugings. Give one of the two.")
    if png and not charts:
        raise click.UsageError("--png needs --charts FOLDER.")
    loaded = read_section(section, gaugings=gaugings, age=age)
    warn(loaded.warnings)
    result = assess(loaded.section, wastage=_by_group(wastage), with_surface=surface)
    warn(result.warnings)
    written = _draw(result, charts, ".png" if png else ".svg") if charts else []
    if as_json:
        print_json(result.as_json())
        return
    _show_strength(result)
    _show_loads_and_checks(result)
    _show_collapse(result)
    _show_defaults(result, in_full=sources)
    for path in written:
        say(f"Wrote {path}")


def _by_group(options: tuple[str, ...]) -> list[float] | None:
    from hullwise.hull.members import GROUPS

    given: dict[str, float] = {}
    for option in options:
        name, _, text = option.rpartition("=")
        try:
            loss = float(text)
        except ValueError:
            loss = math.nan
        if name and name not in GROUPS:
            message = unknown("group", name, GROUPS)
        elif not 0 <= loss <= 200:
            message = f"'{text}' is not a loss in mm. Write it as deck=1.5, or as 1.5 for all."
        elif name in given:
            message = f"{name or 'the loss for all groups'} is given twice. Remove one."
        else:
            given[name] = loss
            continue
        raise InputError(Problem(message, key="--wastage"))
    return [given.get(group, given.get("", 0.0)) for group in GROUPS] if given else None


def _draw(result: Assessment, folder: Path, ending: str) -> list[Path]:
    from hullwise.reports.figures import save_figure
    from hullwise.reports.hull_charts import assessment_charts

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        message = f"cannot be used as a folder ({error.strerror}). Name a folder for the charts."
        raise InputError(Problem(message, file=str(folder))) from None
    written = []
    for name, figure in assessment_charts(result).items():
        written.append(folder / f"{name}{ending}")
        save_figure(figure, written[-1])
    return written


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 999.95 else f"{value:#.4g}"


def _probability(value: float) -> str:
    return "< 1e-14" if value < 1e-14 else f"{value:.1e}"


def _show_strength(result: Assessment) -> None:
    def rows(strength: Strength) -> dict[str, float]:
        return {
            "Area [m²]": strength.area,
            "Neutral axis [m]": strength.neutral_axis,
            "Moment of inertia [m⁴]": strength.inertia,
            "Deck modulus [m³]": strength.deck_modulus,
            "Bottom modulus [m³]": strength.bottom_modulus,
            "Plastic moment [kN·m]": strength.plastic_moment,
            "Ultimate hogging moment [kN·m]": strength.ultimate_moment.hogging,
            "Ultimate sagging moment [kN·m]": strength.ultimate_moment.sagging,
        }

    say(result.section.name, bold=True)
    new, now, basis = rows(result.as_built), rows(result.strength), result.condition.basis
    if basis == "as built":
        say()
        print_table(["", "As built"], [(key, _figure(new[key])) for key in new], align="lr")
        return
    when = "" if basis == "given wastage" else f" at {result.section.age:g} years, from {basis}"
    losses = ", ".join(f"{group} {loss:.2f}" for group, loss in result.wastage.items())
    say(f"Mean wastage [mm]{when}: {losses}")
    say()
    table = [
        (key, _figure(new[key]), _figure(now[key]), f"{now[key] / new[key]:.1%}")
        if key != "Neutral axis [m]"
        else (key, _figure(new[key]), _figure(now[key]), "")
        for key in new
    ]
    print_table(["", "As built", "With wastage", "Left"], table, align="lrrr")


def _show_loads_and_checks(result: Assessment) -> None:
    import numpy as np

    from hullwise.hull.collapse import either_mode

    if not (result.loads and result.annual_pf):
        return
    say()
    table = [
        ["Still-water moment [kN·m]", *map(_figure, np.array(result.loads.still_water))],
        ["Wave moment [kN·m]", *map(_figure, np.array(result.loads.wave))],
        ["Annual probability of collapse", *map(_probability, np.array(result.annual_pf))],
    ]
    print_table(["", "Hogging", "Sagging"], table, align="lrr")
    state = "as built" if result.condition.basis == "as built" else "at exactly this wastage"
    say(
        f"  In either mode, {state}: {_probability(float(either_mode(result.annual_pf)))} a year, "
        f"with a sea-area factor of {result.loads.sea_area_factor!s}."
    )
    if ship := result.section.ship:
        say()
        table = [
            [
                f"{check.name.capitalize()} [{check.unit}]",
                _figure(check.offered),
                _figure(check.required),
                "passes" if check.passed else "FAILS",
            ]
            for check in result.checks
        ]
        print_table(
            [f"Checks after UR {ship.rule}", "Offered", "Required", ""], table, align="lrrl"
        )
        if any(plate.corrosion_addition for plate in result.section.plates):
            which = "All checks are" if ship.rule == "S11A" else "Ultimate moments are checked"
            say(f"  {which} on net scantlings.")


def _show_collapse(result: Assessment) -> None:
    if curve := result.collapse:
        say()
        say("Annual probability of collapse, over the scatter of corrosion, with no steel renewed")
        last = len(curve.ages) - 1
        table = [
            [f"{age:g}", *(_probability(pf[index]) for pf in (*curve.by_mode, curve.annual_pf))]
            for index, age in enumerate(curve.ages)
            if index in (0, last) or age % 5 == 0 or age == result.section.age or last <= 10
        ]
        print_table(["Age", "Hogging", "Sagging", "Either"], table, align="rrrr")
        say(f"  Sampling error: at most {curve.sampling_error.max():.1%} (one standard error).")
    if surface := result.surface:
        say()
        say(f"Response surface against the full method, {surface.errors[0].states} held-out states")
        table = [
            ["Mean error", *(f"{error.mean:.2%}" for error in surface.errors)],
            ["Worst error", *(f"{error.worst:.2%}" for error in surface.errors)],
        ]
        print_table(["", "Hogging", "Sagging"], table, align="lrr")


def _show_defaults(result: Assessment, *, in_full: bool) -> None:
    assumed = sum(default.assumed for default in result.defaults)
    if in_full and result.defaults:
        say()
        say("Defaults used")
        for default in result.defaults:
            value = f"{default.value} {default.unit}".rstrip()
            say(f"  {default.name} = {value} ({default.source})")
    elif assumed:
        say()
        say(f"These results rest on {assumed} assumed values. List them with --sources.")
