"""The section of a report on the policy that adapts to the findings."""

from collections.abc import Iterator

from hullwise.planning.policy.result import PolicyResult
from hullwise.reports import cells, policy_tables
from hullwise.reports.blocks import Block, Heading, Notice, Section, Text
from hullwise.reports.pages import Table
from hullwise.reports.plan_tables import in_currency

_NAMED = 20


def policy_section(policy: PolicyResult) -> Section:
    sentences = (policy_tables.gain, policy_tables.campaigns, policy_tables.designs)
    stopped = ["The time limit cut the search short. This is the best policy so far."]
    blocks: list[Block] = [
        Text("An alternative to the fixed plan: each move follows from what has been found."),
        Notice("Not final", stopped * policy.stopped),
        Text(" ".join(words(policy) for words in sentences).rstrip()),
        Text(policy_tables.headline(policy)),
        Table(policy_tables.NEXT_HEADER, list(policy_tables.next_rows(policy, _NAMED)), "llll"),
        *map(Text, filter(None, [policy_tables.unlisted(policy)])),
        *_worth(policy),
    ]
    for name, each in policy.member_sets.items():
        tree = list(policy_tables.tree_rows(policy.case.clock, each.tree))
        blocks += [Heading(f"The rule for {name}"), Text(" ".join(each.rule))]
        blocks.append(Table(policy_tables.TREE_HEADER, tree, "llrl"))
    if policy.adapts:
        blocks.append(Text(policy_tables.HOW_TO_READ, note=True))
    return Section("Policy", "A policy that adapts to the findings", blocks)


def _worth(policy: PolicyResult) -> Iterator[Block]:
    case, total = policy.case, policy.fixed.cost.total
    costs = [
        (part, cells.money(own, total), cells.money(fixed, total))
        for part, own, fixed in policy_tables.cost_rows(policy)
    ]
    titles = (in_currency(words, case) for words in ("Policy", "Optimal fixed plan"))
    yield from (Heading("Expected cost"), Table(("Part", *titles), costs, "lrr", total=True))
    if targets := [
        (name, curve, cells.probability(highest), cells.probability(limit))
        for name, curve, highest, limit in policy_tables.target_rows(policy)
    ]:
        yield Heading("Targets, on average over what may be found")
        yield Table(("For", "Curve", "Highest", "Target"), targets, "llrr")
    if values := [
        (method, "" if each.value is None else cells.money(each.value, total), each.remark)
        for method, each in policy.value_of_information.items()
    ]:
        header = ("Method", in_currency("Value", case), "Remark")
        yield from (Heading("Value of information"), Text(policy_tables.HOW_VALUED))
        yield Table(header, values, "lrl").without_empty_columns()
