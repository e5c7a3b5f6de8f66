"""The plan of a case: finding it, changing it cell by cell, and writing it up."""

import datetime
from typing import Any

from fastapi import APIRouter, Request, Response

from hullwise.errors import InputError
from hullwise.lifecycle.schedule import schedule_of
from hullwise.planning.names import STRATEGIES
from hullwise.reports import wording
from hullwise.reports.blocks import Chart
from hullwise.reports.overview import nearest_to_target
from hullwise.reports.policy_section import policy_section
from hullwise.reports.risk_charts import reliability_chart, system_chart
from hullwise.web.actions import start_report
from hullwise.web.board import Board, next_choice
from hullwise.web.changes_view import changes_blocks
from hullwise.web.draft import Draft
from hullwise.web.excerpts import excerpts
from hullwise.web.pages.rendering import case_page, check_current, opened, page, redirect
from hullwise.web.site import Form, Posted, TheSite

router = APIRouter(prefix="/case", include_in_schema=False)
_EMPTY = "-"
"""The brush that empties a cell."""


def _planning(draft: Draft) -> dict[str, Any]:
    problems = draft.job.problems if draft.job else ()
    return {"job_errors": excerpts(draft.folder, problems, draft.file), "strategies": STRATEGIES}


def _board(draft: Draft, find: str, number: int) -> dict[str, Any]:
    return {
        "board": Board(draft.result, draft.optimum, find, number),
        "find": find,
        "notes": [str(draft.folder.shown(note)) for note in draft.notes],
    }


@router.get("/plan")
def plan_page(
    site: TheSite, request: Request, file: str, find: str = "", page: int = 1
) -> Response:
    with opened(site, request, file) as draft:
        if draft.file.problems:
            return case_page("plan", draft, board=None)
        try:
            board = _board(draft, find, page)
        except InputError as error:  # such as findings that the model holds to be impossible
            errors = excerpts(site.folder, error.problems, draft.file)
            return case_page("plan", draft, board=None, errors=errors)
        case = draft.file.case
        charted = list(case.member_sets).index(nearest_to_target(draft.result)[0])
        context = {"scope": wording.scope(case), "charted": charted, **_planning(draft)}
        return case_page("plan", draft, **board, **context)


@router.post("/plan")
def start(site: TheSite, request: Request, file: str, form: Form) -> Response:
    with opened(site, request, file) as draft:
        draft.start_planning(site.jobs, form.text("strategy") or "optimal", draft.plan)
    return redirect("/case/plan", file=file)


@router.post("/cell")
def what_if(site: TheSite, request: Request, file: str, form: Form) -> Response:
    with opened(site, request, file) as draft:
        check_current(draft, form.text("revision"))
        if form.text("do") == "undo":
            draft.undo()
        elif form.text("do") == "optimum" and draft.optimum:
            draft.use(draft.optimum.plan)
        else:
            _click(draft, form)
        number = int(form.text("page")) if form.text("page").isdecimal() else 1
        return page("board_update.html", draft=draft, **_board(draft, form.text("find"), number))


def _click(draft: Draft, form: Posted) -> None:
    case, brush = draft.file.case, _EMPTY if form.text("empty") else form.text("brush")
    names = {str(index): name for index, name in enumerate(case.member_sets)}
    steps = {str(step): step for step in case.clock.inspection_steps}
    index, _, at = form.text("do").partition("-")
    if index not in names or at not in steps:
        raise InputError("there is no such cell in the schedule. Load the page again.")
    name, step = names[index], steps[at]
    now = schedule_of(case, draft.result.plan).visits.get(name, {}).get(step)
    if brush in ("", _EMPTY):
        draft.set_cell(name, step, None if brush else next_choice(case, name, now))
        return
    offered = {str(choice): choice for choice in case.choices(name)}
    if brush not in offered:
        raise InputError(
            f"{brush} is not among the methods of {name}. "
            "Pick another, or tick it for this set under Costs and targets."
        )
    draft.set_cell(name, step, None if now == offered[brush] else offered[brush])


@router.get("/chart")
def chart(site: TheSite, request: Request, file: str, charted: str) -> Response:
    with opened(site, request, file) as draft:
        result, without = draft.result, draft.without
    names = {str(index): name for index, name in enumerate(result.case.member_sets)}
    if charted != "system" and charted not in names:
        raise InputError("there is no such set to draw. Load the page again.")
    drawn = Chart(
        "reliability",
        f"{names.get(charted, 'The system')}: reliability over time, with the plan and without",
        lambda: (
            reliability_chart(result, without, names[charted])
            if charted in names
            else system_chart(result, without)
        ),
    )
    return page("blocks.html", blocks=[drawn])


@router.get("/changes")
def changes_page(site: TheSite, request: Request, file: str) -> Response:
    with opened(site, request, file) as draft:
        changes, optimum = draft.changes, draft.optimum
        blocks = changes_blocks(changes, optimum) if changes and optimum and not draft.job else []
        return case_page("changes", draft, blocks=blocks, **_planning(draft))


@router.get("/policy")
def policy_page(site: TheSite, request: Request, file: str) -> Response:
    with opened(site, request, file) as draft:
        job = draft.policy_job
        blocks = policy_section(job.result).blocks if job and job.state == "done" else []
        faults = excerpts(site.folder, job.problems if job else (), draft.file)
        return case_page("policy", draft, job=job, blocks=blocks, faults=faults)


@router.post("/policy")
def start_policy(site: TheSite, request: Request, file: str) -> Response:
    with opened(site, request, file) as draft:
        draft.start_policy(site.jobs)
    return redirect("/case/policy", file=file)


@router.post("/report")
def report(site: TheSite, request: Request, file: str, form: Form) -> Response:
    with opened(site, request, file) as draft:
        as_of = None if draft.file.case.built else datetime.date.today()
        job = start_report(site.jobs, draft.file, draft.result, form.text("format"), as_of)
    return page("job.html", job=job)
