"""A case's member sets, written out from templates and registers, and where each value stands."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic import ValidationError

from hullwise.errors import InputError, Problem, unknown
from hullwise.files.case_paths import CasePaths
from hullwise.files.register import Entry, read_register
from hullwise.files.tables import TableOptions
from hullwise.files.templates import Template, built_on, read_templates, value_at
from hullwise.files.yaml_file import Document
from hullwise.lifecycle.case_checks import MAX_SETS
from hullwise.lifecycle.member_set import MemberSet
from hullwise.schema import Fault, KeyPath, as_typed, faults_of

MAX_REGISTERS = 50


class RegisterFile(TableOptions):
    """A table with a row for each member set, and how to read it."""

    file: str
    """Its path, from the case's folder."""


@dataclass(frozen=True)
class _Source:
    """Where a set came from: a place in the case file, or a row."""

    place: KeyPath | Entry
    template: Template | None = None
    own: Any = None
    """What the set itself gives."""


@dataclass
class MemberSets:
    document: Document
    paths: CasePaths
    data: dict[str, Any] = field(default_factory=dict)
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    complete: bool = True
    """False where some sets could not be read, so that findings may name absent ones."""
    _sources: dict[str, _Source] = field(default_factory=dict)
    _templates: dict[str, Template | None] = field(default_factory=dict)

    def read(self) -> None:
        self._templates, self.errors = read_templates(self.document)
        given = self.document.data["member_sets"]
        if not isinstance(given, list):
            self._read_part(("member_sets",), given)
        elif len(given) > MAX_REGISTERS:
            message = f"this lists over {MAX_REGISTERS} registers. Write 'name: keys' for each set."
            self._fail(self.document.problem(("member_sets",), message))
        else:
            for index, part in enumerate(given):
                self._read_part(("member_sets", index), part)
        self._check_unused_templates()

    def _fail(self, *problems: Problem) -> None:
        self.errors += problems
        self.complete = False

    def _read_part(self, at: KeyPath, given: Any) -> None:
        if isinstance(given, str) or isinstance(value_at(given, ("file",)), str):
            try:
                self._read_register(at, {"file": given} if isinstance(given, str) else given)
            except InputError as error:
                self._fail(*error.problems)
        elif not isinstance(given, Mapping) or (
            len(at) > 1 and not all(isinstance(each, Mapping) for each in given.values())
        ):
            message = "give each set's name with its keys indented below, or a register's path."
            self._fail(self.document.problem(at, message))
        else:
            for name, own in given.items():
                self._read_inline(name, (*at, name), own)

    def _read_inline(self, name: str, at: KeyPath, own: Any) -> None:
        if not isinstance(own, Mapping) or "template" not in own:
            self._add(name, _Source(at, None, own))
        elif (wanted := str(as_typed(own["template"]))) not in self._templates:
            message = unknown("template", wanted, self._templates)
            self._fail(self.document.problem((*at, "template"), message))
        elif template := self._templates[wanted]:
            self._add(name, _Source(at, template, own))
        else:
            self._fail()

    def _read_register(self, at: KeyPath, given: Mapping[str, Any]) -> None:
        try:
            source = RegisterFile.model_validate(given)
            path = self.paths.open(source.file)
        except ValidationError as error:
            faults = [((*at, *path), message) for path, message in faults_of(error)]
            raise InputError(self.document.problems(faults)) from None
        except InputError as error:
            raise InputError(self.document.problem(at, str(error))) from None
        if not self._templates:
            message = "a register's rows name templates, and there are none. Add `templates`."
            raise InputError(self.document.problem(at, message))
        methods = self.document.data.get("methods")
        names = list(methods) if isinstance(methods, Mapping) else []
        register = read_register(path, source, self._templates, names)
        self.errors += register.errors
        self.warnings += register.warnings
        self.complete &= not register.errors
        for entry in register.entries:
            if entry.template:
                self._add(entry.name, _Source(entry, entry.template, entry.values))
            else:
                self._fail()
        if len(self.data) > MAX_SETS:
            message = f"there are over {MAX_SETS:,} sets, which is the limit. Use fewer."
            raise InputError(self.document.problem(at, message))

    def _add(self, name: str, source: _Source) -> None:
        if name in self._sources:
            first = self._at_set(self._sources[name], (), "")
            where = first.cell or f"line {first.line}"
            message = f"there is a set '{name}' already, at {where}. Rename one."
            self.errors.append(self._at_set(source, (), message))
            return
        self._sources[name] = source
        self.data[name] = built_on(source.template, source.own) if source.template else source.own

    def _check_unused_templates(self) -> None:
        """They may be incomplete, but a misspelt key is an error wherever it stands."""
        used = {each.template.name for each in self._sources.values() if each.template}
        for name, template in self._templates.items():
            if template is None or name in used:
                continue
            try:
                MemberSet.model_validate(template.data)
            except ValidationError as error:
                self.errors += [
                    self._at_template(template, _without_tags(template.data, path), message)
                    for path, message in faults_of(error)
                    if message.startswith("unknown ")
                ]

    def origin_of(self, name: str) -> tuple[str | None, Any]:
        source = self._sources[name]
        return (source.template.name if source.template else None), source.own

    def __contains__(self, path: KeyPath) -> bool:
        return len(path) > 1 and path[0] == "member_sets" and path[1] in self._sources

    def problem(self, path: KeyPath, message: str) -> Problem:
        """At the cell or line that gives the value at `path`, which starts at `member_sets`."""
        source, inner = self._split(path)
        # Most checks weigh a value against the set's model, so a set with its own is named.
        if source.template and inner and not {inner[0], "deterioration"} & source.own.keys():
            return self._at_template(source.template, inner, message)
        return self._at_set(source, inner, message)

    def problems(self, faults: Iterable[Fault]) -> list[Problem]:
        """As `problem`; but what is wrong in every set of a template is the template's fault."""
        users = Counter(each.template.name for each in self._sources.values() if each.template)
        found = [(*self._split(path), message) for path, message in dict.fromkeys(faults)]
        shared = Counter(
            (source.template.name, inner, message)
            for source, inner, message in found
            if source.template and inner and not _gives(source, inner)
        )
        return [
            self._at_template(template, inner, message)
            if (template := source.template)
            and shared[template.name, inner, message] == users[template.name]
            else self._at_set(source, inner, message)
            for source, inner, message in found
        ]

    def _split(self, path: KeyPath) -> tuple[_Source, KeyPath]:
        name = str(path[1])
        return self._sources[name], _without_tags(self.data[name], path[2:])

    def _at_template(self, template: Template, inner: KeyPath, message: str) -> Problem:
        giving = [at for at in template.layers if value_at(self.document.data, at + inner)]
        return self.document.problem((*(giving or template.layers)[0], *inner), message)

    def _at_set(self, source: _Source, inner: KeyPath, message: str) -> Problem:
        template = source.template
        inherited = template and inner and value_at(template.data, inner) is not None
        if template and inherited and not _gives(source, inner):
            line = self._at_template(template, inner, "").line
            where = f", line {line} of the case" if line else ""
            message = f"{message} The value comes from the template '{template.name}'{where}."
        if not isinstance(source.place, Entry):
            return self.document.problem((*source.place, *inner), message)
        row, columns = source.place.row, _columns_for(source.place, inner)
        if len(columns) == 1:
            if message.startswith("this key is required"):
                message = "neither this cell nor the row's template gives the value. Fill it in."
            return row.problem(columns[0], message)
        key = ".".join(str(step) for step in inner if isinstance(step, str))
        return replace(row.problem("member_set", message), key=key or None)


def _without_tags(data: Any, path: KeyPath) -> KeyPath:
    """pydantic names the member of a union that it chose, which is no key of the file."""
    steps: list[str | int] = []
    own_model = value_at(data, ("deterioration", "model"))
    for step in path:
        is_tag = isinstance(data, Mapping) and step == data.get("model", own_model)
        if step != "[key]" and not (is_tag and step not in data):
            steps.append(step)
            data = value_at(data, (step,))
    return tuple(steps)


def _columns_for(entry: Entry, inner: KeyPath) -> list[str]:
    """The columns that give the value at `inner`, or a part of it, or could have."""
    filled = {at: c for at, c in entry.columns.items() if value_at(entry.values, at) is not None}
    for candidates in (filled, entry.columns):
        if whole := [name for at, name in candidates.items() if at == inner[: len(at)]]:
            return whole[:1]
    return [name for at, name in filled.items() if inner and inner == at[: len(inner)]]


def _gives(source: _Source, inner: KeyPath) -> bool:
    """Whether the set itself has a hand in the value, or has a cell for one that is missing."""
    if value_at(source.own, inner) is not None:
        return True
    if inner[-1] == "mean" and isinstance(value_at(source.own, inner[:-1]), int | float):
        return True
    absent = source.template is None or value_at(source.template.data, inner) is None
    return absent and isinstance(source.place, Entry) and bool(_columns_for(source.place, inner))
