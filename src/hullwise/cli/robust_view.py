"""A robust plan's scenarios, for people."""

from hullwise.cli.console import print_table, say_wrapped
from hullwise.cli.result_view import section
from hullwise.planning.robust import RobustResult
from hullwise.reports import wording

_AIMS = {"expected": "the least expected cost", "regret": "the least worst regret"}


def show_scenarios(result: RobustResult) -> None:
    def money(amount: float) -> str:
        return wording.money(amount, result.cost.total)

    section(f"Scenarios: one plan meets the targets in all, with {_AIMS[result.criterion]}")
    rows = [
        (
            each.scenario,
            f"{each.weight:.1%}",
            money(each.cost),
            money(each.regret),
            money(each.nominal_cost),
            "" if each.nominal_targets_met else "misses the targets",
        )
        for each in result.outcomes
    ]
    headers = ("Scenario", "Weight", "This plan", "Regret", "Nominal plan", "")
    print_table(headers, rows, align="lrrrrl", wrap=0)
    say_wrapped(
        f"Expected cost {money(result.expected_cost)}; worst regret {money(result.worst_regret)}. "
        "Regret is the cost above the scenario's own best plan. The nominal plan is the best for "
        "the case as given.",
        indent=2,
    )
