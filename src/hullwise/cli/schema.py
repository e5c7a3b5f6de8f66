"""hullwise schema"""

import json
from pathlib import Path

import click

from hullwise.cli.console import FILE, check_ending, say
from hullwise.files.atomic import write_atomically


@click.command("schema")
@click.option("--reference", "as_page", is_flag=True, help="Give a Markdown page of every key.")
@click.option("--out", type=FILE, help="Write this .json file, or .md with --reference.")
def command(as_page: bool, out: Path | None) -> None:
    """Give the JSON Schema of a case file, with which an editor completes and checks its keys."""
    from hullwise.files.case_schema import case_schema
    from hullwise.reports.reference import reference

    if out:
        check_ending(out, ".md" if as_page else ".json")
    text = reference(case_schema()) if as_page else json.dumps(case_schema(), indent=1) + "\n"
    if out is None:
        click.echo(text, nl=False)
    else:
        write_atomically(out, text)
        say(f"Wrote {out}.")
