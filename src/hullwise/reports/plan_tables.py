"""A result as tables."""

from collections.abc import Mapping

import numpy as np

from hullwise.lifecycle.case import Case
from hullwise.lifecycle.plan import Campaign, Inspection
from hullwise.lifecycle.results import Result, SetResult, SystemResult
from hullwise.lifecycle.rules import Rules
from hullwise.reports import cells, wording
from hullwise.reports.overview import nearest_to_target, riskiest, sets_by_choice
from hullwise.reports.pages import Cell, Row, Table

_WORK = ("inspection", "repair")


def in_currency(title: str, case: Case) -> str:
    return f"{title} [{case.currency}]" if case.currency else title


def work_list(result: Result, campaign: Campaign) -> Table:
    """What to inspect, how, and what to repair. The costs are not discounted."""
    case, step = result.case, result.case.clock.step_of(campaign.time)
    costs = np.array(
        [
            [result.member_sets[each.member_set].cost_by_step[k][step] for k in _WORK]
            for each in campaign.inspections
        ]
    ).reshape(-1, len(_WORK))
    counts = [case.member_sets[each.member_set].count for each in campaign.inspections]
    scale = float(costs.sum())
    rows: list[Row] = [
        (
            each.member_set,
            cells.count(count),
            _how(case, each),
            _repair_rule(case, each),
            *(cells.money(amount, scale) for amount in amounts),
        )
        for each, count, amounts in zip(campaign.inspections, counts, costs, strict=True)
    ]
    if total := len(rows) > 1:
        sums = (cells.money(amount, scale) for amount in costs.sum(axis=0))
        rows.append(("Total", cells.count(sum(counts)), "", "", *sums))
    amounts = in_currency("Inspection", case), in_currency("Expected repairs", case)
    header = ("Member set", "Members", "Method to use", "What to repair", *amounts)
    return Table(header, rows, "lrllrr", total)


def work_by_method(result: Result, campaign: Campaign) -> Table:
    """A long work list in short."""
    case, step = result.case, result.case.clock.step_of(campaign.time)
    rows: list[Row] = []
    for choice, names in sets_by_choice(campaign).items():
        by_step = [result.member_sets[name].cost_by_step for name in names]
        costs = (float(sum(each[part][step] for each in by_step)) for part in _WORK)
        counts = len(names), sum(case.member_sets[name].count for name in names)
        amounts = (cells.money(cost, result.cost.total) for cost in costs)
        rows.append((str(choice), *map(cells.count, counts), *amounts))
    titles = in_currency("Inspection", case), in_currency("Expected repairs", case)
    return Table(("By method", "Sets", "Members", *titles), rows, "lrrrr")


def _how(case: Case, inspection: Inspection) -> str:
    method = case.method_on(inspection.member_set, inspection.method)
    parts = [inspection.method]
    if method.sample < 1:
        parts.append(f"{100 * method.sample:g} % of the members first, and all after a find")
    if method.follow_up:
        parts.append(f"{method.follow_up} on each find")
    if method.escalate_to:
        parts.append(f"after a find, {method.escalate_to} on the others")
    return "; ".join(parts)


def _repair_rule(case: Case, inspection: Inspection) -> str:
    members = case.member_sets[inspection.member_set]
    repair = members.repair_for(inspection.repair, inspection.threshold)
    which = "every find" if repair.above is None else f"from {repair.above:g} mm"
    if repair.fraction < 1:
        which += f" ({100 * repair.fraction:g} % of them)"
    return f"{which}: {inspection.repair}" if inspection.repair else which


def instruction(case: Case, inspection: Inspection) -> str:
    """A row of a work list, as one line."""
    members = wording.counted(case.member_sets[inspection.member_set].count, "member")
    return (
        f"{inspection.member_set} ({members}): {_how(case, inspection)}. "
        f"Repair {_repair_rule(case, inspection)}."
    )


def budget(result: Result, campaign: Campaign) -> float:
    """Opening up, inspection and expected repairs, not discounted."""
    step = result.case.clock.step_of(campaign.time)
    work = (each.cost_by_step[k][step] for each in result.member_sets.values() for k in _WORK)
    return float(result.campaign_costs[step] + sum(work))


def campaigns(result: Result) -> Table:
    case, held, rules = result.case, result.held_campaigns, Rules(result.case)
    budgets = [budget(result, each) for each in held]
    rows: list[Row] = []
    for number, (each, amount) in enumerate(zip(held, budgets, strict=True), 1):
        step = case.clock.step_of(each.time)
        duties = [
            window.name.partition(" from ")[0].removeprefix("the ")
            for window in rules.windows
            if step in window.steps
        ]
        work = [
            f"{choice} on {wording.counted(len(names), 'set')}"
            for choice, names in sets_by_choice(each).items()
        ]
        rows.append(
            (
                cells.count(number),
                cells.year(each.time),
                cells.date(case.clock.date_of(each.time)),
                ", ".join(work) or "none",
                ", ".join(["required date"] * (step in rules.required) + duties),
                cells.money(amount, max(budgets)),
            )
        )
    header = ("No.", "Year", "Date", "Inspections", "Serves as", in_currency("Budget", case))
    return Table(header, rows, "rrrllr").without_empty_columns()


def designs(result: Result) -> Table:
    rows = [
        (
            name,
            result.plan.designs.get(name, "as in the case"),
            cells.money(result.member_sets[name].cost.design, result.cost.total),
        )
        for name, each in result.case.member_sets.items()
        if each.designs
    ]
    return Table(("Member set", "Build as", in_currency("Extra cost", result.case)), rows, "llr")


def cost(result: Result) -> Table:
    total = result.cost.total
    rows: list[Row] = [
        (label, cells.money(amount, total), cells.share(amount, total))
        for part, label in wording.COST_PARTS.items()
        if (amount := getattr(result.cost, part)) or part not in ("system_failure", "design")
    ]
    rows.append(("Total", cells.money(total, total), ""))
    return Table(("Part", in_currency("Cost", result.case), "Share"), rows, "lrr", total=True)


def cost_by_set(result: Result) -> Table:
    total, case = result.cost.total, result.case
    parts = ("inspection", "repair", "failure")
    rows: list[Row] = [
        (
            name,
            *(cells.money(getattr(each.cost, part), total) for part in parts),
            cells.share(each.cost.failure, result.cost.failure),
            cells.expected(each.repairs),
            cells.expected(each.failures),
        )
        for name in riskiest(result)
        if (each := result.member_sets[name])
    ]
    amounts = (in_currency(part.capitalize(), case) for part in parts)
    header = ("Member set", *amounts, "Share of the risk", "Repairs", "Failures")
    return Table(header, rows, "lrrrrrr").without_empty_columns()


PEAK_HEADER = (
    *("Curve", "Highest, no inspection", "Highest, with plan", "Lowest index", "In year"),
    *("Target", "Verdict"),
)


def peak_row(
    result: Result,
    own: SetResult | SystemResult,
    bare: SetResult | SystemResult | None,
    curve: str,
    limits: Mapping[str, float],
) -> Row:
    """The highest point of a curve, beside that of `bare`, which is not inspected."""
    values, met = getattr(own, curve), all(miss.curve != curve for miss in own.missed)
    peak = int(np.argmax(values))
    return (
        wording.CURVES[curve],
        cells.probability(getattr(bare, curve).max()) if bare else "",
        cells.probability(values[peak]),
        cells.index(values[peak]),
        cells.year(result.times[peak]),
        *((cells.probability(limits[curve]), cells.verdict(met)) if curve in limits else ("", "")),
    )


def risk(result: Result, without: Result | None) -> Table:
    """For each set its annual curve, and each other one that has a target."""
    rows: list[Row] = []
    for name in nearest_to_target(result):
        own, limits = result.member_sets[name], result.case.member_sets[name].target.limits
        bare = without.member_sets[name] if without else None
        shown = dict.fromkeys(["annual_pf", *limits])
        rows += [(name, *peak_row(result, own, bare, curve, limits)) for curve in shown]
    return Table(("Member set", *PEAK_HEADER), rows, "llrrrrrl").without_empty_columns()


def named_members(result: Result) -> Table:
    """Those that the findings name, the worst first."""
    named = [
        (name, each)
        for name, members in result.member_sets.items()
        for each in members.members
        if any(each.members) and result.case.member_sets[name].count > 1
    ]
    rows = [
        (
            name,
            wording.listed(each.members, 20),
            cells.probability(each.max_annual_pf),
            cells.index(each.max_annual_pf),
            cells.probability(each.cumulative_pf),
        )
        for name, each in sorted(named, key=lambda item: -item[1].max_annual_pf)
    ]
    return Table(("Member set", "Members", "Highest annual", "Index", "Cumulative"), rows, "llrrr")


def curves(result: Result, without: Result) -> Table:
    """Every point of every curve, a row for each set and time."""
    when = [(cells.year(t), cells.date(result.case.clock.date_of(t))) for t in result.times]
    names = (*wording.CURVES, "expected_failures")
    rows: list[Row] = []
    for name, each in result.member_sets.items():
        values = [*(getattr(each, curve) for curve in names), without.member_sets[name].annual_pf]
        rows += [
            (name, *moment, *map(cells.probability, point))
            for moment, point in zip(when, np.transpose(values).tolist(), strict=True)
        ]
    if result.system and without.system:
        own = result.system.annual_pf, result.system.cumulative_pf, without.system.annual_pf
        for moment, point in zip(when, np.transpose(own).tolist(), strict=True):
            annual, cumulative, bare = map(cells.probability, point)
            known = {"annual_pf": annual, "cumulative_pf": cumulative}
            rows.append(("(system)", *moment, *(known.get(curve, "") for curve in names), bare))
    header = ("Member set", "Year", "Date", *names, "annual_pf with no inspection")
    return Table(header, rows, "l" + "r" * (len(header) - 1)).without_empty_columns()


def cash_flow(result: Result) -> Table:
    """The expected costs at each time, not discounted, and the factor that discounts them."""
    clock, parts = result.case.clock, {"Campaigns": result.campaign_costs}
    for part in ("inspection", "repair", "failure"):
        by_set = [each.cost_by_step[part] for each in result.member_sets.values()]
        parts[wording.COST_PARTS[part]] = np.sum(by_set, axis=0)
    if result.system:
        parts[wording.COST_PARTS["system_failure"]] = result.system.cost_by_step
    parts["Design"] = np.eye(1, clock.steps + 1)[0] * result.cost.design
    used = {label: values for label, values in parts.items() if values.any()}
    rows = [
        (
            cells.year(time),
            cells.date(clock.date_of(time)),
            *(cells.money(values[step], result.cost.total) for values in used.values()),
            Cell(f"{clock.discount[step]:.4f}", clock.discount[step], "0.0000"),
        )
        for step, time in enumerate(clock.times)
    ]
    header = ("Year", "Date", *(in_currency(k, result.case) for k in used), "Discount factor")
    return Table(header, rows, "r" * len(header)).without_empty_columns()


def schedule(result: Result) -> Table:
    """Sets down and campaigns across."""
    held, clock = result.held_campaigns, result.case.clock
    columns = [{each.member_set: str(each.choice) for each in c.inspections} for c in held]
    rows = [(name, *(each.get(name, "") for each in columns)) for name in result.case.member_sets]
    header = ("Member set", *(wording.when(clock, each.time).capitalize() for each in held))
    return Table(header, rows, "l" * len(header))
