"""What planning again has changed, and what the findings had to do with it."""

from hullwise.lifecycle.changes import Changes, RiskShift
from hullwise.lifecycle.results import Result
from hullwise.reports import cells, wording
from hullwise.reports.blocks import Block, Fact, Facts, Heading, Notice, Text
from hullwise.reports.inputs import warnings_notice
from hullwise.reports.pages import Cell, Row, Table

_MOST_ROWS = 300


def changes_blocks(changes: Changes, result: Result) -> list[Block]:
    kept, clock, total = changes.kept, result.case.clock, result.cost.total
    currency, fault = result.case.currency or "", wording.shortfall(kept)
    earlier = "Keeping the earlier plan" if len(kept.plan) else "Inspecting nothing"
    facts = [
        Fact("The new plan costs", f"{wording.money(total, total)} {currency}"),
        Fact(
            f"{earlier} would cost",
            f"{wording.money(kept.cost.total, total)} {currency}",
            f"and it {fault or 'misses no target'}",
            alert=bool(fault),
        ),
        Fact("Inspections that change", f"{len(changes.inspections):,}"),
    ]
    blocks: list[Block] = [
        Facts(facts),
        warnings_notice(result.warnings),
        Notice(
            f"{earlier} would miss these targets",
            [wording.missed(clock, miss) for miss in kept.missed],
            alert=True,
        ),
        Notice(f"{earlier} would break these rules", kept.broken_rules, alert=True),
    ]
    if changes.latest_survey is not None:
        latest = wording.when(clock, changes.latest_survey)
        header = ("Member set", "With no findings", "Before the survey", "Now", "Risk is")
        blocks += [
            Heading("What the findings did to the risk"),
            Text(
                f"The highest annual failure probability of a member, {earlier.lower()}. "
                f"The latest survey is that of {latest}."
            ),
            Table(header, [_shift(each) for each in changes.shifts], "lrrrl"),
        ]
    rows: list[Row] = [
        (name, "Design", *(plan.designs.get(name, "as built") for plan in (kept.plan, result.plan)))
        for name in result.case.member_sets
        if kept.plan.designs.get(name) != result.plan.designs.get(name)
    ]
    rows += [
        (c.member_set, wording.when(clock, c.time), str(c.before or "–"), str(c.after or "–"))
        for c in changes.inspections
    ]
    blocks += [
        Heading("Changes to the plan"),
        Table(("Member set", "When", "Earlier plan", "New plan"), rows[:_MOST_ROWS], "llll"),
    ]
    if len(rows) > _MOST_ROWS:
        blocks.append(Text(f"These are the first {_MOST_ROWS} of {len(rows):,}.", note=True))
    return blocks if rows else [*blocks, Text("None: the plan stays as it was.")]


def _shift(shift: RiskShift) -> Row:
    values = shift.without_findings, shift.before_latest_survey, shift.now
    shown = [cells.probability(value) for value in values]
    higher = shift.now > shift.before_latest_survey
    same = shown[1].text == shown[2].text
    way = Cell("the same" if same else "higher" if higher else "lower", alert=higher and not same)
    return (shift.member_set, *shown, way)
