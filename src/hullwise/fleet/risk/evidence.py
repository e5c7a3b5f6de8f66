"""The inspection module: what past inspections say about the causes.

Adverse weights never fade with time alone, and the credit for a clean inspection does. So no
ship's risk falls merely because it has not been looked at.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from hullwise.arrays import Array
from hullwise.errors import Problem
from hullwise.fleet.risk.parameter_tables import APPLIANCES, ZONES
from hullwise.fleet.risk.parameters import Parameters
from hullwise.fleet.risk.words import Vocabulary
from hullwise.fleet.ships import DAYS_PER_YEAR, PastInspection, Ship
from hullwise.hull.members import GROUPS

TARGETS = (*GROUPS, *ZONES, *APPLIANCES)
"""What a finding can be about, and what a surveyor can be sent to."""
AREAS, CRACKS, GEAR = slice(0, 5), slice(5, 8), slice(8, 11)
_INDEX = {name: index for index, name in enumerate((*TARGETS, "upkeep"))}


@dataclass(frozen=True, eq=False)
class Evidence:
    """A row for each ship. From `gauged` to `years_bare`, a column for each structural area."""

    weight: Array
    """On each of TARGETS."""
    upkeep: Array
    """On the ship as a whole."""
    reported: Array
    """The weight that comes from findings on that very target."""
    gauged: Array
    """The share of the estimate of wastage that rests on gaugings. The next three include it."""
    reading: Array
    """mm"""
    reading_share: Array
    """Of readings that were given only as a share of the thickness."""
    years_since: Array
    breakdown: Array
    """The least share of coating that has broken down."""
    years_bare: Array
    """Since the coating was found poor."""
    found: list[tuple[str, ...]]
    """In words."""
    warnings: list[Problem]


@dataclass
class _Record:
    """One ship's inspections, taken in order."""

    adverse: list[float] = field(default_factory=lambda: [0.0] * len(_INDEX))
    good_coating: list[float] = field(default_factory=lambda: [0.0] * len(GROUPS))
    credit: float = 0.0
    by_area: list[list[float]] = field(default_factory=lambda: [[0.0] * 6 for _ in GROUPS])
    """The last six arrays of Evidence."""
    open_codes: set[str] = field(default_factory=set)
    """Reported since the last clean inspection."""


def read_evidence(ships: Sequence[Ship], parameters: Parameters, as_of: date) -> Evidence:
    reader, rules = _Reader(parameters, as_of), parameters.inspection
    adverse, credit = np.zeros((len(ships), len(_INDEX))), np.zeros((len(ships), len(_INDEX)))
    by_area = np.zeros((len(ships), len(GROUPS), 6))
    found: list[tuple[str, ...]] = [()] * len(ships)
    for index, ship in enumerate(ships):
        counts = (ship.past_inspections, ship.past_detentions, ship.past_deficiencies)
        if ship.inspections or any(counts):
            record = reader.record(ship)
            adverse[index], by_area[index] = record.adverse, record.by_area
            credit[index] = record.credit
            credit[index, AREAS] += record.good_coating
            found[index] = _in_words(ship, as_of)
    reported = adverse[:, :-1].copy()
    adverse[:, :-1] += adverse[:, -1:]
    most = np.array([rules.most_on_cracks if name in ZONES else rules.most for name in _INDEX])
    weight = levelled(adverse, most) - levelled(credit, rules.most_credit)
    gauged, reading, share, since, breakdown, bare = by_area.transpose(2, 0, 1)
    return Evidence(
        weight=weight[:, :-1],
        upkeep=weight[:, -1],
        reported=reported,
        gauged=gauged,
        reading=reading,
        reading_share=share,
        years_since=since,
        breakdown=breakdown,
        years_bare=bare,
        found=found,
        warnings=reader.areas.warnings(),
    )


def levelled(weight: Array, most: Array | float) -> Array:
    """Signs on one ship are far from independent, so each further one says less."""
    return np.asarray(most * np.tanh(weight / most))


def _is_clean(inspection: PastInspection) -> bool:
    if inspection.follow_up or inspection.detained or inspection.deficiencies != 0:
        return False
    return all(found.grade == "good" for found in inspection.coating_grades)


class _Reader:
    def __init__(self, parameters: Parameters, as_of: date) -> None:
        self.rules, self.as_of = parameters.inspection, as_of
        grades = parameters.coating_grades
        self.breakdown = {"good": 0.0, "fair": grades.fair, "poor": grades.poor}
        effect = "its findings count for every area, with less weight"
        self.areas = Vocabulary("area", self.rules.area_words, effect)

    def record(self, ship: Ship) -> _Record:
        record, rules = _Record(), self.rules
        # On one day, a clean visit does not wipe out what another found.
        for inspection in sorted(ship.inspections, key=lambda i: (i.date, not _is_clean(i))):
            if inspection.date > self.as_of:
                continue
            years = (self.as_of - inspection.date).days / DAYS_PER_YEAR
            if _is_clean(inspection):
                record.adverse = [weight * rules.kept_after_clean for weight in record.adverse]
                record.open_codes.clear()
                record.credit += rules.clean * self._fresh(years)
            self._deficiencies(record, inspection)
            self._grades(record, inspection, years)
            self._gaugings(record, inspection, years)
        # The list's counts may be of the same inspections, so they are not added to them.
        counted = rules.deficiency * (ship.past_deficiencies or 0)
        counted += rules.detention * (ship.past_detentions or 0)
        record.adverse[-1] = max(record.adverse[-1], counted)
        if ship.past_deficiencies == 0 and not ship.past_detentions:
            clean = rules.clean * self._fresh(1.5) * (ship.past_inspections or 0)
            record.credit = max(record.credit, clean)
        return record

    def _fresh(self, years: float) -> float:
        return float(0.5 ** (years / self.rules.credit_half_life))

    def _deficiencies(self, record: _Record, inspection: PastInspection) -> None:
        rules, codes = self.rules, inspection.deficiency_codes
        if inspection.follow_up:
            codes = tuple(code for code in codes if code not in record.open_codes)
        count = len(codes) if inspection.follow_up else inspection.deficiencies or len(codes)
        record.adverse[-1] += rules.deficiency * count + rules.detention * bool(inspection.detained)
        record.open_codes.update(codes)
        for code in codes:
            for target, weight in rules.codes.get(code, rules.codes.get(code[:2], {})).items():
                record.adverse[_INDEX[target]] += weight

    def _placed(self, area: str | None, row: int) -> list[tuple[int, bool]]:
        """The areas that a finding counts for, and whether it names them."""
        names = self.areas.names(area, row)
        return [(_INDEX[name], bool(names)) for name in names or GROUPS]

    def _grades(self, record: _Record, inspection: PastInspection, years: float) -> None:
        weights: dict[int, float] = {}
        worst: dict[int, float] = {}
        for found in inspection.coating_grades:
            for index, named in self._placed(found.area, found.row):
                weight = self.rules.coating[found.grade] * (1 if named else self.rules.unplaced)
                weights[index] = max(weight, weights.get(index, weight))
                if named or not found.area:
                    worst[index] = max(self.breakdown[found.grade], worst.get(index, 0))
        for index, weight in weights.items():
            record.adverse[index] += max(weight, 0)
            record.good_coating[index] += max(-weight, 0) * self._fresh(years)
        for index, breakdown in worst.items():
            state = record.by_area[index]
            state[4] = max(state[4], breakdown) if breakdown else 0.0  # good: it was recoated
            if breakdown >= self.breakdown["poor"]:
                state[5] = max(state[5], years)

    def _gaugings(self, record: _Record, inspection: PastInspection, years: float) -> None:
        """A linear Bayes update: each survey's mean reading takes a share of the estimate."""
        readings: dict[tuple[bool, int], list[tuple[float, float]]] = {}
        for found in inspection.gaugings:
            share = (found.wastage_fraction or 0.0) if found.wastage is None else 0.0
            for index, named in self._placed(found.area, found.row):
                readings.setdefault((named, index), []).append((found.wastage or 0.0, share))
        for (named, index), values in sorted(readings.items()):
            gain = self.rules.reading_weight * (1 if named else self.rules.unplaced)
            means = (sum(column) / len(values) for column in zip(*values, strict=True))
            state = record.by_area[index]
            for place, value in enumerate((1.0, *means, years)):
                state[place] += gain * (value - state[place])


def _in_words(ship: Ship, as_of: date) -> tuple[str, ...]:
    made = [inspection for inspection in ship.inspections if inspection.date <= as_of]
    detained = [inspection.date for inspection in made if inspection.detained]
    listed = sum(i.deficiencies or 0 for i in made if not i.follow_up)
    words = []
    if count := max(len(detained), ship.past_detentions or 0):
        last = f" (last on {max(detained)})" if len(detained) == count else ""
        words.append(f"{count} detention{'s' * (count > 1)}{last}")
    if count := max(listed, ship.past_deficiencies or 0):
        telling = sorted({c for i in made for c in i.deficiency_codes if c[:2] in ("02", "11")})
        codes = f" (on structure and life-saving: {', '.join(telling)})" if telling else ""
        words.append(f"{count} deficienc{'ies' if count > 1 else 'y'}{codes}")
    grades = {found.area: found.grade for i in made for found in i.coating_grades}
    for grade in ("poor", "fair"):
        if areas := [area or "whole ship" for area in grades if grades[area] == grade]:
            words.append(f"{grade} coating ({', '.join(areas[:3])}{', ...' * (len(areas) > 3)})")
    gaugings = [found for inspection in made for found in inspection.gaugings]
    if worst := max(
        gaugings, key=lambda g: (g.wastage or 0, g.wastage_fraction or 0), default=None
    ):
        share = f"{100 * (worst.wastage_fraction or 0):.0f} %"
        lost = share if worst.wastage is None else f"{worst.wastage:.1f} mm"
        words.append(f"gauged wastage of up to {lost}" + f" ({worst.area})" * bool(worst.area))
    if clean := [inspection.date for inspection in made if _is_clean(inspection)]:
        words.append(f"no deficiency on {max(clean)}")
    return tuple(words)
