"""How the best plan, and the present one, fare when an input is wrong."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from hullwise.display import Displayed
from hullwise.errors import InputError, Problem, TargetsNotMetError
from hullwise.lifecycle.case import Case, Origin
from hullwise.lifecycle.evaluator import Progress, evaluate, quiet
from hullwise.lifecycle.plan import Plan
from hullwise.planning.input_paths import dotted
from hullwise.planning.optimal import optimal_plan
from hullwise.planning.outline import Outline, heading
from hullwise.planning.variations import Change, edits_of, main_inputs_of, varied
from hullwise.planning.workers import Failed, Workers

FACTORS = (0.5, 2.0)


@dataclass(frozen=True)
class Variation:
    """The case with one input changed. Where an outline is missing, `reason` says why."""

    change: Change
    optimum: Outline | None = None
    """The best plan for the changed case."""
    kept: Outline | None = None
    """The present plan in the changed case."""
    reason: str | None = None
    out_of_reach: bool = False
    """No plan was found that meets the targets."""
    failed: bool = False
    """The work broke off, through no fault of the case."""
    warnings: tuple[Problem, ...] = ()

    @property
    def regret(self) -> float | None:
        """What keeping the plan costs beyond the new optimum. Negative only if it is unfit."""
        if self.optimum is None or self.kept is None:
            return None
        return self.kept.cost.total - self.optimum.cost.total

    def to_dict(self) -> dict[str, Any]:
        return {
            "factor": self.change.factor,
            "value": self.change.value,
            "optimum": self.optimum.to_dict() if self.optimum else None,
            "kept": self.kept.to_dict() if self.kept else None,
            "regret": self.regret,
            "out_of_reach": self.out_of_reach,
            "reason": self.reason,
        }


@dataclass(frozen=True)
class Influence:
    """One input: one bar of a tornado chart."""

    input: str
    variations: tuple[Variation, ...]
    keys: tuple[str, ...]
    """The paths in the case that the input stands for."""
    low: float
    """The least optimal cost, over the variations and the case as it is."""
    high: float

    @property
    def swing(self) -> float:
        return self.high - self.low

    @property
    def worst_regret(self) -> float:
        return max((each.regret or 0.0 for each in self.variations), default=0.0)

    def to_dict(self) -> dict[str, Any]:
        spans = {"low": self.low, "high": self.high, "swing": self.swing}
        variations = [each.to_dict() for each in self.variations]
        return {"input": self.input, "keys": list(self.keys), **spans, "variations": variations}


@dataclass(frozen=True)
class Sensitivity(Displayed):
    case: Case = field(repr=False)
    optimum: Outline
    """Of the case as it is."""
    present: Outline
    """The plan that is kept: the user's, or else that optimum."""
    inputs: tuple[Influence, ...]
    """First those that can put the targets out of reach, then by swing."""
    warnings: tuple[Problem, ...] = ()

    @property
    def complete(self) -> bool:
        return not any(each.failed for influence in self.inputs for each in influence.variations)

    def __getitem__(self, name: str) -> Influence:
        return {each.input: each for each in self.inputs}[name]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return heading(self.case) | {
            "optimum": self.optimum.to_dict(),
            "present": self.present.to_dict(),
            "inputs": [{"rank": n, **each.to_dict()} for n, each in enumerate(self.inputs, 1)],
            "warnings": [str(warning) for warning in self.warnings],
        }


def sensitivity(
    case: Case,
    vary: Iterable[str | Change] | None = None,
    *,
    plan: Plan | None = None,
    workers: Workers | None = None,
    progress: Progress = quiet,
) -> Sensitivity:
    """Plans the case again for each change, and prices the present `plan` under it.

    An input that is only named is halved and doubled. The default is all the main inputs.
    """
    changes = list(dict.fromkeys(_changes(main_inputs_of(case) if vary is None else vary)))
    done: dict[Change, Variation] = {}
    cases = {}
    keys: dict[str, tuple[str, ...]] = {}
    for change in changes:
        try:
            cases[change] = varied(case, change).read_from(Origin())
            keys[change.input] = tuple(map(dotted, edits_of(case, change)))
        except InputError as error:
            if vary is not None:
                raise
            done[change] = Variation(change, reason=error.problems[0].message)

    progress("Planning the case as it is", 0.0)
    own = None if plan is None else evaluate(case, plan)
    best = optimal_plan(case, starts=[own.plan] if own else [])
    present = own or best
    tasks = ((c, (c, each, present.plan, best.plan)) for c, each in cases.items())
    for change, outcome in (workers or Workers()).each(_vary, tasks):
        if isinstance(outcome, Failed):
            outcome = Variation(change, reason=outcome.reason, failed=outcome.error is None)
        done[change] = outcome
        progress("Varying the inputs", len(done) / len(changes))

    variations = [done[change] for change in changes]
    warnings = (*best.warnings, *_new_warnings(best.warnings, variations))
    inputs = _ranked(variations, keys, best.cost.total)
    return Sensitivity(case, Outline.of(best), Outline.of(present), inputs, warnings)


def _changes(vary: Iterable[str | Change]) -> Iterable[Change]:
    for each in vary:
        yield from [each] if isinstance(each, Change) else (Change(each, f) for f in FACTORS)


def _vary(task: tuple[Change, Case, Plan, Plan]) -> Variation:
    change, case, present, best = task
    kept, reason, starts = None, None, []
    try:
        kept = Outline.of(evaluate(case, present))
        starts.append(present)
        if best != present:
            starts.append(evaluate(case, best).plan)
    except InputError as error:  # such as a shorter life, which ends before the plan does
        if kept is None:
            reason = f"the present plan does not fit: {error.problems[0]}"
    try:
        result = optimal_plan(case, starts=starts)
    except TargetsNotMetError as error:
        return Variation(change, None, kept, " ".join(str(error).split()), out_of_reach=True)
    return Variation(change, Outline.of(result), kept, reason, warnings=result.warnings)


def _new_warnings(known: Iterable[Problem], variations: list[Variation]) -> Iterable[Problem]:
    """The doubts that only a changed case raises, such as a finding that it cannot explain."""
    messages = {warning.message for warning in known}
    for each in variations:
        if new := [warning for warning in each.warnings if warning.message not in messages]:
            yield Problem(str(new[0]), key=f"with {each.change}", more=len(new) - 1)


def _ranked(
    variations: list[Variation], keys: Mapping[str, tuple[str, ...]], base: float
) -> tuple[Influence, ...]:
    inputs = []
    for name in dict.fromkeys(each.change.input for each in variations):
        own = tuple(each for each in variations if each.change.input == name)
        costs = [base, *(each.optimum.cost.total for each in own if each.optimum)]
        inputs.append(Influence(name, own, keys.get(name, ()), min(costs), max(costs)))

    def weight(each: Influence) -> tuple[bool, float, float]:
        return any(v.out_of_reach for v in each.variations), each.swing, each.worst_regret

    return tuple(sorted(inputs, key=weight, reverse=True))
