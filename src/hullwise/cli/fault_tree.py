"""`hullwise fault-tree`."""

import math
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import click

from hullwise.cli.case_options import all_option
from hullwise.cli.console import FILE, json_option, print_result, print_table, say, warn
from hullwise.errors import InputError, Problem
from hullwise.files.open_psa import MISSION_TIME, OpenPsaModel, read_open_psa
from hullwise.probability.fault_tree import Importance
from hullwise.probability.fault_tree_cut_sets import MAX_LISTED, CutSets

_EVENTS_SHOWN = 20
_CUT_SETS_LISTED = 100
_NOT_COHERENT = (
    "the tree is not coherent: a further event can undo the top event. Each cut set causes it "
    "when no other event happens. The probability and importances are exact."
)


@click.command()
@click.argument("model", type=FILE)
@click.option("--top-gate", metavar="GATE", help="Default: the one that no gate uses.")
@click.option(
    "--mission-time",
    type=float,
    default=MISSION_TIME,
    show_default=True,
    metavar="HOURS",
    help="The value of <system-mission-time>.",
)
@click.option("--cut-sets", is_flag=True, help="Count minimal cut sets; list the most probable.")
@click.option(
    "--max-cut-sets",
    "limit",
    metavar="N",
    type=click.IntRange(0, MAX_LISTED),
    help=f"How many cut sets to list. Implies --cut-sets. Default: {_CUT_SETS_LISTED}.",
)
@all_option
@json_option
def command(
    model: Path,
    top_gate: str | None,
    mission_time: float,
    cut_sets: bool,
    limit: int | None,
    everything: bool,
    as_json: bool,
) -> None:
    """Give the exact top-event probability of an Open-PSA fault tree, and what drives it."""
    read = read_open_psa(model, top=top_gate, mission_time=mission_time)
    warnings, cuts = list(read.warnings), None
    try:
        importances = read.tree.importances()
        if cut_sets or limit is not None:
            cuts = read.tree.cut_sets(_CUT_SETS_LISTED if limit is None else limit)
    except InputError as error:
        raise InputError(replace(p, file=str(model)) for p in error.problems) from None
    if cuts and not cuts.coherent:
        warnings.append(Problem(_NOT_COHERENT, file=str(model)))
    warn(warnings)
    if as_json:
        print_result(_as_json(read, importances, cuts), warnings)
    else:
        _show(read, importances, cuts, len(importances) if everything else _EVENTS_SHOWN)


def _as_json(
    model: OpenPsaModel, importances: list[Importance], cuts: CutSets | None
) -> dict[str, Any]:
    data = {
        "top_gate": model.tree.top,
        "probability": float(model.tree.probability()),
        "mission_time": model.mission_time,
        "importances": [
            {key: "infinite" if value == math.inf else value for key, value in asdict(i).items()}
            for i in importances
        ],
    }
    if cuts:
        listed = [asdict(cut) for cut in cuts.listed]
        return data | {"coherent": cuts.coherent, "cut_set_count": cuts.count, "cut_sets": listed}
    return data


def _number(value: float | None) -> str:
    return "-" if value is None else "infinite" if value == math.inf else f"{value:.4g}"


def _show(
    model: OpenPsaModel, importances: list[Importance], cuts: CutSets | None, most: int
) -> None:
    tree = model.tree
    say(f"{tree.labels.get(tree.top) or tree.top}: probability {tree.probability():.6g}", bold=True)
    if model.mission_time is not None:
        say(f"Mission time: {model.mission_time:g} hours")
    say()
    header = ["event", "probability", "Birnbaum", "criticality", "diagnosis", "RAW", "RRW"]
    rows = [[i.event, *map(_number, list(asdict(i).values())[1:])] for i in importances[:most]]
    print_table(header, rows, align="lrrrrrr")
    if len(importances) > most:
        say(f"  and {len(importances) - most} less critical events; --all lists them.")
    say("RAW and RRW: risk achievement and risk reduction worth.")
    if cuts:
        say()
        say(f"Minimal cut sets: {cuts.count:,}; the {len(cuts.listed):,} most probable", bold=True)
        rows = [[_number(c.probability), ", ".join(c.events) or "(none)"] for c in cuts.listed]
        print_table(["probability", "events"], rows, align="rl")
