"""Coating breakdown and wastage of each structural area and surface."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hullwise.arrays import Array, IntArray
from hullwise.fleet.risk.evidence import AREAS, Evidence
from hullwise.fleet.risk.indicators import Indicators
from hullwise.fleet.risk.nodes import SCORES
from hullwise.fleet.risk.parameter_tables import WEARS
from hullwise.fleet.risk.parameters import Parameters
from hullwise.fleet.spellings import HullType
from hullwise.hull.members import GROUPS


def coating_breakdown(
    age: ArrayLike, *, coating_life: ArrayLike, when_new: float, at_coating_life: float
) -> Array:
    """The share of a coating that has broken down, a·exp(b·age), if it is never renewed."""
    growth = np.log(at_coating_life / when_new) * np.divide(age, coating_life)
    return np.asarray(np.exp(np.minimum(np.log(when_new) + growth, 0)))


@dataclass(frozen=True, eq=False)
class Corroded:
    wastage: Array
    """mm, both surfaces together, by ship, age, score and area."""
    breakdown: Array
    """At the middle age and the median score, by ship, area and surface."""


def corrode(
    parameters: Parameters,
    hull: HullType,
    indicators: Indicators,
    evidence: Evidence,
    rows: IntArray,
    *,
    ages: Array,
    thickness: Array,
) -> Corroded:
    """For the ships at `rows`, at each of their `ages` and at each of SCORES.

    Every area is put at the same percentile of its own uncertainty, which errs high.
    """
    law, exponent = parameters.corrosion, parameters.corrosion_law.exponent
    areas = [law.areas[hull][group] for group in GROUPS]
    surfaces = [[law.surfaces[name] for name in area.surfaces] for area in areas]
    worn = np.array([[[w in s.worn_by for w in WEARS] for s in pair] for pair in surfaces], float)
    # From here the axes are ship, age, score, area and surface.
    harshness = np.exp(np.einsum("nw,gsw->ngs", np.log(indicators.wear[rows]), worn))
    harshness = (harshness * indicators.climate[rows, None, None])[:, None, None]
    rate = np.array([[s.rate for s in pair] for pair in surfaces]) * harshness
    life = np.array([[s.coating_life for s in pair] for pair in surfaces]) / harshness
    mean = (indicators.score[rows, None] + evidence.weight[rows, AREAS])[:, None, None, :, None]
    scatter = np.outer(indicators.score_sd[rows], SCORES)[:, None, :, None, None]

    def known(values: Array) -> Array:
        return values[rows, None, None, :]

    age = ages[:, :, None, None, None]
    breakdown = coating_breakdown(
        age[:, ages.shape[1] // 2],
        coating_life=(life * np.exp(-law.life_log_sd * mean))[:, 0],
        when_new=law.breakdown_when_new,
        at_coating_life=parameters.corrosion_law.breakdown_at_coating_life,
    )[:, 0]

    bare = age - life * np.exp(-law.life_log_sd * mean) * np.exp(-law.life_log_sd * scatter)
    bare = np.maximum(bare, known(evidence.years_bare)[..., None])
    lost = rate * bare**exponent
    speed = np.exp(law.rate_log_sd * (mean + scatter))[..., 0]
    unchecked = (lost[..., 0] + lost[..., 1]) * speed
    plate = thickness[:, None, None, :]
    beyond = np.maximum(unchecked - law.renewal_share * plate, 0)
    wastage = unchecked - (1 - law.unrenewed) * beyond

    if evidence.gauged[rows].any():
        rules, gauged = parameters.inspection, known(evidence.gauged)
        read = known(evidence.reading) + known(evidence.reading_share) * plate
        yearly = rate.sum(-1) * speed * rules.growth_years ** (exponent - 1)
        since = np.minimum(known(evidence.years_since) * yearly, gauged * wastage)
        spread = np.exp(rules.reading_log_sd * SCORES)[:, None]
        wastage = (1 - gauged) * wastage + read * spread + since
    return Corroded(wastage, np.maximum(breakdown, evidence.breakdown[rows, :, None]))
