"""What a deterioration model offers. Nothing outside this package knows one by its name."""

from abc import abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Protocol

import numpy as np
from pydantic import Field

from hullwise.arrays import Array
from hullwise.deterioration.table import Request, Table
from hullwise.probability.distributions import Distribution
from hullwise.schema import Fault, Model, Positive
from hullwise.sources import Default

SizeMeasure = Literal["depth", "length", "wastage"]
DamageKind = Literal["crack", "corrosion"]
Thickness = Annotated[Positive, Field(le=500)]
"""mm"""
Values = dict[str, Array]
"""What members drew, by name. The first axis runs over members."""


@dataclass(frozen=True)
class Damage:
    """One size that a member carries."""

    kind: DamageKind | None
    critical_size: float
    """The typical size at failure [mm]."""
    measure: SizeMeasure | None = None
    gauged: bool = True
    """Whether a gauging reads it. Of several damages it reads one."""


@dataclass(frozen=True)
class PlateThickness:
    """The thicknesses [mm] by which a gauged plate is judged."""

    as_built: float
    renewal: float
    substantial: float
    """Between this and `renewal`, corrosion is substantial."""

    @property
    def allowed_wastage(self) -> float:
        return round(self.as_built - self.renewal, 9)


@dataclass(frozen=True)
class LimitState:
    """An uninspected member has failed by `age` where `margin(values, age)` is 0 or less."""

    variables: dict[str, Distribution]
    margin: Callable[[Values, Array], Array]


class Sampler(Protocol):
    """The simulator's source of random numbers."""

    rng: np.random.Generator

    def __call__(self, quantity: Distribution, count: int) -> Array: ...


class Deterioration(Model):
    """How a member's damage grows, and when it fails."""

    size_measure: SizeMeasure | None = None
    """What the sizes measure. It lets a PoD curve in another measure be converted or refused."""
    aspect_ratio: Positive | None = None
    """Crack depth over half length, a/c. It converts between depth and length."""

    @property
    @abstractmethod
    def damages(self) -> tuple[Damage, ...]: ...

    @abstractmethod
    def table(self, request: Request) -> Table:
        """The model as a finite table, for the evaluator."""

    @abstractmethod
    def draw(self, sample: Sampler, count: int, horizon: float) -> Values:
        """New members, for the simulator. `life` is the age at which each fails.

        It may be infinite beyond `horizon`. `nominal_life`, where it differs, is what
        `Table.lives` holds.
        """

    @abstractmethod
    def sizes(self, values: Values, age: Array) -> list[Array]:
        """The size of each damage [mm] at `age`, which broadcasts against the members."""

    @property
    def has_paths(self) -> bool:
        """Whether the states of the table are whole paths, with a life each."""
        return False

    @abstractmethod
    def slowed(self, kind: DamageKind | None, factor: float) -> dict[str, Any]:
        """The keys to replace so that one of its `damages` takes `factor` times as long."""

    def limit_state(self) -> LimitState | None:
        """The model as a smooth limit state, where it has such a form."""
        return None

    def plate_thickness(self) -> PlateThickness | None:
        """Where the member is a plate whose size is its wastage."""
        return None

    def defaults(self) -> tuple[Default, ...]:
        """The values that the model supplied itself, with their sources."""
        return ()

    def doubts(self) -> Iterable[Fault]:
        """What is legal in the model but deserves a warning."""
        return ()
