"""The argument and the options that the verbs on a case share."""

from typing import TYPE_CHECKING

import click

from hullwise.cli.console import FILE

if TYPE_CHECKING:
    from hullwise.planning.variations import Change

case_argument = click.argument("case_file", metavar="CASE", type=FILE)
plan_option = click.option(
    "--plan", "plan_file", type=FILE, help="A table of time or date, member_set, method."
)
all_option = click.option(
    "--all", "everything", is_flag=True, help="Show every row of long tables, and every warning."
)


def changes_in(text: str, flag: str) -> "list[str | Change]":
    """INPUT, or INPUT=x0.5,x2 for factors, or INPUT=0.03,0.08 for values."""
    from hullwise.planning.variations import change_of

    name, equals, numbers = (part.strip() for part in text.rpartition("="))
    if not equals:
        return [numbers]
    try:
        return [change_of(name, each) for each in numbers.split(",")]
    except ValueError:
        message = f"after = in {text!r}, give factors such as x0.5,x2 or values such as 0.03,0.08."
        raise click.BadParameter(message, param_hint=flag) from None
