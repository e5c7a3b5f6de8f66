"""Output that every verb shares: JSON, warnings, tables and progress."""

import json
import re
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import click

from hullwise.errors import InputError, Problem
from hullwise.version import STAMP

FILE = click.Path(path_type=Path)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
seed_option = click.option(
    "--seed", type=click.IntRange(0), default=0, show_default=True, help="Of the random numbers."
)

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_NARROWEST = 14


def printable(text: str) -> str:
    """Users' text with its control characters spelt out, so that it cannot drive the terminal."""
    return _CONTROL.sub(lambda match: repr(match.group())[1:-1], text)


def say(text: str = "", *, bold: bool = False) -> None:
    click.secho(printable(text), bold=bold or None)


def print_json(data: object) -> None:
    click.echo(json.dumps(data, allow_nan=False))


def print_result(data: Mapping[str, object], warnings: Iterable[Problem]) -> None:
    """As JSON, with the keys that every verb's result has."""
    print_json({**STAMP, **data, "warnings": [str(warning) for warning in warnings]})


def warn(warnings: Iterable[Problem]) -> None:
    for warning in warnings:
        click.echo(f"warning: {printable(str(warning))}", err=True)


def terminal_width() -> int:
    """80 where the output is no terminal, so that a saved run reads the same everywhere."""
    return max(shutil.get_terminal_size().columns, 60) if sys.stdout.isatty() else 80


def say_wrapped(text: str, *, indent: int = 0, hang: int = 0, bold: bool = False) -> None:
    first, later = " " * indent, " " * (indent + hang)
    for line in textwrap.wrap(
        printable(text),
        terminal_width(),
        initial_indent=first,
        subsequent_indent=later,
        break_on_hyphens=False,
    ):
        say(line, bold=bold)


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], *, align: str, wrap: int | None = None
) -> None:
    """Columns of plain text, never cut short. `align` has an l or an r for each column.

    The column at index `wrap` goes on over further lines where the table would be too wide.
    """
    from rich.cells import cell_len

    lines = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    if wrap is not None and (excess := sum(widths) + 2 * len(widths) - terminal_width()) > 0:
        room = max(widths[wrap] - excess, len(header[wrap]), _NARROWEST)
        lines = [line for row in lines for line in _wrapped(row, wrap, room)]
        widths[wrap] = max(cell_len(line[wrap]) for line in lines)
    for number, line in enumerate(lines):
        cells = []
        for cell, width, side in zip(line, widths, align, strict=True):
            space = " " * (width - cell_len(cell))
            cells.append(cell + space if side == "l" else space + cell)
        say(("  " + "  ".join(cells)).rstrip(), bold=number == 0)


def _wrapped(row: list[str], column: int, room: int) -> Iterator[list[str]]:
    for number, part in enumerate(textwrap.wrap(row[column], room, subsequent_indent=" ") or [""]):
        line = [""] * len(row) if number else list(row)
        line[column] = part
        yield line


def refuse_overwriting(out: Path, inputs: Iterable[Path]) -> None:
    """Stops an output file from replacing an input, under whatever name it is given."""
    for path in inputs:
        with suppress(OSError, ValueError):  # one that does not exist cannot be the other
            if out.samefile(path):
                break
    else:
        return
    message = "is an input of this run, and would be overwritten. Give --out another name."
    raise InputError(Problem(message, file=str(out)))


def check_ending(out: Path, *endings: str) -> None:
    """A slip would otherwise replace a file of another kind."""
    if out.suffix.lower() not in endings:
        raise InputError(Problem(f"give a name that ends in {' or '.join(endings)}.", str(out)))


def check_table_out(out: Path) -> None:
    """Refuses a table that could not be written, before work that may be long."""
    from hullwise.files.tables import table_bytes

    try:
        table_bytes(out.suffix, (), ())
    except InputError as error:
        raise InputError(Problem(str(error), file=str(out))) from None
    check_folder(out)


def check_folder(out: Path) -> None:
    if not out.parent.is_dir():
        raise InputError(Problem("its folder does not exist. Create it first.", file=str(out)))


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
