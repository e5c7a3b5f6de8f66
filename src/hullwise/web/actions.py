"""Jobs that the pages and the API do alike."""

import datetime
from typing import get_args

from hullwise.errors import InputError, unknown
from hullwise.files.starter import CASE_FILE, FLEET, starter_files
from hullwise.lifecycle.records import findings_given
from hullwise.lifecycle.results import Result
from hullwise.lifecycle.review import warnings_of
from hullwise.web import tasks
from hullwise.web.case_file import CaseFile
from hullwise.web.folder import Folder, Upload
from hullwise.web.jobs import Job, Jobs
from hullwise.web.ship_lists import add_ship_list

WRITING = "Writing"
"""The title of every job whose result is a download."""


def add_example(folder: Folder, kind: str) -> str:
    """Copies one in, and gives the name of its case or its ship list."""
    files = starter_files(kind)
    if kind == FLEET:
        past = {"inspections": Upload("inspections.csv", files["inspections.csv"])}
        return add_ship_list(folder, Upload("invented-ships.csv", files["ships.csv"]), past)
    return f"{folder.add_folder(kind, files)}/{CASE_FILE}"


def new_findings(changed: CaseFile, before: CaseFile) -> int:
    """How many a table has added. An InputError says that it adds none, or cannot be used."""
    warnings_of(changed.case)  # it refuses findings that the model holds to be impossible
    added = len(findings_given(changed.case)) - len(findings_given(before.case))
    if not added:
        raise InputError("the table holds no findings. Fill in its rows, save it and try again.")
    return added


def start_report(
    jobs: Jobs, file: CaseFile, result: Result, kind: str, as_of: datetime.date | None
) -> Job:
    if kind not in (kinds := get_args(tasks.ReportFormat)):
        raise InputError(unknown("format", kind, kinds))
    name = f"{file.stem}-plan"
    return jobs.start(WRITING, tasks.write_report, result, kind, name, file.hashes(), as_of)
