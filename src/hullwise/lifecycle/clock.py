"""The planning grid: today, the steps up to the end of the service life, and their dates."""

import datetime
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from hullwise.arrays import Array

MAX_STEPS = 1200
_YEARS_OFF = 1e-3  # lets 4.083 stand for four years and a month
_DAYS_OFF = 4  # months differ in length, and the grid's steps do not


def _moment(value: object) -> float | datetime.date:
    if isinstance(value, datetime.date):
        return value.date() if isinstance(value, datetime.datetime) else value
    if isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value < 1e6:
        return float(value)
    try:
        return datetime.date.fromisoformat(value)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise ValueError("give years of service, such as 5, or a date: 2031-06-30.") from None


Moment = Annotated[
    float | datetime.date,
    PlainValidator(_moment, json_schema_input_type=float | datetime.date),
    PlainSerializer(lambda moment: moment),  # or else a date is converted twice, with a warning
]
"""Years since entry into service, or a date."""


def _anniversary(built: datetime.date, years: int) -> datetime.date:
    year = min(max(built.year + years, datetime.MINYEAR), datetime.MAXYEAR)
    day = 28 if (built.month, built.day) == (2, 29) and years else built.day
    return built.replace(year=year, day=day)


def years_between(built: datetime.date, date: datetime.date) -> float:
    """Whole years fall on anniversaries, whatever the leap days."""
    years = date.year - built.year - (date < _anniversary(built, date.year - built.year))
    last, following = _anniversary(built, years), _anniversary(built, years + 1)
    return years + (date - last).days / max((following - last).days, 365)


@dataclass(frozen=True)
class Clock:
    """Step 0 is today. Steps 1 to `steps` are the multiples of `time_step` after it."""

    service_life: float
    time_step: float
    age: float = 0.0
    discount_rate: float = 0.0
    built: datetime.date | None = None

    @cached_property
    def times(self) -> Array:
        """Years of service at each step, today first."""
        total = round(self.service_life / self.time_step)
        first = min(math.floor(self.age / self.time_step + 1e-6) + 1, total)
        grid = np.round(np.arange(first, total + 1) * self.service_life / total, 9)
        return np.concatenate([[self.age], grid])

    @property
    def steps(self) -> int:
        return len(self.times) - 1

    @property
    def today_on_grid(self) -> bool:
        return bool(abs(self.times[1] - self.age - self.time_step) < 1e-5 * self.time_step)

    @cached_property
    def discount(self) -> Array:
        return np.asarray((1 + self.discount_rate) ** -(self.times - self.age))

    @property
    def inspection_steps(self) -> range:
        """Nothing is inspected at the end, nor today on an asset that is new."""
        return range(0 if self.age > 0 else 1, self.steps)

    @cached_property
    def year_weights(self) -> Array:
        """[step, time]: the share of each step's failures that count in the year up to a time."""
        start, end = self.times[:-1], self.times[1:]
        if self.time_step > 1:
            return np.diag(1 / np.maximum(end - start, 1))
        overlap = np.minimum(end[:, None], end) - np.maximum(start[:, None], end - 1)
        return np.asarray(np.round(np.maximum(overlap, 0) / (end - start)[:, None], 6))

    def time_of(self, moment: Moment) -> float:
        if not isinstance(moment, datetime.date):
            return moment
        if self.built is None:
            raise ValueError("a date needs `built` in the case. Add it, or give years of service.")
        return years_between(self.built, moment)

    def date_of(self, time: float) -> datetime.date | None:
        if self.built is None:
            return None
        years = math.floor(time + 1e-9)
        last, following = _anniversary(self.built, years), _anniversary(self.built, years + 1)
        return last + datetime.timedelta(round((time - years) * (following - last).days))

    def label(self, time: float) -> str:
        date = self.date_of(time)
        return f"year {time:.5g}" + (f" ({date})" if date else "")

    def _slack(self, moment: Moment) -> float:
        slack = _DAYS_OFF / 365 if isinstance(moment, datetime.date) else _YEARS_OFF
        return min(slack, self.time_step / 4)

    def is_past(self, moment: Moment) -> bool:
        return self.time_of(moment) < self.age - self._slack(moment)

    def step_of(self, moment: Moment) -> int:
        """The step that falls on `moment`. A ValueError says why there is none."""
        time = self.time_of(moment)
        shown = str(moment) if isinstance(moment, datetime.date) else f"{time:g}"
        step = int(np.argmin(np.abs(self.times - time)))
        if abs(self.times[step] - time) <= self._slack(moment):
            return step
        if time < self.age:
            raise ValueError(f"{shown} is before today, {self.label(self.age)}. Remove it.")
        if time > self.service_life:
            end = self.label(self.service_life)
            raise ValueError(f"{shown} is after the end of the service life, {end}. Remove it.")
        after = int(np.searchsorted(self.times, time))
        around = " or ".join(self.label(each) for each in self.times[after - 1 : after + 1])
        raise ValueError(f"{shown} is off the grid. Use {around}, or a smaller time_step.")

    def steps_within(self, start: Moment, end: Moment) -> list[int]:
        """The steps from `start` to `end` at which there can be an inspection."""
        low, high = self.time_of(start) - self._slack(start), self.time_of(end) + self._slack(end)
        return [step for step in self.inspection_steps if low <= self.times[step] <= high]
