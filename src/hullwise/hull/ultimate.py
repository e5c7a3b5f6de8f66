"""Ultimate bending moments by the IACS incremental-iterative method, batched over wastage.

The load-shortening curves have no memory, so each curvature is solved on its own. That lets all
curvatures go through NumPy at once, and the peak be found by search instead of by small steps.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hullwise.arrays import Array, IntArray
from hullwise.hull import curves
from hullwise.hull.girder import Girder, Steel
from hullwise.hull.members import GROUPS
from hullwise.hull.modes import ByMode
from hullwise.hull.wastage import as_states

# Curves are tabulated against u: the relative strain up to 1, and 2 − 1/strain beyond it.
_NODES_PER_UNIT = 32
_U = np.arange(1, 2 * _NODES_PER_UNIT + 1) / _NODES_PER_UNIT
_STRAINS = np.where(_U <= 1, _U, 1 / np.maximum(2 - _U, 1e-3))

# Curvatures are in units of that at first yield. The rule goes to 3, and on if there is no peak.
_RULE_RANGE = np.linspace(0.2, 3, 15)
_FURTHER = 3 * 1.25 ** np.arange(16)
_RULE_STEP = 0.01
_HALVINGS = 6
_BALANCE = 1e-6
"""The axial force that may be left over, as a share of the squash load."""
_BATCH = 2500
"""Elements times states in one batch: more would fall out of the processor's cache."""


class _Bending:
    """A batch of wastage states, ready to be bent. Positive curvature is sagging."""

    def __init__(self, girder: Girder, states: Array, *, buckling: bool) -> None:
        steel = girder.steel(states)
        self.height = steel.height
        self.yield_strain = steel.yield_force / steel.area / girder.youngs_modulus
        self.squash = steel.yield_force @ girder.count
        area = steel.area * girder.count
        self.elastic_axis = (area * self.height).sum(1) / area.sum(1)
        self.stiffness = girder.youngs_modulus * area.sum(1)
        levers = np.abs(self.height - self.elastic_axis[:, None])
        self.first_yield = 1 / (levers / self.yield_strain).max(1)

        forces = _stresses(girder, steel, buckling=buckling) * area[..., None]
        self.forces = forces.ravel()
        self.slopes = np.diff(forces, append=forces[..., -1:]).ravel()
        self.origin = np.arange(area.size).reshape(area.shape) * forces.shape[-1]

    def balance(self, state: IntArray, curvature: Array, guess: Array) -> tuple[Array, Array]:
        """The moment [N·mm] and neutral axis [mm] of each state at its relative curvature."""
        moment, axis = np.empty(len(state)), np.empty(len(state))
        curvature = curvature * self.first_yield[state]
        rows, trial = np.arange(len(state)), guess
        low, high = self.height.min(1)[state], self.height.max(1)[state]
        last, last_excess = trial, np.zeros(len(state))
        for iteration in range(200):
            own, bend = state[rows], curvature[rows]
            lever = self.height[own] - trial[:, None]
            force = self._force(own, lever * bend[:, None] / self.yield_strain[own])
            excess = force.sum(1) * np.sign(bend)  # positive while the axis is too low
            moment[rows], axis[rows] = np.abs(np.einsum("ij,ij->i", force, lever)), trial
            unbalanced = np.abs(excess) > _BALANCE * self.squash[own]
            if not unbalanced.any():
                return moment, axis
            low, high = np.where(excess > 0, trial, low), np.where(excess > 0, high, trial)
            # Secant steps from an elastic first one; bisection where they stray or stall.
            with np.errstate(divide="ignore", invalid="ignore"):
                slope = (last_excess - excess) / (trial - last)
                step = trial + excess / (slope if iteration else self.stiffness[own] * abs(bend))
            sound = (step > low) & (step < high) & (iteration < 10 or iteration % 2 == 0)
            step = np.where(sound, step, (low + high) / 2)
            rows, last, last_excess, trial, low, high = (
                value[unbalanced] for value in (rows, trial, excess, step, low, high)
            )
        raise ArithmeticError("the axial forces in the section did not balance")

    def _force(self, state: IntArray, strain: Array) -> Array:
        place = np.clip(strain, -1, 1) + 2 - 1 / np.maximum(strain, 1)
        place *= _NODES_PER_UNIT
        node = place.astype(np.intp)
        place -= node
        node += self.origin[state]
        return np.asarray(self.forces.take(node) + place * self.slopes.take(node))

    def on_grid(self, state: IntArray, curvature: Array, guess: Array) -> tuple[Array, Array]:
        """`balance` with a row of curvatures for each state."""
        width = curvature.shape[1]
        moment, axis = self.balance(state.repeat(width), curvature.ravel(), guess.repeat(width))
        return moment.reshape(-1, width), axis.reshape(-1, width)

    def peaks(self) -> tuple[Array, Array]:
        """The greatest moment and its relative curvature: a row for hogging, one for sagging."""
        count = len(self.squash)
        state, sign = np.tile(np.arange(count), 2), np.repeat([-1.0, 1.0], count)
        best, at, axis = np.zeros(2 * count), np.zeros(2 * count), self.elastic_axis[state]

        def improve(rows: IntArray, curvatures: Array) -> None:
            moments, axes = self.on_grid(state[rows], sign[rows, None] * curvatures, axis[rows])
            top = np.arange(len(rows)), moments.argmax(1)
            better = moments[top] > best[rows]
            for kept, found in ((best, moments), (at, curvatures), (axis, axes)):
                kept[rows[better]] = found[top][better]

        everything = np.arange(2 * count)
        improve(everything, np.tile(_RULE_RANGE, (2 * count, 1)))
        if len(rising := np.flatnonzero(at == _RULE_RANGE[-1])):
            improve(rising, np.tile(_FURTHER, (len(rising), 1)))
        step = np.where(at >= _RULE_RANGE[-1], at / 4, _RULE_RANGE[0])
        for _ in range(_HALVINGS):
            step = step / 2
            improve(everything, np.column_stack([at - step, at + step]))
        return best.reshape(2, -1), at.reshape(2, -1)


def _stresses(girder: Girder, steel: Steel, *, buckling: bool) -> Array:
    """Stress by state, element and node of u, from −1 to 2."""
    strains = np.concatenate([np.linspace(-1, 0, _NODES_PER_UNIT + 1), _STRAINS])
    stress = curves.elasto_plastic(strains, (steel.yield_force / steel.area)[..., None])
    if not buckling:
        return stress
    compressed = stress[..., _NODES_PER_UNIT + 1 :]
    # A stiffener that stands in a corner may have no plating of its own.
    width = np.maximum(girder.plating[0].sum(0), 1e-9)[:, None]
    plate_area = np.maximum(steel.plate_area, 1e-9)[..., None]
    thickness = plate_area / width
    plate_yield = np.maximum(steel.plate_yield_force[..., None] / plate_area, 1.0)
    bars = girder.stiffeners
    stiffened = slice(len(bars.plate))
    panel = curves.StiffenedPlate(
        spacing=width[stiffened],
        thickness=thickness[:, stiffened],
        web_height=bars.web_height[:, None],
        web_thickness=steel.web_thickness[..., None],
        flange_width=bars.flange_width[:, None],
        flange_thickness=steel.flange_thickness[..., None],
        is_tee=bars.is_tee[:, None],
        span=bars.span[:, None],
        plate_yield=plate_yield[:, stiffened],
        stiffener_yield=bars.yield_stress[:, None],
        youngs_modulus=girder.youngs_modulus,
    )
    compressed[:, stiffened] = curves.stiffener_stress(_STRAINS, panel)
    plain = slice(stiffened.stop, stiffened.stop + len(girder.panels))
    compressed[:, plain] = curves.plate_buckling(
        _STRAINS,
        spacing=girder.panels[:, :1],
        width=girder.panels[:, 1:],
        thickness=thickness[:, plain],
        yield_stress=plate_yield[:, plain],
        youngs_modulus=girder.youngs_modulus,
    )
    return stress


def ultimate_moments(
    girder: Girder, wastage: ArrayLike = 0.0, *, buckling: bool = True
) -> ByMode[Array]:
    """Both ultimate moments [kN·m, positive] under `wastage` [mm], groups on its last axis."""
    states = as_states(wastage)
    rows = states.reshape(-1, len(GROUPS))
    moments = np.empty((2, len(rows)))
    size = max(_BATCH // len(girder.count), 1)
    for start in range(0, len(rows), size):
        batch = slice(start, start + size)
        moments[:, batch] = _Bending(girder, rows[batch], buckling=buckling).peaks()[0] / 1e6
    return ByMode(*(moment.reshape(states.shape[:-1]) for moment in moments))


@dataclass(frozen=True, eq=False)
class MomentCurvature:
    """One way of bending, from rest to beyond the peak, which is one of the points."""

    curvature: Array
    """1/m, positive"""
    moment: Array
    """kN·m, positive"""
    neutral_axis: Array
    """m, as z"""


def moment_curvature(
    girder: Girder, wastage: ArrayLike = 0.0, *, buckling: bool = True
) -> ByMode[MomentCurvature]:
    """The curves of one wastage state, at the rule's step of 1 % of the first-yield curvature."""
    bending = _Bending(girder, as_states(wastage).reshape(1, len(GROUPS)), buckling=buckling)
    results = []
    for sign, peak in zip((-1, 1), bending.peaks()[1][:, 0], strict=True):
        steps = np.arange(1, round(_RULE_RANGE[-1] / _RULE_STEP) + 1) * _RULE_STEP
        beyond = np.linspace(steps[-1], max(1.2 * peak, steps[-1]), 50)
        grid = np.unique(np.concatenate([steps, beyond, [peak]]))
        # Past buckling more than one axis may balance: keep to the one that the loading leads to.
        state = np.zeros(1, dtype=np.intp)
        moment, axis = np.zeros(len(grid) + 1), np.full(len(grid) + 1, bending.elastic_axis[0])
        for index, curvature in enumerate(sign * grid):
            found = bending.balance(state, np.array([curvature]), axis[index : index + 1])
            moment[index + 1], axis[index + 1] = found[0][0], found[1][0]
        results.append(
            MomentCurvature(
                curvature=np.append(0, grid) * bending.first_yield[0] * 1e3,
                moment=moment / 1e6,
                neutral_axis=axis / 1e3,
            )
        )
    return ByMode(*results)
