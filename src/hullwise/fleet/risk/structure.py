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
from hullwise.fleet.risk.parameters import ZONES, Parameters
from hullwise.fleet.risk.surfaces import REACH, surface_for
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


def assess_structure(
    parameters: Parameters,
    hull: HullType,
    indicators: Indicators,
    evidence: Evidence,
    rows: IntArray,
    *,
    ages: Array,
    waves: Array,
    length: Array,
) -> Structure:
    """The ships at `rows` as generic hulls of one type. `length` is overall [m].

    `ages` and `waves` have one column where they are known, and else three.
    """
    surface = surface_for(hull, parameters.hulls[hull], parameters.scantlings)
    failures, size = parameters.failures, length * parameters.scantlings.rule_length
    thickness = surface.at(surface.thickness, size)
    corroded = corrode(
        parameters, hull, indicators, evidence, rows, ages=ages, scores=SCORES, thickness=thickness
    )
    share = corroded.wastage / thickness[:, None, None]
    by_age, by_trade = weights_of(ages.shape[1]), weights_of(waves.shape[1])

    def mean(values: Array) -> Array:
        return np.asarray(values @ SCORE_WEIGHTS @ by_trade @ by_age)

    # From here the axes are ship, age, trade and score.
    waves = waves[:, None, :, None]
    loads = GirderLoads(
        ByMode(*surface.still_water), ByMode(*surface.wave), waves, parameters.loads
    )
    sizes = size[:, None, None, None]
    collapse = collapse_probability(surface.moments(sizes, share[:, :, None]), loads)
    new = surface.moments(sizes, np.zeros((len(rows), 1, 1, 1, len(GROUPS))))
    overload = np.minimum(collapse_probability(new, loads), collapse)

    storms = waves**failures.wave_power
    pit = np.log(np.maximum(failures.pit_factor * share, 1e-12)) / failures.pit_log_sd
    holed = ndtr(pit) * [failures.loss_if_holed[group] for group in GROUPS]

    weight = evidence.weight[rows, CRACKS]
    places = [
        crack_places(parameters.cracks, hull, age=age, length=length, weight=weight)
        for age in ages.T
    ]
    cracked = np.array([[zone.sum(1) for zone in at_age] for at_age in places]).transpose(2, 0, 1)
    leaking = cracked * [failures.loss_if_cracked[zone] for zone in ZONES]
    stress = surface.at(surface.stress_range, size)[..., None, None] * waves
    stress = stress / (1 - np.minimum(share[:, :, None, :, 0], REACH))
    through, critical = (
        reached(
            ages[:, :, None, None] + 1,
            stress,
            m=parameters.growth_law.m,
            log_life=surface.at(stage.log_life, size)[..., None, None],
            log_sd=surface.at(stage.log_sd, size)[..., None, None],
            weight=parameters.inspection.growth_weight * weight[:, :1, None, None],
        )
        for stage in resistances(parameters, surface.thickness[0])
    )
    upkeep = (indicators.score + evidence.upkeep)[rows, None]
    neglect = np.exp(
        failures.neglect_log_sd * (upkeep + np.outer(indicators.score_sd[rows], SCORES))
    )
    fracture = failures.loss_if_long_crack * cracked[:, :, :1, None] * critical
    fracture *= neglect[:, None, None]

    corrosion = collapse - overload + storms * holed.sum(-1)[:, :, None]
    fatigue = fracture + storms * leaking.sum(-1)[:, :, None, None] * neglect[:, None, None]
    # Collapse is put down to the areas by the strength that each has cost.
    cost = -surface.linear[:, : len(GROUPS)].mean(0) * (
        share.transpose(0, 3, 2, 1) @ by_age @ SCORE_WEIGHTS
    )
    cost = np.maximum(cost, 1e-30)
    weather = (storms[:, 0, :, 0] @ by_trade)[:, None]
    areas = cost / cost.sum(1, keepdims=True) * mean(collapse - overload)[:, None]
    areas += weather * (holed.transpose(0, 3, 2, 1) @ by_age @ SCORE_WEIGHTS)
    zones = weather * (neglect @ SCORE_WEIGHTS)[:, None] * (leaking.transpose(0, 2, 1) @ by_age)
    zones[:, 0] += mean(fracture)
    middle, typical = ages.shape[1] // 2, corroded.wastage[:, ages.shape[1] // 2, MEDIAN]
    rises = corroded.wastage[:, middle, MEDIAN + SPAN], corroded.wastage[:, -1, MEDIAN]
    high = typical + np.hypot(rises[0] - typical, rises[1] - typical)
    return Structure(
        losses=np.stack([overload, corrosion, fatigue]),
        by_target=np.hstack([areas, zones]),
        collapse=mean(collapse),
        wastage=np.minimum(np.stack([typical, high], axis=-1), thickness[..., None]),
        thickness=thickness,
        breakdown=corroded.breakdown,
        cracked=cracked.transpose(0, 2, 1) @ by_age,
        places=np.stack([np.hstack(at_age) for at_age in places], axis=-1) @ by_age,
        growth=np.column_stack([mean(through), mean(critical)]),
    )
