"""`hullwise fleet rank`."""

from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hullwise.cli.console import FILE, json_option, progress_bar, refuse_overwriting, warn
from hullwise.cli.table_options import table_options
from hullwise.collector import collector_paused
from hullwise.errors import InputError, Problem

if TYPE_CHECKING:
    from hullwise.files.tables import TableOptions

_ENDINGS = (".csv", ".tsv", ".xlsx", ".json", ".html")
_COUNT = click.IntRange(min=1)


@click.command()
@click.argument("file", type=FILE)
@click.option("--inspections", type=FILE, help="A table of past inspections.")
@click.option(
    "--as-of", type=click.DateTime(["%Y-%m-%d"]), metavar="YYYY-MM-DD", help="Default: today."
)
@click.option("--top", type=_COUNT, metavar="N", help="Keep the N highest ships.")
@click.option(
    "--budget",
    type=_COUNT,
    metavar="N",
    help="Spend N inspections: priority I first, then by rank.",
)
@click.option(
    "--by",
    type=click.Choice(["risk", "failure", "detention"]),
    default="risk",
    help="Money risk (the default), or the probability of losing the hull, or of detention.",
)
@click.option("--model", type=FILE, help="A detention model that `fleet fit` has written.")
@click.option("--inspecting-state", metavar="STATE", help="Where that model is to be applied.")
@click.option(
    "--regime",
    type=click.Choice(["paris", "tokyo"], case_sensitive=False),
    default="paris",
    help="The MoU that the budget, the display and the two lists are for. Default: paris.",
)
@click.option("--flag-list", type=FILE, help="A published white, grey and black list, or counts.")
@click.option("--class-list", type=FILE, help="The class societies' performance, or counts.")
@click.option("--rules", type=FILE, help="Your own port State rules (TOML).")
@click.option("--parameters", type=FILE, help="Your own values for the risk model (TOML).")
@click.option("--lifeboats", type=FILE, metavar="FOLDER", help="Your own fault trees (Open-PSA).")
@click.option("--dimensions", type=FILE, help="Your own laws for missing dimensions (TOML).")
@click.option("--out", type=FILE, multiple=True, help="Write CSV, XLSX, JSON or an HTML report.")
@json_option
@table_options
def command(
    file: Path,
    as_of: datetime | None,
    top: int | None,
    budget: int | None,
    out: tuple[Path, ...],
    as_json: bool,
    table_options: "TableOptions",
    **settings: Any,
) -> None:
    """Rank the ships of FILE for inspection: which to board first, why, and where to look.

    `hullwise new fleet FOLDER` writes an example list, and the parameters to edit.
    """
    if top and budget:
        raise click.UsageError("--top and --budget each choose the ships. Give one of them.")
    for path in out:
        if path.suffix.lower() not in _ENDINGS:
            message = f"cannot be written with this ending. Use one of {', '.join(_ENDINGS)}."
            raise InputError(Problem(message, file=str(path)))
        refuse_overwriting(path, [file, *(x for x in settings.values() if isinstance(x, Path))])

    from hullwise.cli.fleet.rank_view import show
    from hullwise.files.fleet import rank_fleet
    from hullwise.reports.saving import save

    click.get_current_context().with_resource(collector_paused())
    with progress_bar() as progress:
        day = as_of.date() if as_of else None
        ranking = rank_fleet(file, table_options, as_of=day, progress=progress, **settings)
    if top:
        ranking = ranking.top(top)
    elif budget:
        ranking = ranking.within_budget(budget)
    warn(ranking.warnings)
    for path in out:
        save(path, ranking)
    if as_json:
        for part in ranking.json_parts():
            click.echo(part, nl=False)
    else:
        show(ranking, out)
