"""What makes a system invalid in its case, and what deserves a warning."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from hullwise.errors import unknown
from hullwise.lifecycle.system.schema import MAX_COPIES, Node
from hullwise.schema import Fault, KeyPath

if TYPE_CHECKING:
    from hullwise.lifecycle.case import Case

MAX_SPARE = 500
"""On the lesser of the items that a node needs and those that it can lose."""
MAX_CARRIERS = 100
"""On the items of the nodes that have a strength, counting copies of a node once."""

_ROOT = ("system", "works_while")
# Assumed limits of the plausible. They raise warnings and enter no result.
_OVERLOADED = 0.1
_LOOSE_TARGET = 0.5
_NAMES_LISTED = 5


def size_of(case: "Case", node: Node, copies: int) -> int:
    """The items in one of the `copies` of the node."""
    return sum(
        item.copies if isinstance(item, Node) else case.member_sets[item].count // copies
        for item in node.items
    )


def _nodes(case: "Case", root: Node) -> Iterator[tuple[KeyPath, Node, int]]:
    for path, item, copies in root.walk(_ROOT):
        if isinstance(item, Node):
            yield path, item, size_of(case, item, copies)


def system_faults(case: "Case") -> Iterator[Fault]:
    if case.system is None:
        return
    root = case.system.works_while
    if faults := list(_set_faults(case, root)):
        yield from faults
        return
    carriers = 0
    for path, node, size in _nodes(case, root):
        needed = node.needed(size)
        if needed > size:
            message = f"{needed} must work, but there are only {size}. Give {size} or fewer."
            yield (*path, "at_least"), message
        elif min(needed, size - needed) > MAX_SPARE:
            message = f"the node needs over {MAX_SPARE} items and can lose as many, which is the"
            yield (*path, "at_least"), f"{message} limit. Group the members into `copies`."
        if node.strength is not None:
            carriers += size
            if case.system.load is None:
                yield (*path, "strength"), "the system has no `load` to carry. Add it."
    if case.system.load is not None and not carriers:
        yield ("system", "load"), "no node carries it. Give a node a `strength`, or remove it."
    elif carriers > MAX_CARRIERS:
        message = f"{carriers} items carry it, over the limit of {MAX_CARRIERS}."
        yield ("system", "load"), f"{message} Group the members into `copies`."


def _set_faults(case: "Case", root: Node) -> Iterator[Fault]:
    if root.copies > 1:
        message = "how many copies must work is not given. Put the node inside another:"
        yield (*_ROOT, "copies"), f"{message} {{at_least: 9, of: [{{copies: 12, ...}}]}}."
    named = set()
    for path, item, copies in root.walk(_ROOT):
        if isinstance(item, Node):
            if copies > MAX_COPIES >= copies // item.copies:
                message = f"this makes {copies:,} copies in all, over the limit of {MAX_COPIES:,}."
                yield (*path, "copies"), f"{message} Use fewer."
        elif item not in case.member_sets:
            yield path, unknown("member set", item, case.member_sets)
        elif item in named:
            yield path, f"'{item}' is named twice in the system. Name it once, or split the set."
        elif (count := case.member_sets[item].count) % copies:
            message = f"the {count} members of '{item}' cannot be shared equally among {copies}"
            yield path, f"{message} copies. Make its count, that of all copies, a multiple of that."
        if isinstance(item, str):
            named.add(item)


def system_doubts(case: "Case") -> Iterator[Fault]:
    if (system := case.system) is None:
        return
    inside = set(system.sets)
    if outside := [f"'{name}'" for name in case.member_sets if name not in inside]:
        more = len(outside) - _NAMES_LISTED
        listed = ", ".join(outside[:_NAMES_LISTED]) + (f" and {more} more" if more > 0 else "")
        message = f"the system leaves out {listed}. A set outside it carries only its own failure"
        yield _ROOT, f"{message} cost. Add it if the structure depends on it."
    surveyed = {finding.member_set for finding in case.findings}
    for path, item, copies in system.works_while.walk(_ROOT):
        if copies > 1 and isinstance(item, str) and item in surveyed:
            message = f"the members that the findings name in '{item}' are dealt to the copies in"
            yield path, f"{message} turn. If it matters where they are, give each copy its own set."
    correlated = [name for name in system.sets if case.member_sets[name].correlation]
    if len(correlated) > 1 and (told := [name for name in correlated if name in surveyed]):
        message = (
            "the system's sets share one factor, but findings update it only for their own set. "
            "If they were worse than expected, the other sets may be too: inspect or refit them."
        )
        yield ("member_sets", told[0], "correlation"), message
    for path, node, size in _nodes(case, system.works_while):
        if node.strength is None or system.load is None:
            continue
        if (chance := float(system.load.sf(size * node.strength.expectation))) > _OVERLOADED:
            message = (
                f"the load is above the strength of all {size} items in {chance:.0%} of years."
            )
            yield (*path, "strength"), f"{message} Check that both are in the same unit."
    if any(limit >= _LOOSE_TARGET for limit in system.target.limits.values()):
        message = "this allows failure more often than not. Give a probability, not a percentage."
        yield ("system", "target"), message
