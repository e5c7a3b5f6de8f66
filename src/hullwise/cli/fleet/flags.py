"""`hullwise fleet flags`."""

from pathlib import Path
from typing import Any

import click

from hullwise.cli.console import (
    FILE,
    check_table_out,
    json_option,
    print_result,
    print_table,
    refuse_overwriting,
    say,
    warn,
)
from hullwise.cli.table_options import table_options
from hullwise.errors import Problem
from hullwise.files.performance_lists import read_counts
from hullwise.files.tables import TableOptions, write_table
from hullwise.fleet.port_state.flag_lists import Record, class_performance, flag_standing, limit
from hullwise.fleet.port_state.rules import Yardstick, published_rules

_NOT_LISTED = "not listed"


@click.command()
@click.argument("file", type=FILE)
@click.option("--classes", is_flag=True, help="The rows are class societies, not flags.")
@click.option("--out", type=FILE, help="Also write the result as CSV or XLSX.")
@json_option
@table_options
def command(
    file: Path, classes: bool, out: Path | None, as_json: bool, table_options: TableOptions
) -> None:
    """Give the white, grey and black list from three years' inspections and detentions.

    FILE has the columns flag (with --classes: class), inspections and detentions.
    """
    if out:
        refuse_overwriting(out, [file])
        check_table_out(out)
    records, warnings = read_counts(file, table_options, classes=classes)
    yardstick = published_rules().yardsticks["class" if classes else "flag"]
    rows = [_row(record, yardstick, classes) for record in records]
    for record, row in zip(records, rows, strict=True):
        published = record.published_performance or record.published_list
        if published and published != row["list"]:
            message = f"{record.name} is {row['list']} by the formula, and {published} in the file."
            warnings.append(Problem(message, file=str(file), line=record.row))
    warn(warnings)
    name, result = ("class", "performance") if classes else ("flag", "list")
    keys = [name, "inspections", "detentions", "excess_factor", result]
    keys = ["period"] * any(record.period for record in records) + keys + ["risk"] * (not classes)
    if out:
        write_table(out, keys, [[row[key] for key in keys] for row in rows])
    if as_json:
        print_result({"flags": rows}, warnings)
        return
    shown = [[_shown(row[key]) for key in keys] for row in rows]
    align = "".join(
        "r" if key in ("inspections", "detentions", "excess_factor") else "l" for key in keys
    )
    print_table([key.replace("_", " ") for key in keys], shown, align=align)
    say(f"Paris MoU formula. A listing needs {yardstick.least_inspections} inspections.")
    if yardstick.valid_until:
        say(f"The Paris MoU replaces this method after {yardstick.valid_until}.")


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


def _shown(value: object) -> str:
    return "" if value is None else f"{value:.2f}" if isinstance(value, float) else str(value)
