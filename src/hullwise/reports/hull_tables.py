"""The assessment of a hull section as tables and sentences, for the terminal and the report."""

import numpy as np

from hullwise.hull.ageing import CollapseCurve
from hullwise.hull.assessment import Assessment, Strength
from hullwise.hull.collapse import either_mode
from hullwise.hull.loads import GirderLoads
from hullwise.hull.surface import ResponseSurface
from hullwise.reports import cells
from hullwise.reports.pages import Table


def figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 999.95 else f"{value:#.4g}"


def probability(value: float) -> str:
    return "< 1e-14" if value < 1e-14 else f"{value:.1e}"


def _properties(strength: Strength) -> dict[str, float]:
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


def wastage_sentence(result: Assessment) -> str | None:
    """None for a section as built."""
    if (basis := result.condition.basis) == "as built":
        return None
    when = "" if basis == "given wastage" else f" at {result.section.age:g} years, from {basis}"
    losses = ", ".join(f"{group} {loss:.2f}" for group, loss in result.wastage.items())
    return f"Mean wastage [mm]{when}: {losses}"


def strength(result: Assessment) -> Table:
    new, now = _properties(result.as_built), _properties(result.strength)
    if result.condition.basis == "as built":
        return Table(["", "As built"], [(key, figure(new[key])) for key in new], "lr")
    rows = [
        (
            key,
            figure(new[key]),
            figure(now[key]),
            "" if "axis" in key else f"{now[key] / new[key]:.1%}",
        )
        for key in new
    ]
    return Table(["", "As built", "With wastage", "Left"], rows, "lrrr")


def loads(result: Assessment, given: GirderLoads) -> Table:
    rows = [
        ["Still-water moment [kN·m]", *map(figure, np.array(given.still_water))],
        ["Wave moment [kN·m]", *map(figure, np.array(given.wave))],
        ["Annual probability of collapse", *map(probability, np.array(result.annual_pf))],
    ]
    return Table(["", "Hogging", "Sagging"], rows, "lrr")


def either_probability(result: Assessment) -> str | None:
    return probability(float(either_mode(result.annual_pf))) if result.annual_pf else None


def state(result: Assessment) -> str:
    return "as built" if result.condition.basis == "as built" else "at exactly this wastage"


def either_sentence(result: Assessment, given: GirderLoads) -> str:
    return (
        f"In either mode, {state(result)}: {either_probability(result)} a year, "
        f"with a sea-area factor of {given.sea_area_factor!s}."
    )


def checks(result: Assessment, rule: str) -> Table:
    rows = [
        (
            f"{check.name.capitalize()} [{check.unit}]",
            figure(check.offered),
            figure(check.required),
            cells.verdict(check.passed, "passes", "FAILS"),
        )
        for check in result.checks
    ]
    return Table([f"Checks after UR {rule}", "Offered", "Required", ""], rows, "lrrl")


def net_sentence(result: Assessment, rule: str) -> str | None:
    """None where no plate has a corrosion addition."""
    if not any(plate.corrosion_addition for plate in result.section.plates):
        return None
    which = "All checks are" if rule == "S11A" else "Ultimate moments are checked"
    return f"{which} on net scantlings."


COLLAPSE_TITLE = (
    "Annual probability of collapse, over the scatter of corrosion, with no steel renewed"
)


def collapse(curve: CollapseCurve, today: float | None) -> Table:
    last = len(curve.ages) - 1
    rows = [
        [f"{age:g}", *(probability(pf[index]) for pf in (*curve.by_mode, curve.annual_pf))]
        for index, age in enumerate(curve.ages)
        if index in (0, last) or age % 5 == 0 or age == today or last <= 10
    ]
    return Table(["Age", "Hogging", "Sagging", "Either"], rows, "rrrr")


def sampling_sentence(curve: CollapseCurve) -> str:
    return f"Sampling error: at most {curve.sampling_error.max():.1%} (one standard error)."


def surface_title(surface: ResponseSurface) -> str:
    return f"Response surface against the full method, {surface.errors[0].states} held-out states"


def surface_errors(surface: ResponseSurface) -> Table:
    rows = [
        ["Mean error", *(f"{error.mean:.2%}" for error in surface.errors)],
        ["Worst error", *(f"{error.worst:.2%}" for error in surface.errors)],
    ]
    return Table(["", "Hogging", "Sagging"], rows, "lrr")
