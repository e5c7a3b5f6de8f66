"""hullwise report"""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hullwise.cli.case_options import case_argument
from hullwise.cli.console import FILE, check_folder, progress_bar, refuse_overwriting, say
from hullwise.cli.table_options import table_options
from hullwise.cli.worker_options import jobs_option, scheduler_option, workers_from
from hullwise.errors import InputError, Problem, TargetsNotMetError
from hullwise.planning.names import STRATEGIES, SWEPT_TARGETS

if TYPE_CHECKING:
    from hullwise.files.tables import TableOptions
    from hullwise.lifecycle.evaluator import Progress
    from hullwise.lifecycle.results import Result
    from hullwise.planning.workers import Workers


@click.command("report")
@case_argument
@click.option(
    "--out",
    "outs",
    type=FILE,
    required=True,
    multiple=True,
    help="A .html, .xlsx or .ics file. Repeat it to write several from one search.",
)
@click.option("--plan", "plan_file", type=FILE, help="Report on this plan instead of finding one.")
@click.option(
    "--strategy",
    type=click.Choice(list(STRATEGIES)),
    help="How to find the plan. Default: optimal.",
)
@click.option("--compare", is_flag=True, help="Set every strategy beside the plan.")
@click.option("--sensitivity", is_flag=True, help="Add the tornado of the main inputs.")
@click.option(
    "--sweep",
    type=click.Choice(SWEPT_TARGETS),
    help="Add the curve of cost against reliability, over this target.",
)
@click.option("--policy", is_flag=True, help="Add the policy that adapts to the findings.")
@click.option(
    "--member-set", "sets", multiple=True, metavar="NAME", help="Draw this set. May be repeated."
)
@click.option("--all", "everything", is_flag=True, help="Draw every set, and cut no table.")
@click.option(
    "--as-of",
    type=click.DateTime(["%Y-%m-%d"]),
    metavar="YYYY-MM-DD",
    help="Today's date, for the calendar of a case without `built`.",
)
@jobs_option
@scheduler_option
@table_options
def command(
    case_file: Path,
    outs: tuple[Path, ...],
    plan_file: Path | None,
    strategy: str | None,
    compare: bool,
    sensitivity: bool,
    sweep: str | None,
    policy: bool,
    sets: tuple[str, ...],
    everything: bool,
    as_of: datetime.datetime | None,
    jobs: int | None,
    scheduler: str | None,
    table_options: "TableOptions",
) -> None:
    """Write a plan up as a page, an Excel workbook or a calendar.

    The exit status is 3 where no plan meets the targets, but 0 for a --plan that misses them.
    The table options apply to --plan.
    """
    from hullwise.cli.result_view import show_warnings
    from hullwise.files.case import read_case
    from hullwise.files.findings_sheet import refuse_losing_findings
    from hullwise.files.hashes import file_hashes
    from hullwise.files.plan import read_plan
    from hullwise.lifecycle.evaluator import evaluate
    from hullwise.lifecycle.review import warnings_of
    from hullwise.planning.planner import plan
    from hullwise.reports.report import Report, format_of, named_sets
    from hullwise.reports.wording import shortfall

    kinds = {out: format_of(out) for out in outs}
    _refuse_idle_options(
        set(kinds.values()),
        [
            ("--compare", compare, ("html", "xlsx")),
            ("--sensitivity", sensitivity, ("html", "xlsx")),
            ("--sweep", bool(sweep), ("html", "xlsx")),
            ("--policy", policy, ("html", "xlsx")),
            ("--member-set", bool(sets), ("html",)),
            ("--as-of", bool(as_of), ("ics",)),
        ],
    )
    if plan_file and strategy:
        raise click.UsageError("--plan takes the place of --strategy. Give one of the two.")
    if not plan_file and table_options != type(table_options)():
        raise click.UsageError("the table options apply to --plan. Add that, or remove them.")
    if scheduler and not (sensitivity or sweep):
        raise click.UsageError("--scheduler serves --sensitivity or --sweep. Add one.")
    workers = workers_from(jobs, scheduler)

    # All that can be refused is refused before the search, which may be long.
    source = read_case(case_file)
    if "plates" in source.data and "member_sets" not in source.data:
        message = "is a hull section, not a case. Use: hullwise hull SECTION --out FILE."
        raise InputError(Problem(message, file=str(case_file)))
    case, today = source.validate(), as_of.date() if as_of else None
    drawn = named_sets(case, sets) or None
    read = [case_file, *source.files, *filter(None, [plan_file])]
    for out, kind in kinds.items():
        refuse_overwriting(out, read)
        check_folder(out)
        if kind == "xlsx":
            refuse_losing_findings(out)
        if kind == "ics":
            from hullwise.reports.calendar import check_as_of

            check_as_of(case, today)
    own = read_plan(plan_file, case, table_options) if plan_file else None
    hashes = file_hashes(read)

    with progress_bar() as progress:
        if own:
            result = evaluate(case, own.plan, jobs=jobs, progress=progress)
            result = replace(result, warnings=(*own.warnings, *result.warnings))
        else:
            try:
                result = plan(case, strategy or "optimal", jobs=jobs, progress=progress)
            except TargetsNotMetError:
                show_warnings(warnings_of(case), everything=everything)  # a slip is likeliest
                raise
        studies = _studies(result, compare, sensitivity, sweep, workers, progress)
        if policy:
            from hullwise.planning.policy import solver

            studies.append(solver.policy(case, progress=progress))
        report = Report(
            result,
            studies,
            member_sets=drawn,
            everything=everything,
            files=hashes,
            progress=progress,
        )
        # A calendar is refused if it is empty, and must not then cost the user the others.
        for out in sorted(kinds, key=lambda out: kinds[out] == "ics"):
            progress(f"Writing {out.name}", 1.0)
            report.save(out, as_of=today if kinds[out] == "ics" else None)
            say(f"Wrote {out}")
    show_warnings(report.warnings, everything=everything)
    if fault := shortfall(result):
        say(f"The plan {fault}, as the report says.", bold=True)
    if not all(getattr(study, "complete", True) for study in studies):
        click.echo("error: some of the work broke off. Its rows in the report say why.", err=True)
        click.get_current_context().exit(1)


def _refuse_idle_options(
    kinds: set[str], options: Sequence[tuple[str, bool, tuple[str, ...]]]
) -> None:
    for flag, given, served in options:
        if given and kinds.isdisjoint(served):
            endings = " or ".join(f".{kind}" for kind in served)
            raise click.UsageError(f"{flag} needs an --out that ends in {endings}. Add one.")


def _studies(
    result: "Result",
    compare: bool,
    sensitivity: bool,
    sweep: str | None,
    workers: "Workers",
    progress: "Progress",
) -> list[object]:
    import hullwise

    case, swept = result.case, []
    if sweep:  # first, as the case may not have that target
        swept.append(hullwise.sweep_target(case, target=sweep, workers=workers, progress=progress))
    studies: list[object] = []
    if compare:
        studies.append(hullwise.compare(case, jobs=workers.jobs, progress=progress))
    if sensitivity:
        studies.append(
            hullwise.sensitivity(case, plan=result.plan, workers=workers, progress=progress)
        )
    return [*studies, *swept]
