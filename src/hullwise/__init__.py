"""Risk-based inspection planning for ships and offshore structures.

    case = hullwise.load("unit.yaml")
    result = hullwise.plan(case)
    result.cost.total, result.plan, hullwise.evaluate(case, result.plan)

The names here are the public API. Each is imported on first use, so the command line starts fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from hullwise.display import Displayed as _Displayed
from hullwise.errors import InputError, TargetsNotMetError
from hullwise.version import __version__

if TYPE_CHECKING:
    from hullwise.files.case import load
    from hullwise.files.fleet import rank_fleet
    from hullwise.lifecycle.case import Case
    from hullwise.lifecycle.evaluator import evaluate
    from hullwise.lifecycle.plan import Campaign, Inspection, Plan
    from hullwise.lifecycle.results import Result
    from hullwise.lifecycle.simulation.simulator import simulate
    from hullwise.planning.compare import compare
    from hullwise.planning.planner import plan
    from hullwise.planning.policy.solver import policy
    from hullwise.planning.scenarios import Scenario
    from hullwise.planning.sensitivity import sensitivity
    from hullwise.planning.target_sweep import sweep_target
    from hullwise.planning.variations import Change
    from hullwise.planning.workers import Workers
    from hullwise.reports.report import Report

_HOMES = {
    "Campaign": "lifecycle.plan",
    "Case": "lifecycle.case",
    "Change": "planning.variations",
    "Inspection": "lifecycle.plan",
    "Plan": "lifecycle.plan",
    "Report": "reports.report",
    "Result": "lifecycle.results",
    "Scenario": "planning.scenarios",
    "Workers": "planning.workers",
    "compare": "planning.compare",
    "evaluate": "lifecycle.evaluator",
    "load": "files.case",
    "plan": "planning.planner",
    "policy": "planning.policy.solver",
    "rank_fleet": "files.fleet",
    "sensitivity": "planning.sensitivity",
    "simulate": "lifecycle.simulation.simulator",
    "sweep_target": "planning.target_sweep",
}

__all__ = [
    "Campaign",
    "Case",
    "Change",
    "InputError",
    "Inspection",
    "Plan",
    "Report",
    "Result",
    "Scenario",
    "TargetsNotMetError",
    "Workers",
    "__version__",
    "compare",
    "evaluate",
    "load",
    "plan",
    "policy",
    "rank_fleet",
    "sensitivity",
    "simulate",
    "sweep_target",
]

_Displayed.viewer = lambda: import_module("hullwise.reports.notebook")


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'hullwise' has no attribute '{name}'")
    return getattr(import_module(f"hullwise.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
