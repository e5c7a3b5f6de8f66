"""Output that every verb shares: JSON, warnings, tables and progress."""

import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import click

from hullwise.errors import Problem

FILE = click.Path(path_type=Path)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Users' text with its control characters spelt out, so that it cannot drive the terminal."""
    return _CONTROL.sub(lambda match: repr(match.group())[1:-1], text)


def say(text: str = "", *, bold: bool = False) -> None:
    click.secho(printable(text), bold=bold or None)


def print_json(data: object) -> None:
    click.echo(json.dumps(data, allow_nan=False))


def warn(warnings: Iterable[Problem]) -> None:
    for warning in warnings:
        click.echo(f"warning: {printable(str(warning))}", err=True)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], *, align: str) -> None:
    """Columns of plain text, never cut short. `align` has an l or an r for each column."""
    from rich.cells import cell_len

    lines = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for number, line in enumerate(lines):
        cells = []
        for cell, width, side in zip(line, widths, align, strict=True):
            space = " " * (width - cell_len(cell))
            cells.append(cell + space if side == "l" else space + cell)
        say(("  " + "  ".join(cells)).rstrip(), bold=number == 0)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    """Gives a function of (stage, fraction done) that draws a bar, on a terminal only."""
    if not sys.stderr.isatty():
        yield lambda stage, fraction: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=1.0)
        yield lambda stage, fraction: bar.update(
            task, description=printable(stage), completed=fraction
        )
