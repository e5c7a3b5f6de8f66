"""The dimensions that a list leaves out, estimated from those that it gives.

In logarithms, DWT, length and beam are straight lines in GT with normal scatter. So each given
value is a noisy reading of the ship's size, and the missing ones follow as lognormals.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from hullwise.arrays import Array, BoolArray
from hullwise.fleet.shipped import shipped_tables
from hullwise.fleet.ships import Ship
from hullwise.fleet.spellings import ShipType
from hullwise.sources import Default

QUANTITIES = ("gt", "dwt", "teu", "length", "beam", "draught")
_POWER_LAWS = ("dwt", "length", "beam")


@dataclass(frozen=True, eq=False)
class Estimate:
    """One quantity, for each ship."""

    value: Array
    """As given, or the median of the estimate."""
    log_sd: Array
    """The standard deviation of its logarithm; 0 where it was given."""

    @property
    def estimated(self) -> BoolArray:
        return self.log_sd > 0


@dataclass(frozen=True, eq=False)
class Dimensions:
    gt: Estimate
    dwt: Estimate
    teu: Estimate
    """Estimated for container ships only; 0 for other ships that give none."""
    length: Estimate
    beam: Estimate
    draught: Estimate
    size_known: BoolArray
    """False where the list gives no size at all, and a typical ship of the type stands in."""

    def estimated(self, ship: int) -> tuple[str, ...]:
        """The names of the quantities that were estimated for the ship at this index."""
        return tuple(name for name in QUANTITIES if getattr(self, name).log_sd[ship] > 0)


@cache
def dimension_laws() -> Mapping[str, Any]:
    return shipped_tables("dimensions.toml")


def dimension_defaults(laws: Mapping[str, Any] | None = None) -> list[Default]:
    """Every law with its source, for reports."""
    laws = laws or dimension_laws()
    named = {
        f"{name} of {group}": law
        for group, entries in laws["groups"].items()
        for name, law in entries.items()
        if name != "types"
    }
    return [
        Default(
            name,
            ", ".join(f"{key} = {value}" for key, value in law.items() if key != "source"),
            "; ".join(laws["sources"].get(part, part) for part in law["source"].split("; ")),
        )
        for name, law in (named | {"dwt from teu": laws["teu"]}).items()
    ]


def estimate_dimensions(ships: Sequence[Ship], laws: Mapping[str, Any] | None = None) -> Dimensions:
    """All dimensions of all ships. `laws` replaces `dimension_laws()`, in the same form."""
    laws = laws or dimension_laws()
    given = {q: np.array([getattr(ship, q) for ship in ships], dtype=float) for q in QUANTITIES}
    types = np.array([ship.type.value for ship in ships], dtype=str)
    value = {q: np.zeros(len(ships)) for q in QUANTITIES}
    log_sd = {q: np.zeros(len(ships)) for q in QUANTITIES}
    size_known = np.zeros(len(ships), dtype=bool)
    for group in laws["groups"].values():
        rows = np.isin(types, group["types"])
        logs = {q: np.log(given[q][rows]) for q in QUANTITIES}
        teu_law = laws["teu"] if ShipType.CONTAINER in group["types"] else None
        size_known[rows] = np.isfinite([logs[q] for q in logs if teu_law or q != "teu"]).any(axis=0)
        for q, (mean, variance) in _estimate_group(logs, group, teu_law).items():
            value[q][rows], log_sd[q][rows] = np.exp(mean), np.sqrt(variance)
    estimates = {
        q: Estimate(np.where(np.isnan(x), value[q], x), np.where(np.isnan(x), log_sd[q], 0.0))
        for q, x in given.items()
    }
    return Dimensions(**estimates, size_known=size_known)


def _estimate_group(
    logs: Mapping[str, Array], group: Mapping[str, Any], teu_law: Mapping[str, Any] | None
) -> dict[str, tuple[Array, Array]]:
    """The mean and variance of each logarithm."""
    readings = {q: (logs[q], np.zeros_like(logs[q])) for q in _POWER_LAWS}

    def fall_back(q: str, reading: Array, sd: float) -> None:
        missing = np.isnan(logs[q])
        readings[q] = np.where(missing, reading, logs[q]), np.where(missing, sd**2, 0.0)

    line = group["draught"]
    if teu_law:
        fall_back("dwt", _log_dwt_of_teu(logs["teu"], teu_law), teu_law["sd"])
    # Draught says little, and is often the day's. It serves only where nothing else is given.
    alone = np.isnan([logs["gt"], *(reading for reading, _ in readings.values())]).all(axis=0)
    by_draught = np.maximum((np.exp(logs["draught"]) - line["intercept"]) / line["slope"], 20.0)
    fall_back("length", np.where(alone, np.log(by_draught), np.nan), 2 * line["sd"])

    precision = np.full(len(logs["gt"]), group["gt"]["sd"] ** -2.0)
    weighted = precision * np.log(group["gt"]["median"])
    for q, (reading, noise) in readings.items():
        law = group[q]
        weight = np.where(np.isnan(reading), 0.0, law["b"] ** 2 / (law["sd"] ** 2 + noise))
        precision = precision + weight
        weighted = weighted + weight * np.nan_to_num((reading - np.log(law["a"])) / law["b"])

    def or_given(q: str, mean: Array, variance: Array) -> tuple[Array, Array]:
        missing = np.isnan(logs[q])
        return np.where(missing, mean, logs[q]), np.where(missing, variance, 0.0)

    size, spread = or_given("gt", weighted / precision, 1 / precision)
    found = {"gt": (size, spread)}
    for q in _POWER_LAWS:
        a, b, sd = (group[q][key] for key in ("a", "b", "sd"))
        reading, noise = readings[q]
        # An indirect reading of this very quantity also tells which side of the law it is on.
        trust = np.where(np.isnan(reading), 0.0, sd**2 / (sd**2 + noise))
        mean = (1 - trust) * (np.log(a) + b * size) + trust * np.nan_to_num(reading)
        found[q] = or_given(q, mean, (1 - trust) * sd**2 + ((1 - trust) * b) ** 2 * spread)

    length, spread = found["length"]
    rise = line["slope"] * np.exp(length)
    draught = rise + line["intercept"]
    found["draught"] = np.log(draught), (rise / draught) ** 2 * spread + line["sd"] ** 2
    if teu_law:
        dwt, spread = found["dwt"]
        table = np.array(teu_law["laws"])
        a, b, _ = table[np.searchsorted(np.log(table[:, 2]), dwt)].T
        found["teu"] = (dwt - np.log(a)) / b, (spread + teu_law["sd"] ** 2) / b**2
    return found


def _log_dwt_of_teu(log_teu: Array, teu_law: Mapping[str, Any]) -> Array:
    result = np.full_like(log_teu, np.nan)
    for a, b, up_to in reversed(teu_law["laws"]):
        dwt = np.log(a) + b * log_teu
        result = np.where(dwt <= np.log(up_to), dwt, result)
    return result


def misfits(ships: Sequence[Ship]) -> dict[int, tuple[str, ...]]:
    """By index, the ships whose given sizes contradict each other, with those that are outvoted.

    None is named where there is no majority.
    """
    names = ("gt", *_POWER_LAWS)
    sizes = np.log(np.array([[getattr(s, q) for s in ships] for q in names], dtype=float))
    types = np.array([ship.type.value for ship in ships], dtype=str)
    variance = np.zeros_like(sizes)
    for group in dimension_laws()["groups"].values():
        rows = np.isin(types, group["types"])
        for k, law in enumerate((group[q] for q in _POWER_LAWS), 1):
            sizes[k, rows] = (sizes[k, rows] - np.log(law["a"])) / law["b"]
            variance[k, rows] = (law["sd"] / law["b"]) ** 2
    # Pair by pair, as the GT that each implies: five standard deviations and a factor of five.
    tolerance = np.maximum(5 * np.sqrt(variance[:, None] + variance), np.log(5))
    tolerance[2:, 2:] += np.log(3)  # length against beam: river ships are very slender
    clashes = (np.abs(sizes[:, None] - sizes) > tolerance).sum(axis=1)
    others = np.isfinite(sizes).sum(axis=0) - 1
    found: dict[int, tuple[str, ...]] = {}
    for index in np.flatnonzero(clashes.any(axis=0)).tolist():
        worst = np.flatnonzero(clashes[:, index] == clashes[:, index].max())
        outvoted = len(worst) == 1 and 2 * clashes[worst[0], index] > others[index]
        found[index] = (names[worst[0]],) if outvoted else ()
    return found
