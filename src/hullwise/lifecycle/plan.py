"""A plan: the campaigns, and what is done to each set in each."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from hullwise.errors import InputError


@dataclass(frozen=True)
class Choice:
    """How a set is inspected. `repair` and `threshold` are None for the set's own repair."""

    method: str
    repair: str | None = None
    threshold: float | None = None

    def __str__(self) -> str:
        threshold = None if self.threshold is None else f"from {self.threshold:g} mm"
        extras = ", ".join(part for part in (self.repair, threshold) if part)
        return f"{self.method} ({extras})" if extras else self.method


@dataclass(frozen=True)
class Inspection:
    member_set: str
    method: str
    repair: str | None = None
    threshold: float | None = None

    @property
    def choice(self) -> Choice:
        return Choice(self.method, self.repair, self.threshold)


@dataclass(frozen=True)
class Campaign:
    """One with no inspections is still held, and paid for, as a survey window may demand."""

    time: float
    inspections: tuple[Inspection, ...] = ()


@dataclass(frozen=True)
class Plan:
    """Iterating over a plan gives its campaigns."""

    campaigns: tuple[Campaign, ...] = ()
    designs: Mapping[str, str] = field(default_factory=dict)
    """The design that is chosen, for each set that is not built as the case describes it."""

    @classmethod
    def of(
        cls, rows: Iterable[tuple[float, str, str]], designs: Mapping[str, str] | None = None
    ) -> "Plan":
        """A plan from rows of (time, member set, method)."""
        by_time: dict[float, list[Inspection]] = {}
        for row in rows:
            try:
                time, member_set, method = row
            except (TypeError, ValueError):
                raise InputError(f"{row!r} is no row. Give (time, member set, method).") from None
            by_time.setdefault(time, []).append(Inspection(member_set, method))
        campaigns = (Campaign(time, tuple(by_time[time])) for time in sorted(by_time))
        return cls(tuple(campaigns), dict(designs or {}))

    def __iter__(self) -> Iterator[Campaign]:
        return iter(self.campaigns)

    def __len__(self) -> int:
        return len(self.campaigns)

    def __bool__(self) -> bool:
        """Always true: one with no campaigns is still a plan, and may choose designs."""
        return True
