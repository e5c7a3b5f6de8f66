"""Finds length and beam in a ship list, even where its headers or units mislead."""

from statistics import median

import numpy as np

from hullwise.errors import Problem
from hullwise.files.ship_cells import Cells
from hullwise.files.ship_columns import SIZE_LIMITS
from hullwise.files.tables import Column, TableOptions, read_cells
from hullwise.fleet.dimensions import estimate_dimensions
from hullwise.fleet.ships import Ship
from hullwise.fleet.spellings import folded

_FOOT = 0.3048
_SLENDERNESS = (3.5, 12.0)
"""Length over beam, for the median ship of any fleet."""
_SAMPLE = 2_000


def settle_sizes(cells: Cells, options: TableOptions) -> list[Problem]:
    """Leaves metres under `length` and `beam`, and says what it changed."""
    warnings = _relabel(cells, options)
    if pairs := cells.values.get("length_beam"):
        for place, name in enumerate(("length", "beam")):
            own = zip(cells.get(name), pairs, strict=True)
            cells.values[name] = [x or (pair and pair[place]) for x, pair in own]
    return warnings + _from_feet(cells)


def _slender(lengths: list[float | None], beams: list[float | None]) -> bool:
    ratios = [a / b for a, b in zip(lengths, beams, strict=True) if a and b]
    return bool(ratios) and _SLENDERNESS[0] <= median(ratios) <= _SLENDERNESS[1]


def _relabel(cells: Cells, options: TableOptions) -> list[Problem]:
    table, values = cells.table, cells.values
    if "beam" not in values or {"length", "beam"} & options.columns.keys():
        return []
    if "length" in values:
        if not _slender(values["beam"], values["length"]):
            return []
        true_beam, beams = table.headers["length"], values["length"]
    else:
        # Some lists give the width and height of the ship's outline on a map.
        true_beam = next((text for text in table.others if folded(text).startswith("height")), "")
        if not true_beam:
            return []
        raw = [row.others[true_beam] for row in table.rows]
        beams, _ = read_cells(table.sheet, raw, Column("beam", "number", unit="m"), options)
        beams = [x if x and x > 0 else None for x in beams]
        typical = median([x for x in values["beam"] if x] or [0])
        if typical <= 65 or not _slender(values["beam"], beams):  # hardly any ship is wider
            return []
    values["length"], values["beam"] = values["beam"], beams
    true_length = table.headers["beam"]
    message = (
        f"the headers mislabel length and beam: by their values, '{true_length}' holds the length "
        f"and '{true_beam}' the beam, and they were read so. To confirm that, give "
        f'--columns "length={true_length},beam={true_beam}".'
    )
    return [table.problem("beam", message)]


def _from_feet(cells: Cells) -> list[Problem]:
    """Lengths that are all about 3.3 times what the tonnages imply are feet."""
    if "length" not in cells.values or "length" in cells.table.units:
        return []
    rows = zip(cells.get("gt"), cells.get("dwt"), cells.get("length"), strict=True)
    sample = [(gt, dwt, length) for gt, dwt, length in rows if length and (gt or dwt)][:_SAMPLE]
    if len(sample) < 3:
        return []
    implied = estimate_dimensions([Ship(gt=gt, dwt=dwt) for gt, dwt, _ in sample]).length.value
    ratios = np.array([length for *_, length in sample]) / implied
    if np.mean((ratios > 2.5) & (ratios < 4.5)) < 0.8:
        return []
    lengths = cells.values["length"]
    # The others are in feet too only if they are in proportion to the length as it stands.
    names = ["length"]
    for name, most in (("beam", 12), ("draught", 35)):
        shares = [a / b for a, b in zip(lengths, cells.get(name), strict=True) if a and b]
        if shares and median(shares) < most and name not in cells.table.units:
            names.append(name)
    for name in names:
        cells.values[name] = [x and x * _FOOT for x in cells.values[name]]
    message = (
        f"judged by the tonnages, {' and '.join(names)} are in feet, and were converted. "
        "State the unit in the header, as in 'length (ft)'."
    )
    return [cells.table.problem("length", message)]


def impossible_sizes(cells: Cells) -> list[tuple[int, str, str]]:
    """Empties the cells that no ship could have. Gives the row, column and reason of each."""
    found = []
    for name, (low, high) in SIZE_LIMITS.items():
        for index, value in enumerate(cells.values.get(name, ())):
            if value and not low <= value <= high:
                found.append((index, name, f"no ship has a {name} of {value:,g}"))
                cells.values[name][index] = None
    for index, (length, beam) in enumerate(
        zip(cells.get("length"), cells.get("beam"), strict=True)
    ):
        if length and beam and beam > length:
            found.append(
                (index, "beam", f"the beam, {beam:g} m, is above the length, {length:g} m")
            )
            cells.values["length"][index] = cells.values["beam"][index] = None
    return found
