"""Runs the application on a socket."""

import logging
import os
import socket
from collections.abc import Callable
from pathlib import Path

import uvicorn

from hullwise.errors import InputError
from hullwise.web.app import create_app
from hullwise.web.guard import Access

FIRST_PORT = 8642
_PORTS_TRIED = 20


def _listening(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for each in range(FIRST_PORT, FIRST_PORT + _PORTS_TRIED) if port is None else [port]:
        try:
            return socket.create_server((host, each), family=family)
        except OSError as error:
            reason = os.strerror(code) if (code := error.errno or 0) > 0 else error.strerror
    raise InputError(f"cannot listen on {host}, port {each} ({reason}). Give another with --port.")


def _without_traceback(record: logging.LogRecord) -> bool:
    if record.exc_info and not os.environ.get("HULLWISE_DEBUG"):
        record.msg, record.args = "a request failed: %r", (record.exc_info[1],)
        record.exc_info = None
    return True


def serve(
    root: Path, host: str, port: int | None, access: Access, ready: Callable[[str], None]
) -> None:
    """Until Ctrl-C. `ready` is given the address. Without `port`, the first free one is taken."""
    with _listening(host, port) as listener:
        config = uvicorn.Config(
            create_app(root, access),
            log_level="warning",
            ws="none",
            server_header=False,
            timeout_graceful_shutdown=3,
        )
        logging.getLogger("uvicorn.error").addFilter(_without_traceback)
        own = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        shown = f"[{own}]" if ":" in own else own
        ready(f"http://{shown}:{listener.getsockname()[1]}/")
        uvicorn.Server(config).run([listener])
