"""Risk-based inspection planning for ships and offshore structures.

    case = hullwise.load("unit.yaml")
    result = hullwise.plan(case)
    result.cost.total, result.plan, hullwise.evaluate(case, result.plan)

The names here are the public API, and the modules below are not. Each is imported on first
use, so the command line starts fast. A function is given out with checks on its arguments.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from hullwise.display import Displayed as _Displayed
from hullwise.errors import InputError, TargetsNotMetError
from hullwise.version import __version__

if TYPE_CHECKING:
    from hullwise.files.case import case_from, load
    from hullwise.files.check import check
    from hullwise.files.detention import backtest_detention, fit_detention
    from hullwise.files.fits import fit_corrosion, fit_paris, fit_pod
    from hullwise.files.flags import list_flags
    from hullwise.files.fleet import rank_fleet
    from hullwise.files.fleet_folder import plan_fleet
    from hullwise.files.hull import assess_hull
    from hullwise.files.open_psa import load_fault_tree
    from hullwise.files.plan import load_plan, save_plan
    from hullwise.files.reliability import reliability
    from hullwise.files.scenarios import load_scenarios
    from hullwise.files.tables import TableOptions
    from hullwise.lifecycle.case import Case
    from hullwise.lifecycle.evaluator import evaluate
    from hullwise.lifecycle.forecast import forecast
    from hullwise.lifecycle.plan import Campaign, Inspection, Plan
    from hullwise.lifecycle.results import Result
    from hullwise.lifecycle.ship_average import ship_average_pod
    from hullwise.lifecycle.simulation.simulator import simulate
    from hullwise.lifecycle.survey import survey
    from hullwise.planning.compare import compare
    from hullwise.planning.planner import plan
    from hullwise.planning.policy.solver import policy
    from hullwise.planning.scenarios import Scenario
    from hullwise.planning.sensitivity import sensitivity
    from hullwise.planning.target_sweep import sweep_target
    from hullwise.planning.variations import Change
    from hullwise.planning.workers import Workers
    from hullwise.reports.report import Report
    from hullwise.reports.saving import save

_HOMES = {
    "Campaign": "lifecycle.plan",
    "Case": "lifecycle.case",
    "Change": "planning.variations",
    "Inspection": "lifecycle.plan",
    "Plan": "lifecycle.plan",
    "Report": "reports.report",
    "Result": "lifecycle.results",
    "Scenario": "planning.scenarios",
    "TableOptions": "files.tables",
    "Workers": "planning.workers",
    "assess_hull": "files.hull",
    "backtest_detention": "files.detention",
    "case_from": "files.case",
    "check": "files.check",
    "compare": "planning.compare",
    "evaluate": "lifecycle.evaluator",
    "fit_corrosion": "files.fits",
    "fit_detention": "files.detention",
    "fit_paris": "files.fits",
    "fit_pod": "files.fits",
    "forecast": "lifecycle.forecast",
    "list_flags": "files.flags",
    "load": "files.case",
    "load_fault_tree": "files.open_psa",
    "load_plan": "files.plan",
    "load_scenarios": "files.scenarios",
    "plan": "planning.planner",
    "plan_fleet": "files.fleet_folder",
    "policy": "planning.policy.solver",
    "rank_fleet": "files.fleet",
    "reliability": "files.reliability",
    "save": "reports.saving",
    "save_plan": "files.plan",
    "sensitivity": "planning.sensitivity",
    "ship_average_pod": "lifecycle.ship_average",
    "simulate": "lifecycle.simulation.simulator",
    "survey": "lifecycle.survey",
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
    "TableOptions",
    "TargetsNotMetError",
    "Workers",
    "__version__",
    "assess_hull",
    "backtest_detention",
    "case_from",
    "check",
    "compare",
    "evaluate",
    "fit_corrosion",
    "fit_detention",
    "fit_paris",
    "fit_pod",
    "forecast",
    "list_flags",
    "load",
    "load_fault_tree",
    "load_plan",
    "load_scenarios",
    "plan",
    "plan_fleet",
    "policy",
    "rank_fleet",
    "reliability",
    "save",
    "save_plan",
    "sensitivity",
    "ship_average_pod",
    "simulate",
    "survey",
    "sweep_target",
]

_Displayed.viewer = lambda: import_module("hullwise.reports.notebook")


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'hullwise' has no attribute '{name}'")
    member = getattr(import_module(f"hullwise.{_HOMES[name]}"), name)
    if not isinstance(member, type):
        from hullwise.arguments import checked

        member = checked(member)
        member.__module__ = __name__  # where pickle must look for it
    return globals().setdefault(name, member)


def __dir__() -> list[str]:
    return __all__
