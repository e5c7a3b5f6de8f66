"""Templates as responses. They share the reports' macros and style."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from urllib.parse import urlencode

from fastapi import Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import ChoiceLoader, Environment, PackageLoader

from hullwise.errors import InputError
from hullwise.reports.pages import environment
from hullwise.web import excerpts, guard
from hullwise.web.draft import Draft
from hullwise.web.folder import CASES, TABLES
from hullwise.web.site import Site


def url(path: str, **query: object) -> str:
    given = urlencode({key: value for key, value in query.items() if value}, safe="/")
    return f"{path}?{given}" if given else path


@cache
def templates() -> Environment:
    loaders = [PackageLoader("hullwise.web"), PackageLoader("hullwise.reports")]
    own = environment().overlay(loader=ChoiceLoader(loaders))
    own.globals = own.globals | {
        "url": url,
        "MOST_SHOWN": excerpts.MOST_SHOWN,
        "MAX_REQUEST_BYTES": guard.MAX_REQUEST_BYTES,
        "TOO_LARGE": guard.TOO_LARGE,
        "CASES": ",".join(CASES),
        "TABLES": ",".join(TABLES),
    }
    own.filters = own.filters | {"pair": lambda name: (name, name)}  # an option and its words
    return own


def page(template: str, status: int = 200, /, **context: object) -> Response:
    """A form that is at fault comes back with status 200: it is a page like any other."""
    text = templates().get_template(template).render({"errors": (), **context})
    return HTMLResponse(text.encode(errors="replace"), status)


def redirect(path: str, **query: object) -> Response:
    return RedirectResponse(url(path, **query), 303)


@contextmanager
def opened(site: Site, request: Request, file: str, *, typed: bool = False) -> Iterator[Draft]:
    """The browser's draft of a case, brought up to date, and for this request alone.

    What was `typed` into a form belongs to the case as that page showed it.
    """
    draft = site.draft(request.state.visitor, file)
    with draft.lock:
        draft.collect()
        if not typed:
            draft.follow_disk()
        yield draft


def case_page(tab: str, draft: Draft, **context: object) -> Response:
    messages, draft.messages = draft.messages, []
    context.setdefault("errors", excerpts.excerpts(draft.folder, draft.file.problems, draft.file))
    return page(f"case_{tab}.html", tab=tab, draft=draft, messages=messages, **context)


def check_current(draft: Draft, revision: str) -> None:
    if revision != draft.revision:
        raise InputError(
            "the case has changed since this page was shown, in another tab or on disk, so "
            "nothing was done. Load the page again."
        )
