"""The section of a report on a policy."""

from hullwise.planning.policy.result import PolicyResult
from hullwise.reports import cells, policy_tables, wording
from hullwise.reports.blocks import Block, Fact, Facts, Heading, Notice, Section, Text
from hullwise.reports.pages import Table
from hullwise.reports.plan_tables import in_currency

_NAMED = 40  # members in one row


def policy_section(result: PolicyResult) -> Section:
    case, fixed = result.case, result.fixed.cost.total
    saved = result.value_of_adapting
    facts = [
        Fact(
            in_currency("Policy", case),
            wording.money(result.cost.total, fixed),
            f"standard error {wording.money(result.standard_error, fixed)}",
        ),
        Fact(in_currency("Optimal fixed plan", case), wording.money(fixed, fixed)),
        Fact(
            in_currency("Value of adapting", case),
            wording.money(saved, fixed),
            wording.share(saved, fixed),
        ),
    ]
    costs = [
        (label, *(cells.money(amount, fixed) for amount in amounts))
        for label, *amounts in policy_tables.cost_rows(result)
    ]
    targets = [
        (name, curve, cells.probability(highest), cells.probability(limit))
        for name, curve, highest, limit in policy_tables.target_rows(result)
    ]
    values = [
        (method, "" if each.value is None else cells.money(each.value, fixed), each.remark)
        for method, each in result.value_of_information.items()
    ]
    opening = "A policy picks each inspection and repair from the findings so far. "
    blocks: list[Block] = [
        Text(opening + policy_tables.gain(result)),
        Facts(facts),
        Heading("First moves"),
        Text(policy_tables.headline(result)),
        Table(policy_tables.NEXT_HEADER, list(policy_tables.next_rows(result, _NAMED)), "llll"),
        Text(f"{policy_tables.campaigns(result)} {policy_tables.designs(result)}".strip()),
        Heading("Expected cost"),
        Table(("Part", "Policy", "Fixed plan"), costs, "lrr"),
        *[Heading("Targets, on average over what may be found")] * bool(targets),
        Table(("For", "Curve", "Highest", "Target"), targets, "llrr"),
        Heading("Value of information"),
        Text(policy_tables.HOW_VALUED, note=True),
        Table(
            ("Method", in_currency("Value", case), "Remark"), values, "lrl"
        ).without_empty_columns(),
        Text(policy_tables.HOW_TO_READ),
    ]
    kept = []
    for name, each in result.member_sets.items():
        if each.keeps_plan:
            kept.append(f"{name}: {each.keeps_plan}.")
            continue
        rows = list(policy_tables.tree_rows(case.clock, each.tree))
        blocks += [Heading(f"The rule for {name}"), Text(" ".join(each.rule))]
        blocks.append(Table(policy_tables.TREE_HEADER, rows, "llrl").without_empty_columns())
    blocks.append(Notice("Sets that keep the fixed plan", kept))
    return Section("Policy", "Adapting to the findings", blocks)
