"""`policy`: the rule that picks each inspection and repair of a case from the findings so far."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hullwise.errors import InputError, Problem
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.evaluator import Progress, quiet
from hullwise.lifecycle.results import Cost, Result, plain_time
from hullwise.lifecycle.rules import Rules
from hullwise.lifecycle.schedule import schedule_of
from hullwise.planning.optimal import STOPPED
from hullwise.planning.planner import plan
from hullwise.planning.policy import trees
from hullwise.planning.policy.attempt import Attempt, attempt
from hullwise.planning.policy.problem import Deadline
from hullwise.planning.policy.result import MethodValue, NextMove, PolicyResult, SetPolicy
from hullwise.planning.policy.scope import MOST_MEMBERS, methods_of, obstacles, scope_of
from hullwise.planning.policy.search import Search

_EFFORT = 5e7
_USUAL_LIMIT, _LONGEST_LIMIT = 120, 960  # seconds: between them the effort grows with the limit
_MOST_TOGETHER = 8  # sets whose campaigns adapt too; more keep the fixed plan's campaigns
_USUAL_STEPS = 60  # a set on a finer grid counts for more than one
_LEAST_DETAIL = 0.2
_PLANNING = 0.4  # the share of the time limit that the fixed plan may take
_TELLING = 10
_RARE = 0.005  # a campaign with a lower chance is not listed
_CURVES = "annual_pf", "annual_pf_if_no_repair", "cumulative_pf", "expected_failures"

_NO_GAIN = "no policy was found that costs less"
_NO_TIME = "the time limit came first"
_NOT_MET = "no policy was found that is sure to meet the targets"
_CUT = "the time limit cut the search short, so this is the best policy so far. Allow more time."


def policy(
    case: Case,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    unseen_repairs: bool = True,
    progress: Progress = quiet,
) -> PolicyResult:
    """A policy that costs no more than the optimal fixed plan, which it falls back to.

    The search stops after about `time_limit` seconds. Without one, a seed fixes the result.
    A limit over 120 also makes the search more thorough, up to 960.
    Without `unseen_repairs`, a member is repaired only where an inspection has found damage.
    Raises TargetsNotMetError where no fixed plan is found that meets the targets.
    """
    if time_limit is not None and not 0 < time_limit < math.inf:
        raise InputError(f"a time_limit of {time_limit:g} is out of range. Give seconds above 0.")
    if seed < 0:
        raise InputError(Problem(f"{seed} is negative. Give 0 or more.", key="seed"))
    deadline = Deadline(time_limit)
    fixed = plan(case, time_limit=time_limit and time_limit * _PLANNING, progress=progress)
    searching, trying = np.random.default_rng(seed).spawn(2)
    effort = _EFFORT * min(max(time_limit or 0, _USUAL_LIMIT), _LONGEST_LIMIT) / _USUAL_LIMIT
    run = _Run(fixed, Search(effort, searching, deadline, progress), trying, unseen_repairs)
    run.adapt()
    return run.result(seed)


class _Run:
    def __init__(
        self, fixed: Result, search: Search, trials: np.random.Generator, unseen_repairs: bool
    ) -> None:
        self.case, self.fixed, self.search, self.trials = fixed.case, fixed, search, trials
        self.unseen_repairs = unseen_repairs
        self.schedule = schedule_of(self.case, fixed.plan)
        self.kept = obstacles(self.case, self.schedule)
        """The sets that keep the fixed plan, each with the reason."""
        self.found: list[Attempt] = []
        self.values: list[tuple[Sequence[str], dict[str, MethodValue]]] = []
        self.booked, self.booked_cost = self.schedule, fixed.cost.campaigns

    def adapt(self) -> None:
        """All sets together if they are few; else, or if that fails, one by one, dearest first."""
        case = self.case
        free = [name for name in case.member_sets if name not in self.kept]
        inside = [name for name in free if case.system and name in case.system.sets]
        groups = [[name] for name in free if name not in inside] + ([inside] if inside else [])
        members = sum(case.member_sets[name].count for name in free)
        few = len(free) * max(case.clock.steps / _USUAL_STEPS, 1) <= _MOST_TOGETHER
        if free and (len(groups) == 1 or (few and members <= MOST_MEMBERS)):
            why = self._try(free, self.search, flexible=True)
            if why is None or len(groups) == 1:
                self.kept |= dict.fromkeys(free, why) if why else {}
                return
            self.values.clear()
        groups.sort(key=lambda names: -self._planned(names))
        for done, names in enumerate(groups):
            self.search.progress("Adapting each set", done / len(groups))
            search = replace(self.search, effort=self.search.effort / len(groups), progress=quiet)
            if why := self._try(names, search, flexible=False):
                self.kept |= dict.fromkeys(names, why)

    def _planned(self, names: Sequence[str]) -> float:
        """What the fixed plan spends and risks on these sets, without campaigns and designs."""
        costs = [self.fixed.member_sets[name].cost for name in names]
        inside = self.case.system is not None and self.case.system.sets[0] in names
        return sum(c.total - c.design for c in costs) + inside * self.fixed.cost.system_failure

    def _try(self, names: Sequence[str], search: Search, *, flexible: bool) -> str | None:
        """None where the sets now adapt, or else why they do not."""
        if search.deadline.passed():
            return _NO_TIME
        free = (
            len(self.case.member_sets) - len(self.kept) if flexible else len(self.case.member_sets)
        )
        detail = float(np.clip(_MOST_TOGETHER / 2 / free, _LEAST_DETAIL, 1.0))
        scope = scope_of(
            self.case, self.schedule, names, flexible=flexible, unseen_repairs=self.unseen_repairs
        )
        found = attempt(scope, self.fixed, replace(search, detail=detail), self.trials)
        if found is None:
            return _NO_TIME if search.deadline.cut else _NOT_MET
        self.values.append((names, dict(found.values)))
        booked = scope.booked_cost
        before = self._planned(names) + self.fixed.cost.campaigns
        # A gain within the sampling error is not worth giving up dates that can be booked.
        if found.cost.total + booked + found.standard_error >= before * (1 - 1e-3):
            return _NO_GAIN
        self.found.append(found)
        self.booked, self.booked_cost = scope.booked, booked
        return None

    def result(self, seed: int) -> PolicyResult:
        case, fixed = self.case, self.fixed
        sets = {name: self._keeping(name, why) for name, why in self.kept.items()}
        moves = [move for name in self.kept for move in self._first_move(name, sets[name])]
        system = next((each.system for each in self.found if each.system), None)
        cost = Cost(campaigns=self.booked_cost, design=fixed.cost.design)
        if system is None and fixed.system:
            system = {curve: getattr(fixed.system, curve) for curve in _CURVES[::2]}
            cost += Cost(system_failure=fixed.cost.system_failure)
        for name in self.kept:
            cost += replace(fixed.member_sets[name].cost, design=0.0)
        held = np.zeros(case.clock.steps + 1)
        for each in self.found:
            sets |= each.member_sets
            moves += each.next_moves
            cost += each.cost
            held[:-1] = 1 - (1 - held[:-1]) * (1 - each.held)
        held[sorted(self.booked.steps | Rules(case).required)] = 1.0
        order, times = {name: k for k, name in enumerate(case.member_sets)}, case.clock.times
        stopped = self.search.deadline.cut or STOPPED in fixed.warnings
        return PolicyResult(
            case=case,
            fixed=fixed,
            cost=cost if self.found else fixed.cost,
            standard_error=math.hypot(*(each.standard_error for each in self.found)),
            lives=min((each.lives for each in self.found), default=0),
            seed=seed,
            next_moves=tuple(sorted(moves, key=lambda m: (m.move.time, order[m.member_set]))),
            campaigns={
                plain_time(times[k]): round(float(held[k]), 3)
                for k in np.flatnonzero(held >= _RARE)
            },
            member_sets={name: sets[name] for name in case.member_sets},
            system=system,
            value_of_information={method: self._value(method) for method in case.methods},
            stopped=stopped,
            warnings=(*fixed.warnings, *self._warnings(), *[Problem(_CUT)] * stopped),
        )

    def _keeping(self, name: str, why: str) -> SetPolicy:
        tree = trees.fixed_tree(self.case, name, self.schedule.visits.get(name, {}))
        rule = f"This set keeps the fixed plan: {why}.", *trees.sentences(self.case.clock, tree)
        planned = self.fixed.member_sets[name]
        return SetPolicy(why, rule, tree, {curve: getattr(planned, curve) for curve in _CURVES})

    def _first_move(self, name: str, rule: SetPolicy) -> Iterator[NextMove]:
        if rule.tree:
            yield NextMove(name, self.case.member_sets[name].count, (), rule.tree.move)

    def _value(self, method: str) -> MethodValue:
        valued = {name for names, _ in self.values for name in names}
        offered = [name for name in self.case.member_sets if method in self.case.method_names(name)]
        left_out = [name for name in offered if name not in valued]
        if not offered:
            return MethodValue(None, "no set offers it")
        if self.case.methods[method].escalates:
            return MethodValue(None, "it samples or escalates, so no policy uses it")
        if len(left_out) == len(offered):
            return MethodValue(None, "no policy was found for the sets that offer it")
        values = [each[method] for _, each in self.values]
        if unknown := [each for each in values if each.value is None]:
            return unknown[0]
        remark = f"on {len(offered) - len(left_out)} of the {len(offered)} sets that offer it"
        return MethodValue(sum(each.value or 0.0 for each in values), remark if left_out else "")

    def _warnings(self) -> Iterator[Problem]:
        case = self.case
        for each in self.found:
            for name in each.member_sets:
                for method in case.method_names(name):
                    if method not in methods_of(case, name):
                        message = "it samples or escalates, so the policy leaves it out."
                        yield case.problem(("methods", method), message)
            for name in each.repaired_unseen:
                message = (
                    "the policy repairs members in which nothing has been found. Check that the "
                    "cost and effect hold for those too, or rule it out with --no-unseen-repairs."
                )
                yield case.problem(("member_sets", name, "repair"), message)
            if each.system and each.telling_lives < _TELLING:
                message = (
                    "few of the simulated lives came near its failure, so its risk under the "
                    "policy may be further out than the standard error says."
                )
                yield case.problem(("system",), message)
            if each.system and self.fixed.system and self.fixed.system.conservative:
                message = "its risk under the fixed plan is an upper estimate, as is the gain."
                yield case.problem(("system",), message)
