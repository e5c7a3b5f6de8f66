"""One asset's plan as a fleet run keeps it: what a worker sends back, and what is saved."""

import datetime
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import BaseModel

from hullwise.errors import Problem, TargetsNotMetError
from hullwise.lifecycle.case import Case, Origin
from hullwise.lifecycle.plan import Inspection
from hullwise.lifecycle.results import Cost, Result
from hullwise.lifecycle.review import warnings_of
from hullwise.planning.input_paths import dotted
from hullwise.planning.planner import plan
from hullwise.schema import Fault, KeyPath, input_hash
from hullwise.version import __version__

SAVED_FORMAT = 1


class _Record(BaseModel, frozen=True, extra="forbid", allow_inf_nan=False):
    pass


class Step(_Record, frozen=True):
    """One step of the asset's grid. Money is expected, and not discounted."""

    time: float
    date: datetime.date | None
    inspections: tuple[Inspection, ...] | None
    """None where no campaign is held."""
    campaigns: float
    inspection: float
    repair: float
    failure: float
    """Of the failures since the step before."""
    system_failure: float
    annual_pf: float
    """Of the worst member."""
    system_annual_pf: float | None

    @property
    def budget(self) -> float:
        return self.campaigns + self.inspection + self.repair


class AssetPlan(_Record, frozen=True):
    """A plan, or with no steps, the reason why none meets the targets."""

    format: int
    version: str
    key: str
    reason: str | None = None
    cost: Cost = Cost()
    lower_bound: float | None = None
    designs: dict[str, str] = {}
    steps: tuple[Step, ...] = ()
    """Today first."""
    doubts: tuple[Fault, ...] = ()
    """By their paths in the case, since the lines of its files may move."""


def key_of(case: Case) -> str:
    """A digest of all that the case read from its files, and of the version that plans it."""
    return input_hash(case, salt=f"{SAVED_FORMAT} {__version__} ")


@dataclass(frozen=True)
class _Unplaced(Problem):
    path: KeyPath = ()


def _unplaced(path: KeyPath, message: str) -> Problem:
    return _Unplaced(message, key=dotted(path) or None, path=path)


def portable(case: Case) -> Case:
    """The case without its ties to files, for a worker that cannot see them."""
    return case.read_from(Origin(_unplaced))


def plan_asset(case: Case) -> AssetPlan:
    """What `hullwise plan` finds for a portable case."""
    found: dict[str, Any]
    try:
        result = plan(case)
        found = {"cost": result.cost, "lower_bound": result.lower_bound, "steps": _steps(result)}
        found["designs"], warnings = result.plan.designs, result.warnings
    except TargetsNotMetError as error:
        found, warnings = {"reason": str(error)}, tuple(warnings_of(case))
    doubts = tuple((getattr(each, "path", ()), each.message) for each in warnings)
    return AssetPlan(
        format=SAVED_FORMAT, version=__version__, key=key_of(case), doubts=doubts, **found
    )


def _steps(result: Result) -> list[Step]:
    clock, sets, system = result.case.clock, result.member_sets.values(), result.system
    held = {clock.step_of(each.time): each.inspections for each in result.held_campaigns}
    costs = {
        part: np.sum([each.cost_by_step[part] for each in sets], axis=0)
        for part in ("inspection", "repair", "failure")
    }
    costs["campaigns"] = result.campaign_costs
    costs["system_failure"] = system.cost_by_step if system else np.zeros(len(clock.times))
    worst = np.append(0.0, np.max([each.annual_pf for each in sets], axis=0))
    return [
        Step(
            time=time,
            date=clock.date_of(time),
            inspections=held.get(step),
            annual_pf=worst[step],
            system_annual_pf=system.annual_pf[step - 1] if system and step else None,
            **{part: float(amounts[step]) for part, amounts in costs.items()},
        )
        for step, time in enumerate(clock.times.tolist())
    ]
