"""The application, put together."""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from dataclasses import asdict
from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException
from starlette.formparsers import MultiPartParser

from hullwise.errors import InputError, Problem
from hullwise.version import __version__
from hullwise.web import api
from hullwise.web.excerpts import Excerpt
from hullwise.web.folder import ChangedOnDiskError, Folder
from hullwise.web.guard import MAX_REQUEST_BYTES, Access, Guard
from hullwise.web.jobs import Jobs, defect
from hullwise.web.pages import case, fleet, home, plan
from hullwise.web.pages.rendering import page
from hullwise.web.site import Site

_DESCRIPTION = (
    "The jobs of the web page, for other programs. Files are named from the served folder. Long "
    "work answers 202 with a job: ask for its state until it is done, and then for its result."
)


def create_app(root: Path, access: Access | None = None) -> FastAPI:
    site, access = Site(Folder(root), Jobs()), access or Access()
    MultiPartParser.spool_max_size = MAX_REQUEST_BYTES  # or uploads would pass through /tmp

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        yield
        site.jobs.close()

    app = FastAPI(
        title="hullwise",
        version=__version__,
        description=_DESCRIPTION,
        openapi_url="/api/openapi.json",
        docs_url=None,  # these two pages load their scripts from other hosts
        redoc_url=None,
        lifespan=lifespan,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.site, app.state.access = site, access
    for module in (home, plan, case, fleet, api):
        app.include_router(module.router)
    app.mount("/static", StaticFiles(packages=[(__package__, "static")]))
    app.add_middleware(Guard, access=access)
    for kind in (InputError, RequestValidationError, HTTPException, Exception):
        app.add_exception_handler(kind, _explained)
    return app


def _explained(request: Request, error: Exception) -> Response:
    status = 422
    problems: Sequence[Problem]
    if isinstance(error, InputError):
        problems = list(map(request.app.state.site.folder.shown, error.problems))
        status = 409 if isinstance(error, ChangedOnDiskError) else status
    elif isinstance(error, RequestValidationError):
        problems = [Problem(e["msg"], key=".".join(map(str, e["loc"]))) for e in error.errors()]
    elif isinstance(error, HTTPException):
        status, problems = error.status_code, [Problem(error.detail)]
    else:
        status, problems = 500, [defect(error)]
    if request.url.path.startswith("/api/"):
        return JSONResponse({"problems": list(map(asdict, problems))}, status)
    errors = list(map(Excerpt, problems))
    if "hx-request" not in request.headers:
        return page("error.html", status, errors=errors)
    response = page("alert.html", 500 if status == 500 else 200, errors=errors)
    response.headers.update(
        {"HX-Retarget": "#alerts", "HX-Reswap": "innerHTML", "HX-Reselect": "unset"}
    )
    return response
