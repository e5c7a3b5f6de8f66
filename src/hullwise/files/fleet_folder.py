"""Plans every case in a folder, and saves each as it is finished, so that a run can resume."""

import datetime
import os
from dataclasses import replace
from pathlib import Path

from hullwise.errors import InputError, Problem
from hullwise.files.case import AnyPath, read_case
from hullwise.files.saved_plans import SavedPlans
from hullwise.fleet.asset_plan import AssetPlan, key_of, plan_asset, portable
from hullwise.fleet.fleet_plan import Asset, FleetPlan, Status
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.evaluator import Progress, quiet
from hullwise.planning.workers import Failed, Workers, outcome_of

STORE = ".hullwise-plans"
_PROBLEMS_KEPT = 5


def plan_fleet(
    folder: AnyPath,
    *,
    store: AnyPath | None = None,
    as_of: datetime.date | None = None,
    workers: Workers | None = None,
    progress: Progress = quiet,
) -> FleetPlan:
    """A case that cannot be planned is an asset with its reason, and the others go on.

    Files are read and written only here. The workers get each case whole.
    """
    folder = Path(folder)
    paths = case_files(folder)
    saved = SavedPlans(folder / STORE if store is None else Path(store))
    assets: dict[Path, Asset] = {}
    named: set[Path] = set()
    resumed = []

    def record(path: Path, case: Case | None, outcome: AssetPlan | Failed) -> None:
        assets[path] = _asset(path.relative_to(folder).as_posix(), case, outcome)
        progress(f"Planning: {len(assets):,} of {len(paths):,}", len(assets) / len(paths))

    def read(path: Path) -> tuple[Case, str]:
        try:
            source = read_case(path)
            named.update(_real(each) for each in source.files)
            case = source.validate()
        except InputError as error:
            raise InputError(_first_problems(error)) from None
        return case, key_of(case)

    def task(path: Path) -> tuple[tuple[Path, Case, str], Case] | None:
        """None for a case that needs no planning."""
        if isinstance(loaded := outcome_of(read, path), Failed):
            record(path, None, loaded)
            return None
        case, key = loaded
        if earlier := saved.get(key):
            resumed.append(path)
            record(path, case, earlier)
            return None
        return (path, case, key), portable(case)

    progress("Reading the cases", 0.0)
    for (path, case, key), outcome in (workers or Workers()).each(plan_asset, map(task, paths)):
        if isinstance(outcome, AssetPlan):
            saved.put(key, outcome)
        record(path, case, outcome)
    # A hull section is YAML too. It is part of the case that names it, and no asset.
    rows = tuple(assets[path] for path in paths if assets[path].name or _real(path) not in named)
    return FleetPlan(rows, as_of, len(resumed), frozenset(named.union(paths)))


def case_files(folder: Path) -> list[Path]:
    """The YAML files in the folder and below it, except the hidden ones, in order."""

    def refuse(error: OSError) -> None:
        message = f"cannot be listed ({error.strerror}). Give a folder of case files."
        raise InputError(Problem(message, file=str(error.filename)))

    paths, seen = [], set()
    for parent, folders, files in os.walk(folder, onerror=refuse, followlinks=True):
        if (real := _real(Path(parent))) in seen:  # through a link
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        shown = (Path(parent, name) for name in files if not name.startswith("."))
        paths += [path for path in shown if path.suffix.lower() in (".yaml", ".yml")]
    if not paths:
        message = "holds no .yaml file. Give a folder of case files."
        raise InputError(Problem(message, file=str(folder)))
    return sorted(paths, key=lambda path: path.parts)


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _first_problems(error: InputError) -> str:
    lines = [str(problem) for problem in error.problems[:_PROBLEMS_KEPT]]
    if (hidden := len(error.problems) - len(lines)) > 0:
        lines.append(f"And {hidden:,} more, which `hullwise check` lists.")
    return "\n".join(lines)


def _asset(file: str, case: Case | None, outcome: AssetPlan | Failed) -> Asset:
    asset = Asset(file, "planned", *((case.name, case.currency) if case else (None, None)))
    if isinstance(outcome, Failed):
        status: Status = "bad input" if outcome.error else "failed"
        return replace(asset, status=status, reason=outcome.reason)
    if case:
        doubts = (case.problem(*doubt) for doubt in outcome.doubts)
        asset = replace(asset, warnings=(*case.origin.warnings, *doubts))
    if outcome.reason:
        return replace(asset, status="no plan", reason=outcome.reason)
    return replace(asset, plan=outcome)
