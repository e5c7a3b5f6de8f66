"""The JSON API. It keeps no drafts: each request names its file, and brings its changes."""

from pathlib import PurePosixPath
from typing import Annotated, Any

from fastapi import APIRouter, Form, HTTPException, Response, UploadFile
from fastapi.responses import JSONResponse

from hullwise.errors import InputError, Problem
from hullwise.files.starter import FLEET, KINDS
from hullwise.files.templates import replaced, value_at
from hullwise.lifecycle.evaluator import evaluate
from hullwise.lifecycle.results import plan_records
from hullwise.lifecycle.schedule import schedule_of
from hullwise.web import api_models as models
from hullwise.web import ship_lists, tasks
from hullwise.web.actions import add_example, new_findings, start_report
from hullwise.web.case_file import CaseFile
from hullwise.web.draft import Draft, plan_bytes, plan_name
from hullwise.web.jobs import Job
from hullwise.web.site import Site, TheSite, attachment, upload_of
from hullwise.web.yaml_edit import without

_BAD_INPUT: dict[int | str, Any] = {422: {"model": models.Problems, "description": "Bad input"}}
_STALE: dict[int | str, Any] = {409: {"model": models.Problems, "description": "Changed on disk"}}
router = APIRouter(prefix="/api", responses=_BAD_INPUT)
Text = Annotated[str, Form()]


def _changed(site: Site, request: models.Varied) -> CaseFile:
    file = CaseFile.open(site.folder, request.file)
    if not request.changes:
        return file
    data = file.document.data
    for change in request.changes:
        path = tuple(change.path)
        for depth, step in enumerate(path):
            node = value_at(data, path[:depth])
            fits = step in range(len(node) + 1) if isinstance(node, list) else isinstance(step, str)
            if not fits or (isinstance(node, list) and change.value is None and step == path[-1]):
                message = f"{step!r} does not fit the case here. Give the whole list or record."
                raise InputError(Problem(message, key=f"changes, {change.path}"))
        data = without(data, path) if change.value is None else replaced(data, path, change.value)
    return file.with_data(data)


def _state(site: Site, name: str) -> models.CaseState:
    draft, shown = Draft(site.folder, name), site.folder.shown
    file, plan = draft.file, draft.plan
    return models.CaseState(
        file=file.name,
        version=file.version,
        data=file.source and file.document.data,
        files=file.table_versions(),
        problems=list(map(shown, file.problems)),
        plan=None if plan is None else plan_records(file.case, plan),
        designs={} if plan is None else dict(plan.designs),
        plan_version=draft.versions[plan_name(file.name)],
        plan_notes=list(map(shown, draft.notes)),
    )


def _job_state(site: Site, job: Job) -> models.JobState:
    known = {key: getattr(job, key) for key in models.JobState.model_fields}
    return models.JobState(**known | {"problems": list(map(site.folder.shown, job.problems))})


def _job(site: Site, id: str) -> Job:
    if job := site.jobs.get(id):
        return job
    raise HTTPException(404, "There is no such job, or it ended long ago. Start it again.")


def _portable(site: Site, data: dict[str, Any]) -> Response:
    return JSONResponse(
        data | {"warnings": list(map(site.folder.unrooted, data.get("warnings", ())))}
    )


@router.get("/folder")
def list_folder(site: TheSite) -> models.Contents:
    """The cases and the ship lists in the folder, and the examples that can be added."""
    lists = ship_lists.ship_lists(site.folder)
    return models.Contents(cases=site.folder.cases(), ship_lists=lists, examples=[*KINDS, FLEET])


@router.post("/examples/{kind}", status_code=201)
def copy_example(site: TheSite, kind: str) -> models.Named:
    """Copy an example into the folder."""
    return models.Named(file=add_example(site.folder, kind))


@router.post("/cases", status_code=201)
def upload_case(site: TheSite, files: list[UploadFile]) -> models.CaseState:
    """Upload a case file with the tables that it names. They go into a new subfolder."""
    return _state(site, site.folder.add_case([upload_of(each) for each in files]))


@router.get("/case")
def read_case(site: TheSite, file: str) -> models.CaseState:
    """A case's data and version, what is wrong with it, and its saved plan."""
    return _state(site, file)


@router.patch("/case", responses=_STALE)
def save_case(site: TheSite, request: models.Saving) -> models.CaseState:
    """Save changes to a case, or its plan, or both. The file's comments are kept."""
    file = _changed(site, request)
    case, versions = file.case, {file.name: request.version}
    contents = {file.name: file.content} if file.edited else {}
    if (plan := request.plan_on(case)) is not None:
        contents[plan_name(file.name)] = plan_bytes(case, plan)
        versions[plan_name(file.name)] = request.plan_version
    site.folder.save(contents, versions)
    return _state(site, file.name)


@router.post("/findings", responses=_STALE)
def add_findings(
    site: TheSite,
    file: Text,
    version: Text,
    table: UploadFile,
    today: Text = "",
    member_set: Text = "",
    method: Text = "",
    date: Text = "",
) -> models.CaseState:
    """Add a table of findings to a case, and save it. `today` moves its date or its age on.

    `member_set`, `method` and `date` hold for the rows that do not say.
    """
    opened = CaseFile.open(site.folder, file)
    given = {"member_set": member_set, "method": method, "date": date}
    options = {k: v for k, v in given.items() if v}
    with opened.with_findings(upload_of(table), today, options) as changed:
        new_findings(changed, opened)
        site.folder.save({changed.name: changed.content}, {changed.name: version})
    return _state(site, file)


@router.post("/evaluate", response_model=dict[str, Any])
def evaluate_plan(site: TheSite, request: models.OnCase) -> Response:
    """The cost and risk of a plan, or of no inspection, as `hullwise evaluate --json` gives."""
    case = _changed(site, request).case
    return _portable(site, evaluate(case, request.plan_on(case)).to_dict())


@router.post("/plan", status_code=202)
def find_plan(site: TheSite, request: models.Planning) -> models.JobState:
    """Start a job whose result is that of `hullwise plan --json`."""
    case = _changed(site, request).case
    if (earlier := request.plan_on(case)) is not None:
        schedule_of(case, earlier)  # to refuse it now, and not after the search
    options = request.model_dump(include={"intervals", "inspections", "gap", "time_limit"})
    job = site.jobs.start("Planning", tasks.find_plan, case, request.strategy, earlier, options)
    return _job_state(site, job)


@router.post("/policy", status_code=202)
def find_policy(site: TheSite, request: models.Adapting) -> models.JobState:
    """Start a job whose result is that of `hullwise policy --json`."""
    case, options = _changed(site, request).case, request.model_dump(exclude={"file", "changes"})
    return _job_state(site, site.jobs.start("Finding a policy", tasks.find_policy, case, options))


@router.post("/report", status_code=202)
def write_report(site: TheSite, request: models.Reporting) -> models.JobState:
    """Start a job whose result is the report, the workbook or the calendar of the given plan."""
    file = _changed(site, request)
    if (plan := request.plan_on(file.case)) is None:
        raise InputError(Problem("a report needs a plan. Give one, or [] for none.", key="plan"))
    if request.as_of and request.format != "ics":
        raise InputError(Problem("this is for a calendar. Remove it.", key="as_of"))
    result = evaluate(file.case, plan)
    return _job_state(site, start_report(site.jobs, file, result, request.format, request.as_of))


@router.post("/ship-lists", status_code=201)
def upload_ship_list(
    site: TheSite,
    ships: UploadFile,
    inspections: UploadFile | None = None,
    flag_list: UploadFile | None = None,
) -> models.Named:
    """Upload a ship list, with its past inspections and a flag list if there are any."""
    given = {"inspections": inspections, "flag_list": flag_list}
    others = {key: upload_of(each) for key, each in given.items() if each}
    return models.Named(file=ship_lists.add_ship_list(site.folder, upload_of(ships), others))


@router.post("/rank", status_code=202)
def rank_ships(site: TheSite, request: models.Ranking) -> models.JobState:
    """Start a job whose result is that of `hullwise fleet rank --json`."""
    options = {key: value for key, value in request if key != "file"}
    return _job_state(site, ship_lists.start_ranking(site.folder, site.jobs, request.file, options))


@router.get("/jobs/{id}")
def read_job(site: TheSite, id: str) -> models.JobState:
    """How far a job has come."""
    return _job_state(site, _job(site, id))


@router.delete("/jobs/{id}")
def cancel_job(site: TheSite, id: str) -> models.JobState:
    """Stop a job."""
    (job := _job(site, id)).cancel()
    return _job_state(site, job)


@router.get("/jobs/{id}/result")
def read_result(site: TheSite, id: str) -> Response:
    """The result of a job that is done: JSON, or a file."""
    if (job := _job(site, id)).state != "done":
        raise HTTPException(409, f"The job has no result, as its state is '{job.state}'.")
    if isinstance(job.result, tasks.Download):
        return attachment(job.result)
    return _portable(site, job.result.to_dict())


@router.get("/file")
def download_file(site: TheSite, file: str) -> Response:
    """A case file or a table, as it is on disk."""
    return attachment(tasks.Download(PurePosixPath(file).name, site.folder.read(file)))


@router.put("/file", responses=_STALE)
def replace_file(
    site: TheSite, file: Text, content: UploadFile, version: Text = ""
) -> models.Named:
    """Add a file, or replace the one of that `version`, which is then kept beside it."""
    site.folder.replace(file, upload_of(content), version)
    return models.Named(file=site.folder.name(file))
