"""The inputs of a case: its form, its findings, its files and its text; and saving."""

from fastapi import APIRouter, Request, Response

from hullwise.errors import InputError
from hullwise.lifecycle.plan import Plan
from hullwise.lifecycle.records import findings_given
from hullwise.reports import inputs, wording
from hullwise.reports.plan_sections import first_rows
from hullwise.web.actions import new_findings
from hullwise.web.case_file import CaseFile
from hullwise.web.draft import Draft, plan_name
from hullwise.web.excerpts import excerpts
from hullwise.web.folder import ChangedOnDiskError
from hullwise.web.form import CaseForm
from hullwise.web.pages.rendering import case_page, check_current, opened, redirect
from hullwise.web.site import Form, Posted, Site, TheSite

router = APIRouter(prefix="/case", include_in_schema=False)
_TABS = ("plan", "inputs", "findings", "changes", "policy", "files")
_FINDINGS_SHOWN = 200
TABLE_OPTIONS = ("sheet", "decimal", "date_order")


def _inputs(draft: Draft, form: CaseForm, file: CaseFile, refused: bool = False) -> Response:
    errors = excerpts(draft.folder, form.place(file.problems), file)
    registered = [] if draft.file.problems else form.registered()
    context = {"columns": list(form.columns.values()), "registered": registered}
    return case_page("inputs", draft, form=form, errors=errors, refused=refused, **context)


@router.get("/inputs")
def inputs_page(site: TheSite, request: Request, file: str) -> Response:
    with opened(site, request, file) as draft:
        if draft.file.source is None:
            return redirect("/case/files", file=file)
        return _inputs(draft, CaseForm(draft.file.source), draft.file)


@router.post("/inputs")
def apply_inputs(site: TheSite, request: Request, file: str, form: Form) -> Response:
    with opened(site, request, file, typed=True) as draft:
        check_current(draft, form.text("revision"))
        if draft.file.source is None:
            return redirect("/case/files", file=file)
        fields, posted = CaseForm(draft.file.source), dict[str, list[str]]()
        for key, value in form.data.multi_items():
            posted.setdefault(key, []).append(str(value))
        changed = draft.file.with_data(fields.filled(posted))
        # A case that is at fault already may be mended a part at a time.
        known = {(each.key, each.message) for each in draft.file.problems}
        worse = any((each.key, each.message) not in known for each in changed.problems)
        if worse or any(each.errors for each in fields.fields):
            return _inputs(draft, fields, changed, refused=True)
        return _applied(site, draft, changed, form, "inputs")


def _applied(site: Site, draft: Draft, changed: CaseFile, form: Posted, tab: str) -> Response:
    same = changed.text == draft.file.text
    draft.adopt(changed)
    if form.text("then") == "save":
        return _save(draft, tab)
    if form.text("then") == "plan" and not changed.problems:
        draft.start_planning(site.jobs, "optimal", draft.plan)
        return redirect("/case/plan", file=changed.name)
    draft.messages.append("Nothing was changed." if same else "Applied. Save to keep the change.")
    return redirect(f"/case/{tab}", file=changed.name)


def _save(draft: Draft, tab: str) -> Response:
    try:
        written = draft.save()
    except ChangedOnDiskError as error:
        draft.refusal = " ".join(map(str, error.problems))
    else:
        done = f"Saved {' and '.join(written)}." if written else "There was nothing new to save."
        draft.messages.append(done)
    return redirect(f"/case/{tab}", file=draft.file.name)


@router.post("/save")
def save(site: TheSite, request: Request, file: str, form: Form) -> Response:
    tab = form.text("tab") if form.text("tab") in _TABS else "plan"
    with opened(site, request, file) as draft:
        if form.text("do") == "discard":
            draft.open(file)
            draft.messages.append("Your changes were discarded. This is what the files hold.")
        elif form.text("do") == "copy":
            written = draft.save(as_copy=True)
            draft.open(file)
            site.draft(request.state.visitor, written[0]).messages.append(
                f"Saved as {' and '.join(written)}, which you now have open."
            )
            file = written[0]
        else:
            return _save(draft, tab)
    return redirect(f"/case/{tab}", file=file)


def _findings(draft: Draft, typed: dict[str, str], faults: object = ()) -> Response:
    if draft.file.problems:
        return case_page("findings", draft, case=None)
    case = draft.file.case
    blocks = first_rows(inputs.findings(case), _FINDINGS_SHOWN)
    shown = {"blocks": blocks, "count": len(findings_given(case))}
    return case_page("findings", draft, case=case, typed=typed, faults=faults, **shown)


@router.get("/findings")
def findings_page(site: TheSite, request: Request, file: str) -> Response:
    with opened(site, request, file) as draft:
        return _findings(draft, {})


@router.post("/findings")
def add_findings(site: TheSite, request: Request, file: str, form: Form) -> Response:
    keys = ("member_set", "method", "date", *TABLE_OPTIONS)
    options, today = {key: form.text(key) for key in keys if form.text(key)}, form.text("today")
    with opened(site, request, file) as draft:
        faults = None
        try:
            with draft.file.with_findings(form.uploads("table")[0], today, options) as changed:
                try:
                    added = new_findings(changed, draft.file)
                except InputError as error:
                    faults = excerpts(site.folder, error.problems, changed)  # while the table lasts
                    raise
        except InputError as error:
            faults = faults or excerpts(site.folder, error.problems)
            return _findings(draft, options | {"today": today}, faults)
        draft.adopt(changed)
        draft.messages.append(f"{wording.counted(added, 'finding')} added. Save to keep them.")
        draft.start_planning(site.jobs, "optimal", Plan() if draft.plan is None else draft.plan)
    return redirect("/case/changes", file=file)


@router.get("/files")
def files_page(site: TheSite, request: Request, file: str) -> Response:
    with opened(site, request, file) as draft:
        plan, versions = plan_name(draft.file.name), draft.file.table_versions()
        return case_page("files", draft, versions=versions, plan=draft.versions[plan] and plan)


@router.post("/files")
def replace_file(site: TheSite, request: Request, file: str, form: Form) -> Response:
    with opened(site, request, file) as draft:
        if (name := form.text("name")) not in draft.file.tables:
            raise InputError("the case does not read that file. Load the page again.")
        kept = site.folder.replace(name, form.uploads("table")[0], form.text("version"))
        draft.adopt(draft.file.reread())
        draft.messages.append(f"{name} is in place." + f" The old one is now {kept}." * bool(kept))
    return redirect("/case/files", file=file)


@router.post("/text")
def apply_text(site: TheSite, request: Request, file: str, form: Form) -> Response:
    with opened(site, request, file, typed=True) as draft:
        check_current(draft, form.text("revision"))
        return _applied(
            site, draft, draft.file.with_text(str(form.data.get("text"))), form, "files"
        )
