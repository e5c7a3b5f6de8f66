"""`hullwise hull`: the strength of a midship section, and its probability of collapse."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from hullwise.cli.console import (
    FILE,
    json_option,
    print_json,
    print_table,
    refuse_overwriting,
    say,
    warn,
)
from hullwise.cli.table_options import table_options
from hullwise.errors import InputError, Problem

if TYPE_CHECKING:
    from hullwise.files.tables import TableOptions
    from hullwise.hull.assessment import Assessment
    from hullwise.reports.pages import Table


@click.command("hull")
@click.argument("section", type=FILE)
@click.option("--age", type=float, help="Assess it at this age, in years.")
@click.option("--gaugings", type=FILE, help="A table of thickness readings, taken at that age.")
@click.option(
    "--wastage",
    multiple=True,
    metavar="[GROUP=]MM",
    help="Assess it with this loss on one group, or on all the others. May be repeated.",
)
@click.option("--surface", is_flag=True, help="Fit the response surface even without corrosion.")
@click.option("--out", type=FILE, help="Write a report to this .html file.")
@click.option("--charts", type=FILE, metavar="FOLDER", help="Write the drawings to this folder.")
@click.option("--png", is_flag=True, help="Write the drawings as PNG instead of SVG.")
@click.option("--sources", is_flag=True, help="List the defaults used, with their sources.")
@json_option
@table_options
def command(
    section: Path,
    age: float | None,
    gaugings: Path | None,
    wastage: tuple[str, ...],
    surface: bool,
    out: Path | None,
    charts: Path | None,
    png: bool,
    sources: bool,
    as_json: bool,
    table_options: TableOptions,
) -> None:
    """Give the properties and ultimate strength of the midship section in a YAML file.

    With the ship's particulars it adds the rule checks and the annual probability of collapse;
    with corrosion models or gaugings, that probability against age. The table options apply to
    --gaugings.
    """
    from hullwise.files.hull import assess_hull
    from hullwise.reports.saving import check_page, save

    if png and not charts:
        raise click.UsageError("--png needs --charts FOLDER.")
    if out:
        check_page(out)
    result = assess_hull(
        section,
        table_options,
        age=age,
        gaugings=gaugings,
        wastage=_by_group(wastage),
        surface=surface,
    )
    warn(result.warnings)
    written = _draw(result, charts, ".png" if png else ".svg") if charts else []
    if out:
        refuse_overwriting(out, result.files)
        save(out, result)
        written.append(out)
    if as_json:
        print_json(result.to_dict())
        return
    _show_assessment(result)
    _show_defaults(result, in_full=sources)
    for path in written:
        say(f"Wrote {path}")


def _by_group(options: tuple[str, ...]) -> dict[str, float] | None:
    from hullwise.hull.members import GROUPS

    given: dict[str, float] = {}
    for option in options:
        name, _, text = option.rpartition("=")
        if name in given:
            message = f"{name or 'the loss for all groups'} is given twice. Remove one."
            raise InputError(Problem(message, key="--wastage"))
        try:
            given[name] = float(text)
        except ValueError:
            message = f"'{text}' is not a loss in mm. Write it as deck=1.5, or as 1.5 for all."
            raise InputError(Problem(message, key="--wastage")) from None
    return dict.fromkeys(GROUPS, given.pop("", 0.0)) | given if given else None


def _draw(result: Assessment, folder: Path, ending: str) -> list[Path]:
    from hullwise.reports.figures import save_figure
    from hullwise.reports.hull_charts import assessment_drawings

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        message = f"cannot be used as a folder ({error.strerror}). Name a folder for the charts."
        raise InputError(Problem(message, file=str(folder))) from None
    written = []
    for name, draw in assessment_drawings(result).items():
        written.append(folder / f"{name}{ending}")
        save_figure(draw(), written[-1])
    return written


def _show(table: Table, title: str | None = None, note: str | None = None) -> None:
    say()
    if title:
        say(title)
    print_table(table.header, [list(map(str, row)) for row in table.rows], align=table.align)
    if note:
        say(f"  {note}")


def _show_assessment(result: Assessment) -> None:
    from hullwise.reports import hull_tables as tables

    say(result.section.name, bold=True)
    if worn := tables.wastage_sentence(result):
        say(worn)
    _show(tables.strength(result))
    if loads := result.loads:
        _show(tables.loads(result, loads), note=tables.either_sentence(result, loads))
    if ship := result.section.ship:
        _show(tables.checks(result, ship.rule), note=tables.net_sentence(result, ship.rule))
    if curve := result.collapse:
        table = tables.collapse(curve, result.section.age)
        _show(table, tables.COLLAPSE_TITLE, tables.sampling_sentence(curve))
    if surface := result.surface:
        _show(tables.surface_errors(surface), tables.surface_title(surface))


def _show_defaults(result: Assessment, *, in_full: bool) -> None:
    assumed = sum(default.assumed for default in result.defaults)
    if in_full and result.defaults:
        say()
        say("Defaults used")
        for default in result.defaults:
            value = f"{default.value} {default.unit}".rstrip()
            say(f"  {default.name} = {value} ({default.source})")
    elif assumed:
        say()
        say(f"These results rest on {assumed} assumed values. List them with --sources.")
