"""hullwise sensitivity"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hullwise.cli.case_options import all_option, case_argument, changes_in
from hullwise.cli.console import FILE, json_option, print_json, progress_bar
from hullwise.cli.table_options import table_options
from hullwise.cli.worker_options import jobs_option, scheduler_option, workers_from
from hullwise.planning.names import SWEPT_TARGETS

if TYPE_CHECKING:
    from hullwise.files.tables import TableOptions

_MOST_LIMITS = 100


def _limits(_: click.Context, __: click.Parameter, text: str | None) -> list[float] | None:
    if text and text.count(",") >= _MOST_LIMITS:
        raise click.BadParameter(f"each needs a plan of its own. Give at most {_MOST_LIMITS}.")
    try:
        return None if text is None else [float(part) for part in text.split(",")]
    except ValueError:
        raise click.BadParameter("give probabilities with commas between: 1e-3,1e-4.") from None


@click.command("sensitivity")
@case_argument
@click.option(
    "--vary",
    metavar="INPUT[=LIST]",
    multiple=True,
    help="A main input or a path, to halve and double. Add =x0.8,x1.25 for other factors, "
    "or =0.03,0.08 for values. Repeat it for more. Default: all the main inputs.",
)
@click.option("--plan", "plan_file", type=FILE, help="The present plan. Default: the optimal one.")
@click.option(
    "--sweep",
    type=click.Choice(SWEPT_TARGETS),
    help="Sweep this target instead: cost against reliability, and the cost-optimal target.",
)
@click.option("--limits", metavar="1e-3,1e-4", callback=_limits, help="For --sweep: those to try.")
@jobs_option
@scheduler_option
@all_option
@json_option
@table_options
def command(
    case_file: Path,
    vary: tuple[str, ...],
    plan_file: Path | None,
    sweep: str | None,
    limits: list[float] | None,
    jobs: int | None,
    scheduler: str | None,
    everything: bool,
    as_json: bool,
    table_options: "TableOptions",
) -> None:
    """Vary the inputs one at a time, and rank them by what they change.

    Each variation gives the new optimum, and the regret of keeping the present plan. The exit
    status is 3 where the case as it is has no plan. The table options apply to the plan file.
    """
    from hullwise.cli.result_view import show_warnings
    from hullwise.cli.sensitivity_view import show_sensitivity, show_sweep
    from hullwise.files.case import load
    from hullwise.files.plan import read_plan
    from hullwise.planning.sensitivity import Sensitivity, sensitivity
    from hullwise.planning.target_sweep import TargetSweep, sweep_target

    if sweep and (vary or plan_file):
        raise click.UsageError("--sweep is a study of its own. Run it without --vary and --plan.")
    if limits and not sweep:
        raise click.UsageError("--limits belongs to --sweep. Add that, or remove it.")
    changes = [change for text in vary for change in changes_in(text, "--vary")] or None
    workers, case = workers_from(jobs, scheduler), load(case_file)
    loaded = read_plan(plan_file, case, table_options) if plan_file else None
    study: Sensitivity | TargetSweep
    with progress_bar() as progress:
        if sweep:
            study = sweep_target(case, limits, target=sweep, workers=workers, progress=progress)
        else:
            plan = loaded.plan if loaded else None
            study = sensitivity(case, changes, plan=plan, workers=workers, progress=progress)
    if loaded:
        study = replace(study, warnings=(*loaded.warnings, *study.warnings))
    show_warnings(study.warnings, everything=everything)
    if as_json:
        print_json(study.to_dict())
    elif isinstance(study, TargetSweep):
        show_sweep(study)
    else:
        show_sensitivity(study)
    if not study.complete:
        click.echo("error: some of the work broke off. Its rows say why.", err=True)
        click.get_current_context().exit(1)
