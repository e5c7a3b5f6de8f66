"""hullwise serve"""

import re
import sys
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

import click

from hullwise.cli.console import FILE, say
from hullwise.errors import InputError, Problem

_TOKEN = re.compile(r"[\w.~+/=-]{16,}", re.ASCII)


@click.command("serve")
@click.argument("folder", type=FILE, default=".")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    help="Default: the first free one from 8642. With 0 the system picks one.",
)
@click.option(
    "--host",
    default="127.0.0.1",
    metavar="ADDRESS",
    help="Listen on this address, so that other machines can connect. It needs --token.",
)
@click.option(
    "--token",
    envvar="HULLWISE_TOKEN",
    show_envvar=True,
    help="An access token that every visitor must give.",
)
@click.option(
    "--name",
    "names",
    multiple=True,
    metavar="HOST",
    help="A host name by which others call this machine. It needs --token. Repeatable.",
)
@click.option("--no-browser", is_flag=True, help="Do not open the page.")
def command(
    folder: Path,
    port: int | None,
    host: str,
    token: str | None,
    names: tuple[str, ...],
    no_browser: bool,
) -> None:
    """Open the web page on FOLDER (default: this one), which is made if need be.

    Nothing outside the folder is read or written. Ctrl-C ends it.
    """
    from hullwise.web.guard import LOOPBACK, Access

    if token is None and (names or host not in LOOPBACK):
        raise click.UsageError(
            "other machines could then read and change your cases. "
            "Give an access token with --token, or in HULLWISE_TOKEN."
        )
    if token is not None and not _TOKEN.fullmatch(token):
        message = "give 16 or more letters, digits and dashes, with no spaces or accents."
        raise click.BadParameter(message, param_hint="--token")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        message = f"is not a folder, and cannot be made one ({error.strerror}). Name another."
        raise InputError(Problem(message, file=str(folder))) from None

    from hullwise.web.server import serve

    def ready(address: str) -> None:
        say(f"hullwise is at {address}", bold=True)
        say(f"It works on the folder {folder.resolve()}. Keep this window open; Ctrl-C ends it.")
        if host not in LOOPBACK:
            say("The connection is not encrypted. Use it only on a network that you trust.")
        if sys.stdout.isatty() and not no_browser:
            threading.Thread(target=_open, args=(address,), daemon=True).start()

    with suppress(KeyboardInterrupt):
        serve(folder, host, port, Access(token, (*names, host)), ready)


def _open(address: str) -> None:
    with suppress(webbrowser.Error):
        # A text browser would take over the terminal.
        if type(browser := webbrowser.get()) is not webbrowser.GenericBrowser:
            browser.open(address)
