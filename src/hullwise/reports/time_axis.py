"""The axis of time that a case's charts share: calendar years where it has dates."""

import datetime

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from hullwise.lifecycle.clock import Clock

_MOST_TICKS = 9
_MONTHS = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200)


def time_axis(axes: Axes, clock: Clock, start: float | None = None) -> None:
    """From `start`, or else today, to the end. The data stay in years of service."""
    low, high = clock.age if start is None else start, clock.service_life
    margin = (high - low) / 60
    first, last = clock.date_of(low), clock.date_of(high)
    if first and last:
        # A month's label is longer than a year's.
        fitting = (m for m in _MONTHS if 12 * (high - low) / m <= (_MOST_TICKS if m >= 12 else 5))
        months = next(fitting, _MONTHS[-1])
        days = [
            day
            for month in range(12 * first.year, 12 * last.year + 12)
            if month % months == 0
            and first <= (day := datetime.date(month // 12, month % 12 + 1, 1)) <= last
        ]
        labels = [day.isoformat()[: 4 if months >= 12 else 7] for day in days]
        axes.set_xticks([clock.time_of(day) for day in days], labels)
        axes.set_xlabel(f"Date [start of the {'year' if months >= 12 else 'month'}]")
    else:
        axes.xaxis.set_major_locator(MaxNLocator(_MOST_TICKS - 1, steps=[1, 2, 5, 10]))
        axes.set_xlabel("Time in service [years]")
    axes.set_xlim(low - margin, high + margin)
