"""Numbers, times and lists as the terminal views word them."""

import math
from collections.abc import Sequence

from hullwise.lifecycle.clock import Clock
from hullwise.lifecycle.results import Miss, reliability_index

CURVES = {
    "annual_pf": "annual",
    "annual_pf_if_no_repair": "annual, no repair",
    "cumulative_pf": "cumulative",
    "interval_pf": "per interval",
}


def money(amount: float, scale: float) -> str:
    """With the decimals that give `scale`, the total of its table, four figures."""
    decimals = min(max(3 - math.floor(math.log10(abs(scale))), 0), 8) if scale else 0
    return f"{amount:.3e}" if abs(amount) >= 1e15 else f"{amount:z,.{decimals}f}"


def share(part: float, whole: float) -> str:
    return f"{100 * part / whole:z.1f} %" if whole else ""


def probability(value: float) -> str:
    return f"{value:.2e}" if value >= 1e-15 else "< 1e-15"


def index(value: float) -> str:
    return "> 7.9" if value < 1e-15 else f"{float(reliability_index(min(value, 1 - 1e-15))):z.2f}"


def year(time: float) -> str:
    return f"{round(time, 2):g}"


def when(clock: Clock, time: float) -> str:
    date = clock.date_of(time)
    return f"year {year(time)}" + (f" ({date})" if date else "")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def listed(names: Sequence[str], most: int | None) -> str:
    if most is None or len(names) <= most + 1:
        return ", ".join(names)
    return f"{', '.join(names[:most])} and {len(names) - most:,} more"


def missed(clock: Clock, miss: Miss) -> str:
    return (
        f"{miss.member_set or 'The system'}: the {CURVES.get(miss.curve, miss.curve)} target of "
        f"{probability(miss.limit)} is passed in {when(clock, miss.time)}, and the probability "
        f"reaches {probability(miss.highest)}."
    )
