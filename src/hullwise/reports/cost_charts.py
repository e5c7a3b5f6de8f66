"""Costs: of one plan by part, of several side by side, and against the inputs and the target."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from hullwise.lifecycle.case import Case
from hullwise.lifecycle.results import Cost, Result
from hullwise.planning.sensitivity import Sensitivity
from hullwise.planning.target_sweep import TargetSweep
from hullwise.reports import wording
from hullwise.reports.figures import (
    COLOURS,
    HATCHES,
    INK,
    chart,
    label,
    label_powers_of_ten,
    plain,
)

_FILLS = ("#0072b2", "#bcd9ea", "#f3d9a4", "#e08a4c", "#fdf3f8", "#9fd8c5")
"""Light enough for a hatch to show, but for the first, which has none."""


def _money_axis(axis: Axis, case: Case, top: float, title: str = "Expected cost") -> None:
    size, word = next(
        (
            (s, w)
            for s, w in ((1e9, "billion"), (1e6, "million"), (1e3, "thousand"))
            if top >= 2 * s
        ),
        (1.0, ""),
    )
    unit = f"{word} {plain(case.currency or '', 20)}".strip() or "units of the case"
    axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value / size:,.6g}"))
    axis.set_label_text(f"{title} [{unit}]")


def _rows(axes: Axes, names: Sequence[str]) -> None:
    axes.set_yticks(range(len(names)), [label(name, 34, 2) for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.grid(False, axis="y")


def _stacked(case: Case, costs: Mapping[str, Cost], notes: Sequence[str], title: str) -> Figure:
    top = max(cost.total for cost in costs.values()) or 1.0
    with chart(height=1.15 + (0.44 if any(notes) else 0.3) * len(costs)) as figure:
        axes, left = figure.subplots(), np.zeros(len(costs))
        for index, (part, words) in enumerate(wording.COST_PARTS.items()):
            amounts = np.array([getattr(cost, part) for cost in costs.values()])
            if amounts.any():
                axes.barh(
                    range(len(costs)), amounts, 0.62, left, label=words, color=_FILLS[index],
                    hatch=HATCHES[index], edgecolor=INK, linewidth=0.5,
                )  # fmt: skip
            left = left + amounts
        _finish_bars(axes, case, list(costs), left.tolist(), notes, top)
        axes.set_title(title)
        if left.any():
            figure.legend(loc="outside lower center", ncols=6, fontsize=8, handleheight=1.4)
    return figure


def _finish_bars(
    axes: Axes,
    case: Case,
    names: Sequence[str],
    totals: Sequence[float],
    notes: Sequence[str],
    top: float,
) -> None:
    for row, (total, note) in enumerate(zip(totals, notes, strict=True)):
        words = wording.money(total, totals[0] or top) + "".join(
            f"\n{part}" for part in note.split(" and ") if part
        )
        axes.annotate(words, (total, row), (4, 0), textcoords="offset points", va="center", size=8)
    _rows(axes, names)
    axes.set_xlim(0, (1.3 if any(notes) else 1.18) * top)
    _money_axis(axes.xaxis, case, top)


def cost_chart(result: Result, names: Sequence[str]) -> Figure:
    """By part: of the sets with these `names`, of the other sets, and of what they all share."""
    sets = result.member_sets
    # The brackets keep these rows apart from a set of the same name.
    costs = {"(campaigns)": Cost(campaigns=result.cost.campaigns)}
    if result.case.system:
        costs["(system)"] = Cost(system_failure=result.cost.system_failure)
    own = {name: sets[name].cost for name in names}
    if rest := [each.cost for name, each in sets.items() if name not in names]:
        own[f"({wording.counted(len(rest), 'other set')})"] = sum(rest, Cost())
    costs = own | {name: own.get(name, Cost()) + cost for name, cost in costs.items()}
    return _stacked(result.case, costs, [""] * len(costs), "Lifetime cost by member set")


def strategies_chart(case: Case, rows: Sequence[tuple[str, Cost | float, str]]) -> Figure:
    """Each row is a plan's name, its cost, and what it falls short in. Whole Costs are split."""
    title, notes = "Lifetime cost of each plan", [note for *_, note in rows]
    split = {name: cost for name, cost, _ in rows if isinstance(cost, Cost)}
    if len(split) == len(rows):
        return _stacked(case, split, notes, title)
    totals = [cost.total if isinstance(cost, Cost) else cost for _, cost, _ in rows]
    with chart(height=0.85 + 0.44 * len(rows)) as figure:
        axes = figure.subplots()
        for row, (total, note) in enumerate(zip(totals, notes, strict=True)):
            fill = "white" if note else _FILLS[min(row, 1)]
            axes.barh(row, total, 0.62, color=fill, hatch="///" * bool(note), ec=INK, lw=0.5)
        _finish_bars(axes, case, [name for name, *_ in rows], totals, notes, max(totals) or 1.0)
        axes.set_title(title)
    return figure


def tornado_chart(study: Sensitivity, most: int = 20) -> Figure:
    """For each input, from the optimum as it is to the optimum after each change."""
    inputs, base = study.inputs[:most], study.optimum.cost.total
    low, high = min([base, *(i.low for i in inputs)]), max([base, *(i.high for i in inputs)])
    margin = 0.2 * (high - low) or 0.1 * base or 1.0
    with chart(height=1.25 + 0.34 * max(len(inputs), 1)) as figure:
        axes = figure.subplots()
        for row, each in enumerate(inputs):
            ends: dict[bool, list[str]] = {False: [], True: []}
            found = [(v.optimum.cost.total, v.change.label) for v in each.variations if v.optimum]
            # A change that moves nothing would seem to belong to the other's bar.
            found = [(cost, words) for cost, words in found if abs(cost - base) > 1e-6 * base]
            for cost, words in sorted(found, key=lambda item: -abs(item[0] - base)):
                dearer = cost > base
                style = {"color": _FILLS[3 if dearer else 1], "hatch": "///" * dearer}
                axes.barh(row, cost - base, 0.6, base, ec=INK, lw=0.5, **style)  # type: ignore[arg-type]
                ends[dearer].append(words)
            ends[True] += [f"{v.change.label}: no plan" for v in each.variations if not v.optimum]
            if not found and not ends[True]:
                ends[True].append("no effect")
            for dearer, at, side in ((False, each.low, "right"), (True, each.high, "left")):
                axes.annotate(
                    ", ".join(ends[dearer]), (at, row), (4 if dearer else -4, 0),
                    textcoords="offset points", ha=side, va="center", size=8,
                )  # fmt: skip
        line = axes.axvline(base, color=INK, linewidth=1.1)
        _rows(axes, [each.input for each in inputs] or [""])
        axes.set(xlim=(low - margin, high + margin), title="Sensitivity of the cost to each input")
        _money_axis(axes.xaxis, study.case, high, "Expected cost of the best plan")
        cheaper = Patch(facecolor=_FILLS[1], ec=INK, lw=0.5)
        dear = Patch(facecolor=_FILLS[3], hatch="///", ec=INK, lw=0.5)
        labels = ["Cheaper", "Dearer", f"As in the case: {wording.money(base, base)}"]
        figure.legend([cheaper, dear, line], labels, loc="outside lower center", ncols=3)
    return figure


def target_chart(sweep: TargetSweep) -> Figure:
    """The cost of the best plan against the limit that it must keep. Safer is to the right."""
    free = sweep.cost_optimal
    found = [(p.limit, p.optimum.cost.total) for p in sweep.points if p.optimum]
    cheapest = [(free.limit, free.optimum.cost.total)] if free.optimum and free.limit else []
    beyond = [point.limit for point in sweep.points if not point.optimum and not point.failed]
    limits = [limit for limit, _ in found + cheapest] + beyond or [1e-3]
    with chart(height=3.2) as figure:
        axes = figure.subplots()
        if curve := sorted(found + cheapest):
            axes.plot(*np.transpose(curve), "o-", color=COLOURS[0], label="Best plan for the limit")
        if cheapest:
            axes.plot(*cheapest[0], "D", ms=9, mfc="white", color=INK, label="Cheapest plan")
        if beyond:
            edge = axes.get_xaxis_transform()
            ones = [1] * len(beyond)
            axes.plot(beyond, ones, "X", color=COLOURS[1], transform=edge, clip_on=False,
                      label="No plan found")  # fmt: skip
        axes.set(xscale="log", xlim=(1.5 * max(limits), min(limits) / 1.5))
        label_powers_of_ten(axes.xaxis, between=max(limits) < 1000 * min(limits))
        unit = "per year" if sweep.target.endswith("annual_pf") else "–"
        axes.set_xlabel(f"Limit on the failure probability, {sweep.target} [{unit}]")
        axes.set_title("Cost against reliability")
        top = max((cost for _, cost in curve), default=0.0) or 1.0
        axes.set_ylim(0, 1.12 * top)
        _money_axis(axes.yaxis, sweep.case, top)
        if curve or beyond:
            figure.legend(loc="outside lower center", ncols=3)
    return figure
