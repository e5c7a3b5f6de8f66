"""The sets of campaign steps that lie near a given one."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from hullwise.lifecycle.rules import Rules

Places = Sequence[float]
"""Campaigns as positions in the list of allowed steps, in order."""


class Calendar:
    """Turns any wish for campaign steps into steps that the rules accept."""

    def __init__(self, rules: Rules, discount: Sequence[float]) -> None:
        self.allowed = rules.allowed
        self.place_of = {step: place for place, step in enumerate(self.allowed)}
        self.required = rules.required & set(self.allowed)
        self.prices = rules.costs * np.asarray(discount)
        duties = [*rules.windows, *(duty for each in rules.duties.values() for duty in each)]
        self._windows = sorted({duty.steps for duty in duties}, key=lambda s: (max(s), sorted(s)))

    def steps_at(self, places: Iterable[float]) -> tuple[int, ...]:
        rounded = {round(place) for place in places}
        return self.completed(self.allowed[p] for p in rounded if 0 <= p < len(self.allowed))

    def completed(self, steps: Iterable[int]) -> tuple[int, ...]:
        """With the required steps, and the cheapest and latest step of each window left empty."""
        held = {*steps, *self.required}
        for window in self._windows:
            if window.isdisjoint(held):
                held.add(min(window, key=lambda step: (self.prices[step], -step)))
        return tuple(sorted(held))


def spread(count: int, places: int) -> Iterator[Places]:
    """Evenly spaced campaigns, over the whole life and over its later and earlier parts."""
    for first, last in ((0.0, 1.0), (0.25, 1.0), (0.55, 1.0), (0.0, 0.6)):
        yield np.linspace(first * places - 1, last * places, count + 2)[1:-1].tolist()


def _shifted(places: Places, start: int, end: int, by: int) -> Places:
    return [*places[:start], *(place + by for place in places[start:end]), *places[end:]]


def _respaced(places: Places, count: int, total: int) -> Iterator[Places]:
    """The same rhythm with another number of campaigns: within the same ends, and wider."""
    if count < 1 or not places:
        return
    marks = np.array([-1, *places, total], dtype=float)
    yield np.interp(np.linspace(0, len(places) + 1, count + 2), range(len(marks)), marks)[
        1:-1
    ].tolist()
    yield np.interp(np.linspace(0, len(places) - 1, count), range(len(places)), places).tolist()


def _strides(total: int) -> list[int]:
    """On a fine grid a campaign may have far to go."""
    return [2**power for power in range(12) if power == 0 or 2**power <= total / 20]


def near(places: Places, total: int) -> Iterator[Places]:
    """One campaign moved, or all before or after one; one more, or one fewer, evened out."""
    count = len(places)
    for by in [sign * stride for stride in _strides(total) for sign in (-1, 1)]:
        for index in range(count):
            yield _shifted(places, index, index + 1, by)
            yield _shifted(places, index, count, by)
            yield _shifted(places, 0, index + 1, by)
    yield from _respaced(places, count - 1, total)
    yield from _respaced(places, count + 1, total)


def further(places: Places, total: int) -> Iterator[Places]:
    """Runs of campaigns moved; one dropped, added or split; two merged."""
    count, stride = len(places), _strides(total)[-1]
    marks = [-1, *places, total]
    for index in range(count):
        before, after = places[:index], places[index + 1 :]
        yield [*before, *after]
        for by in (-stride, stride):
            yield _shifted(places, index, index + 1, 2 * by)
            for end in range(index + 2, min(index + 6, count)):
                yield _shifted(places, index, end, by)
        last, this, following = marks[index : index + 3]
        yield [*before, this - (this - last) / 3, this + (following - this) / 3, *after]
        if after:
            for share in (0.4, 0.6):
                yield [*before, this + share * (following - this), *after[1:]]
    for index in range(count + 1):
        gap = marks[index + 1] - marks[index]
        for share in (0.5,) if gap < 4 else (0.5, 0.2, 0.8):
            yield [*places[:index], marks[index] + share * gap, *places[index:]]
