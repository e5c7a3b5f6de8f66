"""hullwise new"""

import shlex
from pathlib import Path

import click

from hullwise.cli.console import FILE, say
from hullwise.files.starter import EXAMPLES, FLEET, KINDS, write_starter


@click.command("new")
@click.argument("kind", type=click.Choice((*KINDS, FLEET, EXAMPLES), case_sensitive=False))
@click.argument("folder", type=FILE)
def command(kind: str, folder: Path) -> None:
    """Write a commented starter case and its workbook into FOLDER. Nothing is overwritten.

    The kind `fleet` writes a list of invented ships, and the data that `fleet rank` uses.
    The kind `examples` writes every file that the manual uses, hull sections among them.
    """
    if kind == EXAMPLES:
        say(f"Wrote {len(write_starter(kind, folder))} example files into {folder}. Try:")
        say()
        say(f"  hullwise plan {_quoted(folder / 'floating-unit.yaml')}")
        say(f"  hullwise hull {_quoted(folder / 'hull' / 'tanker.yaml')}")
        return
    if kind == FLEET:
        ships, inspections, *data = write_starter(kind, folder)
        say(f"Wrote {ships} and {inspections}. Their ships are invented.")
        say(f"Wrote {len(data)} files of parameters and fault trees, to edit and give as options.")
        say()
        say(f"  hullwise fleet rank {_quoted(ships)} --inspections {_quoted(inspections)}")
        return
    case, workbook = write_starter(kind, folder)
    say(f"Wrote {case}: dates, methods, costs and targets.")
    say(f"Wrote {workbook}: the register of member sets, and the findings.")
    say("Their numbers are invented. Replace them with your own, and then run:")
    say()
    say(f"  hullwise check {_quoted(case)}")
    say(f"  hullwise plan {_quoted(case)} --out {_quoted(folder / 'plan.xlsx')}")


def _quoted(path: Path) -> str:
    """Double quotes work in every shell, Windows' too."""
    text = path.as_posix()
    return text if shlex.quote(text) == text else f'"{text}"'
