"""The section of a report on the structure as a whole."""

from functools import partial

from hullwise.lifecycle.results import Result
from hullwise.reports import cells, plan_tables, wording
from hullwise.reports.blocks import Block, Chart, Heading, Notice, Section, Text
from hullwise.reports.pages import Table
from hullwise.reports.risk_charts import system_chart

_CURVES = ("annual_pf", "cumulative_pf")


def system_table(result: Result, without: Result | None) -> Table:
    """It has no rows where the case has no system."""
    system, given = result.system, result.case.system
    bare = without.system if without else None
    rows = [
        plan_tables.peak_row(result, system, bare, curve, given.target.limits)
        for curve in _CURVES
        if system and given
    ]
    return Table(plan_tables.PEAK_HEADER, rows, "lrrrrrl").without_empty_columns()


def system_section(result: Result, without: Result) -> list[Section]:
    """None where the case has no system."""
    if (system := result.system) is None:
        return []

    def split(title: str, what: str, costs: dict[str, float]) -> list[Block]:
        rows = [
            (name, cells.money(cost, result.cost.total), cells.share(cost, system.cost))
            for name, cost in sorted(costs.items(), key=lambda item: -item[1])
        ]
        header = (what, plan_tables.in_currency("Expected cost", result.case), "Share")
        return [Heading(title), Table(header, rows, "lrr")] if system.cost and rows[1:] else []

    causes = {name: share * system.cost for name, share in system.shares.items()}
    if system.intact_share:
        causes[wording.INTACT] = system.intact_share * system.cost
    blocks: list[Block] = [
        Text("The chance of the first failure of the system, given that it works today."),
        Notice("An upper estimate", [wording.CONSERVATIVE] * system.conservative),
        system_table(result, without),
        *(
            Chart(
                f"system {wording.CURVES[curve]}",
                f"The system's {wording.CURVES[curve]} reliability index over time",
                partial(system_chart, result, without, curve),
            )
            for curve in _CURVES
        ),
        *split("Where its risk comes from", "Cause", causes),
        *split("Consequences", "Kind", dict(system.costs)),
    ]
    return [Section("System", "The system", blocks)]
