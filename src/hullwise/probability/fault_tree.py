"""Fault trees: exact top-event probability, importances and minimal cut sets."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from math import comb, inf, prod

import numpy as np
from numpy.typing import ArrayLike

from hullwise.arrays import Array
from hullwise.errors import InputError, unknown
from hullwise.probability.fault_tree_cut_sets import CutSets, most_probable_cut_sets
from hullwise.probability.fault_tree_diagram import Diagram, build_diagram
from hullwise.probability.fault_tree_logic import Formula


@dataclass(frozen=True)
class CommonCause:
    """Like components that can also fail together, from one cause."""

    name: str
    members: tuple[str, ...]
    probability: float
    """Of one member, from all causes."""
    shares: Mapping[int, float]
    """By k, the share of that probability in which exactly k members fail together."""

    def events(self) -> dict[str, tuple[tuple[str, ...], float]]:
        """The independent events that stand for the group: whom each fails, and its share."""
        others = len(self.members) - 1
        return {
            f"[{' '.join(failed)}]": (failed, share / comb(others, k - 1))
            for k, share in self.shares.items()
            for failed in combinations(self.members, k)
        }


def greek_letter_shares(factors: list[float]) -> dict[int, float]:
    """Shares by the multiple Greek letter model, from its factors β, γ, ... for 2, 3, ..."""
    ladder = [1.0, *factors, 0.0]
    return {k: prod(ladder[:k]) * (1 - ladder[k]) for k in range(1, len(ladder))}


@dataclass(frozen=True)
class Importance:
    """How much one event matters. A ratio of 0 to 0 is None; a ratio to 0 is infinite."""

    event: str
    probability: float
    birnbaum: float
    """P(top | event) − P(top | no event)."""
    criticality: float | None
    """The share of P(top) that goes when the event cannot happen."""
    diagnosis: float | None
    """P(event | top)."""
    risk_achievement_worth: float | None
    """P(top | event) / P(top)."""
    risk_reduction_worth: float | None
    """P(top) / P(top | no event)."""


@dataclass(frozen=True)
class FaultTree:
    """Gates over independent basic events. The decision diagram is built once, on first use."""

    top: str
    gates: Mapping[str, Formula]
    basic_events: Mapping[str, float]
    common_causes: tuple[CommonCause, ...] = ()
    labels: Mapping[str, str] = field(default_factory=dict)

    @property
    def probabilities(self) -> dict[str, float]:
        """What `probability` lets a caller replace: basic events and common-cause groups."""
        return {**self.basic_events, **{g.name: g.probability for g in self.common_causes}}

    def probability(self, probabilities: Mapping[str, ArrayLike] | None = None) -> Array:
        """The exact probability of the top event.

        `probabilities` replace the tree's own, by the name of a basic event or a common-cause
        group. Arrays are broadcast together, and the result has their shape.
        """
        values = self._values(probabilities or {})
        shape = np.broadcast_shapes(*(value.shape for value in values.values()))
        rows = []
        for event in self._diagram.events:
            source, share = self._sources[event]
            value = values[source] * share
            rows.append(value.reshape(1) if value.size == 1 else np.broadcast_to(value, shape))
        flat = [row.reshape(-1) for row in rows]
        return self._diagram.probability(flat, prod(shape)).reshape(shape)

    def importances(self) -> list[Importance]:
        """Of every event that the top gate refers to, the most critical first."""
        chances = self._chances()
        top = float(self.probability())
        columns = (chances, *self._diagram.conditionals(chances))
        found = [
            Importance(
                event,
                chance,
                birnbaum,
                criticality=_ratio(birnbaum * chance, top) if top else None,
                diagnosis=_ratio(with_it * chance, top),
                risk_achievement_worth=_ratio(with_it, top),
                risk_reduction_worth=_ratio(top, without),
            )
            for event, chance, with_it, without, birnbaum in zip(
                self._diagram.events, *(column.tolist() for column in columns), strict=True
            )
        ]
        # Rounded, so that events that are equal by symmetry come in the order of their names.
        return sorted(found, key=lambda i: (-float(f"{i.criticality or 0:.10e}"), i.event))

    def cut_sets(self, limit: int = 100) -> CutSets:
        """The number of minimal cut sets, and the `limit` most probable."""
        return most_probable_cut_sets(self._diagram, self._chances(), limit)

    def _values(self, given: Mapping[str, ArrayLike]) -> dict[str, Array]:
        own = self.probabilities
        for name in sorted(given.keys() - own.keys()):
            for group in self.common_causes:
                if name in group.members:
                    raise InputError(f"'{name}' has a common cause. Set its group '{group.name}'.")
            raise InputError(unknown("basic event", name, own))
        values = {name: np.asarray(p, dtype=float) for name, p in {**own, **given}.items()}
        for name, value in values.items():
            if not np.all((value >= 0) & (value <= 1)):
                raise InputError(f"the probability of '{name}' must be between 0 and 1.")
        return values

    def _chances(self) -> Array:
        values = self._values({})
        sources = (self._sources[event] for event in self._diagram.events)
        return np.array([values[source] * share for source, share in sources], dtype=float)

    @cached_property
    def _sources(self) -> dict[str, tuple[str, float]]:
        """For each independent event, the probability that it is a share of, and that share."""
        sources = {name: (name, 1.0) for name in self.basic_events}
        for group in self.common_causes:
            sources |= {name: (group.name, share) for name, (_, share) in group.events().items()}
        return sources

    @cached_property
    def _diagram(self) -> Diagram:
        causes: dict[str, list[str]] = {}
        for group in self.common_causes:
            for event, (failed, _) in group.events().items():
                for member in failed:
                    causes.setdefault(member, []).append(event)
        members = {name: Formula("or", tuple(events)) for name, events in causes.items()}
        return build_diagram(self.top, {**self.gates, **members}, self._sources.keys())


def _ratio(above: float, below: float) -> float | None:
    if below:
        return above / below
    return inf if above else None
