"""The schedule as a timeline: sets down, dates across, and a mark for each inspection."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D

from hullwise.lifecycle.plan import Choice
from hullwise.lifecycle.results import Result
from hullwise.reports.figures import COLOURS, INK, MARKERS, chart, label, plain
from hullwise.reports.overview import choice_letters
from hullwise.reports.time_axis import time_axis

_CAMPAIGN: dict[str, Any] = {"color": "#a9b1b8", "linewidth": 1.0}


def _marks(letters: dict[Choice, str]) -> dict[Choice, dict[str, Any]]:
    """Shapes while there are enough of them, and else letters."""
    if len(letters) <= len(MARKERS):
        return {c: {"marker": MARKERS[k], "color": COLOURS[k]} for k, c in enumerate(letters)}
    marks = {}
    for choice, letter in letters.items():
        path = TextPath((0, 0), letter)
        centred = path.transformed(Affine2D().translate(*-path.get_extents().get_points().mean(0)))
        marks[choice] = {"marker": centred, "color": INK, "markeredgewidth": 0.3}
    return marks


def schedule_chart(result: Result, names: Sequence[str] | None = None) -> Figure:
    """Of the sets with these `names`, or of all. Each chart of a plan has the same marks."""
    clock, held = result.case.clock, result.held_campaigns
    rows = {name: row for row, name in enumerate(names or result.case.member_sets)}
    points: dict[Choice, list[tuple[float, int]]] = {}
    for campaign in held:
        for each in campaign.inspections:
            if each.member_set in rows:
                points.setdefault(each.choice, []).append((campaign.time, rows[each.member_set]))
    marks = {c: mark for c, mark in _marks(choice_letters(held)).items() if c in points}
    labels = [*(plain(str(choice), 60) for choice in marks), "campaign"]
    columns = max(1, min(len(labels), 96 // (max(map(len, labels)) + 7)))
    pitch = 0.27 if len(rows) <= 12 else 0.155
    two_lines = len(rows) <= 12
    with chart(height=1.0 + pitch * max(len(rows), 2) + 0.2 * -(-len(labels) // columns)) as figure:
        axes = figure.subplots()
        for row in range(0, len(rows), 2):
            axes.axhspan(row - 0.5, row + 0.5, color="#f1f3f5", linewidth=0, zorder=0)
        axes.vlines([each.time for each in held], -0.5, len(rows) - 0.5, zorder=1, **_CAMPAIGN)
        handles = [
            axes.plot(*np.transpose(points[choice]), linestyle="", markersize=6, **mark)[0]
            for choice, mark in marks.items()
        ]
        time_axis(axes, clock)
        ticks = [label(name, 34, 2) if two_lines else label(name, 44, 1) for name in rows]
        axes.set_yticks(range(len(rows)), ticks, fontsize=8 if two_lines else 7.5)
        axes.set_ylim(len(rows) - 0.5, -0.5)
        axes.tick_params(axis="y", length=0)
        axes.grid(False)
        gap, numbered = (clock.service_life - clock.age) / 36, dict[float, str]()
        for number, campaign in enumerate(held, 1):
            if campaign.time - max(numbered, default=-np.inf) >= gap:
                numbered[campaign.time] = str(number)
        top = axes.secondary_xaxis("top")
        top.set_xticks(list(numbered), list(numbered.values()), fontsize=8)
        top.set_xlabel("Campaign number", fontsize=8)
        handles.append(Line2D([], [], linestyle="", marker="|", markersize=11, **_CAMPAIGN))
        figure.legend(handles, labels, loc="outside lower center", ncols=columns)
    return figure
