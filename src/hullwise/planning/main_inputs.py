"""The inputs that have a name of their own, because each spans many keys of a case."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from hullwise.deterioration.model import DamageKind, Deterioration
from hullwise.inspection.detection import Pod
from hullwise.lifecycle.case import Case
from hullwise.planning.input_paths import Search, value_at
from hullwise.schema import KeyPath

Edits = dict[KeyPath, Any]
"""New values, by their paths in a case."""

_SET = "member_sets.*"
_MODELS = tuple(
    f"{_SET}.{owner}deterioration" for owner in ("", "designs.*.", "repair.", "repair_options.*.")
)
_REPAIRS = (f"{_SET}.repair", f"{_SET}.repair_options.*")
_PODS = ("methods.*.pod", "methods.*.pod_by_damage.*", f"{_SET}.access.*.pod")


def _given(case: Case, *patterns: str) -> Iterator[tuple[KeyPath, Any]]:
    for pattern in patterns:
        for path in Search(case, pattern).paths:
            if value := value_at(case, path):
                yield path, value


def _numbers(patterns: tuple[str, ...], case: Case, factor: float) -> Edits:
    return {path: value * factor for path, value in _given(case, *patterns)}


def _chances(patterns: tuple[str, ...], case: Case, factor: float) -> Edits:
    return {
        path: min(value * factor, 1.0)
        for path, value in _given(case, *patterns)
        if isinstance(value, float)
    }


def _life(kind: DamageKind | None, case: Case, factor: float) -> Edits:
    models: dict[KeyPath, Deterioration] = dict(_given(case, *_MODELS))
    return {
        (*path, key): value
        for path, model in models.items()
        if any(damage.kind == kind for damage in model.damages)
        for key, value in model.slowed(kind, factor).items()
    }


def _pod(case: Case, factor: float) -> Edits:
    curves: dict[KeyPath, Pod] = dict(_given(case, *_PODS))
    return {
        (*path, key): value
        for path, curve in curves.items()
        for key, value in curve.sharpened(factor).items()
    }


def _initial_defects(case: Case, factor: float) -> Edits:
    """The share of members that start cracked, which cannot pass 1."""
    edits = {}
    for path, defects in _given(case, *(f"{model}.initial_defects" for model in _MODELS)):
        if total := sum(defect.probability for defect in defects):
            for index, defect in enumerate(defects):
                edits[*path, index, "probability"] = defect.probability * min(factor, 1 / total)
    return edits


def _all(*patterns: str) -> Callable[[Case, float], Edits]:
    return partial(_numbers, patterns)


MAIN_INPUTS: dict[str, Callable[[Case, float], Edits]] = {
    "fatigue life": partial(_life, "crack"),
    "corrosion life": partial(_life, "corrosion"),
    "damage life": partial(_life, None),
    "PoD": _pod,
    "campaign cost": _all("campaigns.cost", "campaigns.costs.*.cost"),
    "downtime cost": _all("methods.*.downtime_cost"),
    "inspection cost": _all("methods.*.cost", f"{_SET}.access.*.cost"),
    "repair cost": _all(*(f"{repair}.cost" for repair in _REPAIRS)),
    "failure cost": _all(f"{_SET}.failure.cost"),
    "catastrophe cost": _all(f"{_SET}.failure.catastrophe.cost"),
    "system failure cost": _all("system.failure.cost", "system.failure.consequences.*.cost"),
    "design cost": _all(f"{_SET}.designs.*.cost"),
    "catastrophe probability": partial(_chances, (f"{_SET}.failure.catastrophe.probability",)),
    "initial defects": _initial_defects,
    "discount rate": _all("discount_rate"),
    "repair threshold": _all(*(f"{repair}.above" for repair in _REPAIRS)),
    "target": partial(_chances, (f"{_SET}.target.*", "system.target.*")),
}
"""For each, the edits that multiply it by a factor above 0. None where the case lacks it."""
