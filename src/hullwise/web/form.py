"""The form of costs, targets and methods: its fields from a case file, and its values back in."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from hullwise.errors import Problem
from hullwise.files.case import CaseData
from hullwise.files.templates import read_templates, replaced, value_at
from hullwise.inspection.detection import presets
from hullwise.schema import KeyPath, as_typed
from hullwise.web.yaml_edit import typed, without

NONE = "none"
"""Typed over a template's value, it takes that value away."""
_GENERAL = {
    ("name",): ("Name of the asset", ""),
    ("service_life",): ("Service life [years]", "From entry into service to the end of the plan."),
    ("as_of",): ("Today's date", "Such as 2026-09-30."),
    ("age",): ("Age today [years]", ""),
    ("discount_rate",): ("Discount rate [per year]", "0.05 is 5 %."),
    ("campaigns", "cost"): ("Cost of a campaign", "Paid once, whatever is inspected in it."),
}
_METHOD = {
    ("cost",): "Cost per member",
    ("downtime_cost",): "Downtime cost per campaign",
    ("sizing_sd",): "Sizing error [mm]",
}
_POD = {
    "median": "Size found half the time [mm]",
    "slope": "Slope of the detection curve",
    "scale": "Scale of the detection curve [mm]",
    "threshold": "Smallest size found [mm]",
    "size": "Size found [mm]",
    "probability": "Probability of detection",
}
_SET: dict[KeyPath, str] = {
    ("repair", "cost"): "Repair cost",
    ("repair", "above"): "Repair from [mm]",
    ("failure", "cost"): "Failure cost",
    ("target", "annual_pf"): "Annual target",
    ("target", "cumulative_pf"): "Lifetime target",
}
_SYSTEM = {key: _SET[key] for key in _SET if key[0] != "repair"}
_WHERE_USED = {
    ("target", "interval_pf"): "Target per interval",
    ("failure", "catastrophe", "probability"): "Chance of a catastrophe",
    ("failure", "catastrophe", "cost"): "Catastrophe cost",
}
_RECORDS = ("campaigns", "repair", "failure", "catastrophe", "target")
"""Each goes when its last value does."""
_NEEDED = "this is needed. Fill it in"


@dataclass
class Field:
    path: KeyPath
    label: str
    value: str | list[str]
    """A list for tick boxes."""
    hint: str = ""
    inherited: str = ""
    """What holds where the field is left empty."""
    options: Mapping[str, str] = field(default_factory=dict)
    id: str = ""
    errors: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Group:
    part: str
    title: str
    fields: Sequence[Field]
    note: str = ""


def _text(value: object) -> str:
    if value is None or isinstance(value, Mapping | list):
        return ""
    return str(as_typed(value))


def _grouped(value: object) -> str:
    return f"{value:,.12g}" if isinstance(value, int | float) else _text(value)


def _entries(data: Any, at: KeyPath) -> Iterator[tuple[str, KeyPath]]:
    given = value_at(data, at)
    for name, own in given.items() if isinstance(given, Mapping) else ():
        if isinstance(own, Mapping) and (name != "columns" or "file" not in given):
            yield name, (*at, name)


class CaseForm:
    """It shows what the file itself says, so it works on a case that is at fault too."""

    def __init__(self, source: CaseData) -> None:
        self.source, self.data = source, source.document.data
        self._templates = read_templates(source.document)[0]
        self.methods = [name for name, _ in _entries(self.data, ("methods",))]
        sets = source.data.get("member_sets")
        given = list(sets.values()) if isinstance(sets, Mapping) else []
        self.columns = dict(_SET)
        for path, label in _WHERE_USED.items():
            if any(value_at(each, path) is not None for each in given):
                self.columns[path] = label
        self.groups = list(self._groups())
        self.fields = [each for group in self.groups for each in group.fields]
        for number, each in enumerate(self.fields):
            each.id = f"field-{number}"

    def part(self, name: str) -> list[Group]:
        return [group for group in self.groups if group.part == name]

    def _field(self, path: KeyPath, label: str, hint: str = "") -> Field:
        return Field(path, label, _text(value_at(self.data, path)), hint)

    def _groups(self) -> Iterator[Group]:
        unused = ("age",) if "as_of" in self.data else ("as_of",)
        general = [self._field(path, *_GENERAL[path]) for path in _GENERAL if path != unused]
        yield Group("general", "The asset", general)
        for name, at in _entries(self.data, ("methods",)):
            fields = [self._field(at + path, label) for path, label in _METHOD.items()]
            yield Group("method", name, [*fields, *self._detection(at)])
        for name, at in _entries(self.data, ("templates",)):
            yield self._set("template", name, at)
        given = self.data.get("member_sets")
        parts = [(k,) for k in range(len(given))] if isinstance(given, list) else [()]
        for part in parts:
            for name, at in _entries(self.data, ("member_sets", *part)):
                yield self._set("set", name, at)
        if isinstance(self.data.get("system"), Mapping):
            fields = [self._field(("system", *path), label) for path, label in _SYSTEM.items()]
            yield Group("system", "The structure as a whole", fields)
        yield Group(
            "new",
            "Add a method",
            [
                Field(
                    ("name",), "Name", "", "Apply, and then tick it for the sets that may use it."
                ),
                Field(("cost",), _METHOD["cost",], ""),
                Field(("pod",), "Detection curve", "", options=_curves()),
            ],
        )

    def _detection(self, at: KeyPath) -> Iterator[Field]:
        pod = value_at(self.data, (*at, "pod"))
        if isinstance(pod, Mapping):
            keys = [key for key in pod if key in _POD and not isinstance(pod[key], Mapping)]
            yield from (self._field((*at, "pod", key), _POD[key]) for key in keys)
        elif value_at(self.data, (*at, "pod_by_damage")) is None:
            own = _text(pod)
            source = presets().get(own, {}).get("source", "")
            yield Field(
                (*at, "pod"), "Detection curve", own, source, options={own: own} | _curves()
            )

    def _set(self, part: str, name: str, at: KeyPath) -> Group:
        own = value_at(self.data, at)
        template = self._templates.get(_text(own.get("template")))
        base = template.data if template else {}
        fields = [self._field(at + path, label) for path, label in self.columns.items()]
        for each, path in zip(fields, self.columns, strict=True):
            each.inherited = _text(value_at(base, path))
            parent = value_at(own, path[:-1])
            if isinstance(parent, Mapping) and parent.get(path[-1], "") is None:
                each.value = NONE
        allowed = own.get("methods", base.get("methods"))
        names = [_text(each) for each in allowed] if isinstance(allowed, list) else self.methods
        options = {each: each for each in (*self.methods, *names)}
        fields.append(Field((*at, "methods"), "Methods", names, options=options))
        return Group(part, name, fields, f"builds on {template.name}" if template else "")

    def filled(self, posted: Mapping[str, list[str]]) -> dict[str, Any]:
        """The case's data with what was typed. The fields then show what was typed, too."""
        data, new = self.data, self.groups[-1].fields
        for each in self.fields:
            if each.id not in posted:
                continue
            before, values = each.value, [value for value in posted[each.id] if value]
            each.value = values if isinstance(before, list) else "".join(values).strip()
            same = set(values) == set(before) if isinstance(before, list) else each.value == before
            if not same and not any(each is other for other in new):
                data = _with(data, each)
        name, cost, pod = (str(each.value) for each in new)
        if name or cost or pod:
            if not name or name in self.methods:
                new[0].errors.append("give the method a name that no other has.")
                return dict(data)
            method = {"cost": typed(cost)} | ({"pod": pod} if pod else {})
            data = replaced(data, ("methods", name), method)
            for each in new[1:]:
                each.path = ("methods", name, *each.path)
        return dict(data)

    def place(self, problems: Sequence[Problem]) -> list[Problem]:
        """Puts each problem beside its field, and gives those that have none."""
        document, new_name = self.source.document, self.groups[-1].fields[0]
        by_key = {document.problem(f.path, "").key: f for f in self.fields if f is not new_name}
        rest = []
        for problem in problems:
            key = problem.key if problem.file == document.file else None
            if each := by_key.get(key) or by_key.get((key or "").rpartition("[")[0]):
                each.errors.append(problem.message.replace("this key is required. Add it", _NEEDED))
            else:
                rest.append(problem)
        return rest

    def registered(self) -> list[tuple[str, str, list[tuple[str, bool]]]]:
        """Each set of a register: its template, its values, and whether each is the row's own."""
        inline, rows = {group.title for group in self.part("set")}, []
        for name, data in self.source.data["member_sets"].items():
            if name not in inline:
                template, own = self.source.origin_of(name)
                values = [
                    (_grouped(value_at(data, at)), value_at(own, at) is not None)
                    for at in self.columns
                ]
                rows.append((name, template or "", values))
        return rows


def _curves() -> dict[str, str]:
    return {"": "none: a gauging"} | {name: name.replace("_", " ") for name in presets()}


def _with(data: Any, each: Field) -> Any:
    if isinstance(each.value, list) or (each.path == ("name",) and each.value):
        return replaced(data, each.path, each.value)
    if each.value.lower() == NONE and each.inherited:
        return replaced(data, each.path, None)
    if each.value.lower() not in ("", NONE):
        return replaced(data, each.path, typed(each.value))
    data, parent = without(data, each.path), each.path[:-1]
    while parent and parent[-1] in _RECORDS and value_at(data, parent) == {}:
        data, parent = without(data, parent), parent[:-1]
    return data
