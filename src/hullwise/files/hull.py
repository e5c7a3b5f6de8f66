"""The assessment of a section file: the entry point of `hullwise hull` and of Python."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from hullwise.errors import InputError, Problem, check_choice, check_range, explained_by
from hullwise.files.case import AnyPath
from hullwise.files.section import read_section
from hullwise.files.tables import TableOptions
from hullwise.hull.assessment import Assessment, assess
from hullwise.hull.members import GROUPS


def assess_hull(
    path: AnyPath,
    options: TableOptions | None = None,
    *,
    age: float | None = None,
    gaugings: AnyPath | None = None,
    wastage: float | Mapping[str, float] | None = None,
    surface: bool = False,
) -> Assessment:
    """`wastage` [mm] is one loss for all groups, or by group with 0 for the others.

    `options` are for the table `gaugings`.
    """
    check_range("--age", age, 0, 100)
    if wastage is not None and gaugings:
        raise InputError("--wastage would replace --gaugings. Give one of the two.")
    if options and options != TableOptions() and not gaugings:
        raise InputError(
            "the table options belong to --gaugings. For a table that the section names, "
            "give them there, as in {file: PATH, sheet: NAME}."
        )
    losses = None if wastage is None else _by_group(wastage)
    table = Path(gaugings) if gaugings else None
    loaded = read_section(Path(path), gaugings=table, options=options, age=age)
    with explained_by(loaded.warnings):
        result = assess(loaded.section, wastage=losses, with_surface=surface)
    return replace(result, warnings=(*loaded.warnings, *result.warnings), files=loaded.files)


def _by_group(wastage: float | Mapping[str, float]) -> list[float]:
    given = wastage if isinstance(wastage, Mapping) else dict.fromkeys(GROUPS, wastage)
    for name, loss in given.items():
        check_choice("group", name, GROUPS)
        if not 0 <= loss <= 200:
            message = f"{loss:g} is not a loss in mm. Give one from 0 to 200."
            raise InputError(Problem(message, key="--wastage"))
    return [given.get(group, 0.0) for group in GROUPS]
