"""The forecast damage of a set: its band over time, with the findings and the limits on it."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hullwise.inspection.likelihood import Seen
from hullwise.lifecycle.forecast import Forecast, forecast
from hullwise.lifecycle.records import findings_on
from hullwise.lifecycle.results import Result
from hullwise.reports import wording
from hullwise.reports.figures import COLOURS, INK, MUTED, chart, label, set_margins
from hullwise.reports.risk_charts import mark_inspections
from hullwise.reports.time_axis import time_axis

_MOST_DOTS = 1500
"""Of other members' readings. Beyond it every n-th in order of size is drawn."""
_UNSIZED: dict[str, dict[str, Any]] = {
    "nothing found": {"marker": "v", "markerfacecolor": "white", "label": "Nothing found"},
    "found": {"marker": "D", "label": "Found, not sized"},
    "failed": {"marker": "X", "label": "Failed"},
}


def damage_chart(result: Result, name: str) -> Figure:
    """Of the set's worst member under the plan, a panel for each damage that it carries."""
    ahead = forecast(result.case, name, result.plan)
    records = [each.seen for each in findings_on(result.case, name)]
    start = min([ahead.worst.times[0], *(each.time for each in records)])
    count = len(ahead.damages)
    with chart(height=0.95 + 2.05 * count) as figure:
        panels = figure.subplots(count, sharex=True, squeeze=False)[:, 0]
        for index, axes in enumerate(panels):
            _band(axes, ahead, index)
            own, every = (
                _of(result, ahead, index, each) for each in (ahead.worst.findings, records)
            )
            _findings(axes, own, every)
            _limits(axes, result, ahead, index)
            mark_inspections(axes, ahead.inspections)
            if start < ahead.today:
                axes.axvline(ahead.today, color=MUTED, linewidth=0.9, label="Today")
            time_axis(axes, result.case.clock, start)
            axes.label_outer()
        who = wording.listed(ahead.worst.members, 1)
        if not who and records and result.case.member_sets[name].count > 1:
            who = "any that no finding names"
        who = f"\nWorst member: {label(who, 60, 1)}" if who else ""
        panels[0].set_title(f"{label(name, 56, 1)}: damage{who}")
        set_margins(figure, right=0.76, title_lines=1 + bool(who))
    return figure


def _band(axes: Axes, ahead: Forecast, index: int) -> None:
    damage, times, band = ahead.damages[index], ahead.worst.times, ahead.worst.bands[index]
    axes.fill_between(times, band.low, band.high, color="#bcd9ea", lw=0, label="5 to 95 %")
    axes.plot(times, band.high, color=COLOURS[0], linewidth=0.5)
    axes.plot(times, band.median, color=COLOURS[0], linewidth=2, label="Median")
    if ahead.typical is not ahead.worst:
        typical = ahead.typical.times, ahead.typical.bands[index].high
        axes.plot(*typical, "-.", color=INK, linewidth=0.9, label="95 %, typical member")
    kinds = {"crack": f"Crack {damage.measure or 'size'}", "corrosion": "Wastage"}
    axes.set_ylabel(f"{kinds.get(damage.kind or '', 'Damage size')} [mm]")


def _of(result: Result, ahead: Forecast, index: int, findings: Sequence[Seen]) -> list[Seen]:
    """Those made with a method that sees this damage."""

    def sees(name: str) -> bool:
        method = result.case.method_on(ahead.member_set, name)
        return method.is_gauging or bool(method.pod_for(ahead.damages[index]))

    seeing = set(filter(sees, filter(None, {each.method for each in findings})))
    return [each for each in findings if each.method is None or each.method in seeing]


def _readings(findings: Iterable[Seen]) -> list[tuple[float, float]]:
    return [(each.time, each.size) for each in findings if each.size is not None]


def _findings(axes: Axes, own: Sequence[Seen], every: Sequence[Seen]) -> None:
    mine = _readings(own)
    others = sorted(set(_readings(every)) - set(mine), key=lambda point: -point[1])
    if others:
        shown = np.transpose(others[:: -(-len(others) // _MOST_DOTS)])
        axes.plot(*shown, "o", ms=4, mfc="none", mew=0.8, color=MUTED, label="Other members")
    if mine:
        axes.plot(*np.transpose(mine), "o", ms=5.5, color=INK, zorder=4, label="Measured")
    # What has no size stands on the top edge.
    edge: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "ls": "", "clip_on": False}
    for outcome, style in _UNSIZED.items():
        if times := sorted({each.time for each in own if each.result == outcome}):
            axes.plot(times, [1] * len(times), color=INK, ms=5.5, **edge, **style)
        elif times := sorted({each.time for each in every if each.result == outcome}):
            theirs: dict[str, Any] = style | {"label": f"{style['label']}, others"}
            axes.plot(times, [1] * len(times), color="#909090", ms=5, **edge, **theirs)
    if times := sorted({each.time for each in own if each.repaired}):
        axes.plot(times, [0] * len(times), marker="P", color=INK, label="Repaired", **edge)


def _limits(axes: Axes, result: Result, ahead: Forecast, index: int) -> None:
    members = result.case.member_sets[ahead.member_set]
    planned = {
        campaign.time: members.repair_for(each.repair, each.threshold).above or 0.0
        for campaign in result.plan
        for each in campaign.inspections
        if each.member_set == ahead.member_set
    }
    limits = set(planned.values()) or {ahead.repair_limit or 0.0}
    critical = ahead.damages[index].critical_size
    highest = max(axes.dataLim.y1, *limits)
    # A critical size far above all else would flatten the band.
    top = (
        1.1 * max(critical, highest) if highest > 0.4 * critical or highest <= 0 else 1.3 * highest
    )
    if len(limits) > 1:
        points = list(planned), list(planned.values())
        axes.plot(*points, "_", ms=14, mew=2, color=COLOURS[1], label="Repair limit")
    elif limit := limits.pop():
        axes.axhline(limit, color=COLOURS[1], ls="--", lw=1.2, label=f"Repair from {limit:g} mm")
    words = f"Fails at about {critical:.3g} mm"
    if critical < top:
        axes.axhline(critical, color=INK, linestyle=":", linewidth=1.3, label=words)
    else:
        axes.text(
            0.015, 0.94, f"{words}, off the scale", transform=axes.transAxes, va="top", size=8
        )
    axes.set_ylim(min(0.0, 1.2 * axes.dataLim.y0), top)
