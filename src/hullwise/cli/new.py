"""hullwise new"""

import shlex
from pathlib import Path

import click

from hullwise.cli.console import FILE, say
from hullwise.files.starter import KINDS, write_starter


@click.command("new")
@click.argument("kind", type=click.Choice(KINDS, case_sensitive=False))
@click.argument("folder", type=FILE)
def command(kind: str, folder: Path) -> None:
    """Write a commented starter case and its workbook into FOLDER. Nothing is overwritten."""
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
