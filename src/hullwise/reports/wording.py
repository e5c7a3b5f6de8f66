"""Numbers, times and lists as the terminal and the reports word them."""

import math
from collections.abc import Iterator, Sequence

from hullwise.lifecycle.case import Case
from hullwise.lifecycle.clock import Clock
from hullwise.lifecycle.records import findings_given
from hullwise.lifecycle.results import Baseline, Miss, Result, reliability_index
from hullwise.planning.outline import Outline

CURVES = {
    "annual_pf": "annual",
    "annual_pf_if_no_repair": "annual, no repair",
    "cumulative_pf": "cumulative",
    "interval_pf": "per interval",
}
COST_PARTS = {
    "campaigns": "Campaigns",
    "inspection": "Inspection",
    "repair": "Repair",
    "failure": "Failure",
    "system_failure": "System failure",
    "design": "Design",
}
INTACT = "(the load, with all members sound)"
CONSERVATIVE = (
    "This system is too large to follow state by state, so these figures err on the safe side. "
    "`hullwise simulate` shows by how much."
)


def decimals(scale: float) -> int:
    """Those that give `scale` four figures."""
    return min(max(3 - math.floor(math.log10(abs(scale))), 0), 8) if scale else 0


def money(amount: float, scale: float) -> str:
    """With the decimals that give `scale`, the total of its table, four figures."""
    return f"{amount:.3e}" if abs(amount) >= 1e15 else f"{amount:z,.{decimals(scale)}f}"


def expected(number: float) -> str:
    """A mean number of failures or repairs."""
    return f"{number:.2g}" if number < 10 else f"{number:,.0f}"


def share(part: float, whole: float) -> str:
    return f"{100 * part / whole:z.1f} %" if whole else ""


def probability(value: float) -> str:
    return f"{value:.2e}" if value >= 1e-15 else "< 1e-15"


def index(value: float) -> str:
    return "> 7.9" if value < 1e-15 else f"{float(reliability_index(min(value, 1 - 1e-15))):z.2f}"


def year(time: float) -> str:
    return f"{round(time, 2):g}"


def when(clock: Clock, time: float) -> str:
    date = clock.date_of(time)
    return f"year {year(time)}" + (f" ({date})" if date else "")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def listed(names: Sequence[str], most: int | None) -> str:
    if most is None or len(names) <= most + 1:
        return ", ".join(names)
    return f"{', '.join(names[:most])} and {len(names) - most:,} more"


def missed(clock: Clock, miss: Miss) -> str:
    return (
        f"{miss.member_set or 'The system'}: the {CURVES.get(miss.curve, miss.curve)} target of "
        f"{probability(miss.limit)} is passed in {when(clock, miss.time)}, and the probability "
        f"reaches {probability(miss.highest)}."
    )


def wait(years: float) -> str:
    if years < 1e-9:
        return "today"
    if years < 1 / 6:
        return f"in {counted(max(round(years * 365.25), 1), 'day')}"
    return f"in {round(years * 12)} months" if years < 2 else f"in {round(years, 1):g} years"


def baseline_label(name: str, baseline: Baseline) -> str:
    if name == "periodic" and baseline.interval:
        interval = "year" if baseline.interval == 1 else f"{year(baseline.interval)} years"
        return f"Periodic, every {interval}" + " as the rules allow" * baseline.adjusted
    return name.replace("_", " ").capitalize()


def scope(case: Case) -> str:
    clock, sets = case.clock, case.member_sets.values()
    members = counted(sum(each.count for each in sets), "member")
    findings = f", {counted(len(findings_given(case)), 'finding')}" if case.findings else ""
    return (
        f"{members} in {counted(len(sets), 'set')}{findings}. From "
        f"{when(clock, clock.age)} to {when(clock, clock.service_life)}."
    )


def discounting(case: Case) -> str:
    rate = case.discount_rate
    return f"discounted to today at {100 * rate:g} % a year" if rate else "not discounted"


def no_campaigns(result: Result) -> str:
    cheapest = result.strategy == "optimal"
    return "No inspection pays for itself." if cheapest else "Nothing is inspected."


def shortfall(plan: Outline | Result | Baseline) -> str:
    """What a plan falls short in. Empty for one that meets the targets and keeps the rules."""
    kept = plan.rules_kept if isinstance(plan, Baseline) else not plan.broken_rules
    faults = {"misses the targets": not plan.targets_met, "breaks the rules": not kept}
    return " and ".join(words for words, found in faults.items() if found)


def bounds(result: Result) -> Iterator[str]:
    """What the rules cost, and what a better plan might still save."""
    total = result.cost.total
    if free := result.baselines.get("without_rules"):
        unsafe = "" if free.targets_met else ", but that plan misses the targets"
        yield (
            f"The rules on campaigns and inspections cost {money(total - free.cost, total)}"
            f": without them the total would be {money(free.cost, total)}{unsafe}."
        )
    if result.lower_bound or result.gap == 0:  # a bound of 0 says nothing
        gap = result.gap or 0.0
        reach = (
            "this one is the best"
            if gap < 1e-6
            else f"at most {float(f'{100 * gap:.2g}'):g} % is left to save"
        )
        yield (
            "No plan on this grid that meets the targets costs less than "
            f"{money(result.lower_bound or 0.0, total)}, so {reach}."
        )
