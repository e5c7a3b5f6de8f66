"""The vulnerability module: from wastage and cracks to the yearly chance of losing the hull."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from hullwise.arrays import Array, IntArray
from hullwise.fleet.risk.corrosion import corrode
from hullwise.fleet.risk.crack_growth import reached, resistances
from hullwise.fleet.risk.cracks import crack_places
from hullwise.fleet.risk.evidence import CRACKS, Evidence
from hullwise.fleet.risk.indicators import Indicators
from hullwise.fleet.risk.nodes import MEDIAN, SCORE_WEIGHTS, SCORES, SPAN, weights_of
from hullwise.fleet.risk.parameter_tables import ZONES
from hullwise.fleet.risk.parameters import Parameters
from hullwise.fleet.risk.surfaces import REACH, HullSurface, surface_for
from hullwise.fleet.spellings import HullType
from hullwise.hull.collapse import collapse_probability
from hullwise.hull.loads import GirderLoads
from hullwise.hull.members import GROUPS
from hullwise.hull.modes import ByMode


@dataclass(frozen=True, eq=False)
class Structure:
    """A row for each ship."""

    losses: Array
    """Yearly chances, by cause (overload, corrosion, fatigue), ship, age, trade and score."""
    by_target: Array
    """The mean yearly chance that is put down to each area and each zone of cracks."""
    collapse: Array
    """The mean yearly chance that the hull girder collapses."""
    wastage: Array
    """mm, by area: the median and the 95 % point."""
    thickness: Array
    breakdown: Array
    cracked: Array
    """The chance of cracks in each zone."""
    places: Array
    """The chance that a zone's worst crack is at each place, zone after zone."""
    growth: Array
    """The chances that a crack in a deck weld is through the plate, and that it is critical."""


@dataclass(frozen=True, eq=False)
class Cases:
    """The ships at `rows`. Ages and waves have one column where they are known, and else three."""

    rows: IntArray
    length: Array
    """Overall [m]."""
    ages: Array
    waves: Array

    @property
    def by_age(self) -> Array:
        return weights_of(self.ages.shape[1])

    def mean(self, values: Array) -> Array:
        """Over the last three axes: age, trade and score."""
        full = (*values.shape[:-3], self.ages.shape[1], self.waves.shape[1], len(SCORES))
        by_trade = weights_of(self.waves.shape[1])
        return np.asarray(np.broadcast_to(values, full) @ SCORE_WEIGHTS @ by_trade @ self.by_age)


def assess_structure(
    parameters: Parameters, hull: HullType, indicators: Indicators, evidence: Evidence, cases: Cases
) -> Structure:
    """The ships as generic hulls of one type. Axes are ship, any part, age, trade and score."""
    surface = surface_for(hull, parameters.hulls[hull], parameters.scantlings)
    failures, rows = parameters.failures, cases.rows
    size = cases.length * parameters.scantlings.rule_length
    thickness, waves = surface.at(surface.thickness, size), cases.waves[:, None, :, None]
    corroded = corrode(
        parameters, hull, indicators, evidence, rows, ages=cases.ages, thickness=thickness
    )
    share = (corroded.wastage / thickness[:, None, None])[:, :, None]

    moments = ByMode(*surface.still_water), ByMode(*surface.wave)
    loads, sizes = GirderLoads(*moments, waves, parameters.loads), size[:, None, None, None]
    collapse = collapse_probability(surface.moments(sizes, share), loads)
    new = surface.moments(sizes, np.zeros((len(rows), 1, 1, 1, len(GROUPS))))
    overload = np.minimum(collapse_probability(new, loads), collapse)

    storms, by_area = waves**failures.wave_power, np.moveaxis(share, -1, 1)
    pit = np.log(np.maximum(failures.pit_factor * by_area, 1e-12)) / failures.pit_log_sd
    holed = ndtr(pit) * _parts([failures.loss_if_holed[g] for g in GROUPS]) * storms[:, None]
    # Collapse is put down to the areas by the strength that each has cost.
    cost = np.maximum(-surface.linear[:, : len(GROUPS)].mean(0) * cases.mean(by_area), 1e-30)
    weakened = cost / cost.sum(1, keepdims=True) * cases.mean(collapse - overload)[:, None]

    weight = evidence.weight[rows, CRACKS]
    places = [
        crack_places(parameters.cracks, hull, age=age, length=cases.length, weight=weight)
        for age in cases.ages.T
    ]
    cracked = np.array([[zone.sum(1) for zone in at_age] for at_age in places]).T
    through, critical = _growth(parameters, surface, cases, by_area[:, 0], weight[:, 0])
    upkeep = (indicators.score + evidence.upkeep)[rows, None]
    upkeep = upkeep + np.outer(indicators.score_sd[rows], SCORES)
    missed = (
        cracked[..., None, None] * np.exp(failures.neglect_log_sd * upkeep)[:, None, None, None]
    )
    broken = missed * _parts([failures.loss_if_cracked[z] for z in ZONES]) * storms[:, None]
    broken[:, 0] += missed[:, 0] * failures.loss_if_long_crack * critical

    return Structure(
        losses=np.stack([overload, collapse - overload + holed.sum(1), broken.sum(1)]),
        by_target=np.hstack([weakened + cases.mean(holed), cases.mean(broken)]),
        collapse=cases.mean(collapse),
        wastage=np.minimum(_median_and_high(corroded.wastage), thickness[..., None]),
        thickness=thickness,
        breakdown=corroded.breakdown,
        cracked=cracked @ cases.by_age,
        places=np.stack([np.hstack(at_age) for at_age in places], axis=-1) @ cases.by_age,
        growth=np.column_stack([cases.mean(through), cases.mean(critical)]),
    )


def _parts(values: list[float]) -> Array:
    return np.array(values)[:, None, None, None]


def _growth(
    parameters: Parameters, surface: HullSurface, cases: Cases, deck_share: Array, weight: Array
) -> list[Array]:
    """A crack that was there when new, by the end of the coming year, in today's thinned deck."""

    def of_ship(table: Array) -> Array:
        return surface.at(table, cases.length * parameters.scantlings.rule_length)[..., None, None]

    stress = of_ship(surface.stress_range) * cases.waves[:, None, :, None]
    return [
        reached(
            cases.ages[:, :, None, None] + 1,
            stress / (1 - np.minimum(deck_share, REACH)),
            m=parameters.growth_law.m,
            log_life=of_ship(stage.log_life),
            log_sd=of_ship(stage.log_sd),
            weight=parameters.inspection.growth_weight * weight[:, None, None, None],
        )
        for stage in resistances(parameters, surface.thickness[0])
    ]


def _median_and_high(wastage: Array) -> Array:
    middle = wastage[:, wastage.shape[1] // 2]
    median = middle[:, MEDIAN]
    rise = np.hypot(middle[:, MEDIAN + SPAN] - median, wastage[:, -1, MEDIAN] - median)
    return np.stack([median, median + rise], axis=-1)
