"""The four modules together: each ship's yearly risk, its range and its parts."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from hullwise.arrays import Array, IntArray
from hullwise.fleet.risk import life_saving
from hullwise.fleet.risk.consequences import Consequences
from hullwise.fleet.risk.evidence import GEAR, Evidence
from hullwise.fleet.risk.indicators import Indicators
from hullwise.fleet.risk.nodes import MEDIAN, SCORE_WEIGHTS, SCORES, SPAN, Z95, weights_of
from hullwise.fleet.risk.parameter_tables import HULLS
from hullwise.fleet.risk.parameters import Parameters
from hullwise.fleet.risk.structure import Cases, Structure, assess_structure
from hullwise.fleet.spellings import HullType
from hullwise.probability.fault_tree import FaultTree

CAUSES = ("corrosion", "fatigue", "life_saving", "overload", "not_modelled")
"""`overload` is collapse as built; `not_modelled` is the allowance for a hull of another type."""
_BATCH = 1500


@dataclass(frozen=True, eq=False)
class Fleet:
    """What the modules need to know, with a row for each ship."""

    hulls: Sequence[HullType | None]
    age: Array
    """NaN where it is unknown."""
    length: Array
    appliances: Array
    partly_modelled: Array
    indicators: Indicators
    evidence: Evidence
    consequences: Consequences


@dataclass(frozen=True, eq=False)
class Assessed:
    """Ships of one hull type, a row for each."""

    rows: IntArray
    risk: Array
    """The mean, and the two ends of its range."""
    by_cause: Array
    by_target: Array
    failure_probability: Array
    launch_failure: Array
    """By appliance."""
    structure: Structure | None = field(repr=False)
    """None where no generic hull stands for the type."""


def assess(
    fleet: Fleet, parameters: Parameters, trees: Mapping[str, FaultTree]
) -> Iterator[Assessed]:
    """In batches. A ship's figures do not depend on which others are in the list."""
    hulls, sea = np.array([hull or "" for hull in fleet.hulls]), fleet.indicators.waves
    for hull, no_age, no_trade in product((*HULLS, None), (False, True), (False, True)):
        alike = (hulls == (hull or "")) & (np.isnan(fleet.age) == no_age)
        found = np.flatnonzero(alike & ((sea[:, 0] < sea[:, 2]) == no_trade))
        for start in range(0, len(found), _BATCH):
            rows = found[start : start + _BATCH]
            ages = fleet.age[rows, None]
            if no_age:
                ages = np.tile(parameters.uncertainty.unknown_age, (len(rows), 1))
            waves = sea[rows] if no_trade else sea[rows, :1]
            yield _batch(
                fleet, parameters, trees, hull, Cases(rows, fleet.length[rows], ages, waves)
            )


def _batch(
    fleet: Fleet,
    parameters: Parameters,
    trees: Mapping[str, FaultTree],
    hull: HullType | None,
    cases: Cases,
) -> Assessed:
    indicators, evidence, rules = fleet.indicators, fleet.evidence, parameters.life_saving
    rows, ages, three = cases.rows, cases.ages, weights_of(3)
    kinds = [hull] if hull else HULLS
    structures = [assess_structure(parameters, k, indicators, evidence, cases) for k in kinds]
    # A hull that is not modelled is allowed, cause by cause, the worst of those that are.
    causes = np.max([structure.losses for structure in structures], axis=0)
    lost = -np.expm1(-causes.sum(0))
    cost = fleet.consequences.costs[rows].sum(1)

    scores = (indicators.score[rows, None] + evidence.weight[rows, GEAR])[..., None]
    scores = scores + np.outer(indicators.score_sd[rows], SCORES)[:, None]
    failing = life_saving.appliance_failures(trees, rules, fleet.appliances[rows], ages, scores)
    stake = parameters.valuation.life * life_saving.deaths_if_failing(
        rules, fleet.appliances[rows], fleet.consequences.persons[rows]
    )

    usual_age, usual_trade = ages.shape[1] // 2, cases.waves.shape[1] // 2

    def risk_at(
        age: int = usual_age, trade: int = usual_trade, score: int = 0, size: int = 1
    ) -> Array:
        gear = (failing[:, :, age, MEDIAN + score] * stake[:, :, size]).sum(1)
        risk = lost[:, age, trade, MEDIAN + score] * cost[:, size] + gear
        return np.asarray(np.log(np.maximum(risk, 1e-30)))

    probability, launch = cases.mean(lost), failing @ SCORE_WEIGHTS @ cases.by_age
    hull_risk, gear = probability * (cost @ three), launch * (stake @ three)
    risk = hull_risk + gear.sum(1)

    # Each unknown in turn is put at its 5 or 95 % point, and the steps are added in squares.
    spread = parameters.uncertainty
    model = spread.model_log_sd**2 + fleet.partly_modelled[rows] * spread.partly_modelled_log_sd**2
    median, ends = risk_at(), []
    for sign, end in ((-1, 0), (1, -1)):
        moved = (
            risk_at(age=end),
            risk_at(trade=end),
            risk_at(size=end),
            risk_at(score=sign * SPAN),
        )
        step = np.sqrt(((np.array(moved) - median) ** 2).sum(0) + Z95**2 * model)
        ends.append(np.exp(median + sign * step))

    overload, corrosion, fatigue = _shared(hull_risk, cases.mean(causes).T).T
    nothing = np.zeros(len(rows))
    by_cause = [corrosion, fatigue, gear.sum(1), overload, nothing]
    targets = _shared(corrosion + fatigue, structures[0].by_target)
    if hull is None:
        by_cause = [nothing, nothing, gear.sum(1), nothing, hull_risk]
        targets = _shared(hull_risk, np.max([each.by_target for each in structures], axis=0))
    return Assessed(
        rows,
        np.column_stack([risk, np.minimum(ends[0], risk), np.maximum(ends[1], risk)]),
        np.column_stack(by_cause),
        np.hstack([targets, gear]),
        probability,
        launch,
        structures[0] if hull else None,
    )


def _shared(total: Array, parts: Array) -> Array:
    return np.asarray(total[:, None] * parts / np.maximum(parts.sum(1, keepdims=True), 1e-300))
