"""The plans of many assets as one calendar, and as a budget and a risk for each year."""

import datetime
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal

from hullwise.errors import Problem
from hullwise.fleet.asset_plan import AssetPlan, Step
from hullwise.lifecycle.clock import Clock, years_between
from hullwise.lifecycle.results import plain_time
from hullwise.version import STAMP

Status = Literal["planned", "bad input", "no plan", "failed"]
BUDGET = ("campaigns", "inspection", "repair", "design")
RISK = ("failure", "system_failure")
_ROUNDING = 1e-6  # years


@dataclass(frozen=True)
class Asset:
    """One case file. Only one that is `planned` has a plan; the others have a reason."""

    file: str
    """From the fleet's folder."""
    status: Status
    name: str | None = None
    currency: str | None = None
    plan: AssetPlan | None = field(default=None, repr=False)
    reason: str | None = None
    warnings: tuple[Problem, ...] = ()

    @property
    def steps(self) -> tuple[Step, ...]:
        return self.plan.steps if self.plan else ()

    def to_dict(self) -> dict[str, Any]:
        row = {key: getattr(self, key) for key in ("file", "name", "status", "reason", "currency")}
        if self.plan:
            row |= {"cost": self.plan.cost.to_dict(), "lower_bound": self.plan.lower_bound}
            row["designs"] = self.plan.designs
        return row | {"warnings": [str(warning) for warning in self.warnings]}


@dataclass(frozen=True)
class Booking:
    """One campaign on one asset."""

    asset: Asset
    step: Step
    date: datetime.date | None
    wait: float
    """years from the asset's today"""

    def to_dict(self) -> dict[str, Any]:
        return {
            "date": self.date and str(self.date),
            "years_from_today": plain_time(self.wait),
            "file": self.asset.file,
            "name": self.asset.name,
            "time": plain_time(self.step.time),
            "inspections": [
                {key: value for key, value in vars(each).items() if value is not None}
                for each in self.step.inspections or ()
            ],
            "budget": self.step.budget,
            "currency": self.asset.currency,
        }


@dataclass
class Year:
    """The assets that share a currency, in one year. Money is expected, and not discounted."""

    year: int
    """Of the calendar. In a fleet without dates, 1 is the year that starts today."""
    currency: str | None
    held: int = 0
    """How many campaigns."""
    costs: dict[str, float] = field(default_factory=lambda: dict.fromkeys(BUDGET + RISK, 0.0))
    annual_pf: float = 0.0
    """Of the worst member of any asset."""
    worst_asset: str | None = None
    system_annual_pf: float | None = None

    @property
    def budget(self) -> float:
        return sum(self.costs[part] for part in BUDGET)

    @property
    def risk(self) -> float:
        return sum(self.costs[part] for part in RISK)

    def to_dict(self) -> dict[str, Any]:
        return {
            "year": self.year,
            "currency": self.currency,
            "campaigns_held": self.held,
            "budget": self.budget,
            "risk": self.risk,
            **self.costs,
            "annual_pf": self.annual_pf,
            "worst_asset": self.worst_asset,
            "system_annual_pf": self.system_annual_pf,
        }


@dataclass(frozen=True)
class FleetPlan:
    assets: tuple[Asset, ...]
    """In the order of their files."""
    as_of: datetime.date | None = None
    """Today, for the cases that have no dates."""
    resumed: int = 0
    """How many assets an earlier run had finished."""
    inputs: frozenset[Path] = field(default=frozenset(), repr=False)
    """Every file that was read."""

    @cached_property
    def planned(self) -> list[Asset]:
        return [asset for asset in self.assets if asset.plan]

    @cached_property
    def today(self) -> datetime.date | None:
        """`as_of`, or else the latest today of any case. None for a fleet without dates."""
        own = [date for asset in self.planned if (date := asset.steps[0].date)]
        return self.as_of or max(own, default=None)

    @property
    def warnings(self) -> list[Problem]:
        """Those on the fleet as a whole."""
        found = []
        undated = [asset.file for asset in self.planned if asset.steps[0].date is None]
        if undated and self.today and not self.as_of:
            message = (
                f"the case has no dates, so its today is taken as {self.today}, the latest in the "
                "fleet. Give it `built`, or give --as-of."
            )
            found.append(Problem(message, file=undated[0], more=len(undated) - 1))
        past = [each for each in self.calendar if self.as_of and each.date < self.as_of]  # type: ignore[operator]
        if past:
            message = (
                f"the campaign of {past[0].date} is before --as-of, because the case's own today "
                "is earlier. Add the findings since then, and move its `as_of`."
            )
            found.append(Problem(message, file=past[0].asset.file, more=len(past) - 1))
        return found

    def _date(self, asset: Asset, step: Step) -> datetime.date | None:
        return step.date or Clock(1, 1, built=self.today).date_of(_wait(asset, step))

    @cached_property
    def calendar(self) -> list[Booking]:
        """Every campaign of the fleet, the earliest first."""
        bookings = [
            Booking(asset, step, self._date(asset, step), _wait(asset, step))
            for asset in self.planned
            for step in asset.steps
            if step.inspections is not None
        ]
        return sorted(bookings, key=lambda each: each.date.toordinal() if each.date else each.wait)

    @cached_property
    def years(self) -> list[Year]:
        """Currencies are never added up: each has its own rows."""
        years: dict[tuple[str, int], Year] = {}
        for asset in self.planned:
            self._add(asset, years)
        return [years[key] for key in sorted(years)]

    def _add(self, asset: Asset, years: dict[tuple[str, int], Year]) -> None:
        def row(year: int) -> Year:
            if (key := (asset.currency or "", year)) not in years:
                years[key] = Year(year, asset.currency)
            return years[key]

        places = [_place(self._date(asset, step), _wait(asset, step)) for step in asset.steps]
        if asset.plan:
            row(places[0][0]).costs["design"] += asset.plan.cost.design
        for step, (year, _) in zip(asset.steps, places, strict=True):
            if step.inspections is not None:
                row(year).held += 1
                for part in ("campaigns", "inspection", "repair"):
                    row(year).costs[part] += getattr(step, part)
        # Failures happen all through a step, which may span the turn of a year, or several.
        for step, ((_, start), (_, end)) in zip(asset.steps[1:], pairwise(places), strict=True):
            for year, share in _shares(start, end):
                each = row(year)
                for part in RISK:
                    each.costs[part] += share * getattr(step, part)
                if step.annual_pf > each.annual_pf:
                    each.annual_pf, each.worst_asset = step.annual_pf, asset.file
                if step.system_annual_pf is not None:
                    each.system_annual_pf = max(each.system_annual_pf or 0, step.system_annual_pf)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            **STAMP,
            "as_of": self.today and str(self.today),
            "assets": [asset.to_dict() for asset in self.assets],
            "calendar": [booking.to_dict() for booking in self.calendar],
            "years": [year.to_dict() for year in self.years],
            "warnings": [str(warning) for warning in self.warnings],
        }


def _wait(asset: Asset, step: Step) -> float:
    return round(step.time - asset.steps[0].time, 9)


def _place(date: datetime.date | None, wait: float) -> tuple[int, float]:
    """The year that pays for a moment, and the moment on an axis where year n starts at n."""
    if date is None:
        return max(math.ceil(wait - _ROUNDING), 1), wait + 1
    return date.year, date.year + years_between(datetime.date(date.year, 1, 1), date)


def _shares(start: float, end: float) -> Iterator[tuple[int, float]]:
    """The share of a span that lies in each year."""
    first = math.floor(start + _ROUNDING)
    edges = [start, *range(first + 1, math.ceil(end - _ROUNDING)), end]
    for year, (low, high) in enumerate(pairwise(edges), first):
        yield year, (high - low) / (end - start) if end > start else 1.0
