"""Reads findings: from a case's own list, from plain tables and from TM1 forms."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from hullwise.errors import InputError, Problem
from hullwise.files.finding_rows import Collector, FindingsOptions, Known, words
from hullwise.files.spelling import spare_columns
from hullwise.files.tables import Column, Kind, Sheet, TableOptions, read_sheets, read_table
from hullwise.files.tables.grid import column_letters
from hullwise.files.tm1 import find_forms, read_forms
from hullwise.files.yaml_file import Document
from hullwise.inspection.findings import Finding, RowOrigin, problem_at
from hullwise.lifecycle.finding_checks import MAX_FINDINGS
from hullwise.schema import KeyPath, faults_of

MAX_FILES = 200
SHEET_NAMES = ("findings", "gaugings", "survey", "inspections")

_KINDS: dict[str, tuple[Kind, str | None]] = {
    "member_set": ("text", None),
    "member": ("text", None),
    "time": ("number", "year"),
    "date": ("date", None),
    "method": ("text", None),
    "result": ("text", None),
    "size": ("number", "mm"),
    "thickness": ("number", "mm"),
    "as_built_thickness": ("number", "mm"),
    "renewal_thickness": ("number", "mm"),
    "substantial_thickness": ("number", "mm"),
    "repaired": ("yes_no", None),
}
_NUMBER = re.compile(r"-?\d[\d.]*(?= mm)")


class FindingsFile(FindingsOptions):
    """A table of findings or a TM1 form, and how to read it."""

    file: str
    """Its path, from the case's folder."""


def read_findings(
    path: Path | str, options: TableOptions | None = None, known: Known | None = None
) -> tuple[list[Finding], list[Problem]]:
    """The findings in a plain table or in TM1 forms, and warnings.

    `options` may be FindingsOptions. `known` gives the names and the plates of the case.
    """
    if not isinstance(options, FindingsOptions):
        options = FindingsOptions.model_validate(dict(options or {}))
    out = Collector(options, known or Known({}))
    sheets = read_sheets(path, options)
    if forms := [form for sheet in sheets for form in find_forms(sheet)]:
        hidden = all(form.sheet.hidden for form in forms)
        forms = [form for form in forms if hidden or not form.sheet.hidden]
        read_forms(forms, out)
        for sheet in sheets:
            if any(form.sheet is sheet for form in forms):
                out.warnings += sheet.warnings
            elif sheet.rows:
                message = "only the visible TM1 forms of this workbook were read, not this sheet."
                out.warnings.append(sheet.problem(f"{message} To read it, list it with `sheet`."))
    else:
        _read_plain(path, sheets, out)
    if out.errors:
        raise InputError(_once(out.errors))
    if not out.findings:
        out.warnings.append(Problem("holds no findings. Check the file.", file=str(path)))
    return out.findings, _once(out.warnings)


def _once(problems: Iterable[Problem]) -> list[Problem]:
    """The first of the problems that differ only in their place and their millimetres."""
    by_cause: dict[tuple[str | None, str], list[Problem]] = {}
    for problem in dict.fromkeys(problems):
        by_cause.setdefault((problem.sheet, _NUMBER.sub("", problem.message)), []).append(problem)
    return [
        replace(same[0], more=sum(each.more + 1 for each in same) - 1) for same in by_cause.values()
    ]


def _read_plain(path: Path | str, sheets: list[Sheet], out: Collector) -> None:
    headers = words()["headers"]
    columns = [
        Column(name, kind, tuple(headers[name]), unit=unit) for name, (kind, unit) in _KINDS.items()
    ]
    table = read_table(path, columns, out.options, sheet_names=SHEET_NAMES, sheets=sheets)
    if not table.positions.keys() & {"result", "size", "thickness"}:
        message = (
            "there is no column result, size or thickness. Add one, or name yours in the case: "
            "{file: ..., columns: {size: HEADER}}."
        )
        raise InputError(table.problem(None, message))
    absent = {name: name for name in _KINDS if name not in table.positions}
    errors, unused = spare_columns(table, absent)
    out.errors += errors
    out.warnings += table.warnings + unused
    sheet = table.sheet
    places = {
        name: (column_letters(at), None) if sheet.name else (None, table.problem(name, "").key)
        for name, at in table.positions.items()
    }
    stand_ins = (("size", "thickness"), ("result", "size"), ("date", "time"), ("time", "date"))
    for name, other in stand_ins:
        if other in places:
            places.setdefault(name, places[other])
    gauged = places | ({"size": places["thickness"]} if "thickness" in places else {})
    for row in table:
        own = places if row["thickness"] is None or row["size"] is not None else gauged
        out.add_row(row.values, RowOrigin("", sheet.file, row.line, sheet=sheet.name, columns=own))


def expand_findings(
    document: Document,
    data: Mapping[str, Any],
    folder: Path | None,
    open_path: Callable[[str], Path],
) -> tuple[list[Finding], list[Problem]]:
    """A case's `findings` with its files read, and warnings. An InputError lists all faults.

    `data` is the case with its member sets written out. Every path goes through `open_path`,
    which starts at `folder`. Pass the findings to `finding_problem` to locate later messages.
    """
    given = data.get("findings")
    if given is None:
        return [], []
    entries: list[tuple[KeyPath, Any]] = [(("findings",), given)]
    if isinstance(given, list | tuple):
        entries = [(("findings", index), each) for index, each in enumerate(given)]
    out = Collector(FindingsOptions(), Known(data))
    sources: list[list[Finding]] = []
    files = 0
    for at, entry in entries:
        try:
            if isinstance(entry, Finding):
                out.findings.append(entry)
            elif isinstance(entry, str | Path) or (isinstance(entry, Mapping) and "file" in entry):
                files += 1
                _add_file(document, at, entry, open_path, sources, out)
            elif isinstance(entry, Mapping):
                out.add(dict(entry), _inline_origin(document, at, entry))
            else:
                message = "give a finding as {member_set: ..., ...}, or the path of a table."
                out.errors.append(document.problem(at, message))
        except InputError as error:
            out.errors += error.problems
        if files > MAX_FILES or len(out.findings) > MAX_FINDINGS:
            message = f"this is over the limit of {MAX_FILES} files or {MAX_FINDINGS:,} findings."
            raise InputError(document.problem(at, f"{message} Use fewer."))
    if out.errors:
        raise InputError(out.errors)
    return out.findings, out.warnings + _repeated(sources)


def _inline_origin(document: Document, at: KeyPath, entry: Mapping[str, Any]) -> RowOrigin:
    keys = {key: document.problem((*at, key), "") for key in (*_KINDS, *entry)}
    if "thickness" in entry:
        keys["size"] = keys["thickness"]
    whole = document.problem(at, "")
    return RowOrigin(
        "",
        whole.file,
        whole.line,
        whole.key,
        columns={key: (None, each.key) for key, each in keys.items()},
        lines={key: each.line for key, each in keys.items()},
    )


def _add_file(
    document: Document,
    at: KeyPath,
    entry: Any,
    open_path: Callable[[str], Path],
    sources: list[list[Finding]],
    out: Collector,
) -> None:
    try:
        source = FindingsFile.model_validate(
            entry if isinstance(entry, Mapping) else {"file": str(entry)}
        )
        path = open_path(source.file)
    except ValidationError as error:
        faults = [((*at, *path), message) for path, message in faults_of(error)]
        raise InputError(document.problems(faults)) from None
    except InputError as error:
        raise InputError(document.problem(at, str(error))) from None
    if source.date and source.time is not None:
        raise InputError(document.problem((*at, "time"), "there is a date too. Give one of them."))
    findings, warnings = read_findings(path, source, out.known)
    sources.append(findings)
    out.findings += findings
    out.warnings += warnings


def _repeated(sources: list[list[Finding]]) -> list[Problem]:
    """A survey that stands in two files would count as twice the evidence."""
    first: dict[tuple[object, ...], int] = {}
    problems = []
    message = (
        "an earlier file has this same finding, so it counts twice. Remove one if it is a copy."
    )
    for number, findings in enumerate(sources if len(sources) > 1 else []):
        for each in findings:
            key = each.member_set, each.member, each.time, each.date, each.method, each.size
            if first.setdefault((*key, each.result), number) != number and each.origin:
                problems.append(problem_at(each.origin, "result", message))
    return _once(problems)


def finding_problem(findings: Sequence[Any], path: KeyPath, message: str) -> Problem | None:
    """A message about the case's value at `path`, at its cell, if it is in one of `findings`."""
    if len(path) < 2 or path[0] != "findings" or not isinstance(path[1], int):
        return None
    origin = getattr(findings[path[1]], "origin", None) if path[1] < len(findings) else None
    return origin and problem_at(origin, str(path[2]) if len(path) > 2 else None, message)
