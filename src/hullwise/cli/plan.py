"""hullwise plan"""

import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hullwise.cli.case_options import all_option, case_argument, changes_in
from hullwise.cli.console import (
    FILE,
    check_table_out,
    json_option,
    print_json,
    progress_bar,
    refuse_overwriting,
    say,
)
from hullwise.cli.table_options import table_options
from hullwise.cli.worker_options import jobs_option
from hullwise.planning.names import CRITERIA, STRATEGIES

if TYPE_CHECKING:
    from hullwise.files.tables import TableOptions
    from hullwise.planning.variations import Change


def _intervals(_: click.Context, __: click.Parameter, text: str | None) -> tuple[float, ...] | None:
    if text is None:
        return None
    try:
        years = tuple(float(part) for part in text.split(","))
    except ValueError:
        years = (math.nan,)
    if not all(0 < each < math.inf for each in years):
        raise click.BadParameter("give years above 0 with commas between them, such as 1,2,4.")
    return years


def _finite(_: click.Context, __: click.Parameter, value: float | None) -> float | None:
    if value is not None and not math.isfinite(value):
        raise click.BadParameter("give a finite number.")
    return value


def _ends(text: str) -> "tuple[Change, Change]":
    match changes_in(text, "--range"):
        case [low, high] if not isinstance(low, str) and not isinstance(high, str):
            return low, high
    message = f"give {text!r} two ends, as in 'fatigue life=x0.5,x2' or 'discount_rate=0.03,0.08'."
    raise click.BadParameter(message, param_hint="--range")


@click.command("plan")
@case_argument
@click.option(
    "--strategy",
    type=click.Choice(list(STRATEGIES)),
    default="optimal",
    show_default=True,
    help="How to find the plan.",
)
@click.option(
    "--intervals",
    metavar="1,2,4",
    callback=_intervals,
    help="For sequential: the intervals to choose from, in years.",
)
@click.option(
    "--inspections", type=click.IntRange(min=0), metavar="N", help="For stepwise: how many."
)
@click.option(
    "--gap",
    type=click.FloatRange(0, 1, max_open=True),
    callback=_finite,
    metavar="SHARE",
    help="Stop once no plan can be cheaper by more than this share: 0.01 for 1 %.",
)
@click.option(
    "--time-limit",
    type=click.FloatRange(0, min_open=True),
    callback=_finite,
    metavar="SECONDS",
    help="Stop searching after about this long. The plan may then differ from run to run.",
)
@click.option(
    "--range",
    "ranges",
    metavar="INPUT=LOW,HIGH",
    multiple=True,
    help="Plan for an uncertain input, between two values or two factors: x0.5,x2. Repeatable.",
)
@click.option(
    "--scenarios", "scenario_file", type=FILE, help="Plan for the scenarios in this file."
)
@click.option(
    "--criterion",
    type=click.Choice(CRITERIA),
    help="For --range and --scenarios: the least expected cost (default), or worst regret.",
)
@click.option("--previous", type=FILE, help="An earlier plan: show what changed, and why.")
@click.option("--out", type=FILE, help="Write the plan to a .csv, .tsv or .xlsx file.")
@jobs_option
@all_option
@json_option
@table_options
def command(
    case_file: Path,
    strategy: str,
    intervals: tuple[float, ...] | None,
    inspections: int | None,
    gap: float | None,
    time_limit: float | None,
    ranges: tuple[str, ...],
    scenario_file: Path | None,
    criterion: str | None,
    previous: Path | None,
    out: Path | None,
    jobs: int | None,
    everything: bool,
    as_json: bool,
    table_options: "TableOptions",
) -> None:
    """Find the cheapest inspection plan that meets the targets.

    The exit status is 3 where no plan meets them. The table options apply to --previous.
    """
    from hullwise.cli.changes_view import show_changes
    from hullwise.cli.result_view import show_result, show_warnings
    from hullwise.cli.robust_view import show_scenarios
    from hullwise.errors import TargetsNotMetError
    from hullwise.files.case import read_case
    from hullwise.files.plan import read_plan, save_plan
    from hullwise.files.scenarios import load_scenarios
    from hullwise.lifecycle.changes import changes_since
    from hullwise.lifecycle.review import warnings_of
    from hullwise.planning.planner import plan
    from hullwise.planning.robust import RobustResult
    from hullwise.planning.scenarios import scenarios_within

    if ranges and scenario_file:
        raise click.UsageError("give --range or --scenarios, not both.")
    source = read_case(case_file)
    case = source.validate()
    if out:
        refuse_overwriting(
            out, [case_file, *source.files, *filter(None, [previous, scenario_file])]
        )
        check_table_out(out)
    scenarios = load_scenarios(scenario_file, case) if scenario_file else []
    scenarios += scenarios_within([_ends(text) for text in ranges]) if ranges else []
    earlier = read_plan(previous, case, table_options, earlier=True) if previous else None
    try:
        with progress_bar() as progress:
            result = plan(
                case,
                strategy,
                intervals=intervals,
                inspections=inspections,
                starts=[earlier.plan] if earlier and strategy == "optimal" else (),
                scenarios=scenarios,
                criterion=criterion,
                gap=gap,
                time_limit=time_limit,
                jobs=jobs,
                progress=progress,
            )
            changes = changes_since(earlier.plan, result, progress) if earlier else None
    except TargetsNotMetError:
        show_warnings(warnings_of(case), everything=everything)  # a slip is the likeliest cause
        raise
    if earlier:
        result = replace(result, warnings=(*earlier.warnings, *result.warnings))
    show_warnings(result.warnings, everything=everything)
    if out:
        save_plan(out, case, result.plan)
    if as_json:
        print_json(result.to_dict() | ({"previous": changes.to_dict()} if changes else {}))
        return
    show_result(result, everything=everything)
    if isinstance(result, RobustResult):
        show_scenarios(result)
    if changes:
        show_changes(changes, result, everything=everything)
    if out:
        say()
        say(f"The plan is in {out}.")
