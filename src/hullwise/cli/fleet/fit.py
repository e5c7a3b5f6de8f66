"""`hullwise fleet fit`."""

import math
from pathlib import Path
from typing import Any

import click

from hullwise.cli.console import (
    FILE,
    check_ending,
    json_option,
    print_json,
    print_table,
    refuse_overwriting,
    say,
    warn,
)
from hullwise.cli.fleet.predictor_options import predictor_options
from hullwise.cli.table_options import table_options
from hullwise.files.detention import fit_detention
from hullwise.files.tables import TableOptions
from hullwise.fleet.port_state.detention_model import Effect
from hullwise.reports.saving import save


def _edges(context: click.Context, option: click.Parameter, text: str | None) -> list[float]:
    try:
        return [float(edge) for edge in text.split(",")] if text else []
    except ValueError:
        raise click.BadParameter("give rising numbers between commas, as in 5,15,25.") from None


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
    selection: dict[str, Any],
    age_bands: list[float],
    size_bands: list[float],
    as_json: bool,
    table_options: TableOptions,
) -> None:
    """Learn the probability of detention from a table with one row for each inspection."""
    if out:
        refuse_overwriting(out, [records])
        check_ending(out, ".json")
    fit = fit_detention(
        records, table_options, age_bands=age_bands, size_bands=size_bands, **selection
    )
    warn(fit.warnings)
    if out:
        save(out, fit)
    if as_json:
        print_json(fit.to_dict())
        return
    model = fit.model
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
