"""A sensitivity study and a sweep of the target, for people."""

from hullwise.cli.comparison_view import verdict
from hullwise.cli.console import print_table, say, say_wrapped
from hullwise.cli.result_view import section, show_heading, show_lines
from hullwise.planning.outline import Outline
from hullwise.planning.sensitivity import Sensitivity, Variation
from hullwise.planning.target_sweep import SweepPoint, TargetSweep
from hullwise.reports import wording


def _rise(outline: Outline, base: Outline) -> str:
    rise = outline.cost.total - base.cost.total
    text = wording.share(rise, base.cost.total)
    return f"+{text}" if text not in ("", "0.0 %") and rise > 0 else text


def show_sensitivity(study: Sensitivity) -> None:
    case, best = study.case, study.optimum
    show_heading(case)
    section(f"Inputs by their effect on the least cost, {wording.discounting(case)}")
    rows = [("As it is", "", *_cells(study, best, study.present))]
    for influence in study.inputs:
        for number, each in enumerate(influence.variations):
            name = "" if number else influence.input
            rows.append((name, each.change.label, *_cells(study, each.optimum, each.kept)))
    width = 7 if any(row[-1] for row in rows) else 6
    header = ("Input", "", "Optimum", "", "Campaigns", "Regret", "Targets")
    print_table(header[:width], [row[:width] for row in rows], align="llrrrrl"[:width])
    note = "Regret is what keeping the present plan would cost beyond the new optimum."
    if width == 7:
        note += " Targets says whether that plan still meets them, and keeps the RULES."
    say_wrapped(note, indent=2)
    variations = [each for influence in study.inputs for each in influence.variations]
    for wild in (each for each in study.inputs if "*" in each.input):
        say_wrapped(f"{wild.input} stands for {wording.listed(wild.keys, 3)}.", indent=2, hang=2)
    _conclusion(study, variations)
    if reasons := [f"{each.change}: {each.reason}" for each in variations if each.reason]:
        section("Why some figures are missing")
        show_lines(reasons, None)


def _cells(study: Sensitivity, optimum: Outline | None, kept: Outline | None) -> tuple[str, ...]:
    scale, fit = study.optimum.cost.total, verdict(study.case, kept) if kept else ""
    if optimum is None:
        return "no plan", "", "", "", fit
    return (
        wording.money(optimum.cost.total, scale),
        "" if optimum is study.optimum else _rise(optimum, study.optimum),
        str(optimum.campaigns),
        wording.money(kept.cost.total - optimum.cost.total, scale) if kept else "",
        fit,
    )


def _conclusion(study: Sensitivity, variations: list[Variation]) -> None:
    scale = study.optimum.cost.total
    worst = max(variations, key=lambda each: each.regret or 0.0, default=None)
    if worst and worst.regret and worst.regret > 0:
        say()
        amount = f"{wording.money(worst.regret, scale)} {study.case.currency or ''}".rstrip()
        say_wrapped(f"The worst regret is {amount}, with {worst.change}.")
    if missing := [str(each.change) for each in variations if each.kept and each.kept.missed]:
        say_wrapped(f"The present plan misses its targets with: {', '.join(missing)}.")


def show_sweep(sweep: TargetSweep) -> None:
    case, best = sweep.case, sweep.cost_optimal
    owner = "the system" if sweep.target.startswith("system.") else "every member"
    curve = wording.CURVES[sweep.target.rpartition(".")[2]]
    show_heading(case)
    say()
    say_wrapped(
        f"The cost-optimal {curve} target for {owner} is {wording.probability(best.limit)}, an "
        f"index of {wording.index(best.limit)}. The cheapest plan reaches that by itself, so only "
        "a tighter target costs anything."
    )
    section(f"Cost against reliability, {wording.discounting(case)}")
    points = sorted([best, *sweep.points], key=lambda point: -point.limit)
    header = ("Target", "Index", "Reached", case.currency or "Cost", "", "Campaigns", "")
    print_table(header, [_sweep_row(point, best) for point in points], align="rrrrrrl")
    if missing := [point for point in points if point.reason]:
        section("Why some figures are missing")
        shown = [point for point in missing if point.failed or point is missing[0]]
        show_lines([f"{wording.probability(each.limit)}: {each.reason}" for each in shown], None)


def _sweep_row(point: SweepPoint, best: SweepPoint) -> tuple[str, ...]:
    target = wording.probability(point.limit), wording.index(point.limit)
    if point.optimum is None or point.reached is None or best.optimum is None:
        return *target, "", "no plan", "", "", ""
    return (
        *target,
        wording.probability(point.reached),
        wording.money(point.optimum.cost.total, best.optimum.cost.total),
        "" if point is best else _rise(point.optimum, best.optimum),
        str(point.optimum.campaigns),
        "cost-optimal" if point is best else "",
    )
