"""Finds a policy for some sets of a case, and measures it on fresh lives against the targets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hullwise.arrays import Array
from hullwise.lifecycle import curves
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.results import Cost, Result
from hullwise.planning.policy import trees
from hullwise.planning.policy.campaigns import best_outline, outline
from hullwise.planning.policy.graph import Graph
from hullwise.planning.policy.information import method_value
from hullwise.planning.policy.problem import Limit, Problem
from hullwise.planning.policy.result import MethodValue, NextMove, SetPolicy
from hullwise.planning.policy.scope import Scope
from hullwise.planning.policy.search import Search, alone, refined, rough_graphs, tuned
from hullwise.planning.policy.trial import Trial

_MEMBER_STEPS = 2.4e7  # of a trial
_LIVES = 100, 100_000
_MARGIN = 0.97  # of a target, which the search aims at, as the graphs are not exact
_ERRORS = 2.0  # by which a curve must stay under its target
_HOPELESS = 1.1  # times a target, on the graphs
_TRIES = 3
_MANY = 0.2
_SYSTEM = None


@dataclass(frozen=True)
class Attempt:
    """A policy that meets the targets. Its cost leaves out the designs, and what is booked."""

    cost: Cost
    standard_error: float
    lives: int
    held: Array
    member_sets: Mapping[str, SetPolicy]
    next_moves: Sequence[NextMove]
    system: Mapping[str, Array] | None
    repaired_unseen: Sequence[str]
    """The sets in which many members are repaired though nothing is found in them."""
    telling_lives: float
    """In effect, the number of lives that carry the system's risk."""
    values: Mapping[str, MethodValue]


def attempt(
    scope: Scope, fixed: Result, search: Search, trials: np.random.Generator
) -> Attempt | None:
    """None where no policy is found that meets the targets."""
    deadline, members = search.deadline, scope.problem.members
    margins = _margins(scope, fixed)
    search.progress("Weighing inspections", 0.0)
    problem, graphs = _aimed(scope, rough_graphs(scope.problem, search.detail), margins)
    rough = best_outline(problem, graphs, deadline)
    finer, start = refined(problem, graphs, rough, search)
    # Lives can miss the rare states that decide a system's target, which the outline cannot.
    guarded = bool(problem.system_limits)
    policy = alone(problem, finer, start) if guarded else tuned(problem, finer, start, search)
    lives = int(np.clip(_MEMBER_STEPS * search.detail / members / problem.steps, *_LIVES))
    for tries in range(_TRIES):
        if policy.outline.priced.excess > _HOPELESS:
            return None
        search.progress("Trying the policy on fresh lives", tries / _TRIES)
        trial = Trial(policy, scope.histories, round(lives, 2 - len(str(lives))), trials)
        if not trial.run(deadline):
            break
        if not (excess := _excess(scope, trial)):
            search.progress("Valuing the methods", 0.0)
            values = {
                name: method_value(problem, graphs, rough, column, deadline)
                for column, name in enumerate(scope.case.methods)
            }
            return _written_up(scope, trial, values)
        if tries == _TRIES - 1 or deadline.passed():
            break
        if policy.outline.priced.bound or guarded:
            margins |= {name: margins[name] * _MARGIN / ratio for name, ratio in excess.items()}
        tighter, finer = _aimed(scope, finer, margins)
        policy = alone(
            tighter, finer, outline(tighter, finer, start.calendar, start.share, deadline)
        )
    return None


def _margins(scope: Scope, fixed: Result) -> dict[str | None, float]:
    """Never so tight as to rule out the fixed plan's own inspections."""
    margins: dict[str | None, float] = {}
    for name in (*scope.names, _SYSTEM):
        planned = fixed.system if name is None else fixed.member_sets[name]
        used = [getattr(planned, c).max() / limit for c, limit in _limits(scope.case, name).items()]
        margins[name] = float(np.clip(1.02 * max(used, default=0.0), _MARGIN, 1.0))
    return margins


def _limits(case: Case, name: str | None) -> dict[str, float]:
    owner = case.system if name is None else case.member_sets[name]
    return owner.target.limits if owner else {}


def _aimed(
    scope: Scope, graphs: Sequence[Graph], margins: Mapping[str | None, float]
) -> tuple[Problem, list[Graph]]:
    """With each target at its margin."""

    def within(limits: Sequence[Limit], name: str | None) -> list[Limit]:
        return [replace(each, bound=each.bound * margins[name]) for each in limits]

    problem, pairs = scope.problem, zip(scope.names, scope.problem.kinds, strict=True)
    kinds = [replace(kind, limits=within(kind.limits, name)) for name, kind in pairs]
    aimed = replace(problem, kinds=kinds, system_limits=within(problem.system_limits, _SYSTEM))
    return aimed, [replace(graph, kind=kind) for graph, kind in zip(graphs, kinds, strict=True)]


def measured_curves(
    scope: Scope, trial: Trial, errors: float
) -> dict[str | None, dict[str, Array]]:
    """Of each set and of the system, that many standard errors above the mean."""
    clock, raised = scope.case.clock, np.array([1.0, errors])
    found: dict[str | None, dict[str, Array]] = {}
    for name, members in zip(scope.names, trial.kinds, strict=True):
        every, first, hazard = np.einsum("seah,e->ahs", np.array(members.record.failures), raised)
        each = {
            "annual_pf": curves.annual_pf(every, clock),
            "annual_pf_if_no_repair": curves.annual_pf_if_no_repair(hazard, every, clock),
            "cumulative_pf": np.minimum(np.cumsum(first, axis=1), 1.0),
            "expected_failures": np.cumsum(every, axis=1),
        }
        found[name] = {curve: values.max(axis=0) for curve, values in each.items()}
    if trial.system_failures:
        failures = np.array(trial.system_failures) @ raised
        found[_SYSTEM] = {
            "annual_pf": curves.annual_pf(failures, clock),
            "cumulative_pf": np.minimum(np.cumsum(failures), 1.0),
        }
    return found


def _excess(scope: Scope, trial: Trial) -> dict[str | None, float]:
    """For each set, or the system, that may miss a target: its curve over its limit."""
    case, excess = scope.case, {}
    for name, found in measured_curves(scope, trial, _ERRORS).items():
        ratios = [float(found[curve].max()) / limit for curve, limit in _limits(case, name).items()]
        if max(ratios, default=0.0) > 1:
            excess[name] = max(ratios)
    return excess


def _written_up(scope: Scope, trial: Trial, values: Mapping[str, MethodValue]) -> Attempt:
    found, sets, moves, unseen = measured_curves(scope, trial, 0.0), {}, [], []
    for name, model, members in zip(scope.names, scope.models, trial.kinds, strict=True):
        tree = trees.tree_of(model, members.record, trial.weights)
        rule = [*trees.sentences(scope.case.clock, tree)]
        if (others := int((members.record.histories != members.record.common).sum())) > 0:
            rule.insert(
                0,
                f"This is the rule for {members.kind.count - others:,} of the "
                f"{members.kind.count:,} members. Those with other findings have their own.",
            )
        if tree and tree.move.method:
            rule.append(trees.standing_order(model))
        _, sightings, repairs = np.swapaxes(members.record.log, 0, 1)
        clear = np.array([not reading.found for reading in model.readings])
        if ((repairs > 0) & clear[sightings]).any(axis=0).mean() > _MANY:
            unseen.append(name)
        sets[name] = SetPolicy(None, tuple(rule), tree, found[name])
        moves += list(trees.next_moves(model, members.record, trial.weights))
    losses = trial.costs["system_failure"] * trial.weights
    return Attempt(
        cost=Cost(**{part: float(trial.mean(each)[0]) for part, each in trial.costs.items()}),
        standard_error=float(trial.mean(np.sum(list(trial.costs.values()), axis=0))[1]),
        lives=trial.lives,
        held=np.array(trial.held),
        member_sets=sets,
        next_moves=moves,
        system=found.get(_SYSTEM),
        telling_lives=float(losses.sum() ** 2 / (losses @ losses)) if losses @ losses else 0.0,
        values=values,
        repaired_unseen=unseen,
    )
