"""Reads a case file, with the registers, findings and sections that it names."""

from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from hullwise.errors import InputError, Problem, nearest, unknown
from hullwise.files.case_paths import CasePaths, within
from hullwise.files.causes import once_for_each_cause
from hullwise.files.findings import expand_findings, finding_problem
from hullwise.files.member_sets import MemberSets
from hullwise.files.templates import replaced
from hullwise.files.whole_sets import with_whole_sets
from hullwise.files.yaml_file import Document, read_yaml
from hullwise.inspection.findings import Finding
from hullwise.lifecycle.case import Case, Origin
from hullwise.schema import KeyPath, faults_of

AnyPath = str | PathLike[str]


def load(path: AnyPath, *, root: AnyPath | None = None) -> Case:
    """The case in a YAML file. An InputError lists all that is wrong with it.

    Paths in it start at its folder. With `root`, none may lead outside that folder.
    """
    return read_case(path, root=root).validate()


def read_case(path: AnyPath, *, root: AnyPath | None = None) -> "CaseData":
    paths = CasePaths(None, _path(root))
    document = read_yaml(paths.admit(Path(path), shown=str(path)))
    return CaseData(document, folder=Path(path).parent, root=root)


def case_from(
    data: Mapping[str, Any], *, folder: AnyPath | None = None, root: AnyPath | None = None
) -> Case:
    """The case in data that is laid out like a case file. Without `folder` it may name no file."""
    return CaseData(Document("", dict(data)), folder=folder, root=root).validate()


class CaseData:
    """A case with its files read and its templates written out, to validate as is or varied."""

    def __init__(
        self, document: Document, *, folder: AnyPath | None = None, root: AnyPath | None = None
    ) -> None:
        self.document = document
        self.data = {key: value for key, value in document.data.items() if key != "templates"}
        """What `Case` takes. Parts are shared between sets, so vary it through `validate`."""
        self._paths = CasePaths(_path(folder), _path(root))
        self._errors, self._warnings = list(document.errors), list(document.warnings)
        self._unread: list[KeyPath] = []
        self._sets = MemberSets(document, self._paths)
        self._read_member_sets()
        self._read_sections()
        self._read_findings()

    @property
    def files(self) -> list[Path]:
        """Those that the case names."""
        return list(self._paths.opened)

    def origin_of(self, member_set: str) -> tuple[str | None, Any]:
        """The set's template, and the keys that the set or its row gives itself."""
        return self._sets.origin_of(member_set)

    def problem(self, path: KeyPath, message: str) -> Problem:
        """A message about the value at `path`, at the line or the cell that gives it."""
        if path in self._sets:
            return self._sets.problem(path, message)
        at_finding = finding_problem(self.data.get("findings", ()), path, message)
        return at_finding or self.document.problem(path, message)

    def validate(self, changes: Mapping[KeyPath, Any] | None = None) -> Case:
        """The case, with the value at each path of `changes` replaced. No file is read again."""
        data = self.data
        for path, value in (changes or {}).items():
            data = replaced(data, path, value)
        problems = list(self._errors)
        try:
            case = Case.model_validate(data)
            if not problems:
                warnings = tuple(once_for_each_cause(self._warnings))
                return case.read_from(Origin(self.problem, warnings))
        except ValidationError as error:
            problems += self._located(error)
        # Those of the case file in its order, each on its own; then those of the tables.
        own = [each for each in dict.fromkeys(problems) if each.file == self.document.file]
        others = once_for_each_cause(each for each in problems if each.file != self.document.file)
        raise InputError(sorted(own, key=lambda problem: problem.line or 0) + others)

    def _located(self, error: ValidationError) -> Iterator[Problem]:
        in_sets = []
        for path, message in faults_of(error):
            if self._follows_from_another(path):
                continue
            if len(path) == 1 and message.startswith("unknown key"):
                known = [*Case.model_fields, "templates"]
                if nearest(str(path[0]), known) == "templates":
                    message = unknown("key", str(path[0]), known)
            if path in self._sets:
                in_sets.append((path, message))
            else:
                yield self.problem(path, message)
        yield from self._sets.problems(in_sets)

    def _follows_from_another(self, path: KeyPath) -> bool:
        if not self._sets.complete and path not in self._sets:
            return path[:1] in (("member_sets",), ("findings",), ("system",))
        return any(path[:2] == at[:2] and at[-1] in path for at in self._unread)

    def _read_member_sets(self) -> None:
        if self.data.get("member_sets") is None:
            return
        self._sets.read()
        self.data["member_sets"] = self._sets.data
        self._errors += self._sets.errors
        self._warnings += self._sets.warnings

    def _read_sections(self) -> None:
        sections: dict[str, Any] = {}
        faults = []
        for at, name in list(_sections_named(self.data, ())):
            if name not in sections:
                sections[name] = self._section(name)
            if isinstance(sections[name], str):
                faults.append((at, sections[name]))
            if sections[name] is None or isinstance(sections[name], str):
                self._unread.append(at)
            else:
                self.data = replaced(self.data, at, sections[name])
        self._errors += self._sets.problems(fault for fault in faults if fault[0] in self._sets)
        self._errors += self.document.problems(f for f in faults if f[0] not in self._sets)

    def _section(self, name: str) -> Any:
        """The section; or why its path is refused; or None, with its errors recorded."""
        from hullwise.files.section import COLUMNS, read_section

        try:
            path = self._paths.open(name)
        except InputError as error:
            return str(error)
        try:
            document = read_yaml(path)
            for key in COLUMNS:  # its tables are inputs of the case, and bound by the root too
                given = document.data.get(key)
                if isinstance(
                    table := given.get("file") if isinstance(given, dict) else given, str
                ):
                    try:
                        self._paths.admit(within(path.parent, table), shown=table)
                    except InputError as error:
                        raise InputError(document.problem((key,), str(error))) from None
            loaded = read_section(path)
        except InputError as error:
            self._errors += error.problems
            return None
        self._warnings += loaded.warnings
        return loaded.section

    def _read_findings(self) -> None:
        if "findings" not in self.data:
            return
        findings: list[Finding] = []
        if self._sets.complete:  # or each finding on a set that was not read would be an error
            try:
                findings, warnings = expand_findings(
                    self.document, self.data, self._paths.folder, self._paths.open
                )
                self._warnings += warnings
                findings = with_whole_sets(findings, self.data)
            except InputError as error:
                self._errors += error.problems
        self.data["findings"] = findings


def _path(given: AnyPath | None) -> Path | None:
    return None if given is None else Path(given)


def _sections_named(node: Any, at: KeyPath) -> Iterator[tuple[KeyPath, str]]:
    """Each `section` that is text, anywhere under a `deterioration`."""
    for key, value in node.items() if isinstance(node, Mapping) else enumerate(node):
        if key == "section" and isinstance(value, str) and "deterioration" in at:
            yield (*at, key), value
        elif isinstance(value, dict | list) and (at or key != "findings"):
            yield from _sections_named(value, (*at, key))
