"""The start page, signing in, the progress of jobs, and the description of the API."""

from fastapi import APIRouter, Request, Response

from hullwise.errors import InputError
from hullwise.files.starter import FLEET, KINDS
from hullwise.web.actions import WRITING, add_example
from hullwise.web.draft import plan_name
from hullwise.web.excerpts import excerpts
from hullwise.web.guard import SIGN_IN, TOKEN_COOKIE
from hullwise.web.pages.rendering import page, redirect
from hullwise.web.ship_lists import COMPANIONS, add_ship_list, ship_lists
from hullwise.web.site import Form, Site, TheSite
from hullwise.web.tasks import Download

router = APIRouter(include_in_schema=False)


def _home(site: Site, request: Request, **faults: InputError) -> Response:
    cases = site.folder.cases()
    return page(
        "home.html",
        folder=site.folder.root.name,
        cases=cases,
        planned={name for name in cases if (site.folder.root / plan_name(name)).is_file()},
        unsaved=site.unsaved(request.state.visitor),
        lists=ship_lists(site.folder),
        kinds=KINDS,
        faults={form: excerpts(site.folder, error.problems) for form, error in faults.items()},
    )


@router.get("/")
def home(site: TheSite, request: Request) -> Response:
    return _home(site, request)


@router.post("/examples")
def example(site: TheSite, form: Form) -> Response:
    kind = form.text("kind")
    name = add_example(site.folder, kind)
    return redirect("/fleet" if kind == FLEET else "/case/plan", file=name)


@router.post("/cases")
def upload_case(site: TheSite, request: Request, form: Form) -> Response:
    try:
        return redirect("/case/plan", file=site.folder.add_case(form.uploads("files")))
    except InputError as error:
        return _home(site, request, case=error)


@router.post("/ship-lists")
def upload_ships(site: TheSite, request: Request, form: Form) -> Response:
    others = {key: upload for key in COMPANIONS if (upload := form.uploads(key)[0]).name}
    try:
        name = add_ship_list(site.folder, form.uploads("ships")[0], others)
    except InputError as error:
        return _home(site, request, ships=error)
    return redirect("/fleet", file=name)


@router.get("/jobs/{id}")
def progress(site: TheSite, id: str) -> Response:
    """A download is offered in place. After other work the whole page is out of date."""
    job = site.jobs.get(id)
    if job and job.busy:
        return page("job_progress.html", job=job)
    if job and job.title == WRITING:
        download = job.result if isinstance(job.result, Download) else None
        errors = excerpts(site.folder, job.problems)
        response = page("job_download.html", job=job, download=download, errors=errors)
        response.headers.update({"HX-Retarget": f"#job-{job.id}", "HX-Reswap": "outerHTML"})
        return response
    return Response(headers={"HX-Trigger": "job-ended", "HX-Reswap": "none"})


@router.post("/jobs/{id}/cancel")
def cancel(site: TheSite, id: str) -> Response:
    if job := site.jobs.get(id):
        job.cancel()
    return progress(site, id)


@router.get("/api")
def api_description(request: Request) -> Response:
    return page("api.html", api=request.app.openapi())


@router.get(SIGN_IN)
def sign_in_page() -> Response:
    return page("sign_in.html", wrong=False)


@router.post(SIGN_IN)
def sign_in(request: Request, form: Form) -> Response:
    if not request.app.state.access.admits(form.text("token")):
        return page("sign_in.html", wrong=True)
    response, secure = redirect("/"), request.url.scheme == "https"
    response.set_cookie(TOKEN_COOKIE, form.text("token"), httponly=True, secure=secure)
    return response
