"""hullwise compare"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hullwise.cli.case_options import all_option, case_argument
from hullwise.cli.console import FILE, json_option, print_json, progress_bar
from hullwise.cli.table_options import table_options
from hullwise.cli.worker_options import jobs_option

if TYPE_CHECKING:
    from hullwise.files.tables import TableOptions


@click.command("compare")
@case_argument
@click.option(
    "--plan", "plan_files", type=FILE, multiple=True, help="A plan of your own. Repeat it for more."
)
@jobs_option
@all_option
@json_option
@table_options
def command(
    case_file: Path,
    plan_files: tuple[Path, ...],
    jobs: int | None,
    everything: bool,
    as_json: bool,
    table_options: "TableOptions",
) -> None:
    """Set every strategy, no inspection and your own plans side by side.

    The exit status is 0 even where targets are missed. The table options apply to the plan files.
    """
    from hullwise.cli.comparison_view import show_comparison
    from hullwise.cli.result_view import show_warnings
    from hullwise.files.case import load
    from hullwise.files.plan import read_plan
    from hullwise.planning.compare import compare

    case = load(case_file)
    paths = list(dict.fromkeys(plan_files))
    names = [path.name for path in paths]
    loaded = {
        path.name if names.count(path.name) == 1 else str(path): read_plan(
            path, case, table_options
        )
        for path in paths
    }
    plans = {name: each.plan for name, each in loaded.items()}
    with progress_bar() as progress:
        found = compare(case, plans, jobs=jobs, progress=progress)
    on_plans = (warning for each in loaded.values() for warning in each.warnings)
    found = replace(found, warnings=(*on_plans, *found.warnings))
    show_warnings(found.warnings, everything=everything)
    if as_json:
        print_json(found.to_dict())
    else:
        show_comparison(found, everything=everything)
