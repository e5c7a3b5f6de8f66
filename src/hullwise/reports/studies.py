"""Sections on studies that are made on request. To add one, register it with `section_of`."""

from dataclasses import replace
from functools import partial, singledispatch

from hullwise.errors import InputError
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.results import Cost, Result
from hullwise.planning.compare import Comparison, Option
from hullwise.planning.policy.result import PolicyResult
from hullwise.planning.sensitivity import Sensitivity, Variation
from hullwise.planning.target_sweep import TargetSweep
from hullwise.reports import cells, wording
from hullwise.reports.blocks import Block, Chart, Notice, Section, Text
from hullwise.reports.cost_charts import strategies_chart, target_chart, tornado_chart
from hullwise.reports.pages import Cell, Row, Table
from hullwise.reports.plan_tables import in_currency
from hullwise.reports.policy_section import policy_section

THIS_PLAN = "This plan"


@singledispatch
def section_of(study: object) -> Section:
    raise InputError(
        f"a report has no section for a {type(study).__name__}. Give what compare, sensitivity, "
        "sweep_target or policy return."
    )


section_of.register(PolicyResult, policy_section)


def _strategies(case: Case, bars: list[tuple[str, Cost | float, str]], *rest: Block) -> Section:
    chart = Chart("strategies", "Lifetime cost of each plan", partial(strategies_chart, case, bars))
    return Section("Strategies", "Strategies compared", [chart, *rest] if bars else rest)


def baselines_section(result: Result, without: Result) -> Section:
    """The plan beside those that come with it at no further work."""
    total = result.cost.total
    plans = [(THIS_PLAN, total, wording.shortfall(result))]
    if result.strategy != "periodic" and (periodic := result.baselines.get("periodic")):
        fault = wording.shortfall(periodic)
        plans.append((wording.baseline_label("periodic", periodic), periodic.cost, fault))
    plans.append(("No inspection", without.cost.total, wording.shortfall(without)))
    rows = [
        (name, cells.money(cost, total), *_saving(cost, total, k > 0), Cell(fault, alert=True))
        for k, (name, cost, fault) in enumerate(plans)
    ]
    header = ("Plan", in_currency("Cost", result.case), "This plan saves", "Share", "Remark")
    table = Table(header, rows, "lrrrl").without_empty_columns()
    return _strategies(result.case, list(plans), table)


def _saving(cost: float, own: float, shown: bool) -> Row:
    return (cells.money(cost - own, own), cells.share(cost - own, cost)) if shown else ("", "")


def beside(comparison: Comparison, result: Result) -> Comparison:
    """With the plan of the report as its first row."""
    others = [
        each
        for each in comparison.options
        if not (each.result and each.result.plan == result.plan and _same_row(each, result))
    ]
    name = f"{THIS_PLAN} ({result.strategy})" if result.strategy else THIS_PLAN
    return replace(comparison, options=(Option(name, "own", result), *others))


def _same_row(option: Option, result: Result) -> bool:
    return option.kind == "own" or option.name == result.strategy


@section_of.register
def _comparison(comparison: Comparison) -> Section:
    case, found = comparison.case, [(o.name, o.outline) for o in comparison.options if o.outline]
    first, own = found[0][0], found[0][1].cost.total
    rows = [
        (
            name,
            cells.count(each.campaigns),
            cells.probability(each.worst["annual_pf"]),
            cells.money(each.cost.total, own),
            *_saving(each.cost.total, own, name != first),
            Cell(wording.shortfall(each), alert=True),
        )
        for name, each in found
    ]
    header = ["Plan", "Campaigns", "Highest annual probability", in_currency("Cost", case)]
    header += ["First row saves", "Share", "Remark"]
    reasons = [f"{each.name}: {each.reason}" for each in comparison.options if not each.result]
    return _strategies(
        case,
        [(name, each.cost, wording.shortfall(each)) for name, each in found],
        Table(header, rows, "lrrrrrl").without_empty_columns(),
        Notice("Strategies that gave no plan", reasons),
    )


@section_of.register
def _sensitivity(study: Sensitivity) -> Section:
    base = study.optimum.cost.total

    def row(each: Variation) -> Row:
        best, kept = (plan.cost.total if plan else None for plan in (each.optimum, each.kept))
        amounts = ("" if v is None else cells.money(v, base) for v in (best, kept, each.regret))
        fault = wording.shortfall(each.kept) if each.kept else ""
        remark = "; ".join(
            ["no plan"] * (not each.optimum) + [f"the kept plan {fault}"] * bool(fault)
        )
        return (each.change.input, each.change.label, *amounts, remark)

    costs = (in_currency(words, study.case) for words in ("Best plan", "Plan kept"))
    variations = [each for influence in study.inputs for each in influence.variations]
    rows = [row(each) for each in variations]
    reasons = [f"{each.change}: {each.reason}" for each in variations if each.reason]
    blocks: list[Block] = [
        Text(
            "Each input is changed in turn, and the case is planned again. The regret is what it "
            "would then cost to keep the present plan instead. It is negative only where that plan "
            "no longer meets the targets or the rules."
        ),
        Chart("sensitivity", "Tornado chart of the lifetime cost", partial(tornado_chart, study)),
        Table(
            ("Input", "Change", *costs, "Regret", "Remark"), rows, "lrrrrl"
        ).without_empty_columns(),
        Notice("Where a figure is missing", reasons),
    ]
    return Section("Sensitivity", "Sensitivity", blocks)


@section_of.register
def _sweep(sweep: TargetSweep) -> Section:
    free = sweep.cost_optimal.optimum
    base = free.cost.total if free else 0.0
    rows: list[Row] = []
    for point in sorted((sweep.cost_optimal, *sweep.points), key=lambda point: -point.limit):
        numbers: Row = ("", "", "")
        if plan := point.optimum:
            cost = plan.cost.total
            numbers = (
                cells.count(plan.campaigns),
                *(cells.money(v, base) for v in (cost, cost - base)),
            )
        remark = "the cheapest plan" if point is sweep.cost_optimal else "" if plan else "no plan"
        rows.append((cells.probability(point.limit), cells.index(point.limit), *numbers, remark))
    header = (
        "Limit",
        "Index",
        "Campaigns",
        in_currency("Cost", sweep.case),
        "Extra cost",
        "Remark",
    )
    reasons = [f"{wording.probability(p.limit)}: {p.reason}" for p in sweep.points if p.reason]
    who = "The system" if sweep.target.startswith("system.") else "Every set"
    blocks: list[Block] = [
        Text(
            f"{who} is given each limit on {sweep.target.rpartition('.')[2]} in turn, in place of "
            "its own, and the case is planned again. The other targets stay."
        ),
        Chart("cost against reliability", "Cost against the limit", partial(target_chart, sweep)),
        Table(header, rows, "rrrrrl"),
        Notice("Limits that gave no plan", reasons),
    ]
    return Section("Cost of safety", "Cost against reliability", blocks)
