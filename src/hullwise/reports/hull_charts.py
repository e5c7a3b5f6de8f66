"""Drawings of a hull section: its steel, its moment-curvature curves, its collapse probability."""

import math
from collections.abc import Callable

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from hullwise.arrays import Array
from hullwise.hull.assessment import Assessment
from hullwise.hull.geometry import Root
from hullwise.hull.members import GROUPS, PARTS, Stiffener
from hullwise.hull.modes import MODES, ByMode
from hullwise.hull.section import Section
from hullwise.hull.ultimate import MomentCurvature, moment_curvature
from hullwise.hull.wastage import as_states
from hullwise.reports.figures import (
    COLOURS,
    INK,
    MARKERS,
    MUTED,
    SEVERITY,
    WIDTH,
    chart,
    label_powers_of_ten,
    plain,
    series,
)


def section_chart(
    section: Section,
    wastage: ArrayLike | None = None,
    *,
    neutral_axis: float | None = None,
    darkest: float | None = None,
    title: str | None = None,
) -> Figure:
    """The whole section to scale, coloured by `wastage` [mm] where there is any.

    `wastage` is by group, or by plate and part as `Condition.loss`. Give charts that are to be
    compared the same `darkest`, the wastage at the top of the scale.
    """
    layout = section.layout()
    loss = np.asarray(0.0 if wastage is None else wastage, dtype=float)
    if loss.ndim < 2:
        by_plate = as_states(loss)[[GROUPS.index(plate.group) for plate in section.plates]]
        loss = np.repeat(by_plate[:, None], len(PARTS), axis=1)
    strokes = [(line.points, loss[line.plate, 0], 2.2) for line in layout.lines]
    for root in layout.roots:
        parts = _outline(root, section.stiffeners[root.stiffener])
        losses = loss[layout.lines[root.line].plate, 1:]
        strokes += [(points, lost, 0.9) for points, lost in zip(parts, losses, strict=False)]
    paths, values, widths = zip(*reversed(strokes), strict=True)

    breadth, depth = layout.extent
    height = float(np.clip(0.8 * WIDTH * depth / max(breadth, 1e-9) + 0.9, 2.4, 6))
    with chart(height=height) as figure:
        axes = figure.subplots()
        lines = LineCollection(paths, linewidths=widths, colors=INK, capstyle="round")
        if loss.any() or darkest:
            scale = Normalize(0, darkest or math.ceil(2 * max(values)) / 2 or 0.5)
            lines.set_color(SEVERITY(scale(np.array(values))).tolist())
            bar = figure.colorbar(ScalarMappable(scale, SEVERITY), ax=axes, shrink=0.7, pad=0.02)
            bar.set_label("Wastage [mm]")
        axes.add_collection(lines)
        if neutral_axis is not None:
            axes.axhline(neutral_axis, color=COLOURS[0], linestyle="-.", linewidth=0.9)
            axes.annotate(
                f"neutral axis, {neutral_axis:.3g} m",
                (layout.middle[0] + breadth / 20, neutral_axis),
                xytext=(0, 3),
                textcoords="offset points",
                color=COLOURS[0],
            )
        axes.set(aspect="equal", xlabel="y [m]", ylabel="z [m]")
        axes.set_title(plain(title or section.name, 70))
        axes.grid(False)
        axes.margins(0.03)
        axes.autoscale_view()
    return figure


def _outline(root: Root, stiffener: Stiffener) -> list[Array]:
    """The web, and the flange if there is one."""
    web_height, _, flange_width, _ = stiffener.scantlings
    tip = root.point + root.direction * web_height / 1000
    across = np.array([-root.direction[1], root.direction[0]]) * flange_width / 1000
    # The model does not know which way an angle's flange points: draw it down, or inboard.
    if across @ (np.sign(root.point[0]), 2) > 0:
        across = -across
    start = tip - across / 2 if stiffener.profile == "tee" else tip
    web, flange = np.array([root.point, tip]), np.array([start, start + across])
    return [web, flange] if flange_width else [web]


def moment_curvature_chart(
    curves: ByMode[MomentCurvature], *, plastic_moment: float | None = None
) -> Figure:
    """Both curves as positive moments, with their peaks marked."""
    top = max(plastic_moment or 0, *(curve.moment.max() for curve in curves))
    size, unit = (1e3, "MN·m") if top >= 1e5 else (1.0, "kN·m")
    with chart() as figure:
        axes = figure.subplots()
        for index, (mode, curve) in enumerate(zip(MODES, curves, strict=True)):
            peak = int(curve.moment.argmax())
            ultimate = curve.moment[peak] / size
            axes.plot(
                curve.curvature * 1e3,
                curve.moment / size,
                marker=MARKERS[index],
                markevery=[peak],
                label=f"{mode.capitalize()}: ultimate {ultimate:,.{int(ultimate < 1e3)}f} {unit}",
                **series(index),
            )
        if plastic_moment:
            level = plastic_moment / size
            label = f"Plastic moment: {level:,.{int(level < 1e3)}f} {unit}"
            axes.axhline(level, color=MUTED, linestyle=":", linewidth=1.2, label=label)
        axes.set(xlabel="Curvature [1/km]", ylabel=f"Bending moment [{unit}]")
        axes.set(title="Moment against curvature", ylim=(0, 1.06 * top / size))
        axes.margins(x=0)
        axes.legend(loc="lower right")
    return figure


def collapse_chart(
    ages: Array,
    annual_pf: Array,
    *,
    by_mode: ByMode[Array] | None = None,
    target: float | None = None,
) -> Figure:
    """The annual probability of collapse against age, on a logarithmic scale."""
    shown = np.maximum(
        np.concatenate([annual_pf, *(by_mode or ()), [target] if target else []]), 1e-16
    )
    high = math.floor(math.log10(shown.max())) + 1
    # A mode that is far less likely than the other must not squeeze the curve that matters.
    lowest = max(shown.min(), min(annual_pf.min(), target or 1) / 1e4)
    low = min(math.floor(math.log10(lowest)), high - 2)
    with chart() as figure:
        axes = figure.subplots()
        axes.plot(ages, annual_pf, color="#b0b0b0" if by_mode else INK, label="Either mode")
        axes.lines[0].set_linewidth(4.5 if by_mode else 1.8)
        for index, (mode, values) in enumerate(zip(MODES, by_mode or (), strict=False)):
            axes.plot(ages, values, label=mode.capitalize(), **series(index))
        if target:
            axes.axhline(target, color=INK, linestyle=":", linewidth=1.2, label="Target")
        axes.set(yscale="log", ylim=(10.0**low, min(10.0**high, 1.5)))
        label_powers_of_ten(axes.yaxis)
        axes.set(xlabel="Age [years]", ylabel="Probability of collapse [per year]")
        axes.set_title("Hull girder collapse against age, with no steel renewed")
        axes.margins(x=0)
        if by_mode or target:
            figure.legend(loc="outside lower center", ncols=4)
    return figure


def assessment_drawings(result: Assessment) -> dict[str, Callable[[], Figure]]:
    """What draws each chart that the assessment has the numbers for, by a name for its file."""
    section, basis = result.section, result.condition.basis
    when = f" at {section.age:g} years" if basis in ("gaugings", "corrosion models") else ""
    drawings = {
        "section": lambda: section_chart(
            section,
            result.condition.loss,
            neutral_axis=result.strength.neutral_axis,
            title=f"{plain(section.name, 36)} ({basis}{when})",
        ),
        "moment-curvature": lambda: moment_curvature_chart(
            moment_curvature(result.girder), plastic_moment=result.strength.plastic_moment
        ),
    }
    if curve := result.collapse:
        drawings["collapse"] = lambda: collapse_chart(
            curve.ages, curve.annual_pf, by_mode=curve.by_mode
        )
    return drawings
