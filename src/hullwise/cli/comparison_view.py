"""A comparison for people: the verdicts first, then where the money goes."""

from collections.abc import Mapping

from hullwise.cli.console import print_table, say_wrapped
from hullwise.cli.result_view import section, show_heading, show_lines
from hullwise.lifecycle.case import Case
from hullwise.planning.compare import Comparison
from hullwise.planning.outline import Outline
from hullwise.reports import wording
from hullwise.reports.overview import has_targets

_TIMES = 16


def verdict(case: Case, outline: Outline) -> str:
    if outline.missed:
        return "MISSED"
    return "RULES" if outline.broken_rules else "met" if has_targets(case) else ""


def show_comparison(found: Comparison, *, everything: bool = False) -> None:
    case = found.case
    outlines = {each.name: each.outline for each in found.options if each.outline}
    scale = min(each.cost.total for each in outlines.values())
    show_heading(case)
    _overview(found, scale)
    parts = {
        name: {wording.COST_PARTS[part]: cost for part, cost in vars(each.cost).items()}
        for name, each in outlines.items()
    }
    _amounts("What the cost is made of", parts, scale)
    if case.system:
        _system(found, outlines, scale)
    section("Years of the campaigns")
    times = {name: [wording.year(c.time) for c in each.plan] for name, each in outlines.items()}
    most = None if everything else _TIMES
    rows = [(name, wording.listed(years, most)) for name, years in times.items() if years]
    print_table(("Plan", "Years of service"), rows, align="ll", wrap=1)
    if faults := [line for each in outlines.items() for line in _faults(case, *each, everything)]:
        section("Targets missed and rules broken")
        show_lines(faults, None)
    if reasons := [f"{each.name}: {each.reason}" for each in found.options if each.reason]:
        section("Strategies that gave no plan")
        show_lines(reasons, None)


def _overview(found: Comparison, scale: float) -> None:
    case, rows = found.case, []
    for option in found.options:
        if (each := option.outline) is None:
            rows.append((option.name, "no plan", "", "", "", "", ""))
            continue
        saving = None if option.name == "optimal" else found.saving(option)
        rows.append(
            (
                option.name,
                wording.money(each.cost.total, scale),
                "" if saving is None else wording.money(saving, scale),
                "" if saving is None else wording.share(saving, each.cost.total),
                str(each.campaigns),
                wording.probability(each.worst["annual_pf"]),
                verdict(case, each),
            )
        )
    title = "Total ownership cost" if case.system else "Expected cost"
    section(f"{title}, {wording.discounting(case)}")
    width = 7 if any(row[-1] for row in rows) else 6
    header = ("Plan", case.currency or "Total", "Saving", "", "Campaigns", "Worst pf", "Targets")
    print_table(header[:width], [row[:width] for row in rows], align="lrrrrrl"[:width])
    say_wrapped(
        "The saving is what optimal saves on that plan. The pf is the highest annual failure "
        "probability of a member.",
        indent=2,
    )
    for sentence in wording.bounds(found.optimal) if found.optimal else ():
        say_wrapped(sentence, indent=2)


def _amounts(title: str, amounts: Mapping[str, Mapping[str, float]], scale: float) -> None:
    """A row for each plan, and a column for each part that any of them has."""
    first = next(iter(amounts.values()))
    if parts := [part for part in first if any(each[part] for each in amounts.values())]:
        section(title)
        rows = [
            (name, *(wording.money(each[part], scale) for part in parts))
            for name, each in amounts.items()
        ]
        print_table(("Plan", *parts), rows, align="l" + "r" * len(parts), wrap=0)


def _system(found: Comparison, outlines: Mapping[str, Outline], scale: float) -> None:
    kinds = {name: found[name].consequences for name in outlines}
    if any(len(each) > 1 for each in kinds.values()):
        _amounts("System failure, by kind of consequence", kinds, scale)
    section("Failure probability of the system")
    curves = ("system_annual_pf", "system_cumulative_pf")
    rows = [
        (name, *(wording.probability(each.worst[curve]) for curve in curves))
        for name, each in outlines.items()
    ]
    print_table(("Plan", "Highest annual", "Cumulative"), rows, align="lrr", wrap=0)


def _faults(case: Case, name: str, outline: Outline, everything: bool) -> list[str]:
    missed = sorted(outline.missed, key=lambda miss: miss.time)
    lines = [wording.missed(case.clock, miss) for miss in missed]
    lines += [f"{rule}." for rule in outline.broken_rules]
    if len(lines) > 1 and not everything:
        lines = [f"{lines[0]} (And {len(lines) - 1:,} more: --all lists them.)"]
    return [f"{name}: {line}" for line in lines]
