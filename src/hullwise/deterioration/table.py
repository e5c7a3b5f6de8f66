"""The finite table that every deterioration model compiles to."""

from dataclasses import dataclass

from hullwise.arrays import Array

FINEST_LEVEL = 6


@dataclass(frozen=True)
class Request:
    """What the table is wanted for."""

    ages: Array
    """Member ages [years], increasing from 0."""
    level: int = 1
    """Resolution, from 0 to FINEST_LEVEL. Each level has about twice the states of the last."""
    breaks: tuple[float, ...] = ()
    """Sizes at which the outcome of an inspection changes abruptly. 0 is the start of damage."""
    bends: tuple[float, ...] = ()
    """Sizes at which it changes fast, but smoothly."""
    evenly: bool = False
    """Asks for paths spread over all the draws: good for quantiles of size, and not for risks."""
    certain: bool = False
    """Some inspection is all but sure to catch damage as soon as it passes a size."""


@dataclass(frozen=True)
class Table:
    """States with weights: whole growth paths, or bins with transition matrices."""

    ages: Array
    weights: Array
    """The chance of each state when new."""
    sizes: Array
    """[damage, age, state] in mm, for a member that has not failed."""
    failing: Array
    """[step, state]: the chance that a member that is sound at one age fails by the next."""
    surviving: Array
    """1 − failing, kept apart because either may be tiny."""
    transitions: Array | None = None
    """[step, from, to] among the survivors. None where a state is a path."""
    lives: Array | None = None
    """The nominal life of each path, by which members are ranked under a shared factor."""
    exact: bool = False
    """True where a finer level would give the same table."""
    scattered: bool = False
    """True where the states are a net of points, whose error falls slowly and unevenly."""
