"""The formulas of a fault tree's gates, and the order in which they depend on each other."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from hullwise.errors import InputError, unknown

OPERATORS: dict[str, int | None] = {
    **dict.fromkeys(("and", "or", "nand", "nor", "xor", "atleast", "cardinality")),
    "not": 1,
    "imply": 2,
    "iff": 2,
}
"""With the number of arguments that each takes, where it is fixed."""


@dataclass(frozen=True)
class Formula:
    """An operator over names of gates and events, constants, and further formulas."""

    operator: str
    arguments: tuple["Formula | str | bool", ...]
    at_least: int = 0
    """For `atleast` and `cardinality`."""
    at_most: int = 0
    """For `cardinality`."""

    def __post_init__(self) -> None:
        if self.operator not in OPERATORS:
            raise InputError(unknown("operator", self.operator, OPERATORS))
        count, needed = len(self.arguments), OPERATORS[self.operator]
        if count == 0 or needed not in (None, count):
            raise InputError(f"'{self.operator}' has {count} arguments. Give {needed or 'some'}.")
        if self.operator == "atleast" and not 1 <= self.at_least <= count:
            raise InputError(f"min is {self.at_least}. Give a number from 1 to {count}.")
        if self.operator == "cardinality" and not 0 <= self.at_least <= self.at_most <= count:
            raise InputError(f"min and max do not fit. Give 0 <= min <= max <= {count}.")

    def names(self) -> Iterator[str]:
        for argument in self.arguments:
            if isinstance(argument, Formula):
                yield from argument.names()
            elif isinstance(argument, str):
                yield argument


class CycleError(InputError):
    """Definitions that depend on themselves."""

    def __init__(self, loop: list[str]) -> None:
        self.loop = loop
        shown = loop if len(loop) <= 12 else [*loop[:6], "...", *loop[-5:]]
        super().__init__(f"'{loop[0]}' depends on itself: {' > '.join(shown)}. Break the loop.")


def depth_first(starts: Iterable[str], needs: Callable[[str], Iterable[str]]) -> list[str]:
    """Every name that `starts` lead to, each after all that it needs. Any depth is safe."""
    done: dict[str, None] = {}
    path: dict[str, None] = {}
    waiting = [iter(starts)]
    while waiting:
        name = next(waiting[-1], None)
        if name is None:
            waiting.pop()
            if path:
                done[path.popitem()[0]] = None
        elif name in path:
            trail = list(path)
            raise CycleError([*trail[trail.index(name) :], name])
        elif name not in done:
            path[name] = None
            waiting.append(iter(needs(name)))
    return list(done)
