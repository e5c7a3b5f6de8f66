"""hullwise evaluate"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hullwise.cli.case_options import all_option, case_argument, plan_option
from hullwise.cli.console import json_option, print_json, progress_bar
from hullwise.cli.table_options import table_options
from hullwise.cli.worker_options import jobs_option

if TYPE_CHECKING:
    from hullwise.files.tables import TableOptions


@click.command("evaluate")
@case_argument
@plan_option
@jobs_option
@all_option
@json_option
@table_options
def command(
    case_file: Path,
    plan_file: Path | None,
    jobs: int | None,
    everything: bool,
    as_json: bool,
    table_options: "TableOptions",
) -> None:
    """Give the cost and risk of a plan, or without one, of no inspection.

    The exit status is 0 even where a target is missed. The table options apply to the plan file.
    """
    from hullwise.cli.result_view import show_result, show_warnings
    from hullwise.files.case import load
    from hullwise.files.plan import read_plan
    from hullwise.lifecycle.evaluator import evaluate

    case = load(case_file)
    loaded = read_plan(plan_file, case, table_options) if plan_file else None
    with progress_bar() as progress:
        result = evaluate(case, loaded.plan if loaded else None, jobs=jobs, progress=progress)
    if loaded:
        result = replace(result, warnings=(*loaded.warnings, *result.warnings))
    show_warnings(result.warnings, everything=everything)
    if as_json:
        print_json(result.to_dict())
    else:
        show_result(result, everything=everything)
