"""The `system` of a case: what must work, what its loss costs, and its target."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    Field,
    TypeAdapter,
    WrapValidator,
    field_validator,
    model_validator,
)

from hullwise.lifecycle.member_set import Limit
from hullwise.probability.distributions import Distribution, Random
from hullwise.schema import (
    Count,
    Fault,
    KeyPath,
    Model,
    Name,
    NonNegative,
    Probability,
    refuse,
)

MAX_COPIES = 1000

_LISTS = ("of", "all_of", "any_of")
_NAME = TypeAdapter[str](Name)


def _name_or_node(value: object, handler: object) -> "str | Node":
    """Picks the branch itself, so that a mistake is reported once and not for each."""
    if isinstance(value, Mapping | Node):
        return Node.model_validate(value)
    if isinstance(value, list | tuple):
        raise ValueError("a list is not an item. Write it as {all_of: [...]} or {any_of: [...]}.")
    return _NAME.validate_python(value)


class Node(Model):
    """Works while enough of its items do. The name of a set stands for each of its members."""

    at_least: Count | None = None
    """How many of the items under `of` must work."""
    strength: Random | None = None
    """What each item can carry. Those that work share the system's `load` equally."""
    of: "tuple[Item, ...] | None" = None
    """The items, with `at_least` or `strength`."""
    all_of: "tuple[Item, ...] | None" = None
    """Items that must all work."""
    any_of: "tuple[Item, ...] | None" = None
    """Items of which one must work."""
    copies: Annotated[Count, Field(le=MAX_COPIES)] = 1
    """The node stands for this many like items, which share out its sets' members equally."""

    @classmethod
    def faults_between_keys(cls, data: Mapping[str, Any]) -> Iterable[Fault]:
        given = {key for key, value in data.items() if value is not None}
        lists = [key for key in _LISTS if key in given]
        rules = [key for key in ("at_least", "strength") if key in given]
        if len(lists) > 1:
            yield (lists[1],), f"the node has `{lists[0]}` too. Nest one node in the other."
        elif lists == ["of"] and not rules:
            yield ("of",), "how many must work is not given. Add `at_least`, or use `all_of`."
        elif lists and lists != ["of"] and rules:
            yield (rules[0],), f"this goes with `of`. Write `of` in place of `{lists[0]}`."
        elif not lists and given <= cls.model_fields.keys():
            yield (), "the node has no items. Give `at_least` with `of`, or `all_of`, or `any_of`."
        for key in lists:
            if isinstance(data[key], list | tuple) and not data[key]:
                yield (key,), "the list is empty. Name a set or a node in it."

    @field_validator("strength")
    @classmethod
    def _check_strength(cls, strength: Distribution | None) -> Distribution | None:
        if strength is not None and strength.expectation <= 0:
            raise ValueError("an item must be able to carry something. Give a value above 0.")
        return strength

    @property
    def key(self) -> str:
        """The key under which the items stand."""
        return next(key for key in _LISTS if getattr(self, key) is not None)

    @property
    def items(self) -> "tuple[str | Node, ...]":
        return self.of or self.all_of or self.any_of or ()

    def needed(self, size: int) -> int:
        """How many of its `size` items must work, whatever the load."""
        return size if self.all_of else self.at_least or 1

    def walk(self, path: KeyPath = (), copies: int = 1) -> "Iterator[tuple[KeyPath, Item, int]]":
        """This node and all items under it, each with its path and the copies that it is in."""
        copies *= self.copies
        yield path, self, copies
        for index, item in enumerate(self.items):
            if isinstance(item, Node):
                yield from item.walk((*path, self.key, index), copies)
            else:
                yield (*path, self.key, index), item, copies

    @property
    def sets(self) -> list[str]:
        return [item for _, item, _ in self.walk() if isinstance(item, str)]


Item = Annotated[str | Node, WrapValidator(_name_or_node)]


class Consequence(Model):
    """A further cost of the system's failure. A number alone is its cost."""

    cost: NonNegative
    """currency: if it follows."""
    probability: Probability = 1.0
    """The chance that it follows, given that the system fails."""


def _number_as_cost(value: object) -> object:
    return value if isinstance(value, Mapping | Consequence) else {"cost": value}


class SystemFailure(Model):
    """What the loss of the system costs, once, beside the failures of its members."""

    cost: NonNegative | None = None
    """currency: of the loss itself."""
    consequences: dict[Name, Annotated[Consequence, BeforeValidator(_number_as_cost)]] = Field(
        default_factory=dict
    )
    """Further costs by kind, such as lives, pollution and downtime. `cost` is the kind `loss`."""

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.cost is None and not self.consequences:
            refuse([(("cost",), "the failure has no cost. Give `cost` or `consequences`.")])
        if self.cost is not None and "loss" in self.consequences:
            refuse([(("cost",), "`consequences` has the loss too. Give it once.")])
        return self

    @property
    def kinds(self) -> dict[str, Consequence]:
        loss = {} if self.cost is None else {"loss": Consequence(cost=self.cost)}
        return loss | self.consequences

    @property
    def expected_cost(self) -> float:
        return sum(each.cost * each.probability for each in self.kinds.values())


class SystemTarget(Model):
    """Limits on the chance that the system fails."""

    annual_pf: Limit | None = None
    """The highest chance of failure in any year."""
    cumulative_pf: Limit | None = None
    """The highest chance of failure from today to the end of the service life."""

    @property
    def limits(self) -> dict[str, float]:
        """Each limit, by the name of the curve that it bounds."""
        return {curve: limit for curve, limit in self if limit is not None}


class System(Model):
    """The structure as a whole. Its sets' `correlation` is through one factor that all share."""

    works_while: Node
    """What must work for the structure to stand."""
    failure: SystemFailure
    """What the loss of the system costs."""
    target: SystemTarget = SystemTarget()
    """Limits on the chance that the system fails."""
    load: Random | None = None
    """The highest load in a year, on all nodes that have a `strength`, and in its unit."""

    @property
    def sets(self) -> list[str]:
        """The member sets in the system, in the order in which it names them."""
        return self.works_while.sets
