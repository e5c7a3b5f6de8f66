"""One message for each cause, however many rows have it."""

from collections.abc import Iterable
from dataclasses import replace

from hullwise.errors import Problem


def once_for_each_cause(problems: Iterable[Problem]) -> list[Problem]:
    """The first of the problems that differ only in their row, with a count of the others."""
    by_cause: dict[Problem, list[Problem]] = {}
    for problem in dict.fromkeys(problems):
        by_cause.setdefault(replace(problem, line=None, cell=None, more=0), []).append(problem)
    return [
        replace(same[0], more=sum(each.more + 1 for each in same) - 1) for same in by_cause.values()
    ]
