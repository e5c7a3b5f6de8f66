"""A result for people: the decision first, then what it costs and what it risks."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from hullwise.cli.console import print_table, say, say_wrapped, warn
from hullwise.cli.schedule_view import show_next, show_schedule
from hullwise.cli.system_view import show_system
from hullwise.errors import Problem
from hullwise.files.causes import once_for_each_cause
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.results import Baseline, Result
from hullwise.reports import wording
from hullwise.reports.overview import has_targets, nearest_to_target, riskiest

ROWS = 15
"""Of a long table, unless all are asked for."""
_OF_A_KIND = 3


def show_result(result: Result, *, everything: bool = False) -> None:
    most = None if everything else ROWS
    show_heading(result.case)
    say()
    campaigns = result.held_campaigns
    show_next(result, campaigns, most)
    _verdict(result, most)
    _designs(result, most)
    show_schedule(result, campaigns, most)
    _cost(result)
    _savings(result)
    show_system(result, most)
    _risk(result, most)
    _drivers(result, most and 5)
    _members(result, most and 8)


def show_warnings(warnings: Iterable[Problem], *, everything: bool = False) -> None:
    causes = list(warnings) if everything else once_for_each_cause(warnings)
    shown = causes if everything else list(_few_of_a_kind(causes))[: 2 * ROWS]
    warn(shown)
    if len(causes) > len(shown):
        warn([Problem(f"and {len(causes) - len(shown):,} more. --all lists them.")])


def _few_of_a_kind(warnings: Iterable[Problem]) -> Iterator[Problem]:
    """Many that differ only in their numbers would bury one of another kind."""
    seen: Counter[str] = Counter()
    for warning in warnings:
        seen[kind := re.sub(r"[\d.]+", "", warning.message)] += 1
        if seen[kind] <= _OF_A_KIND:
            yield warning


def show_heading(case: Case) -> None:
    say_wrapped(case.name, bold=True)
    say_wrapped(wording.scope(case))


def section(title: str) -> None:
    say()
    say_wrapped(title, bold=True)


def show_lines(lines: Sequence[str], most: int | None) -> None:
    for line in lines[:most]:
        say_wrapped(line, indent=2, hang=2)
    show_rest(len(lines), most)


def show_rest(total: int, most: int | None) -> None:
    if most is not None and total > most:
        say(f"  and {total - most:,} more (--all lists them)")


def _verdict(result: Result, most: int | None) -> None:
    case = result.case
    if missed := sorted(result.missed, key=lambda miss: miss.time):
        section(f"TARGETS MISSED: {len(missed)}")
        show_lines([wording.missed(case.clock, miss) for miss in missed], most and 5)
    elif has_targets(case):
        say("All targets are met.")
    if result.broken_rules:
        section(f"RULES BROKEN: {len(result.broken_rules)}")
        show_lines(result.broken_rules, most)


def _designs(result: Result, most: int | None) -> None:
    offered = [name for name, each in result.case.member_sets.items() if each.designs]
    if offered:
        section("Designs")
        total = result.cost.total
        rows = [
            (
                name,
                result.plan.designs.get(name, "as in the case"),
                wording.money(result.member_sets[name].cost.design, total),
            )
            for name in sorted(offered, key=lambda name: name not in result.plan.designs)[:most]
        ]
        print_table(("Member set", "Design", "Extra cost"), rows, align="llr", wrap=0)
        show_rest(len(offered), most)


def _cost(result: Result) -> None:
    case, total = result.case, result.cost.total
    section(f"Expected cost, {wording.discounting(case)}")
    rows = [
        (label, wording.money(amount, total), wording.share(amount, total))
        for part, label in wording.COST_PARTS.items()
        if (amount := getattr(result.cost, part)) or part not in ("system_failure", "design")
    ]
    rows.append(("Total", wording.money(total, total), ""))
    print_table(("", case.currency or "Cost", "Share"), rows, align="lrr")


def _savings(result: Result) -> None:
    total = result.cost.total
    rows = [
        (
            wording.baseline_label(name, each),
            wording.money(each.cost, total),
            wording.money(each.cost - total, total),
            wording.share(each.cost - total, each.cost),
            _fault(each),
        )
        for name, each in result.baselines.items()
        if name not in ("without_rules", result.strategy)
    ]
    if rows:
        section("What this plan saves")
        print_table(("Against", "Which costs", "Saving", "", ""), rows, align="lrrrl", wrap=0)
    for sentence in wording.bounds(result):
        say_wrapped(sentence, indent=2)


def _fault(baseline: Baseline) -> str:
    if not baseline.targets_met:
        return "misses the targets"
    return "" if baseline.rules_kept else "breaks the rules"


def _risk_rows(result: Result, name: str) -> Iterator[tuple[str, ...]]:
    """The annual curve, and each other one that has a target."""
    each, limits = result.member_sets[name], result.case.member_sets[name].target.limits
    missed = {miss.curve for miss in each.missed}
    for curve in dict.fromkeys(["annual_pf", *limits]):
        values = getattr(each, curve)
        peak = int(np.argmax(values))
        yield (
            name if curve == "annual_pf" else f"  {wording.CURVES.get(curve, curve)}",
            wording.probability(values[peak]),
            wording.index(values[peak]),
            wording.year(result.times[peak]),
            wording.probability(limits[curve]) if curve in limits else "",
            "MISSED" if curve in missed else "met" if curve in limits else "",
        )


def _risk(result: Result, most: int | None) -> None:
    names = nearest_to_target(result)
    section("Highest annual failure probability of a member")
    rows = [row for name in names[:most] for row in _risk_rows(result, name)]
    header = ("Member set", "Probability", "Index", "Year", "Target", "")
    width = 6 if any(row[4] for row in rows) else 4
    print_table(header[:width], [row[:width] for row in rows], align="lrrrrl"[:width], wrap=0)
    show_rest(len(names), most)


def _drivers(result: Result, most: int | None) -> None:
    risk, sets = result.cost.failure, result.member_sets
    if len(sets) < 2 or not risk:
        return
    section("Sets that drive the risk")
    rows = [
        (
            name,
            wording.money(each.cost.failure, result.cost.total),
            wording.share(each.cost.failure, risk),
            wording.expected(each.failures),
            wording.expected(each.repairs),
        )
        for name in riskiest(result)[:most]
        if (each := sets[name])
    ]
    header = ("Member set", "Failure cost", "Share", "Failures", "Repairs")
    print_table(header, rows, align="lrrrr", wrap=0)
    show_rest(len(sets), most)


def _members(result: Result, most: int | None) -> None:
    named = [
        (name, risk)
        for name, each in result.member_sets.items()
        for risk in each.members
        if any(risk.members) and result.case.member_sets[name].count > 1
    ]
    if not named:
        return
    section("Worst members that the findings name")
    rows = [
        (
            f"{name}: {wording.listed(risk.members, most and 3)}",
            wording.probability(risk.max_annual_pf),
            wording.index(risk.max_annual_pf),
            wording.probability(risk.cumulative_pf),
        )
        for name, risk in sorted(named, key=lambda item: -item[1].max_annual_pf)[:most]
    ]
    print_table(("Members", "Highest annual", "Index", "Cumulative"), rows, align="lrrr", wrap=0)
    show_rest(len(named), most)
