"""Charts of a fleet's ranking."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from hullwise.fleet.ranked import RankedShip, Ranking
from hullwise.fleet.reasons import CAUSE_NAMES
from hullwise.fleet.risk.parameter_tables import HULLS
from hullwise.fleet.risk.surfaces import surface_for
from hullwise.fleet.spellings import HullType, ShipType
from hullwise.reports.figures import (
    COLOURS,
    HATCHES,
    INK,
    MUTED,
    chart,
    label_powers_of_ten,
    plain,
)
from hullwise.reports.hull_charts import section_chart

_FILLS = (COLOURS[1], COLOURS[6], COLOURS[5], COLOURS[3], "#d9d9d9")
_MOST_DRAWN_POINTS = 300
"""More in one panel are embedded as a picture, which keeps the file small."""


def by_family(ships: Sequence[RankedShip]) -> dict[str, list[RankedShip]]:
    """The ships of each generic hull, the passenger ships, and the rest."""
    groups: dict[str, list[RankedShip]] = {n: [] for n in (*HULLS, "passenger ship", "other type")}
    for each in ships:
        kind = each.ship.type
        groups[kind.hull or (kind if kind is ShipType.PASSENGER else "other type")].append(each)
    return {f"{name.capitalize()}s": group for name, group in groups.items() if group}


def causes_chart(ships: Sequence[RankedShip], currency: str) -> Figure:
    """Each ship's risk with its range, and beside it the shares of its causes."""
    places = np.arange(len(ships))
    risk, low, high = np.maximum([(s.risk, s.risk_low, s.risk_high) for s in ships], 1e-3).T
    with chart(height=1.35 + 0.23 * len(ships)) as figure:
        left, right = figure.subplots(1, 2, sharey=True)
        left.hlines(places, low, high, color=MUTED, linewidth=1.4)
        left.plot(risk, places, "o", color=INK, markersize=5)
        left.set(
            xscale="log", xlabel=f"Risk [{plain(currency, 12)} a year]", title="Mean and range"
        )
        left.set_xlim(*_decades(low.min(), high.max()))
        label_powers_of_ten(left.xaxis)
        left.set_yticks(places, [f"{ship.rank}. {plain(ship.label, 24)}" for ship in ships])
        left.set_ylim(len(ships) - 0.5, -0.5)
        start, handles = np.zeros(len(ships)), []
        for (cause, name), fill, hatch in zip(CAUSE_NAMES.items(), _FILLS, HATCHES, strict=False):
            share = 100 * np.array([ship.risk_by_cause[cause] for ship in ships]) / risk
            if share.max() >= 0.5:
                style = {"facecolor": fill, "hatch": hatch, "edgecolor": INK, "linewidth": 0.4}
                right.barh(places, share, 0.7, start, **style)
                handles.append(Patch(label=name.capitalize(), **style))  # type: ignore[arg-type]
            start = start + share
        right.set(xlim=(0, 100), xlabel="Share of the risk [%]", title="Causes")
        right.grid(False)
        figure.legend(handles=handles, loc="outside lower center", ncols=5, columnspacing=1)
    return figure


def _decades(low: float, high: float) -> tuple[float, float]:
    return 10.0 ** math.floor(math.log10(low)), 10.0 ** (math.floor(math.log10(high)) + 1)


def age_chart(ships: Sequence[RankedShip], marked: Sequence[RankedShip], currency: str) -> Figure:
    """A panel for each family of types, on the same axes."""
    groups, ranks = by_family(ships), {ship.rank for ship in marked}
    columns = 2 if len(groups) == 4 else min(len(groups), 3)
    rows = math.ceil(len(groups) / columns)
    oldest = 10 * math.ceil(max((ship.age or 0 for ship in ships), default=0) / 10 + 0.01)
    ticks = list(range(0, oldest + 1, 10 * math.ceil(oldest / 60)))
    unknown_at = 1.2 * oldest if any(ship.age is None for ship in ships) else None
    risks = [max(ship.risk, 1e-3) for ship in ships]
    with chart(height=0.6 + 2.3 * rows) as figure:
        panels = figure.subplots(rows, columns, sharey=True, squeeze=False).ravel()
        for axes, (name, group) in zip(panels, groups.items(), strict=False):
            _scatter(axes, group, ranks, unknown_at or 0.0, oldest / 15)
            axes.set(yscale="log", ylim=_decades(min(risks), max(risks)))
            axes.set_title(f"{name} ({len(group):,})", fontsize=9)
            label_powers_of_ten(axes.yaxis)
            labels = [*map(str, ticks), *["?"] * bool(unknown_at)]
            axes.set_xticks([*ticks, *filter(None, [unknown_at])], labels)
            axes.set_xlim(-0.03 * oldest, 1.1 * (unknown_at or oldest))
        for axes in panels[len(groups) :]:
            axes.remove()
        figure.supxlabel("Age [years]" + "; ? where it is unknown" * bool(unknown_at), fontsize=9)
        figure.supylabel(f"Risk [{plain(currency, 12)} a year]", fontsize=9)
    return figure


def _scatter(
    axes: Axes, ships: Sequence[RankedShip], marked: set[int], unknown_at: float, spread: float
) -> None:
    def place(ship: RankedShip) -> tuple[float, float]:
        # Ships of unknown age are spread a little, or they would hide each other.
        age = unknown_at + spread * math.sin(ship.rank) if ship.age is None else ship.age
        return age, max(ship.risk, 1e-3)

    many = len(ships) > _MOST_DRAWN_POINTS
    size, alpha = (1.8, 0.35) if many else (3.5, 0.6)
    points = np.array([place(ship) for ship in ships]).T
    axes.plot(*points, "o", color=COLOURS[0], markersize=size, alpha=alpha, mew=0, rasterized=many)
    if top := [place(ship) for ship in ships if ship.rank in marked]:
        axes.plot(*np.array(top).T, "^", color=COLOURS[1], markersize=6, mec=INK, mew=0.5)


def wastage_chart(ranking: Ranking, ship: RankedShip, kind: HullType, darkest: float) -> Figure:
    """The generic section that stands for the ship, coloured by its median wastage."""
    hull, scantlings = ranking.parameters.hulls[kind], ranking.parameters.scantlings
    length = ship.sizes["length"] * scantlings.rule_length
    section = surface_for(kind, hull, scantlings).section(kind, length, hull, scantlings)
    wastage = ship.hull.wastage if ship.hull else None
    title = f"A generic {kind}, not this ship's drawing"
    figure = section_chart(section, wastage, darkest=darkest, title=title)
    figure.set_figheight(3.0)
    figure.axes[0].set_anchor("C")
    return figure
