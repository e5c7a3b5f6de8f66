"""hullwise fleet plan"""

from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hullwise.cli.case_options import all_option
from hullwise.cli.console import (
    FILE,
    check_ending,
    check_folder,
    json_option,
    print_json,
    print_table,
    progress_bar,
    refuse_overwriting,
    say,
    say_wrapped,
    warn,
)
from hullwise.cli.main import BAD_INPUT, TARGETS_NOT_MET
from hullwise.cli.worker_options import jobs_option, scheduler_option, workers_from
from hullwise.errors import Problem

if TYPE_CHECKING:
    from hullwise.fleet.fleet_plan import FleetPlan

# The first that any asset has decides.
_EXIT_STATUS = {"failed": 1, "bad input": BAD_INPUT, "no plan": TARGETS_NOT_MET}


@click.command("plan")
@click.argument("folder", type=FILE)
@click.option(
    "--out", type=FILE, help="Write the tables as .xlsx or .csv, or the calendar as .ics."
)
@click.option(
    "--as-of",
    type=click.DateTime(["%Y-%m-%d"]),
    metavar="YYYY-MM-DD",
    help="Today, for the cases that have no dates.",
)
@click.option(
    "--store", type=FILE, help="Where finished assets are kept. Default: FOLDER/.hullwise-plans"
)
@jobs_option
@scheduler_option
@all_option
@json_option
def command(
    folder: Path,
    out: Path | None,
    as_of: datetime | None,
    store: Path | None,
    jobs: int | None,
    scheduler: str | None,
    everything: bool,
    as_json: bool,
) -> None:
    """Plan every case in a folder: one calendar, and the budget and risk by year.

    Run it again to resume, or after a change: only new and changed cases are planned. The exit
    status is 2 if a case is bad, or else 3 if one has no plan that meets its targets.
    """
    from hullwise.cli.result_view import show_warnings
    from hullwise.files.fleet_folder import plan_fleet
    from hullwise.reports.fleet_plan_tables import files_for, save_fleet_plan

    workers = workers_from(jobs, scheduler)
    if out:
        check_ending(out, ".xlsx", ".csv", ".tsv", ".ics")
        check_folder(out)
    with progress_bar() as progress:
        today = as_of.date() if as_of else None
        fleet = plan_fleet(folder, store=store, as_of=today, workers=workers, progress=progress)
    warnings = [*fleet.warnings, *(each for asset in fleet.assets for each in asset.warnings)]
    show_warnings(warnings, everything=everything)
    if left_out := len(fleet.assets) - len(fleet.planned):
        warn([Problem(f"the calendar and the sums leave out {left_out:,} of the cases.")])
    if out:
        for path in files_for(out):
            refuse_overwriting(path, fleet.inputs)
        save_fleet_plan(out, fleet)
    if as_json:
        print_json(fleet.to_dict())
    else:
        _show(fleet, everything)
        if out:
            say()
            say_wrapped(f"Written to {', '.join(map(str, files_for(out)))}.")
    statuses = {asset.status for asset in fleet.assets}
    code = next((code for status, code in _EXIT_STATUS.items() if status in statuses), 0)
    click.get_current_context().exit(code)


def _show(fleet: "FleetPlan", everything: bool) -> None:
    from hullwise.cli.result_view import ROWS, section, show_rest
    from hullwise.reports.wording import counted

    most = None if everything else ROWS
    say(f"{len(fleet.planned):,} of {counted(len(fleet.assets), 'asset')} planned", bold=True)
    if fleet.resumed:
        say(f"Taken unchanged from an earlier run: {fleet.resumed:,}.")
    if unplanned := [asset for asset in fleet.assets if not asset.plan]:
        section(f"NOT PLANNED: {len(unplanned):,}")
        for asset in unplanned[:most]:
            say_wrapped(f"{asset.file}: {asset.status}", indent=2)
            for line in (asset.reason or "").split("\n"):
                say_wrapped(line, indent=4, hang=2)
        show_rest(len(unplanned), most)
    if fleet.planned:
        _show_calendar(fleet, most)
        _show_years(fleet)
        _show_assets(fleet, most)


def _amount(amount: float, currency: str | None) -> str:
    from hullwise.reports.wording import money

    return f"{money(amount, amount)} {currency or ''}".rstrip()


def _show_calendar(fleet: "FleetPlan", most: int | None) -> None:
    from hullwise.cli.result_view import section, show_rest
    from hullwise.reports import wording
    from hullwise.reports.fleet_plan_tables import work_of

    section(f"Calendar: {wording.counted(len(fleet.calendar), 'campaign')}")
    rows = [
        (
            str(each.date or wording.wait(each.wait)),
            each.asset.file,
            work_of(each),
            _amount(each.step.budget, each.asset.currency),
        )
        for each in fleet.calendar[:most]
    ]
    if rows:
        print_table(("When", "Asset", "Work", "Budget"), rows, align="lllr", wrap=2)
    show_rest(len(fleet.calendar), most)


def _show_years(fleet: "FleetPlan") -> None:
    from hullwise.cli.result_view import section
    from hullwise.reports.wording import money, probability

    currencies = dict.fromkeys(year.currency for year in fleet.years)
    for currency in currencies:
        years = [year for year in fleet.years if year.currency == currency]
        unit = f", in {currency}" if currency else ", with no currency" * (len(currencies) > 1)
        section(f"Budget and risk by year{'' if fleet.today else ' from today'}{unit}")
        budget, risk = sum(year.budget for year in years), sum(year.risk for year in years)
        rows = [
            (
                str(year.year),
                f"{year.held:,}",
                money(year.budget, budget),
                money(year.risk, max(risk, budget)),
                probability(year.annual_pf),
                year.worst_asset or "",
            )
            for year in years
        ]
        held = f"{sum(year.held for year in years):,}"
        rows.append(("Total", held, money(budget, budget), money(risk, max(risk, budget)), "", ""))
        header = ("Year", "Campaigns", "Budget", "Risk", "Highest pf", "On")
        print_table(header, rows, align="lrrrrl", wrap=5)
    say_wrapped(
        "Risk is the expected cost of failures. Neither it nor the budget is discounted. The pf "
        "is the annual failure probability of the worst member.",
        indent=2,
    )


def _show_assets(fleet: "FleetPlan", most: int | None) -> None:
    from hullwise.cli.result_view import section, show_rest
    from hullwise.reports.wording import probability

    section("Assets, the highest failure probability first")
    peaks = [(max(step.annual_pf for step in asset.steps), asset) for asset in fleet.planned]
    rows = [
        (asset.file, asset.name or "", _amount(plan.cost.total, asset.currency), probability(peak))
        for peak, asset in sorted(peaks, key=lambda each: -each[0])[:most]
        if (plan := asset.plan)
    ]
    print_table(("Asset", "Name", "Expected cost", "Highest pf"), rows, align="llrr", wrap=1)
    show_rest(len(peaks), most)
