"""`hullwise reliability`: the failure probability of a formula, or of a case's member sets."""

from __future__ import annotations

from collections.abc import Sequence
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
    seed_option,
    warn,
)

if TYPE_CHECKING:
    from hullwise.probability.reliability.estimate import Estimate

    Rows = Sequence[tuple[float | None, Estimate]]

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
    type=float,
    help="Target for the relative standard error.  [default: 0.01; 0.03 for subset]",
)
@click.option(
    "--max-samples",
    type=int,
    default=4_000_000,
    show_default=True,
    help="The most samples for each time.",
)
@seed_option
@click.option(
    "--member-set", "member_sets", multiple=True, help="For a case: only this set. Repeatable."
)
@click.option(
    "--age", "ages", type=float, multiple=True, help="For a case: only this age. Repeatable."
)
@json_option
def command(file: Path, as_json: bool, **options: Any) -> None:
    """Find a failure probability by FORM, SORM or sampling.

    FILE is a reliability problem (variables and a limit state formula), or a case. For a case it
    gives the chance that one member of each set has failed by each age, from new and uninspected.
    """
    from hullwise.files.reliability import reliability
    from hullwise.lifecycle.member_reliability import BASIS

    with progress_bar() as progress:
        result = reliability(file, progress=progress, **options)
    warn(result.warnings)
    if as_json:
        print_json(result.to_dict())
        return
    say(result.name or str(file), bold=True)
    if result.results:
        _show(list(zip(result.times, result.results, strict=True)), "time")
    else:
        say(f"The chance of failure by each age, for {BASIS}.")
    for name, estimates in result.member_sets.items():
        say()
        say(name, bold=True)
        _show(list(zip(result.times, estimates, strict=True)), "age")
    for name, reason in result.left_out.items():
        say()
        say(f"{name} is left out: {reason}.")
    if result.method in ("form", "sorm"):
        say()
        say(_APPROXIMATE)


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
