"""The options that settle how a table is read, for every verb that reads one."""

import re
from collections.abc import Callable
from functools import wraps
from typing import Any

import click

_OPTIONS = (
    click.option("--sheet", metavar="NAME", help="The sheet of a workbook to read."),
    click.option("--encoding", metavar="NAME", help="A text file's encoding, such as cp1251."),
    click.option("--delimiter", metavar="MARK", help="What separates a text file's cells."),
    click.option("--decimal", metavar="point|comma", help="The decimal mark."),
    click.option("--date-order", metavar="dmy|mdy|ymd", help="The order in 03/04/2020."),
    click.option(
        "--columns",
        metavar="NAME=HEADER",
        multiple=True,
        help="The header that holds one of our columns. Repeat it, or separate pairs by commas.",
    ),
)


def table_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds the options, and passes them to the command as `table_options`, a TableOptions."""

    @wraps(command)
    def with_options(*arguments: Any, **given: Any) -> Any:
        from pydantic import ValidationError

        from hullwise.files.tables import TableOptions
        from hullwise.schema import faults_of

        values = {key: given.pop(key) for key in TableOptions.model_fields}
        try:
            options = TableOptions.model_validate(values | {"columns": _pairs(values["columns"])})
        except ValidationError as error:
            path, message = faults_of(error)[0]
            flag = "--" + str(path[0]).replace("_", "-")
            raise click.BadParameter(message, param_hint=flag) from None
        return command(*arguments, table_options=options, **given)

    for option in reversed(_OPTIONS):
        with_options = option(with_options)
    return with_options


def _pairs(given: tuple[str, ...]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in given:
        # A header may hold a comma: only one that stands before NAME= starts a pair.
        for pair in re.split(r",(?=[^,=]+=)", text):
            name, _, header = (part.strip() for part in pair.partition("="))
            if not name or not header:
                message = f"{pair!r} is not NAME=HEADER, with our name first."
                raise click.BadParameter(message, param_hint="--columns")
            if pairs.setdefault(name, header) != header:
                raise click.BadParameter(f"{name!r} is given twice.", param_hint="--columns")
    return pairs
