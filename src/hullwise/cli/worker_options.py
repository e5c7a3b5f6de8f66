"""The options that say where long work is done."""

from typing import TYPE_CHECKING

import click

from hullwise.cli.console import warn
from hullwise.errors import Problem
from hullwise.processes import MOST_JOBS

if TYPE_CHECKING:
    from hullwise.planning.workers import Workers

jobs_option = click.option(
    "--jobs",
    type=click.IntRange(1, MOST_JOBS),
    metavar="N",
    help="How many processes to use on this machine. Default: one for each core, "
    "and at most 8 for one case's sets.",
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Use this Dask cluster, such as tcp://127.0.0.1:8786."
)


def workers_from(jobs: int | None, scheduler: str | None) -> "Workers":
    from hullwise.planning.workers import Workers

    if scheduler is not None and jobs is not None:
        raise click.UsageError(
            "--jobs is for this machine, and --scheduler for a cluster. Give one."
        )
    if scheduler is not None and not scheduler.strip():
        raise click.UsageError("--scheduler is empty. Give the address that the scheduler prints.")
    return Workers(jobs, scheduler, lambda message: warn([Problem(message)]))
