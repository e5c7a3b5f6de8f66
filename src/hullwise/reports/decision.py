"""The first page of a report: what to do next, what it costs, and whether it is safe enough."""

from collections.abc import Iterator
from dataclasses import replace

from hullwise.lifecycle.plan import Campaign
from hullwise.lifecycle.results import Result
from hullwise.reports import plan_tables, wording
from hullwise.reports.blocks import Block, Fact, Facts, Heading, Notice, Section, Text
from hullwise.reports.inputs import warnings_notice
from hullwise.reports.overview import has_targets

_LINES = 4
"""Of each notice on the first page."""
_SHORT_LIST = 15


def decision_section(result: Result, assumed: int = 0) -> Section:
    """`assumed` is the number of assumed values that the result rests on."""
    held, notices = result.held_campaigns, [_shortened(each) for each in _notices(result)]
    origin = f"found by the strategy '{result.strategy}'" if result.strategy else "given"
    about = [f"The plan was {origin}.", *wording.bounds(result)]
    if assumed:
        about.append(
            f"The results rest on {wording.counted(assumed, 'assumed value')}: see Assumptions."
        )
    blocks: list[Block] = [
        Facts([_next(result, held), _cost(result), _saving(result), _targets(result)]),
        *(each for each in notices if each.alert),
        Text(" ".join(about)),
        *(each for each in notices if not each.alert),
    ]
    if designs := plan_tables.designs(result):
        blocks += [Heading("Designs"), designs]
    return Section("Decision", "The decision", [*blocks, *_first_work(result, held)])


def notices_section(result: Result) -> list[Section]:
    """In full, those that are too long for the first page. None where none is."""
    long = [each for each in _notices(result) if each != _shortened(each)]
    return [Section("Warnings", "Warnings in full", long)] if long else []


def _notices(result: Result) -> list[Notice]:
    clock, broken = result.case.clock, result.broken_rules
    missed = [wording.missed(clock, each) for each in sorted(result.missed, key=lambda m: m.time)]
    return [
        Notice(f"Targets missed: {len(missed):,}", missed, alert=True),
        Notice(f"Rules broken: {len(broken):,}", broken, alert=True),
        warnings_notice(result.warnings),
    ]


def _shortened(notice: Notice) -> Notice:
    if len(notice.lines) <= _LINES:
        return notice
    rest = f"And {len(notice.lines) - _LINES + 1:,} more. The report lists all under Warnings."
    return replace(notice, lines=[*notice.lines[: _LINES - 1], rest])


def campaign_title(result: Result, number: int, campaign: Campaign) -> str:
    return f"Campaign {number}, {wording.when(result.case.clock, campaign.time)}"


def _first_work(result: Result, held: list[Campaign]) -> Iterator[Block]:
    """Up to the first campaign in which anything is inspected."""
    busy = next((k for k, each in enumerate(held) if each.inspections), None)
    if busy is None:
        yield Text("No set is inspected in any campaign." if held else wording.no_campaigns(result))
        return
    if busy:
        yield Text("The next campaign is held, but no set is inspected in it.")
    yield Heading(f"Work list: c{campaign_title(result, busy + 1, held[busy])[1:]}")
    work, budget = plan_tables.work_list(result, held[busy]), budget_sentence(result, held[busy])
    if len(work.rows) <= _SHORT_LIST:
        yield from (work, Text(budget, note=True))
    else:
        yield from (plan_tables.work_by_method(result, held[busy]), Text(budget, note=True), work)


def _amount(result: Result, amount: float) -> str:
    return f"{wording.money(amount, result.cost.total)} {result.case.currency or ''}".rstrip()


def budget_sentence(result: Result, campaign: Campaign) -> str:
    opening = result.campaign_costs[result.case.clock.step_of(campaign.time)]
    return (
        f"With {_amount(result, opening)} for the campaign itself, the expected budget is "
        f"{_amount(result, plan_tables.budget(result, campaign))}, not discounted."
    )


def _next(result: Result, held: list[Campaign]) -> Fact:
    if not held:
        return Fact("Next campaign", "None", "up to the end of the service life")
    clock, time = result.case.clock, held[0].time
    date, year = clock.date_of(time), f"ear {wording.year(time)}"
    wait = wording.wait(time - clock.age)
    if date:
        return Fact("Next campaign", str(date), f"y{year}, {wait}")
    return Fact("Next campaign", f"Y{year}", wait)


def _cost(result: Result) -> Fact:
    total = _amount(result, result.cost.total)
    return Fact("Expected lifetime cost", total, wording.discounting(result.case))


def _saving(result: Result) -> Fact:
    title, periodic = "Saving against periodic", result.baselines.get("periodic")
    if periodic is None:
        # The planner gives none where none meets the targets; the evaluator never looks for one.
        return Fact(title, "Not known", "there is no periodic plan to compare with")
    words = wording.baseline_label("periodic", periodic).partition(", ")[2]
    if result.strategy == "periodic":
        return Fact(title, "None", f"this is the periodic plan{words and ', '}{words}")
    saving = periodic.cost - result.cost.total
    share = wording.share(abs(saving), periodic.cost) or "0 %"
    note = f"{share} {'less' if saving >= 0 else 'more'} than {words and 'a campaign '}"
    fault = wording.shortfall(periodic)
    note += (words or "that plan") + (fault and f", which {fault}")
    return Fact(title, _amount(result, saving), note)


def _targets(result: Result) -> Fact:
    case = result.case
    if not has_targets(case):
        return Fact("Targets", "None set", "the plan is judged by its cost alone")
    bounded = sum(bool(each.target.limits) for each in case.member_sets.values())
    where = [f"{bounded:,} of {wording.counted(len(case.member_sets), 'set')}"] * bool(bounded)
    where += ["the system"] * bool(case.system and case.system.target.limits)
    note = f"set on {' and '.join(where)}"
    if result.missed:
        return Fact("Targets", f"{len(result.missed):,} MISSED", note, alert=True)
    return Fact("Targets", "All met", note)
