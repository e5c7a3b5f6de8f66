"""The argument and the options that the verbs on a case share."""

import click

from hullwise.cli.console import FILE

case_argument = click.argument("case_file", metavar="CASE", type=FILE)
all_option = click.option(
    "--all", "everything", is_flag=True, help="Show every row of long tables, and every warning."
)
