"""The sections that every report of a plan has, after the decision."""

from collections.abc import Iterator, Sequence
from functools import partial

from hullwise.lifecycle.results import Result
from hullwise.reports import plan_tables, wording
from hullwise.reports.blocks import Block, Chart, Heading, Section, Text
from hullwise.reports.cost_charts import cost_chart
from hullwise.reports.damage_chart import damage_chart
from hullwise.reports.pages import Table
from hullwise.reports.risk_charts import reliability_chart
from hullwise.reports.schedule_chart import schedule_chart
from hullwise.reports.system_section import system_section

_SETS_ON_A_PAGE = 50
_BARS = 10


def first_rows(table: Table, most: int | None) -> list[Block]:
    if most is None or len(table.rows) <= most:
        return [table]
    rest = f"These are the first {most:,} of {len(table.rows):,} rows. The workbook has them all."
    return [Table(table.header, table.rows[:most], table.align), Text(rest, note=True)]


def sections(
    result: Result, without: Result, charted: Sequence[str], most: int | None
) -> list[Section]:
    """`without` is the result of no inspection. Long tables are cut to `most` rows."""
    return [
        schedule_section(result),
        reliability_section(result, without, charted, most),
        damage_section(result, charted),
        *system_section(result, without),
        cost_section(result, most),
    ]


def schedule_section(result: Result) -> Section:
    if not result.held_campaigns:
        return Section("Schedule", "Schedule", [Text(wording.no_campaigns(result))])
    names = list(result.case.member_sets)
    parts = -(-len(names) // _SETS_ON_A_PAGE)
    size = -(-len(names) // parts)
    charts: list[Block] = [
        Chart(
            f"schedule {part + 1}" if parts > 1 else "schedule",
            "Timeline of the inspections of each member set",
            partial(schedule_chart, result, names[part * size : (part + 1) * size]),
        )
        for part in range(parts)
    ]
    note = Text(
        "The budget is the campaign itself, its inspections and the repairs that are expected, not "
        "discounted. Later campaigns should be planned again once the findings are in.",
        note=True,
    )
    table: list[Block] = [plan_tables.campaigns(result), note]
    return Section("Schedule", "Schedule", [*table, *charts] if parts > 1 else [*charts, *table])


def _selection(result: Result, charted: Sequence[str]) -> list[Block]:
    if len(charted) == len(result.member_sets):
        return []
    words = f"The charts show {len(charted):,} of the {len(result.member_sets):,} sets."
    words += " `hullwise report` draws others with --member-set, and every set with --all."
    return [Text(words, note=True, of_charts=True)]


def _reliability_charts(result: Result, without: Result, name: str) -> Iterator[Chart]:
    limits = result.case.member_sets[name].target.limits
    for curve in ("annual", *(key for key in limits if not key.startswith("annual"))):
        words = "reliability" if curve == "annual" else f"{wording.CURVES[curve]} reliability"
        yield Chart(
            f"{words}: {name}",
            f"{name}: {words} index over time, with the plan and with no inspection",
            partial(reliability_chart, result, without, name, curve),
        )


def reliability_section(
    result: Result, without: Result, charted: Sequence[str], most: int | None
) -> Section:
    clock = result.case.clock
    short = result.times[0] - clock.age < 1 - 1e-6
    blocks: list[Block] = [
        Text(
            "Failure probabilities are for one member, the worst of its set, and count from today. "
            "The sets nearest to their targets come first."
        ),
        plan_tables.risk(result, without),
    ]
    if named := plan_tables.named_members(result):
        blocks += [Heading("Members that the findings name"), *first_rows(named, most)]
    blocks += [
        Heading("Reliability index over time", of_charts=True),
        Text(
            "Each point is the year up to that time, so the gain from an inspection shows in the "
            "year after it. One curve averages over all that the inspections may find and repair. "
            "The other holds if the member is sound and no inspection calls for its repair. The "
            "heavy curve is the one that a target bounds, and it must stay above the shaded zone."
            + " Within a year of today less than a year is counted, so the index starts high."
            * bool(short),
            of_charts=True,
        ),
        *(chart for name in charted for chart in _reliability_charts(result, without, name)),
        *_selection(result, charted),
    ]
    return Section("Reliability", "Reliability", blocks)


def damage_section(result: Result, charted: Sequence[str]) -> Section:
    lead = Text(
        "The size of the damage of each set's worst member, given the findings and the plan's "
        "repairs. A member that has failed counts as at its critical size. One in twenty lies "
        "above the band, and failures come from those: judge safety by the reliability, not by "
        "the band. A reading has an error of its own. Findings with no size are on the top edge.",
        of_charts=True,
    )
    charts = [
        Chart(
            f"damage: {name}",
            f"{name}: damage size over time, its median and its band from 5 to 95 %",
            partial(damage_chart, result, name),
        )
        for name in charted
    ]
    return Section("Damage", "Damage forecasts", [lead, *charts, *_selection(result, charted)])


def cost_section(result: Result, most: int | None) -> Section:
    sets = result.member_sets
    dearest = sorted(sets, key=lambda name: -sets[name].cost.total)[:_BARS]
    blocks: list[Block] = [
        Text(
            f"Expected costs, {wording.discounting(result.case)}. The cost of failure is its "
            "probability times its consequence."
        ),
        plan_tables.cost(result),
        Chart("cost", "Lifetime cost by set and by part", partial(cost_chart, result, dearest)),
        Heading("By member set"),
        *first_rows(plan_tables.cost_by_set(result), most),
        Text("Repairs and failures are expected numbers in the whole set, over the life.", True),
    ]
    return Section("Cost", "Cost", blocks)
