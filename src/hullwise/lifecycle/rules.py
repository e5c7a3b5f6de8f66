"""The case's rules on campaigns and inspections, turned into steps of the grid."""

import math
import tomllib
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from importlib.resources import files
from typing import TYPE_CHECKING, Any

import numpy as np

from hullwise.lifecycle.campaigns import Window
from hullwise.lifecycle.clock import Moment
from hullwise.lifecycle.plan import Choice
from hullwise.schema import Fault, KeyPath

if TYPE_CHECKING:
    from hullwise.lifecycle.case import Case


@dataclass(frozen=True)
class Duty:
    """At one of these steps at least, there must be a campaign, or an inspection of a set."""

    steps: frozenset[int]
    name: str
    method: str | None = None

    def is_met(self, visits: Mapping[int, Choice]) -> bool:
        return any(self.method in (None, visits[k].method) for k in self.steps & visits.keys())


def class_cycle() -> dict[str, Any]:
    return tomllib.loads((files(__package__) / "class_cycle.toml").read_text(encoding="utf-8"))


class Rules:
    """What a plan must honour. `faults` holds the rules that cannot be put on the grid."""

    def __init__(self, case: "Case") -> None:
        self._case, self._clock = case, case.clock
        self.faults: list[Fault] = []
        campaigns = case.campaigns
        self._surveyed: dict[str, set[tuple[float, str | None]]] = {}
        """By set: the time and the method of each past inspection."""
        for finding in case.findings:
            if finding.result != "failed" and (finding.date is None or case.built):
                time = self._clock.time_of(finding.date or finding.time or 0.0)
                self._surveyed.setdefault(finding.member_set, set()).add((time, finding.method))

        self.required = frozenset(
            step
            for index, time in enumerate(campaigns.required)
            for step in self._steps(time, None, ("campaigns", "required", index))
        )
        """The steps at which a campaign is paid for whatever the plan."""
        self.costs = np.full(self._clock.steps + 1, campaigns.cost)
        """The cost of a campaign at each step, not discounted."""
        for index, dated in enumerate(campaigns.costs):
            steps = self._steps(dated.time, dated.until, ("campaigns", "costs", index))
            self.costs[steps] = dated.cost
        self.allowed = self._allowed()
        """The steps at which a plan may inspect, in order."""
        self.windows = list(self._windows())
        self.duties = {name: list(self._duties(name)) for name in case.member_sets}

    @property
    def restricts(self) -> bool:
        """Whether any rule narrows the choice of plans, or adds to their cost."""
        narrowed = len(self.allowed) < len(self._clock.inspection_steps)
        return bool(narrowed or self.required or self.windows or any(self.duties.values()))

    def broken(
        self, held: Collection[int], visits: Mapping[str, Mapping[int, Choice]]
    ) -> list[str]:
        """The rules that a plan breaks, in words. `held` are the steps of its campaigns."""
        broken = [
            f"{self._label(step)} is not an allowed time for a campaign"
            for step in sorted(set(held) - set(self.allowed) - self.required)
        ]
        broken += [f"no campaign for {w.name}" for w in self.windows if w.steps.isdisjoint(held)]
        for name, duties in self.duties.items():
            missed = [duty.name for duty in duties if not duty.is_met(visits.get(name, {}))]
            broken += [f"'{name}' misses {duty}" for duty in dict.fromkeys(missed)]
        return broken

    def _label(self, step: int) -> str:
        return self._clock.label(self._clock.times[step])

    def _steps(self, time: Moment, until: Moment | None, path: KeyPath) -> list[int]:
        """The steps of a time or a window. None for one that is past, or at fault."""
        clock = self._clock
        try:
            if until is None:
                return [] if clock.is_past(time) else [clock.step_of(time)]
            if clock.time_of(until) < clock.time_of(time):
                raise ValueError("the window closes before it opens. Swap time and until.")
            steps = clock.steps_within(time, until)
            if (
                not steps
                and clock.age <= clock.time_of(time) <= clock.time_of(until) < clock.times[-1]
            ):
                raise ValueError("no step of the grid is in the window. Use a smaller time_step.")
        except ValueError as error:
            self.faults.append((path, str(error)))
            return []
        return steps

    def _allowed(self) -> tuple[int, ...]:
        given = self._case.campaigns.allowed
        if given is None:
            return tuple(self._clock.inspection_steps)
        steps = set(self.required)
        for index, entry in enumerate(given):
            window = entry if isinstance(entry, Window) else Window(time=entry)
            steps.update(self._steps(window.time, window.until, ("campaigns", "allowed", index)))
        return tuple(step for step in self._clock.inspection_steps if step in steps)

    def _duty(
        self, window: Window, path: KeyPath, what: str, done: Collection[float]
    ) -> Iterator[Duty]:
        """Nothing where the window is past, or has opened and holds a survey already."""
        steps = [k for k in self._steps(window.time, window.until, path) if k < self._clock.steps]
        if not steps:
            return
        opens = self._clock.time_of(window.time)
        closes = self._clock.time_of(window.time if window.until is None else window.until)
        if any(opens - 1e-6 <= time <= closes for time in done):
            return
        if closes >= self._clock.service_life and window.until is not None:
            return  # the asset leaves service before it falls due
        when = self._clock.label(opens)
        when = f"at {when}" if closes == opens else f"from {when} to {self._clock.label(closes)}"
        usable = frozenset(steps) & set(self.allowed)
        if not usable:
            self.faults.append((path, f"{what} {when} has no allowed time. Allow one."))
        yield Duty(usable, f"{what} {when}")

    def _windows(self) -> Iterator[Duty]:
        campaigns = self._case.campaigns
        done = {time for surveys in self._surveyed.values() for time, _ in surveys}
        for index, window in enumerate(campaigns.windows):
            yield from self._duty(window, ("campaigns", "windows", index), "the window", done)
        if campaigns.preset:
            cycle = class_cycle()
            for start in range(0, math.ceil(self._clock.service_life), cycle["years"]):
                for each in cycle["windows"]:
                    window = Window(time=start + each["opens"], until=start + each["closes"])
                    path = ("campaigns", "preset")
                    yield from self._duty(window, path, f"the {each['name']}", done)

    def _duties(self, name: str) -> Iterator[Duty]:
        members, surveys = self._case.member_sets[name], self._surveyed.get(name, set())
        booked: dict[KeyPath, Duty] = {}
        for index, each in enumerate(members.required):
            path = ("member_sets", name, "required", index)
            window = Window(time=each.time, until=each.until)
            done = [time for time, method in surveys if each.method in (None, method)]
            for duty in self._duty(
                window, path, f"the {each.method or 'required'} inspection", done
            ):
                booked[path] = Duty(duty.steps, duty.name, each.method)
        self.faults += _clashes(booked)
        yield from booked.values()
        if members.max_interval is not None:
            last = max((time for time, _ in surveys), default=self._clock.age)
            yield from self._intervals(name, members.max_interval, last)

    def _intervals(self, name: str, longest: float, last: float) -> Iterator[Duty]:
        """A longest interval holds if every stretch of that length has an inspection."""
        times, allowed = self._clock.times, np.array(self.allowed, dtype=np.intp)
        for step, time in [(-1, last), *enumerate(times)]:
            if time + longest >= times[-1] - 1e-3:
                continue
            later = allowed[allowed > step]
            steps = later[times[later] <= time + longest + 1e-3]
            if step < 0 and not len(steps) and last < self._clock.age:
                steps = later[:1]  # overdue, so due at the first chance
            if not len(steps):
                message = f"no campaign is possible within it after {self._clock.label(time)}."
                path = ("member_sets", name, "max_interval")
                self.faults.append((path, f"{message} Lengthen it, or allow more times."))
                return
            yield Duty(frozenset(steps.tolist()), f"its longest interval of {longest:g} years")


def _clashes(booked: Mapping[KeyPath, Duty]) -> Iterator[Fault]:
    """A set gets one method in a campaign, so some steps cannot serve more methods than that."""
    named = {path: duty for path, duty in booked.items() if duty.method and duty.steps}
    methods = len({duty.method for duty in named.values()})
    for steps in dict.fromkeys(duty.steps for duty in named.values() if len(duty.steps) < methods):
        within = {duty.method: path for path, duty in named.items() if duty.steps <= steps}
        if len(within) > len(steps):
            *others, last = paths = list(within.values())
            yield (
                last,
                f"{named[last].name} clashes with {' and '.join(named[x].name for x in others)}: "
                f"a set gets one method in a campaign. Move one of the {len(paths)}, or remove it.",
            )
            return
