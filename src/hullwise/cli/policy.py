"""hullwise policy"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from hullwise.cli.case_options import all_option, case_argument
from hullwise.cli.console import (
    json_option,
    print_json,
    print_table,
    progress_bar,
    say,
    say_wrapped,
    seed_option,
)

if TYPE_CHECKING:
    from hullwise.planning.policy.result import PolicyResult

TIME_LIMIT = 120.0
_TREES = 6  # shown, unless all are asked for


@click.command("policy")
@case_argument
@click.option(
    "--time-limit",
    type=click.FloatRange(0, min_open=True),
    default=TIME_LIMIT,
    show_default=True,
    metavar="SECONDS",
    help="Stop after about this long; a policy that was cut short says so. A longer limit buys "
    "more tuning.",
)
@seed_option
@click.option(
    "--unseen-repairs/--no-unseen-repairs",
    default=True,
    show_default=True,
    help="Whether a member may be repaired though nothing has been found in it.",
)
@all_option
@json_option
def command(
    case_file: Path,
    time_limit: float,
    seed: int,
    unseen_repairs: bool,
    everything: bool,
    as_json: bool,
) -> None:
    """Find a rule that adapts each inspection and repair to the findings so far.

    It never costs more than the optimal fixed plan. The exit status is 3 where no such plan meets
    the targets.
    """
    from hullwise.cli.result_view import show_warnings
    from hullwise.files.case import load
    from hullwise.planning.policy.solver import policy

    case = load(case_file)
    with progress_bar() as progress:
        result = policy(
            case, time_limit=time_limit, seed=seed, unseen_repairs=unseen_repairs, progress=progress
        )
    show_warnings(result.warnings, everything=everything)
    if as_json:
        print_json(result.to_dict())
    else:
        _show_decision(result, everything)
        _show_rules(result, everything)
        _show_worth(result, everything)


def _show_decision(result: "PolicyResult", everything: bool) -> None:
    from hullwise.cli.result_view import ROWS, show_heading, show_rest
    from hullwise.reports import policy_tables

    show_heading(result.case)
    say()
    say_wrapped(policy_tables.headline(result), bold=True)
    most = None if everything else max(ROWS, len(result.now))
    if rows := list(policy_tables.next_rows(result, most and 6)):
        print_table(policy_tables.NEXT_HEADER, rows[:most], align="llll", wrap=2)
        show_rest(len(rows), most)
        say_wrapped(policy_tables.unlisted(result), indent=2)
    say()
    for words in (policy_tables.gain, policy_tables.campaigns, policy_tables.designs):
        say_wrapped(words(result))
    if result.stopped:
        say_wrapped(
            "The time limit cut the search short. This is the best policy so far.", bold=True
        )


def _show_rules(result: "PolicyResult", everything: bool) -> None:
    from hullwise.cli.result_view import section, show_rest
    from hullwise.reports import policy_tables

    sets = sorted(result.member_sets.items(), key=lambda item: item[1].keeps_plan is not None)
    most = None if everything else _TREES
    for name, each in sets[:most]:
        section(f"The rule for {name}")
        say_wrapped(" ".join(each.rule), indent=2)
        if rows := list(policy_tables.tree_rows(result.case.clock, each.tree)):
            say()
            print_table(policy_tables.TREE_HEADER, rows, align="llrl", wrap=3)
    show_rest(len(sets), most)
    if result.adapts:
        say()
        say_wrapped(policy_tables.HOW_TO_READ)


def _show_worth(result: "PolicyResult", everything: bool) -> None:
    from hullwise.cli.result_view import ROWS, section, show_rest
    from hullwise.reports import policy_tables, wording

    case, total = result.case, result.fixed.cost.total
    section(f"Expected cost, {wording.discounting(case)}")
    costs = [
        (label, wording.money(own, total), wording.money(fixed, total))
        for label, own, fixed in policy_tables.cost_rows(result)
    ]
    print_table((case.currency or "", "Policy", "Fixed plan"), costs, align="lrr")
    if targets := sorted(policy_tables.target_rows(result), key=lambda row: -row[2] / row[3]):
        most = None if everything else ROWS
        section("All targets are met, on average over what may be found")
        rows = [
            (name, curve, *map(wording.probability, values)) for name, curve, *values in targets
        ]
        print_table(("For", "Curve", "Highest", "Target"), rows[:most], align="llrr", wrap=0)
        show_rest(len(rows), most)
    if result.value_of_information:
        section("Value of information")
        say_wrapped(policy_tables.HOW_VALUED, indent=2)
        values = [
            (method, "" if each.value is None else wording.money(each.value, total), each.remark)
            for method, each in result.value_of_information.items()
        ]
        print_table(("Method", case.currency or "Value", ""), values, align="lrl", wrap=2)
