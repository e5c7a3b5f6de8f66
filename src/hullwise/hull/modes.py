"""The two ways in which a hull girder bends."""

from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T", covariant=True)

MODES = ("hogging", "sagging")


class ByMode(NamedTuple, Generic[T]):
    """A value for each way of bending. A moment is positive when it bends the hull that way."""

    hogging: T
    sagging: T
