"""The schedule as a grid of cells to click, with the plan's figures beside the optimum's."""

from dataclasses import dataclass, replace
from typing import cast

from hullwise.lifecycle.case import Case
from hullwise.lifecycle.plan import Campaign, Choice, Inspection
from hullwise.lifecycle.results import ROUNDING, Result, SetResult, SystemResult
from hullwise.lifecycle.rules import Rules
from hullwise.lifecycle.schedule import schedule_of
from hullwise.lifecycle.system.schema import System
from hullwise.reports import cells, plan_tables, wording
from hullwise.reports.blocks import Fact, Facts, Notice
from hullwise.reports.decision import decision_section
from hullwise.reports.overview import choice_letters
from hullwise.reports.pages import Row, Table

_MOST_CELLS, _FEWEST_ROWS, _MOST_ROWS = 1200, 8, 30
_TONES = 5


@dataclass(frozen=True)
class Column:
    year: str
    date: str
    required: bool
    open: bool
    """Whether anything can be inspected then."""


@dataclass(frozen=True)
class Cell:
    step: int
    letter: str
    optimal: str | None
    """The optimum's letter, where it differs. Empty for no inspection."""
    level: str
    """`near` within half of a target, `over` beyond it."""
    label: str


@dataclass(frozen=True)
class Line:
    index: int
    name: str
    cells: list[Cell]
    peak: str
    optimal_peak: str
    missed: bool


def _letters(result: Result, optimum: Result | None) -> dict[Choice, str]:
    """Every choice of the case, and then those that only a plan has, so that letters stay."""
    case = result.case
    offered = [Inspection(n, **vars(c)) for n in case.member_sets for c in case.choices(n)]
    return choice_letters([Campaign(0, tuple(offered)), *result.plan, *(optimum or result).plan])


def next_choice(case: Case, member_set: str, now: Choice | None) -> Choice | None:
    """A click steps through the set's choices, and then empties the cell."""
    turn = [None, *case.choices(member_set), None]
    return turn[turn.index(now) + 1] if now in turn else None


class Board:
    def __init__(self, result: Result, optimum: Result | None, find: str, page: int) -> None:
        self.result, self.optimum, case = result, optimum, result.case
        clock, required = case.clock, Rules(case).required
        self.letters = _letters(result, optimum)
        self.tones = {letter: k % _TONES for k, letter in enumerate(self.letters.values())}
        self.reference = reference_name(optimum)
        self.columns = {
            step: Column(
                wording.year(clock.times[step]),
                str(clock.date_of(clock.times[step]) or ""),
                step in required,
                step in clock.inspection_steps,
            )
            for step in range(clock.inspection_steps.start, clock.steps + 1)
        }
        self._own = schedule_of(case, result.plan).visits
        self._best = schedule_of(case, optimum.plan).visits if optimum else self._own
        named = [p for p in enumerate(case.member_sets) if find.casefold() in p[1].casefold()]
        size = min(max(_MOST_CELLS // len(self.columns), _FEWEST_ROWS), _MOST_ROWS)
        self.paged = len(case.member_sets) > size
        self.pages = max(-(-len(named) // size), 1)
        self.page = min(max(page, 1), self.pages)
        self.lines = [self._line(*each) for each in named[(self.page - 1) * size :][:size]]
        self.system = self._line(-1, None) if result.system else None
        # The report's first page, with the optimum beside it, and its alarms under the schedule.
        head, *rest = decision_section(result).blocks
        first, cost, saving, targets = cast(Facts, head).facts
        if broken := len(result.broken_rules):
            note = f"{wording.counted(broken, 'rule')} BROKEN: see under the schedule"
            targets = replace(targets, note=note, alert=True)
        self.facts = Facts([first, cost, self._beside_optimum(saving), targets])
        self.alarms = [each for each in rest if isinstance(each, Notice)]
        others = [each for each in rest if not isinstance(each, Notice)]
        self.details = others if result.strategy else others[1:]  # less how the plan was found

    def _line(self, index: int, name: str | None) -> Line:
        """Of a set, or without a name, of the system."""
        case, title = self.result.case, name or "The structure as a whole"
        own, optimal = (_risk_of(each, name) for each in (self.result, self.optimum or self.result))
        limits = (case.member_sets[name] if name else cast(System, case.system)).target.limits
        used = [getattr(own, curve) / limit for curve, limit in limits.items()]
        found = []
        for step in self.columns:
            choice, best = (each.get(name or "", {}).get(step) for each in (self._own, self._best))
            share = max((curve[step - 1] for curve in used if step), default=0.0)
            level = "over" if share > ROUNDING else "near" if share > 0.5 else ""
            label = f"{title}, {wording.when(case.clock, case.clock.times[step])}"
            label += f": {choice or 'no inspection'}." if name else "."
            if best != choice:
                label += f" {self.reference}: {best or 'no inspection'}."
            if step:
                label += f" Annual probability {wording.probability(own.annual_pf[step - 1])}."
            label += " Over the target." * (level == "over")
            letter, other = (self.letters[each] if each else "" for each in (choice, best))
            found.append(Cell(step, letter, None if best == choice else other, level, label))
        peaks = [wording.probability(each.annual_pf.max()) for each in (own, optimal)]
        return Line(index, title, found, peaks[0], peaks[1], not own.targets_met)

    def _beside_optimum(self, saving: Fact) -> Fact:
        if self.optimum is None:
            return Fact("Against the optimum", "Not known yet", "find the best plan to compare")
        if self.result is self.optimum:
            return saving
        best, currency = self.optimum.cost.total, self.result.case.currency or ""
        extra = self.result.cost.total - best
        note = f"{wording.share(abs(extra), best)} {'more' if extra >= 0 else 'less'} than its "
        note += wording.money(best, best)
        if fault := wording.shortfall(self.result):
            note += f"; your plan {fault}"
        value = f"{'+' if extra >= 0 else '−'}{wording.money(abs(extra), best)} {currency}"
        return Fact(f"Against the {self.reference.lower()}", value, note)

    def costs(self) -> Table:
        if self.optimum is None or self.result is self.optimum:
            return plan_tables.cost(self.result)
        own, best = self.result.cost.to_dict(), self.optimum.cost.to_dict()
        rows: list[Row] = [
            (title, *(cells.money(x, best["total"]) for x in (own[k], best[k], own[k] - best[k])))
            for k, title in (wording.COST_PARTS | {"total": "Total"}).items()
            if own[k] or best[k]
        ]
        part = plan_tables.in_currency("Expected cost", self.result.case)
        return Table((part, "Your plan", self.reference, "Difference"), rows, "lrrr", total=True)


def reference_name(optimum: Result | None) -> str:
    strategy = optimum and optimum.strategy
    return "Optimum" if strategy in (None, "optimal") else f"{str(strategy).capitalize()} plan"


def _risk_of(result: Result, name: str | None) -> SetResult | SystemResult:
    return result.member_sets[name] if name else cast(SystemResult, result.system)
