"""A policy as sentences and rows of text, which the terminal and the report share."""

from collections.abc import Iterator

from hullwise.lifecycle.clock import Clock
from hullwise.planning.policy.result import Decision, Move, PolicyResult
from hullwise.planning.policy.trees import USUAL, doing, sequel, trunk
from hullwise.reports import wording

NEXT_HEADER = ("When", "Member set", "Members", "What")
TREE_HEADER = ("When", "If", "Chance", "Then")
HOW_TO_READ = (
    "Each tree follows one member along its likeliest findings. Later moves can differ with what "
    "is found on other members. Enter each survey's findings in the case, and find the policy "
    "again."
)
HOW_VALUED = (
    "What the expected cost would rise by if the method did not exist, and the other methods and "
    "repairs without inspection had to do its work."
)


def _chance(value: float | None) -> str:
    if value is None:
        return ""
    return "< 0.1 %" if value < 0.001 else f"{100 * value:.{int(not 0.1 <= value <= 0.99)}f} %"


def _what(move: Move) -> str:
    return doing(move) + (f" (for {_chance(move.share)} of them)" if move.share < USUAL else "")


def headline(result: PolicyResult) -> str:
    """What to do now."""
    clock = result.case.clock
    if result.now:
        return f"Now: act today on {wording.counted(sum(m.count for m in result.now), 'member')}."
    if not result.next_moves:
        return "Now: nothing. The members are most likely left alone to the end."
    time = result.next_moves[0].move.time
    when, wait = wording.when(clock, time), wording.wait(time - clock.age)
    return f"Now: nothing. The first move is in {when}, {wait}."


def unlisted(result: PolicyResult) -> str:
    members = sum(each.count for each in result.case.member_sets.values())
    rest = members - sum(each.count for each in result.next_moves)
    return (
        f"Most likely left alone: {wording.counted(rest, 'other member')}."
        if 0 < rest < members
        else ""
    )


def next_rows(result: PolicyResult, names: int | None) -> Iterator[tuple[str, ...]]:
    """`names` is the most members to name in a row."""
    clock = result.case.clock
    for each in result.next_moves:
        count, who = result.case.member_sets[each.member_set].count, f"{each.count:,}"
        if each.count == count:
            who = f"all {who}" if count > 1 else who
        elif each.members:
            unnamed = each.count - len(each.members)
            who = wording.listed(each.members, names) + (
                f", {unnamed:,} without findings" if unnamed else ""
            )
        else:
            who += " without findings" if result.case.findings else f" of {count:,}"
        when = "today" if each.move.time == clock.age else wording.when(clock, each.move.time)
        yield when, each.member_set, who, _what(each.move)


def tree_rows(clock: Clock, tree: Decision | None) -> Iterator[tuple[str, ...]]:
    for decision in trunk(tree):
        when, unseen = wording.when(clock, decision.move.time), decision.move.method is None
        yield when, "", "", _what(decision.move)
        for branch in decision.branches:
            finding, chance = ("", "") if unseen else (branch.finding, _chance(branch.chance))
            yield "", finding, chance, "then " * unseen + sequel(clock, branch, unseen=unseen)


def campaigns(result: PolicyResult) -> str:
    held = [
        wording.year(time) + (f" ({_chance(chance)})" if chance < 0.995 else "")
        for time, chance in result.campaigns.items()
    ]
    if not held:
        return "No campaign is expected."
    certain = all(chance >= 0.995 for chance in result.campaigns.values())
    opening = "Campaigns, by year of service" + ("" if certain else ", with the chance of each")
    return f"{opening}: {', '.join(held)}."


def gain(result: PolicyResult) -> str:
    fixed = result.fixed.cost.total
    if not result.adapts:
        return "No set adapts, so the policy is the optimal fixed plan, and its cost is exact."
    saved, error = (
        wording.money(v, fixed) for v in (result.value_of_adapting, result.standard_error)
    )
    return (
        f"Adapting saves {saved} ({wording.share(result.value_of_adapting, fixed)}) against the "
        f"optimal fixed plan. The policy's cost is the mean of {result.lives:,} fresh simulated "
        f"lives, with a standard error of {error}."
    )


def cost_rows(result: PolicyResult) -> Iterator[tuple[str, float, float]]:
    """The policy's cost and the fixed plan's, part by part."""
    for part, label in (wording.COST_PARTS | {"total": "Total"}).items():
        amounts = getattr(result.cost, part), getattr(result.fixed.cost, part)
        if any(amounts) or part not in ("system_failure", "design"):
            yield label, *amounts


def target_rows(result: PolicyResult) -> Iterator[tuple[str, str, float, float]]:
    """Who has a target, on which curve, its highest value under the policy, and the limit."""
    case = result.case
    for name, each in result.member_sets.items():
        for curve, limit in case.member_sets[name].target.limits.items():
            values = each.curves.get(curve, getattr(result.fixed.member_sets[name], curve))
            yield name, wording.CURVES[curve], float(values.max()), limit
    if case.system and result.system:
        for curve, limit in case.system.target.limits.items():
            yield "The system", wording.CURVES[curve], float(result.system[curve].max()), limit


def designs(result: PolicyResult) -> str:
    chosen = [f"{name}: {design}" for name, design in result.fixed.plan.designs.items()]
    return f"The designs are the fixed plan's. {'; '.join(chosen)}." if chosen else ""
