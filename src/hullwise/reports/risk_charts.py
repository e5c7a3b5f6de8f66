"""The reliability index over time, with a plan and without, against the target."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtr

from hullwise.arrays import Array
from hullwise.errors import InputError
from hullwise.lifecycle.results import Result, reliability_index
from hullwise.reports import wording
from hullwise.reports.figures import COLOURS, INK, MUTED, chart, label, power_of_ten, set_margins
from hullwise.reports.time_axis import time_axis

_FAINTEST = 1e-15
_SPAN = 3.0
"""Of the index, shown above the planned curve's lowest point and the target."""


def _index(pf: Array | float) -> Array:
    return reliability_index(np.clip(pf, _FAINTEST, 1 - 1e-6))


def inspection_times(result: Result, names: Sequence[str]) -> list[float]:
    return [c.time for c in result.plan if any(i.member_set in names for i in c.inspections)]


def mark_inspections(axes: Axes, times: Sequence[float]) -> None:
    if times:
        style = {"transform": axes.get_xaxis_transform(), "clip_on": False, "color": INK}
        axes.plot(times, [0] * len(times), "^", markersize=6, label="Inspection", **style)  # type: ignore[arg-type]


def reliability_chart(result: Result, without: Result, name: str, curve: str = "annual") -> Figure:
    """Of a set's worst member. `curve` is annual, cumulative_pf or interval_pf.

    `without` is the result of no inspection.
    """
    own, limits = result.member_sets[name], result.case.member_sets[name].target.limits
    times = inspection_times(result, [name])
    if curve != "annual":
        lines = {"With the plan": getattr(own, curve)}
        bounded = curve
    else:
        bounded = "annual_pf_if_no_repair" if "annual_pf_if_no_repair" in limits else "annual_pf"
        both = {
            "annual_pf": "With the plan, over all findings",
            "annual_pf_if_no_repair": "With the plan, if nothing needs repair",
        }
        # The curve that the target bounds is the heavy one.
        lines = {both[k]: getattr(own, k) for k in sorted(both, key=lambda k: k != bounded)}
    bare = getattr(without.member_sets[name], bounded)
    title = f"{label(name, 50, 1)}: {wording.CURVES.get(curve, curve)} reliability"
    return _chart(result, title, lines, bare, limits.get(bounded), times, curve == "annual")


def system_chart(result: Result, without: Result, curve: str = "annual_pf") -> Figure:
    """`curve` is annual_pf or cumulative_pf."""
    if (given := result.case.system) is None:
        raise InputError("the case has no system to draw. Add one.")
    return _chart(
        result,
        f"The system: {wording.CURVES[curve]} reliability",
        {"With the plan": getattr(result.system, curve)},
        getattr(without.system, curve),
        given.target.limits.get(curve),
        inspection_times(result, given.sets),
        curve == "annual_pf",
    )


def _chart(
    result: Result,
    title: str,
    lines: dict[str, Array],
    bare: Array,
    target: float | None,
    inspections: Sequence[float],
    annual: bool,
) -> Figure:
    times, planned = result.times, _index(np.array(list(lines.values())))
    level = [float(_index(target))] if target else []
    low = math.floor(2 * min(planned.min(), _index(bare).min(), *level) - 0.3) / 2
    # The first years of a new member are so safe that they would flatten all that matters.
    top = min(planned.max(), max(planned.min() + _SPAN, float(np.quantile(planned, 0.75))))
    high = math.ceil(2 * max(top, low + 1, *level) + 0.3) / 2
    with chart(height=2.95) as figure:
        axes = figure.subplots()
        dots = "." if len(times) <= 40 else ""
        styles = (("-", 2.0, COLOURS[0], dots), ("-.", 1.1, INK, "." * (len(times) == 1)))
        for words, values, (dash, width, colour, dot) in zip(lines, planned, styles, strict=False):
            axes.plot(times, values, ls=dash, lw=width, color=colour, marker=dot, label=words)
        dot = "." * (len(times) == 1)
        axes.plot(times, _index(bare), "--", color=COLOURS[1], marker=dot, label="No inspection")
        if target:
            words = f"Target: {wording.probability(target)}, index {wording.index(target)}"
            axes.axhline(level[0], color=INK, linestyle=":", linewidth=1.3, label=words)
            axes.axhspan(low, level[0], color="#000000", alpha=0.05, linewidth=0)
        mark_inspections(axes, inspections)
        axes.set(ylim=(low, high), ylabel="Reliability index β [–]", title=title)
        time_axis(axes, result.case.clock)
        _probability_axis(axes, "Failure probability" + (" [per year]" if annual else " [–]"))
        set_margins(figure, right=0.76)
    return figure


def _probability_axis(axes: Axes, title: str) -> None:
    """The probabilities that go with the indices, on the right."""
    low, high = axes.get_ylim()
    candidates = [10.0**-k for k in range(1, 16)] + [0.5, 0.9]
    if ndtr(-low) < 100 * ndtr(-high):
        candidates += [3 * 10.0**-k for k in range(2, 16)]
    ticks: dict[float, str] = {}
    for pf in candidates:
        at = float(_index(pf))
        if low <= at <= high and all(abs(at - other) > (high - low) / 10 for other in ticks):
            ticks[at] = f"{pf:g}" if pf >= 0.1 else power_of_ten(pf)
    right = axes.secondary_yaxis("right")
    right.set_yticks(list(ticks), list(ticks.values()))
    right.set_ylabel(title, color=MUTED)
    right.tick_params(colors=MUTED)
