"""The chances of what one inspection of one member leads to, given its damage."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from hullwise.arrays import Array
from hullwise.deterioration.model import Deterioration
from hullwise.inspection.detection import Edge, Pod
from hullwise.inspection.methods import Method, size_ratio
from hullwise.inspection.repairs import Repair


@dataclass(frozen=True)
class Outcomes:
    """Each chance stands beside its complement, because either may be tiny."""

    detected: Array
    missed: Array
    repaired: Array
    unrepaired: Array


def _ratio(model: Deterioration, index: int, pod: Pod) -> float:
    ratio = size_ratio(model.damages[index].measure, pod.size_measure, model.aspect_ratio)
    if ratio is None:
        raise ValueError("the sizes of the model and of the PoD curve cannot be converted")
    return ratio


def detection(method: Method, model: Deterioration, index: int, size: Array) -> tuple[Array, Array]:
    """The chance of an indication of the damage at `index` of the model, and of none."""
    if pod := method.pod_for(model.damages[index]):
        hit, miss = pod.chances(size * _ratio(model, index, pod))
    else:
        hit = np.full(size.shape, float(method.is_gauging))
        miss = 1 - hit
    if method.effectiveness < 1:
        hit, miss = hit * method.effectiveness, miss + hit * (1 - method.effectiveness)
    if method.false_alarm and index == 0:
        hit, miss = hit + miss * method.false_alarm, miss * (1 - method.false_alarm)
    return hit, miss


def outcomes(method: Method, repair: Repair, model: Deterioration, sizes: Array) -> Outcomes:
    """`sizes` has the model's damages on its first axis. They are found independently."""
    each = []
    for index, size in enumerate(sizes):
        hit, miss = detection(method, model, index, size)
        if repair.above is None:
            each.append(Outcomes(hit, miss, hit, miss))
            continue
        excess = size * (1 + 1e-12) - repair.above
        if method.sizing_sd:
            tail = ndtr(np.abs(excess) * (-1 / method.sizing_sd))
            rest, small = 1 - tail, excess < 0
            over, under = np.where(small, tail, rest), np.where(small, rest, tail)
        else:
            over, under = (excess >= 0).astype(float), (excess < 0).astype(float)
        each.append(Outcomes(hit, miss, hit * over, miss + hit * under))
    total = each[0]
    for other in each[1:]:
        total = Outcomes(
            total.detected + total.missed * other.detected,
            total.missed * other.missed,
            total.repaired + total.unrepaired * other.repaired,
            total.unrepaired * other.unrepaired,
        )
    if repair.fraction == 1:
        return total
    left = total.unrepaired + total.repaired * (1 - repair.fraction)
    return Outcomes(total.detected, total.missed, total.repaired * repair.fraction, left)


def edges(method: Method, repair: Repair, model: Deterioration) -> list[Edge]:
    """Where the outcomes change with the size of the first damage, in the model's measure."""
    found = [] if repair.above is None else [(repair.above, method.sizing_sd)]
    if pod := method.pod_for(model.damages[0]):
        ratio = _ratio(model, 0, pod)
        found += [(size / ratio, width / ratio) for size, width in pod.edges()]
    first = outcomes(method, repair, model, np.tile([0.0, 1e-9], (len(model.damages), 1)))
    if np.ptp(first.detected if method.follow_up or method.escalates else first.repaired) > 0.01:
        found.append((0.0, 0.0))  # the least damage already makes a difference
    return found
