"""hullwise simulate"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hullwise.cli.case_options import all_option, case_argument, plan_option
from hullwise.cli.console import json_option, print_json, progress_bar, seed_option
from hullwise.cli.table_options import table_options

if TYPE_CHECKING:
    from hullwise.files.tables import TableOptions


@click.command("simulate")
@case_argument
@plan_option
@click.option("--lives", type=int, help="Lives of the whole asset. Default: some seconds' worth.")
@seed_option
@all_option
@json_option
@table_options
def command(
    case_file: Path,
    plan_file: Path | None,
    lives: int | None,
    seed: int,
    everything: bool,
    as_json: bool,
    table_options: "TableOptions",
) -> None:
    """Check a plan by Monte Carlo, member by member, and give the spread of its cost.

    Without a plan, nothing is inspected. The table options apply to the plan file.
    """
    from hullwise.cli.result_view import show_warnings
    from hullwise.cli.simulation_view import show_simulation
    from hullwise.files.case import load
    from hullwise.files.plan import read_plan
    from hullwise.lifecycle.evaluator import evaluate
    from hullwise.lifecycle.simulation.simulator import simulate

    case = load(case_file)
    loaded = read_plan(plan_file, case, table_options) if plan_file else None
    plan = loaded.plan if loaded else None
    with progress_bar() as progress:
        simulation = simulate(case, plan, lives=lives, seed=seed, progress=progress)
        result = None if as_json else evaluate(case, plan, progress=progress)
    warnings = [
        warning
        for each in (loaded, result, simulation)
        if each is not None
        for warning in each.warnings
    ]
    simulation = replace(simulation, warnings=tuple(dict.fromkeys(warnings)))
    show_warnings(simulation.warnings, everything=everything)
    if result is None:
        print_json(simulation.to_dict())
    else:
        show_simulation(simulation, result, everything=everything)
