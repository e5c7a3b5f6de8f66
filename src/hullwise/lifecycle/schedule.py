"""A plan checked against its case and put on the grid."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date

from hullwise.errors import InputError, Problem, unknown
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.clock import Moment
from hullwise.lifecycle.plan import Campaign, Choice, Inspection, Plan

Visits = Mapping[int, Choice]
"""How one set is inspected, by step."""


@dataclass(frozen=True)
class Schedule:
    visits: Mapping[str, Visits] = field(default_factory=dict)
    designs: Mapping[str, str] = field(default_factory=dict)
    empty: frozenset[int] = frozenset()
    """Steps at which a campaign is held even if no set is inspected."""

    @property
    def steps(self) -> frozenset[int]:
        return self.empty.union(*self.visits.values())

    def as_plan(self, case: Case) -> Plan:
        def inspections(step: int) -> Iterator[Inspection]:
            for name in case.member_sets:
                if choice := self.visits.get(name, {}).get(step):
                    yield Inspection(name, choice.method, choice.repair, choice.threshold)

        times = case.clock.times
        campaigns = (Campaign(float(times[k]), tuple(inspections(k))) for k in sorted(self.steps))
        designs = {name: self.designs[name] for name in case.member_sets if name in self.designs}
        return Plan(tuple(campaigns), designs)


def inspection_step(case: Case, moment: Moment) -> int:
    """The step of a campaign at `moment`. A ValueError says why there can be none."""
    step = case.clock.step_of(moment)
    if step == case.clock.steps:
        raise ValueError("nothing is inspected at the end of the service life. Remove it.")
    if step not in case.clock.inspection_steps:
        raise ValueError("a new asset is not inspected at time 0. Remove it.")
    return step


def inspection_faults(case: Case, inspection: Inspection) -> Iterator[tuple[str, str]]:
    """The field and the message for each thing that the case does not allow."""
    name = inspection.member_set
    if name not in case.member_sets:
        yield "member_set", unknown("member set", name, case.member_sets)
    if inspection.method not in case.methods:
        yield "method", unknown("method", inspection.method, case.methods)
    if name not in case.member_sets:
        return
    offered = case.method_names(name)
    if inspection.method in case.methods and inspection.method not in offered:
        remedy = f"Use {' or '.join(offered)}, or add" if offered else "Add"
        message = f"'{name}' does not allow '{inspection.method}'."
        yield "method", f"{message} {remedy} it to the set's `methods`."
    options = case.member_sets[name].repair_options
    if inspection.repair is not None and inspection.repair not in options:
        yield "repair", unknown("repair option", inspection.repair, options)
    if inspection.threshold is not None and not 0 <= inspection.threshold < float("inf"):
        yield "threshold", f"{inspection.threshold:g} is out of range. Give a size of 0 or more."


def design_faults(case: Case, name: str, design: str) -> Iterator[tuple[str, str]]:
    if name not in case.member_sets:
        yield "member_set", unknown("member set", name, case.member_sets)
    elif design not in case.member_sets[name].designs:
        yield "design", unknown("design", design, case.member_sets[name].designs)


def schedule_of(case: Case, plan: Plan) -> Schedule:
    """An InputError lists all that the case does not allow."""
    problems = [
        Problem(message, key=f"plan, {key}")
        for name, design in plan.designs.items()
        for key, message in design_faults(case, name, design)
    ]
    visits: dict[str, dict[int, Choice]] = {}
    steps = set()
    for campaign in plan:
        time = campaign.time
        where = f"plan, {time}" if isinstance(time, date) else f"plan, time {time:g}"
        try:
            step = inspection_step(case, campaign.time)
        except ValueError as error:
            problems.append(Problem(str(error), key=where))
            continue
        steps.add(step)
        for each in campaign.inspections:
            problems += [Problem(text, key=where) for _, text in inspection_faults(case, each)]
            if step in visits.setdefault(each.member_set, {}):
                message = f"'{each.member_set}' is inspected twice. Keep one."
                problems.append(Problem(message, key=where))
            visits[each.member_set][step] = each.choice
    if problems:
        raise InputError(problems)
    return Schedule(visits, dict(plan.designs), frozenset(steps.difference(*visits.values())))
