"""`hullwise fleet fit`."""

import math
from itertools import pairwise
from pathlib import Path

import click

from hullwise.cli.console import (
    FILE,
    check_ending,
    json_option,
    print_result,
    print_table,
    refuse_overwriting,
    say,
    warn,
)
from hullwise.cli.fleet.predictor_options import predictor_options
from hullwise.cli.table_options import table_options
from hullwise.files.detention_model_file import write_detention_model
from hullwise.files.inspection_records import Selection, read_inspection_records
from hullwise.files.tables import TableOptions
from hullwise.fleet.port_state.detention_fit import fit_detention_model
from hullwise.fleet.port_state.detention_model import Effect


def _edges(context: click.Context, option: click.Parameter, text: str | None) -> list[float]:
    try:
        edges = [float(edge) for edge in text.split(",")] if text else []
    except ValueError:
        edges = [math.nan]
    if not all(a < b for a, b in pairwise([0, *edges, 1e9])):
        raise click.BadParameter("give rising numbers between commas, as in 5,15,25.")
    return edges


@click.command()
@click.argument("records", type=FILE)
@click.option("--out", type=FILE, help="Save the model to this .json file.")
@predictor_options
@click.option("--age-bands", callback=_edges, metavar="5,15,25", help="Where age bands end.")
@click.option("--size-bands", callback=_edges, metavar="GT,...", help="Where size bands end.")
@json_option
@table_options
def command(
    records: Path,
    out: Path | None,
    selection: Selection,
    age_bands: list[float],
    size_bands: list[float],
    as_json: bool,
    table_options: TableOptions,
) -> None:
    """Learn the probability of detention from a table with one row for each inspection."""
    if out:
        refuse_overwriting(out, [records])
        check_ending(out, ".json")
    read, warnings = read_inspection_records(records, table_options, selection)
    warn(warnings)
    model = fit_detention_model(read, {"age_band": age_bands, "size_band": size_bands})
    if out:
        write_detention_model(out, model)
    if as_json:
        print_result(model.model_dump(mode="json", exclude_defaults=True), warnings)
        return
    rate = model.detentions / model.inspections
    say(
        f"{model.inspections:,} inspections, {model.detentions:,} detentions ({rate:.1%})",
        bold=True,
    )
    header = ["predictor", "lowest", "odds", "highest", "odds"]
    print_table(header, [_extremes(effect) for effect in model.effects], align="llrlr")
    say("Odds of detention, as a multiple of the average. `hullwise fleet backtest` tests them.")
    say(f"Saved to {out}." if out else "Nothing was saved. Give --out MODEL.json to keep it.")


def _extremes(effect: Effect) -> list[str]:
    values = effect.levels or {
        f"{x:,g}": y for x, y in zip(effect.knots, effect.values, strict=True)
    }
    row = [effect.name]
    for pick in (min, max):
        level = pick(values, key=values.__getitem__)
        row += [level, f"{math.exp(values[level] - effect.if_unknown):.2f}"]
    return row
