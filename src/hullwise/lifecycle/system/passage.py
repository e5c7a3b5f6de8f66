"""When the system first fails, what that costs, and which sets it comes from."""

from collections.abc import Mapping

import numpy as np

from hullwise.arrays import Array, IntArray
from hullwise.errors import InputError
from hullwise.lifecycle import curves
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.clock import Clock
from hullwise.lifecycle.conditional import factor_nodes
from hullwise.lifecycle.results import SystemResult, misses
from hullwise.lifecycle.system import snapshots
from hullwise.lifecycle.system.chain import chain_rate
from hullwise.lifecycle.system.courses import Course, SetCourse
from hullwise.lifecycle.system.loads import loads_on
from hullwise.lifecycle.system.structure import Gate, Structure

_NEVER = 1e-12


def shared_factor(case: Case, coarseness: float = 1.0) -> tuple[Array, Array]:
    """Scores and weights of the one factor that the system's sets share."""
    names = case.system.sets if case.system else []
    strongest = max((case.member_sets[name].correlation for name in names), default=0.0)
    return factor_nodes(strongest, coarseness)


def step_lengths(clock: Clock) -> tuple[Array, IntArray]:
    """The distinct lengths in years, and the index of each step's."""
    years = np.full(clock.steps, clock.time_step)
    if not clock.today_on_grid:
        years[0] = clock.times[1] - clock.age
    return np.unique(years, return_inverse=True)


def standing(
    case: Case, structure: Structure, courses: Mapping[int, Course], weights: Array
) -> Array:
    """The factor's weights, given that the system works today."""
    for leaf in structure.series:
        weights = weights * (1 - courses[leaf].today[:, 0]) ** structure.leaves[leaf].count
    for module, copies in structure.modules:
        weights = weights * snapshots.works_today(module, courses) ** copies
    if weights.sum() < _NEVER:
        message = (
            "by the findings and the models, the system has failed already. Record the repairs "
            "of failed members in the findings, or check what must work."
        )
        raise InputError(case.problem(("system", "works_while"), message))
    return np.asarray(weights / weights.sum())


def first_failures(rate: Array) -> Array:
    """[..., step], from −ln of the chance to last each step."""
    earlier = np.minimum(np.cumsum(rate, axis=-1) - rate, 300)
    return np.asarray(np.exp(-earlier) * -np.expm1(-rate))


def _in_step(module: Gate, courses: Mapping[int, Course]) -> bool:
    """Whether all its failed members come back at once, so that no damage outlasts a repair."""
    mended = [courses[leaf].staying[0] for leaf in module.leaves]
    return bool(np.isin(mended, (0, 1)).all() and (mended == mended[0]).all())


def evaluate_system(case: Case, sets: Mapping[str, SetCourse]) -> SystemResult:
    system, clock = case.system, case.clock
    assert system is not None
    structure = Structure(system.works_while, {name: each.kinds for name, each in sets.items()})
    leaves = structure.leaves
    courses = {i: sets[leaf.member_set].course[leaf.kind] for i, leaf in enumerate(leaves)}
    weights = standing(case, structure, courses, shared_factor(case)[1])
    years, lengths = step_lengths(clock)

    # Each cause's part of the rate. None is the load on the intact structure.
    causes: dict[str | None, Array] = dict.fromkeys([*system.sets, None], np.zeros((1, 1)))
    for i in structure.series:
        name = leaves[i].member_set
        causes[name] = causes[name] + leaves[i].count * snapshots.series_rate(courses[i])
    rate, conservative = sum(causes.values(), np.zeros((1, clock.steps))), False
    for module, copies in structure.modules:
        by_length = loads_on(module, system.load, years)
        loads, own = by_length.by_step(lengths), None
        if loads.breaks or any(courses[leaf].recovers for leaf in module.leaves):
            own = chain_rate(module, courses, by_length, lengths)
            conservative |= own is None and (bool(loads.breaks) or not _in_step(module, courses))
        own = copies * (snapshots.module_rate(module, courses, loads) if own is None else own)
        rate = rate + own
        intact = np.minimum(snapshots.intact_rate(module, loads), own)
        causes[None] = causes[None] + intact
        blame = {i: leaves[i].count * b for i, b in snapshots.blame(module, courses, loads).items()}
        whole = np.maximum(sum(blame.values()), 1e-300)
        for i, each in blame.items():
            name = leaves[i].member_set
            causes[name] = causes[name] + (own - intact) * (each / whole)

    by_factor = weights[:, None] * first_failures(rate)
    worth = by_factor * clock.discount[1:] / np.maximum(rate, 1e-300)
    parts = {cause: float((worth * each).sum()) for cause, each in causes.items()}
    total = sum(parts.values()) or 1.0
    failures = by_factor.sum(axis=0)
    found = {
        "annual_pf": curves.annual_pf(failures, clock),
        "cumulative_pf": np.minimum(np.cumsum(failures), 1.0),
    }
    discounted = float(failures @ clock.discount[1:])
    return SystemResult(
        **found,
        failures=failures,
        costs={k: c.cost * c.probability * discounted for k, c in system.failure.kinds.items()},
        cost_by_step=np.append(0.0, failures * system.failure.expected_cost),
        shares={name: parts[name] / total for name in system.sets},
        intact_share=parts[None] / total,
        missed=tuple(misses(None, found, system.target.limits, clock.times[1:])),
        conservative=conservative,
    )
