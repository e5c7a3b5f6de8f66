"""The options that choose a detention model's predictors."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

_OPTIONS = {
    "--predictors": ("predictors", "Use just these columns. Default: all that are recognised."),
    "--with": ("with_", "Use these columns too."),
    "--without": ("without", "Leave these columns out."),
    "--known-before": ("known_before", "Use these suspect columns: you vouch for them."),
}


def predictor_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds the options, and passes them to the command as `selection`, keywords of the API."""

    @wraps(command)
    def with_options(*arguments: Any, **given: Any) -> Any:
        names = {
            key: [name for text in given.pop(key) for name in text.split(",") if name.strip()]
            for key, _ in _OPTIONS.values()
        }
        return command(*arguments, selection=names, **given)

    for flag, (key, text) in reversed(_OPTIONS.items()):
        option = click.option(flag, key, multiple=True, metavar="COLUMN,...", help=text)
        with_options = option(with_options)
    return with_options
