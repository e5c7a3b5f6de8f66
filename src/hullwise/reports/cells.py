"""Values as table cells: worded for a page, and at full precision for a workbook."""

import datetime

from hullwise.lifecycle.results import plain_time, reliability_index
from hullwise.reports import wording
from hullwise.reports.pages import Cell


def money(amount: float, scale: float) -> Cell:
    places = "." + "0" * wording.decimals(scale)
    return Cell(wording.money(amount, scale), amount, "#,##0" + places.rstrip("."))


def share(part: float, whole: float) -> Cell:
    return Cell(wording.share(part, whole), part / whole if whole else None, "0.0%")


def probability(value: float) -> Cell:
    return Cell(wording.probability(value), value, "0.00E+00")


def index(pf: float) -> Cell:
    exact = float(reliability_index(pf)) if 1e-15 <= pf < 1 else None
    return Cell(wording.index(pf), exact, "0.00")


def count(number: int) -> Cell:
    return Cell(f"{number:,}", number, "#,##0")


def expected(number: float) -> Cell:
    return Cell(wording.expected(number), number, "0.0E+00" if 0 < number < 0.1 else "#,##0.00")


def number(value: float | None) -> Cell:
    """As it was typed, short of the last bits of rounding."""
    return Cell("") if value is None else Cell(f"{value:.12g}", value)


def year(time: float) -> Cell:
    return Cell(wording.year(time), plain_time(time), "0.00" if time % 1 else "0")


def date(day: datetime.date | None) -> Cell:
    # A hyphen would let a page break the date in two, so it stands in a column that never wraps.
    return Cell(str(day or ""), day, "yyyy-mm-dd")


def verdict(met: bool, good: str = "met", bad: str = "MISSED") -> Cell:
    return Cell(good if met else bad, alert=not met)
