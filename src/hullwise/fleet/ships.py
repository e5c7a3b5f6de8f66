"""A ship as a fleet list describes it. None always means that the list does not say."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from stdnum import imo as imo_numbers

from hullwise.fleet.spellings import ShipType

FlagList = Literal["white", "grey", "black"]
Performance = Literal["high", "medium", "low", "very low"]
Grade = Literal["good", "fair", "poor"]
Authority = Literal["paris", "tokyo", "other port state", "survey"]
"""`survey` is an inspection by class, flag, owner or charterer."""

DAYS_PER_YEAR = 365.25
_IMO = re.compile(r"(?:imo\W*(?:no|number)?\W*)?([0-9]{7})(?:\.0+)?", re.IGNORECASE)


def imo_number(text: str) -> str | None:
    """The seven digits of an IMO number, or None if it is none or its check digit is wrong."""
    match = _IMO.fullmatch(text.replace(" ", ""))
    if not match or match[1] == "0000000":
        return None
    return match[1] if imo_numbers.calc_check_digit(match[1]) == match[1][6] else None


@dataclass(frozen=True, slots=True)
class CoatingGrade:
    area: str | None
    """In lower case, as the user named it. None is the whole ship."""
    grade: Grade
    row: int = 0
    """The line in the table of inspections."""


@dataclass(frozen=True, slots=True)
class Gauging:
    """At least one of `wastage` and `wastage_fraction` is known."""

    area: str | None
    wastage: float | None
    """Thickness lost [mm], both surfaces together."""
    wastage_fraction: float | None = None
    """Thickness lost, as a fraction of the as-built thickness."""
    row: int = 0


@dataclass(frozen=True, slots=True)
class PastInspection:
    date: date
    authority: Authority | None = None
    deficiencies: int | None = None
    """At least as many as there are codes. 0 is a clean inspection."""
    deficiency_codes: tuple[str, ...] = ()
    """Paris MoU codes with their leading zeros: five digits, or two for a whole group."""
    detained: bool | None = None
    coating_grades: tuple[CoatingGrade, ...] = ()
    gaugings: tuple[Gauging, ...] = ()
    follow_up: bool = False
    """A return visit, which lists again what an earlier inspection found."""
    row: int = 0


@dataclass(frozen=True, slots=True)
class Ship:
    """Holds only what was given: `dimensions.estimate_dimensions` fills the gaps."""

    row: int = 0
    """The line in the file."""
    imo: str | None = None
    name: str = ""
    type: ShipType = ShipType.UNKNOWN
    type_as_given: str = ""
    year_built: int | None = None
    date_built: date | None = None
    """Only where the list gives the day."""
    gt: float | None = None
    dwt: float | None = None
    teu: float | None = None
    length: float | None = None
    """Overall [m]."""
    beam: float | None = None
    draught: float | None = None
    flag: str | None = None
    """ISO 3166 two-letter code. `spellings.flag_name` gives the name."""

    class_society: str | None = None
    """The usual abbreviation where it is known, else as given."""
    manager: str | None = None
    owner_changes: int | None = None
    trade_area: str | None = None
    """In lower case, as given; likewise `cargo`."""
    port_calls: float | None = None
    """Per year."""
    cargo: str | None = None
    time_in_ballast: float | None = None
    """A fraction."""
    persons: int | None = None
    """On board, crew and passengers."""
    passengers: int | None = None
    crew: int | None = None
    davit_lifeboats: int | None = None
    free_fall_lifeboats: int | None = None
    davit_liferafts: int | None = None

    # For the ship risk profiles. The counts cover 36 months, and override `inspections`.
    flag_list: FlagList | None = None
    flag_audited: bool | None = None
    class_performance: Performance | None = None
    class_recognised: bool | None = None
    company_performance: Performance | None = None
    last_inspection: date | None = None
    past_inspections: int | None = None
    past_detentions: int | None = None
    past_deficiencies: int | None = None
    past_inspections_over_five: int | None = None
    """Inspections with more than five deficiencies."""
    overriding_factor: bool | None = None
    unexpected_factor: bool | None = None

    inspections: tuple[PastInspection, ...] = ()
    """Oldest first. Empty if none is known, which is not the same as none made."""
    other: Mapping[str, str] = field(default_factory=dict, hash=False)
    """The list's other columns, by `spellings.folded` header."""
    notes: tuple[str, ...] = ()
    """What was set aside in this ship's row, and why."""

    def age(self, as_of: date) -> float | None:
        """Years. Where only the year is known, the ship is taken as built on 1 July."""
        built = self.date_built or (date(self.year_built, 7, 1) if self.year_built else None)
        return max((as_of - built).days / DAYS_PER_YEAR, 0.0) if built else None


@dataclass(frozen=True, slots=True)
class SkippedRow:
    row: int
    reason: str
