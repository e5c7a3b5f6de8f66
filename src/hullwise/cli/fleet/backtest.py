"""`hullwise fleet backtest`."""

from datetime import datetime
from pathlib import Path
from typing import Any

import click

from hullwise.cli.console import FILE, json_option, print_json, print_table, say, warn
from hullwise.cli.fleet.predictor_options import predictor_options
from hullwise.cli.table_options import table_options
from hullwise.files.detention import backtest_detention
from hullwise.files.tables import TableOptions
from hullwise.fleet.port_state.backtest import Backtest


@click.command()
@click.argument("records", type=FILE)
@click.option("--test-share", type=float, help="The latest share to test on. Default: a third.")
@click.option(
    "--split",
    type=click.DateTime(["%Y-%m-%d"]),
    metavar="YYYY-MM-DD",
    help="Test from this day on.",
)
@predictor_options
@json_option
@table_options
def command(
    records: Path,
    test_share: float | None,
    split: datetime | None,
    selection: dict[str, Any],
    as_json: bool,
    table_options: TableOptions,
) -> None:
    """Fit the detention model on earlier inspections, and test it on later ones."""
    day = split.date() if split else None
    result = backtest_detention(
        records, table_options, test_share=test_share, split=day, **selection
    )
    warn(result.warnings)
    if as_json:
        print_json(result.to_dict())
    else:
        _show(result)


def _show(result: Backtest) -> None:
    since = f", from {result.first_test_date}" if result.first_test_date else ""
    say(
        f"Fitted on {result.trained_on:,} inspections; tested on the next {result.tested_on:,}"
        f"{since}, with {result.detentions:,} detentions",
        bold=True,
    )
    say(f"Predictors: {', '.join(result.predictors)}")
    say()
    rows = [
        [
            r.name,
            f"{r.auc:.3f}",
            "{:.2f} to {:.2f}".format(*r.auc_interval),
            f"{r.top_10:.0%}",
            f"{r.top_20:.0%}",
            "{:+.3f} to {:+.3f}".format(*r.model_gain_interval) if place else "",
        ]
        for place, r in enumerate(result.rankings)
    ]
    header = ["ranking", "AUC", "95 % interval", "top 10 %", "top 20 %", "model's gain in AUC"]
    print_table(header, rows, align="lrrrrr")
    say("Top 10 %: the share of detentions in the highest-ranked tenth of inspections.")
    say()
    say("Calibration, from the lowest predicted probability to the highest", bold=True)
    groups = [(g.inspections, g.expected, g.observed) for g in result.calibration]
    groups.append((result.tested_on, sum(g[1] for g in groups), result.detentions))
    rows = [[f"{n:,}", f"{e / n:.1%}", f"{e:.1f}", f"{o:,}"] for n, e, o in groups]
    rows[-1][0] = f"all {rows[-1][0]}"
    print_table(["inspections", "probability", "expected", "detained"], rows, align="rrrr")
    say(f"Brier score {result.brier:.4f}; {result.brier_of_mean_rate:.4f} for the mean rate alone.")
    say("Only inspected ships are on record, so this says nothing of those that were passed over.")
