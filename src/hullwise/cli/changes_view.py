"""What changed against an earlier plan, and why."""

from hullwise.cli.console import print_table, say_wrapped
from hullwise.cli.result_view import ROWS, section, show_lines, show_rest
from hullwise.lifecycle.changes import Changes
from hullwise.lifecycle.results import Result
from hullwise.reports import wording


def show_changes(changes: Changes, result: Result, *, everything: bool = False) -> None:
    most = None if everything else ROWS
    section("Changes from the previous plan")
    show_lines(_differences(changes, result, most) or ["None."], most)
    section("The previous plan, on today's case")
    kept, total, clock = changes.kept, result.cost.total, result.case.clock
    extra = wording.money(abs(changes.extra_cost), total)
    side = "more than" if changes.extra_cost > 0 else "less than"
    against = f"{extra} {side}" if extra.strip("0.") else "the same as"
    cost = wording.money(kept.cost.total, total)
    say_wrapped(f"Keeping it would cost {cost}, {against} the new plan.", indent=2)
    if kept.missed:
        say_wrapped(f"It now misses {wording.counted(len(kept.missed), 'target')}:", indent=2)
        missed = sorted(kept.missed, key=lambda miss: miss.time)
        show_lines([wording.missed(clock, miss) for miss in missed], most)
    else:
        say_wrapped("It misses no target.", indent=2)
    show_lines([f"It breaks a rule: {rule}." for rule in kept.broken_rules], most)
    _shifts(changes, most)


def _differences(changes: Changes, result: Result, most: int | None) -> list[str]:
    clock, earlier = result.case.clock, changes.kept.plan
    before, after = ({campaign.time for campaign in plan} for plan in (earlier, result.plan))
    lines = [
        f"{words}: {wording.listed([wording.when(clock, time) for time in sorted(times)], most)}."
        for words, times in (
            ("New campaigns", after - before),
            ("Dropped campaigns", before - after),
        )
        if times
    ]
    for name in result.case.member_sets:
        old, new = (plan.designs.get(name, "as in the case") for plan in (earlier, result.plan))
        if old != new:
            lines.append(f"{name}: the design was {old}, and is now {new}.")
    by_set: dict[str, dict[str, list[str]]] = {}
    for each in changes.inspections:
        if each.before and each.after:
            what = f"{each.after} replaces {each.before}"
        else:
            what = f"adds {each.after}" if each.after else f"drops {each.before}"
        by_set.setdefault(each.member_set, {}).setdefault(what, []).append(wording.year(each.time))
    for name, found in by_set.items():
        parts = (f"{what} in year {wording.listed(years, most)}" for what, years in found.items())
        lines.append(f"{name}: {'; '.join(parts)}.")
    return lines


def _shifts(changes: Changes, most: int | None) -> None:
    if changes.latest_survey is None:
        return
    latest = wording.when(changes.kept.case.clock, changes.latest_survey)
    section("What the findings did to its highest annual failure probability")
    rows = [
        (
            each.member_set,
            *map(wording.probability, (each.without_findings, each.before_latest_survey, each.now)),
            _ratio(each.now, each.before_latest_survey),
        )
        for each in changes.shifts[:most]
    ]
    header = ("Member set", "No findings", "Before", "Now", "Change")
    print_table(header, rows, align="lrrrr", wrap=0)
    show_rest(len(changes.shifts), most)
    say_wrapped(f"Before is without the latest survey, that of {latest}.", indent=2)


def _ratio(now: float, before: float) -> str:
    if min(now, before) < 1e-15:
        return "up" if now >= 1e-15 else "down" if before >= 1e-15 else "same"
    factor = max(now / before, before / now)
    size = f"{factor:.2f}" if factor < 10 else f"{factor:,.0f}" if factor < 1e6 else f"{factor:.0e}"
    return "same" if size == "1.00" else f"{size}x {'up' if now > before else 'down'}"
