"""`hullwise fleet flags`."""

from pathlib import Path

import click

from hullwise.cli.console import (
    FILE,
    check_table_out,
    json_option,
    print_json,
    print_table,
    refuse_overwriting,
    say,
    warn,
)
from hullwise.cli.table_options import table_options
from hullwise.files.flags import list_flags
from hullwise.files.tables import TableOptions
from hullwise.reports.saving import save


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
    listing = list_flags(file, table_options, classes=classes)
    warn(listing.warnings)
    if out:
        save(out, listing)
    if as_json:
        print_json(listing.to_dict())
        return
    (keys, rows), yardstick = listing.table(), listing.yardstick
    shown = [[_shown(value) for value in row] for row in rows]
    align = "".join(
        "r" if key in ("inspections", "detentions", "excess_factor") else "l" for key in keys
    )
    print_table([key.replace("_", " ") for key in keys], shown, align=align)
    say(f"Paris MoU formula. A listing needs {yardstick.least_inspections} inspections.")
    if yardstick.valid_until:
        say(f"The Paris MoU replaces this method after {yardstick.valid_until}.")


def _shown(value: object) -> str:
    return "" if value is None else f"{value:.2f}" if isinstance(value, float) else str(value)
