"""The failure probability of a problem file, or of a case's member sets, as one record."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from hullwise.errors import InputError, Problem, check_range, explained_by
from hullwise.files.case import AnyPath, load
from hullwise.files.reliability_problem import ReliabilityProblem, read_problem
from hullwise.files.yaml_file import read_yaml
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.evaluator import Progress, quiet
from hullwise.lifecycle.member_reliability import BASIS, member_reliability
from hullwise.probability.reliability.analysis import Method, Settings, analyse
from hullwise.probability.reliability.estimate import Estimate
from hullwise.probability.reliability.system import Intersection
from hullwise.version import STAMP

_CASE_KEYS = {"member_sets", "service_life", "methods"}


@dataclass(frozen=True)
class Reliability:
    """A problem has `results`, and a case has `member_sets`. The estimates follow `times`."""

    name: str | None
    method: Method
    seed: int
    times: Sequence[float | None]
    """The ages, for a case. A problem that does not depend on time has one None."""
    warnings: tuple[Problem, ...]
    results: Sequence[Estimate] = ()
    member_sets: Mapping[str, Sequence[Estimate]] = field(default_factory=dict)
    left_out: Mapping[str, str] = field(default_factory=dict)
    """The sets that could not be analysed, each with the reason."""

    @property
    def converged(self) -> bool:
        series = self.results, *self.member_sets.values()
        return all(estimate.converged for each in series for estimate in each)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        data = {**STAMP, "name": self.name, "method": self.method, "seed": self.seed}
        if self.member_sets:
            sets = {name: self._series(each) for name, each in self.member_sets.items()}
            data |= {"basis": BASIS, "converged": self.converged, "member_sets": sets}
            data["left_out"] = dict(self.left_out)
        else:
            data |= self._series(self.results)
        return data | {"warnings": [str(warning) for warning in self.warnings]}

    def _series(self, estimates: Sequence[Estimate]) -> dict[str, Any]:
        rows = zip(self.times, estimates, strict=True)
        return {
            "converged": all(estimate.converged for estimate in estimates),
            "results": [{"time": time} | _record(estimate) for time, estimate in rows],
        }


def reliability(
    problem: AnyPath | Case,
    *,
    method: Method = "auto",
    intersection: Intersection | None = None,
    cov: float | None = None,
    max_samples: int = Settings.max_samples,
    seed: int = 0,
    member_sets: Sequence[str] = (),
    ages: Sequence[float] = (),
    progress: Progress = quiet,
) -> Reliability:
    """Of a problem file, a case file or a case. `member_sets` and `ages` are for a case."""
    check_range("--cov", cov, 1e-4, 0.1)
    check_range("--max-samples", max_samples, 1e5, 1e9)
    check_range("--seed", seed, 0, math.inf)
    if intersection and method != "form":
        raise InputError("--intersection belongs to FORM. Add --method form, or leave it out.")
    settings = Settings(method, intersection or "multinormal", cov, max_samples, seed)
    member_sets, ages = tuple(member_sets), tuple(map(float, ages))
    if isinstance(problem, Case):
        return _of_case(problem, settings, member_sets, ages, progress)
    document = read_yaml(Path(problem))
    if not _CASE_KEYS.isdisjoint(document.data):
        return _of_case(load(problem), settings, member_sets, ages, progress)
    if member_sets or ages:
        raise InputError("--member-set and --age are for a case. A problem file has `times`.")
    return _of_problem(read_problem(document), settings, progress)


def _of_case(
    case: Case, settings: Settings, names: Sequence[str], ages: Sequence[float], progress: Progress
) -> Reliability:
    found = member_reliability(case, settings, member_sets=names, ages=ages, progress=progress)
    warnings = [*case.origin.warnings, *found.warnings, *_about_intersection(settings, 1)]
    for name, estimates in found.member_sets.items():
        warnings += _not_converged(estimates, name)
    about = case.name, settings.method, settings.seed, found.ages, tuple(warnings)
    return Reliability(*about, member_sets=found.member_sets, left_out=found.left_out)


def _of_problem(problem: ReliabilityProblem, settings: Settings, progress: Progress) -> Reliability:
    doubts = *problem.warnings, *_about_intersection(settings, len(problem.event.limit_states))
    with explained_by(doubts):
        estimates = analyse(
            problem.event, problem.times or [0.0], settings, lambda done: progress("Sampling", done)
        )
    times: Sequence[float | None] = problem.times or (None,)
    warnings = *doubts, *_not_converged(estimates)
    return Reliability(problem.name, settings.method, settings.seed, times, warnings, estimates)


def _about_intersection(settings: Settings, limit_states: int) -> list[Problem]:
    if settings.intersection != "hohenbichler":
        return []
    if limit_states == 1:
        return [Problem("there is one limit state, so --intersection has no effect.")]
    return [
        Problem("Hohenbichler's approximation is low, so unsafe, for correlated intersections.")
    ]


def _not_converged(estimates: Sequence[Estimate], key: str | None = None) -> list[Problem]:
    failed = sum(not estimate.converged for estimate in estimates)
    where = f" at {failed} of {len(estimates)} times" if len(estimates) > 1 else ""
    message = f"did not converge{where}. Do not rely on that: its note says why."
    return [Problem(message, key=key)] if failed else []


def _record(estimate: Estimate) -> dict[str, Any]:
    index = estimate.reliability_index
    record = {
        "pf": estimate.pf,
        "reliability_index": index if index is not None and math.isfinite(index) else None,
        "standard_error": estimate.standard_error,
        "converged": estimate.converged,
        "method": estimate.method,
        "samples": estimate.samples,
        "note": estimate.note,
        "design_point": estimate.design_point and asdict(estimate.design_point),
    }
    if estimate.limit_states:
        record["limit_states"] = {name: _record(x) for name, x in estimate.limit_states.items()}
    return record
