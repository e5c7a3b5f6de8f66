"""`hullwise reliability`: the failure probability of a formula, or of a case's member sets."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hullwise.cli.console import (
    FILE,
    json_option,
    print_json,
    print_table,
    progress_bar,
    say,
    warn,
)
from hullwise.errors import InputError, Problem
from hullwise.version import __version__

if TYPE_CHECKING:
    from hullwise.files.yaml_file import Document
    from hullwise.probability.reliability.analysis import Method, Settings
    from hullwise.probability.reliability.estimate import Estimate
    from hullwise.probability.reliability.system import Intersection

    Rows = Sequence[tuple[float | None, Estimate]]

_CASE_KEYS = {"member_sets", "service_life", "methods"}
_APPROXIMATE = (
    "FORM and SORM are approximations. Converged means that the design point was found, not that "
    "pf is accurate: check it with --method auto."
)


@click.command()
@click.argument("file", type=FILE)
@click.option(
    "--method",
    type=click.Choice(["auto", "form", "sorm", "importance", "subset"], case_sensitive=False),
    default="auto",
    show_default=True,
    help="auto searches for every failure region, samples them, and checks its answer.",
)
@click.option(
    "--intersection",
    type=click.Choice(["multinormal", "hohenbichler"], case_sensitive=False),
    help="How --method form combines several limit states.  [default: multinormal]",
)
@click.option(
    "--cov",
    type=click.FloatRange(1e-4, 0.1),
    help="Target for the relative standard error.  [default: 0.01; 0.03 for subset]",
)
@click.option(
    "--max-samples",
    type=click.IntRange(100_000, 1_000_000_000),
    default=4_000_000,
    show_default=True,
    help="The most samples for each time.",
)
@click.option("--seed", type=click.IntRange(0), default=0, help="Seed of the sampling.")
@click.option(
    "--member-set", "member_sets", multiple=True, help="For a case: only this set. Repeatable."
)
@click.option(
    "--age", "ages", type=float, multiple=True, help="For a case: only this age. Repeatable."
)
@json_option
def command(
    file: Path,
    method: Method,
    intersection: Intersection | None,
    cov: float | None,
    max_samples: int,
    seed: int,
    member_sets: tuple[str, ...],
    ages: tuple[float, ...],
    as_json: bool,
) -> None:
    """Find a failure probability by FORM, SORM or sampling.

    FILE is a reliability problem (variables and a limit state formula), or a case. For a case it
    gives the chance that one member of each set has failed by each age, from new and uninspected.
    """
    from hullwise.files.yaml_file import read_yaml
    from hullwise.probability.reliability.analysis import Settings

    if intersection and method != "form":
        raise InputError("--intersection belongs to FORM. Add --method form, or leave it out.")
    if cov is not None and math.isnan(cov):
        raise InputError("--cov is not a number. Give one such as 0.01.")
    settings = Settings(method, intersection or "multinormal", cov, max_samples, seed)
    document = read_yaml(file)
    if not _CASE_KEYS.isdisjoint(document.data):
        _case(file, settings, member_sets, ages, as_json)
    elif member_sets or ages:
        raise InputError("--member-set and --age are for a case. A problem file has `times`.")
    else:
        _problem(document, settings, as_json)


def _case(
    file: Path, settings: Settings, member_sets: Sequence[str], ages: Sequence[float], as_json: bool
) -> None:
    from hullwise.files.case import load
    from hullwise.lifecycle.member_reliability import BASIS, member_reliability

    case = load(file)
    with progress_bar() as show:
        result = member_reliability(
            case, settings, member_sets=member_sets, ages=ages, progress=show
        )
    sets = {name: list(zip(result.ages, x, strict=True)) for name, x in result.member_sets.items()}
    warn([*case.origin.warnings, *result.warnings, *_about_intersection(settings, 1)])
    for name, rows in sets.items():
        warn(_not_converged(rows, name))
    if as_json:
        records = {name: _results(rows) for name, rows in sets.items()}
        converged = all(record["converged"] for record in records.values())
        body = {"converged": converged, "member_sets": records, "left_out": result.left_out}
        print_json(_heading(case.name, settings) | {"basis": BASIS} | body)
        return
    say(case.name, bold=True)
    say(f"The chance of failure by each age, for {BASIS}.")
    for name, rows in sets.items():
        say()
        say(name, bold=True)
        _show(rows, "age")
    for name, reason in result.left_out.items():
        say()
        say(f"{name} is left out: {reason}.")
    _footnote(settings)


def _problem(document: Document, settings: Settings, as_json: bool) -> None:
    from hullwise.files.reliability_problem import read_problem
    from hullwise.probability.reliability.analysis import analyse

    problem = read_problem(document)
    warn([*problem.warnings, *_about_intersection(settings, len(problem.event.limit_states))])
    with progress_bar() as show:
        estimates = analyse(
            problem.event, problem.times or [0.0], settings, lambda done: show("Sampling", done)
        )
    times: Sequence[float | None] = problem.times or [None]
    rows = list(zip(times, estimates, strict=True))
    warn(_not_converged(rows))
    if as_json:
        print_json(_heading(problem.name, settings) | _results(rows))
        return
    say(problem.name or document.file, bold=True)
    _show(rows, "time")
    _footnote(settings)


def _about_intersection(settings: Settings, limit_states: int) -> list[Problem]:
    if settings.intersection != "hohenbichler":
        return []
    if limit_states == 1:
        return [Problem("there is one limit state, so --intersection has no effect.")]
    return [
        Problem("Hohenbichler's approximation is low, so unsafe, for correlated intersections.")
    ]


def _not_converged(rows: Rows, key: str | None = None) -> list[Problem]:
    failed = sum(not estimate.converged for _, estimate in rows)
    where = f" at {failed} of {len(rows)} times" if len(rows) > 1 else ""
    message = f"did not converge{where}. Do not rely on that: its note says why."
    return [Problem(message, key=key)] if failed else []


def _heading(name: str | None, settings: Settings) -> dict[str, Any]:
    method, seed = settings.method, settings.seed
    return {"format": 1, "version": __version__, "name": name, "method": method, "seed": seed}


def _results(rows: Rows) -> dict[str, Any]:
    return {
        "converged": all(estimate.converged for _, estimate in rows),
        "results": [{"time": time} | _record(estimate) for time, estimate in rows],
    }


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


def _cells(estimate: Estimate) -> list[str]:
    pf, index, error = estimate.pf, estimate.reliability_index, estimate.standard_error
    return [
        "-" if pf is None else f"{pf:.3e}",
        "-" if index is None else f"{index:z.3f}",
        f"{error:.1e}" if error else "-",
        estimate.method,
        "yes" if estimate.converged else "NO",
    ]


def _show(rows: Rows, clock: str) -> None:
    notes = list(dict.fromkeys(estimate.note for _, estimate in rows if estimate.note))
    header = ["pf", "index", "standard error", "method", "converged"]
    table = [
        [clock, *header, "note" if notes else ""],
        *(
            [f"{time or 0:g}", *_cells(x), str(notes.index(x.note) + 1) if x.note else ""]
            for time, x in rows
        ),
    ]
    start = int(rows[0][0] is None)
    print_table(table[0][start:], [row[start:] for row in table[1:]], align="rrrrlll"[start:])
    for number, note in enumerate(notes, 1):
        say(f"  Note {number}: {note}.")

    time, last = next((row for row in reversed(rows) if row[1].design_point), rows[-1])
    when = "" if time is None else f" at {clock} {time:g}"
    if last.limit_states:
        say()
        say(f"Each limit state alone{when}")
        alone = [[name, *_cells(estimate)] for name, estimate in last.limit_states.items()]
        print_table(["limit state", *header], alone, align="lrrrll")
    if point := last.design_point:
        say()
        say(f"Design point{when}, at a first-order index of {point.reliability_index:z.3f}")
        ranked = sorted(point.importance_factors.items(), key=lambda item: -item[1])
        lines = [[name, f"{point.values[name]:.5g}", f"{share:.1%}"] for name, share in ranked]
        print_table(["variable", "value", "importance"], lines, align="lrr")


def _footnote(settings: Settings) -> None:
    if settings.method in ("form", "sorm"):
        say()
        say(_APPROXIMATE)
