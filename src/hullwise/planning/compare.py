"""The strategies, no inspection and the user's own plans, side by side."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from hullwise.display import Displayed
from hullwise.errors import InputError, Problem, TargetsNotMetError
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.crew import Crew
from hullwise.lifecycle.evaluator import Progress, evaluate_all, quiet
from hullwise.lifecycle.plan import Plan
from hullwise.lifecycle.results import Result, plan_records
from hullwise.lifecycle.schedule import schedule_of
from hullwise.planning.names import STRATEGIES
from hullwise.planning.outline import Outline, heading
from hullwise.planning.planner import plan

NO_INSPECTION = "no inspection"


@dataclass(frozen=True)
class Option:
    """One row. A strategy that does not apply, or finds no plan, has a reason and no result."""

    name: str
    kind: Literal["strategy", "own", "none"]
    result: Result | None = field(default=None, repr=False)
    reason: str | None = None

    @cached_property
    def outline(self) -> Outline | None:
        return None if self.result is None else Outline.of(self.result)

    @property
    def consequences(self) -> dict[str, float]:
        """The expected cost of the system's failure, by kind. Empty without a system."""
        return dict(self.result.system.costs) if self.result and self.result.system else {}


@dataclass(frozen=True)
class Comparison(Displayed):
    """The options: `optimal` first, then the other strategies, own plans and no inspection."""

    case: Case = field(repr=False)
    options: tuple[Option, ...]
    warnings: tuple[Problem, ...] = ()

    def __getitem__(self, name: str) -> Option:
        return {option.name: option for option in self.options}[name]

    @property
    def optimal(self) -> Result | None:
        return self["optimal"].result

    def saving(self, option: Option) -> float | None:
        """What `optimal` saves on it. Negative only where it misses a target or a rule."""
        if self.optimal is None or option.result is None:
            return None
        return option.result.cost.total - self.optimal.cost.total

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return heading(self.case) | {
            "options": [self._row(option) for option in self.options],
            "lower_bound": self.optimal.lower_bound if self.optimal else None,
            "warnings": [str(warning) for warning in self.warnings],
        }

    def _row(self, option: Option) -> dict[str, Any]:
        row: dict[str, Any] = {"name": option.name, "kind": option.kind, "reason": option.reason}
        if option.outline is None:
            return row
        row |= option.outline.to_dict() | {"saving": self.saving(option)}
        row["plan"] = plan_records(self.case, option.outline.plan)
        return row | ({"consequences": option.consequences} if self.case.system else {})


def compare(
    case: Case,
    plans: Mapping[str, Plan] | None = None,
    *,
    jobs: int | None = 1,
    progress: Progress = quiet,
) -> Comparison:
    """Every strategy, no inspection and `plans`, priced by the one evaluator.

    `optimal` starts from all the others, so it is never dearer than one that meets the
    targets and the rules. `jobs` is as for `plan`.
    """
    plans = plans or {}
    if taken := [name for name in plans if name in (*STRATEGIES, NO_INSPECTION)]:
        raise InputError(f"'{taken[0]}' is the name of one of our rows. Give the plan another.")
    schedules = [schedule_of(case, each) for each in (*plans.values(), Plan())]
    with Crew(case, jobs) as crew:
        *own, nothing = evaluate_all(case, schedules, progress, crew=crew)
    others = [_found(case, name, [], jobs, progress) for name in STRATEGIES if name != "optimal"]
    others += [Option(name, "own", result) for name, result in zip(plans, own, strict=True)]
    others.append(Option(NO_INSPECTION, "none", nothing))
    starts = [option.result.plan for option in others if option.result]
    options = (_found(case, "optimal", starts, jobs, progress), *others)
    warnings = (each for option in options if option.result for each in option.result.warnings)
    return Comparison(case, options, tuple(dict.fromkeys(warnings)))


def _found(
    case: Case, strategy: str, starts: list[Plan], jobs: int | None, progress: Progress
) -> Option:
    def told(stage: str, fraction: float) -> None:
        progress(f"{strategy}: {stage}", fraction)

    try:
        result = plan(case, strategy, starts=starts, jobs=jobs, progress=told)
        return Option(strategy, "strategy", result)
    except InputError as error:
        reason = " ".join(problem.message for problem in error.problems)
    except TargetsNotMetError as error:
        reason = " ".join(str(error).split())
    return Option(strategy, "strategy", reason=reason)
