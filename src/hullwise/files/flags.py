"""The white, grey and black list, or the class societies' performance, from a table of counts."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from hullwise.errors import Problem
from hullwise.files.performance_lists import read_counts
from hullwise.files.tables import TableOptions
from hullwise.fleet.port_state.flag_lists import Record, class_performance, flag_standing, limit
from hullwise.fleet.port_state.rules import Yardstick, published_rules
from hullwise.version import STAMP

_NOT_LISTED = "not listed"


@dataclass(frozen=True)
class FlagListing:
    rows: tuple[dict[str, Any], ...]
    """One for each row of the table, in order, with the keys of `--json`."""
    classes: bool
    yardstick: Yardstick
    warnings: tuple[Problem, ...]

    def table(self) -> tuple[list[str], list[list[Any]]]:
        name, *result = ("class", "performance") if self.classes else ("flag", "list", "risk")
        dated = any(row["period"] for row in self.rows)
        keys = ["period"] * dated + [name, "inspections", "detentions", "excess_factor", *result]
        return keys, [[row[key] for key in keys] for row in self.rows]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {**STAMP, "flags": list(self.rows), "warnings": list(map(str, self.warnings))}


def list_flags(
    path: str | PathLike[str], options: TableOptions | None = None, *, classes: bool = False
) -> FlagListing:
    """From three years' inspections and detentions by flag, or with `classes`, by class society."""
    records, warnings = read_counts(Path(path), options, classes=classes)
    yardstick = published_rules().yardsticks["class" if classes else "flag"]
    rows = tuple(_row(record, yardstick, classes) for record in records)
    for record, row in zip(records, rows, strict=True):
        published = record.published_performance or record.published_list
        if published and published != row["list"]:
            message = f"{record.name} is {row['list']} by the formula, and {published} in the file."
            warnings.append(Problem(message, file=str(path), line=record.row))
    return FlagListing(rows, classes, yardstick, tuple(warnings))


def _row(record: Record, yardstick: Yardstick, classes: bool) -> dict[str, Any]:
    factor, count = record.factor(yardstick), record.inspections or 0
    row: dict[str, Any] = {"flag": record.name}
    if classes:
        level = class_performance(factor) or _NOT_LISTED
        row |= {"list": level, "class": record.name, "performance": level}
    else:
        standing = flag_standing(factor)
        row |= {"list": standing.list or _NOT_LISTED, "risk": standing.band}
    return row | {
        "excess_factor": factor,
        "inspections": record.inspections,
        "detentions": record.detentions,
        "lower_limit": limit(count, yardstick.rate, yardstick.z, upper=False),
        "upper_limit": limit(count, yardstick.rate, yardstick.z, upper=True),
        "period": record.period,
        "row": record.row,
    }
