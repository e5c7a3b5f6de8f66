"""Every input and assumption of a report with its source, and the hashes that identify them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import PurePath

from pydantic import BaseModel

from hullwise.errors import Problem
from hullwise.files.causes import once_for_each_cause
from hullwise.hull.section import Section as HullSection
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.records import findings_given, time_of
from hullwise.probability.distributions import Distribution
from hullwise.reports import cells, wording
from hullwise.reports.blocks import Block, Heading, Notice, Section, Text
from hullwise.reports.pages import Row, Table
from hullwise.schema import input_hash
from hullwise.sources import Default
from hullwise.version import __version__

NOT_GIVEN = "†"
HOW_TO_READ = (
    "Keys are those of the input files. Units are years, mm, MPa, m for the hull's dimensions, and "
    f"kN·m. A value marked {NOT_GIVEN} was not given, and is the default."
)
_UNITS = {
    key: unit
    for unit, keys in {
        "m": ("y1", "z1", "y2", "z2", "y", "z", "span", "frame_spacing", "radius"),
        "mm": (
            *("thickness", "corrosion_addition", "spacing", "as_built"),
            *("web_height", "web_thickness", "flange_width", "flange_thickness"),
        ),
        "MPa": ("yield_stress",),
    }.items()
    for key in keys
}


def identity_section(record: BaseModel, files: Sequence[tuple[str, str]]) -> Section:
    rows = [("hullwise", __version__), ("Input hash", input_hash(record))]
    rows += [(f"File {name}", digest) for name, digest in files]
    blocks: list[Block] = [
        Table(("Item", "Version or SHA-256"), rows, "ll"),
        Text(
            "The input hash is that of all values as they were read, so comments, layout and file "
            "names do not change it. The same inputs, options and version give the same report.",
            note=True,
        ),
    ]
    return Section("Version", "Version and input hash", blocks)


def warnings_notice(warnings: Iterable[Problem]) -> Notice:
    """Files are named without their folders, which mean nothing to the reader."""
    causes = once_for_each_cause(warnings)
    lines = [str(replace(each, file=each.file and PurePath(each.file).name)) for each in causes]
    return Notice(f"Warnings: {len(lines):,}", lines)


def defaults(supplied: Sequence[tuple[Default, Sequence[str]]], most: int | None) -> list[Block]:
    """Each value that hullwise supplied with those who use it, the assumed ones first."""
    assumed, sourced = (
        _by_source([each for each in supplied if each[0].assumed == flag], most)
        for flag in (True, False)
    )
    lead = "Confirm these, or give your own." if assumed else "No model or preset supplied any."
    blocks: list[Block] = [Heading("Assumed values"), Text(lead), assumed]
    return [*blocks, Heading("Published and calculated values"), sourced] if sourced else blocks


def _by_source(supplied: Sequence[tuple[Default, Sequence[str]]], most: int | None) -> Table:
    groups: dict[str, list[Row]] = {}
    for each, users in supplied:
        name = f"{each.name} [{each.unit}]" if each.unit else each.name
        row = (name, shown(each.value, 7), wording.listed(users, most))
        groups.setdefault(each.source, []).append(row)
    rows = [row for source, own in groups.items() for row in ([source], *own)]
    return Table(("Source and quantity", "Value", "Used by"), rows, "lll").without_empty_columns()


def shown(value: object, figures: int = 12, *, nested: bool = False) -> str:
    """Any input on one line, much as a case file has it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.{figures}g}"
    if isinstance(value, Distribution):
        if value.sd == 0:
            return shown(value.mean)
        numbers = (f"{k} {shown(v)}" for k, v, _ in _entries(value) if k != "dist")
        return f"{value.dist} ({', '.join(numbers)})"
    if isinstance(value, HullSection):  # too long for a line: it has tables of its own
        return f"{value.name} ({input_hash(value)[:8]})"
    if isinstance(value, BaseModel | Mapping):
        text = "; ".join(f"{k}: {shown(v, nested=True)}{mark}" for k, v, mark in _entries(value))
        return f"{{{text}}}" if nested else text
    if isinstance(value, list | tuple):
        text = ", ".join(shown(each, nested=True) for each in value)
        return f"[{text}]" if nested else text
    return str(value)


def _entries(record: BaseModel | Mapping[str, object]) -> Iterator[tuple[str, object, str]]:
    """Each key that has a value, with the mark of a default. A model's name comes first."""
    if isinstance(record, Mapping):
        yield from ((key, value, "") for key, value in record.items())
        return
    fields, given = type(record).model_fields, record.model_fields_set
    for key in sorted(fields, key=lambda key: key != "model"):
        value = getattr(record, key)
        whole = isinstance(value, BaseModel) and not isinstance(value, Distribution)
        if value is None or (key not in given and value in ((), {})):
            continue
        if not whole or any(_entries(value)):
            yield fields[key].alias or key, value, "" if key in given or whole else NOT_GIVEN


def keys_of(record: BaseModel, skip: Iterable[str] = ()) -> list[tuple[str, str]]:
    return [(k, shown(v) + mark) for k, v, mark in _entries(record) if k not in skip]


def _records(title: str, items: Sequence[BaseModel]) -> list[Block]:
    """Like records, a row each."""
    if not items:
        return []
    keys = list(type(items[0]).model_fields)
    values = [[getattr(item, key) for key in keys] for item in items]
    rows = [
        [cells.number(v) if type(v) in (int, float) else shown(v) if v else "" for v in row]
        for row in values
    ]
    align = (
        "l" if any(isinstance(v, str) for v in column) else "r"
        for column in zip(*values, strict=True)
    )
    header = [
        key.replace("_", " ") + (f" [{_UNITS[key]}]" if key in _UNITS else "") for key in keys
    ]
    return [Heading(title), Table(header, rows, "".join(align)).without_empty_columns()]


def section_inputs(section: HullSection) -> list[Block]:
    tabled = ("plates", "stiffeners", "gaugings")
    keys = keys_of(section, ("format", "name", "corrosion", *tabled))
    keys += [(f"corrosion.{group}", shown(each)) for group, each in section.corrosion.items()]
    tables = (_records(key.capitalize(), getattr(section, key)) for key in tabled)
    return [Table(("Key", "As given"), keys, "ll"), *chain(*tables)]


def _hull_sections(case: Case) -> Iterator[Block]:
    """Those that the sets' models hold, each once."""
    models = (model for members in case.member_sets.values() for model in members.models)
    values = (value for model in models for _, value, _ in _entries(model))
    for name, section in {shown(v): v for v in values if isinstance(v, HullSection)}.items():
        yield Heading(f"The section {name}")
        yield from section_inputs(section)


def case_inputs(case: Case) -> list[Block]:
    apart = ("format", "name", "methods", "member_sets", "findings")
    methods = [(name, shown(each)) for name, each in case.methods.items()]
    sets: list[Row] = []
    for name, members in case.member_sets.items():
        # The basis of a target says nothing where there is no target.
        keys = keys_of(members, () if members.target.limits else ("target",))
        sets += [[name], *keys]
    return [
        Heading("The asset"),
        Table(("Key", "As given"), keys_of(case, apart), "ll"),
        Heading("Methods"),
        Table(("Name", "As given"), methods, "ll"),
        Heading("Member sets"),
        Table(("Name and key", "As given"), sets, "ll"),
        *_hull_sections(case),
    ]


def findings(case: Case) -> Table:
    """The latest first, each with the place that it was read from."""
    latest = sorted(findings_given(case), key=lambda each: -time_of(each, case.clock))
    rows = [
        (
            each.member_set,
            each.member or "",
            cells.date(each.date) if each.date else cells.year(each.time or 0.0),
            each.method or "",
            each.result + (", repaired" if each.repaired else ""),
            cells.number(each.size),
            _place(each.origin),
        )
        for each in latest
    ]
    # Other headers than those of a table of findings, so that this is never read as one.
    header = (
        "Member set",
        "Member",
        "Year or date",
        "Method used",
        "Seen",
        "Seen [mm]",
        "Read from",
    )
    return Table(header, rows, "llrllrl").without_empty_columns()


def _place(origin: Problem | None) -> str:
    if origin is None:
        return ""
    parts = (origin.file and PurePath(origin.file).name, origin.sheet, origin.line)
    return ", ".join(f"line {p}" if isinstance(p, int) else p for p in parts if p)
