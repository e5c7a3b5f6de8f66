"""Rank a list of ships from its file: the entry point of the command line, the web page and Python.

ranking = rank_fleet("ships.csv", as_of=date(2025, 12, 1))
ranking.ships[0].risk, ranking.ships[0].reasons, ranking.skipped, ranking.warnings
ranking.top(10).to_dict()
"""

from dataclasses import replace
from datetime import date
from pathlib import Path

from hullwise.collector import collector_paused
from hullwise.errors import InputError, Problem
from hullwise.files.detention_model_file import read_detention_model
from hullwise.files.fleet_settings import (
    read_dimension_laws,
    read_lifeboat_trees,
    read_parameters,
    read_rules,
    tree_files,
)
from hullwise.files.hashes import file_hashes
from hullwise.files.performance_lists import read_class_list, read_flag_list
from hullwise.files.ship_list import read_ship_list
from hullwise.files.tables import TableOptions
from hullwise.fleet.ranked import Order, Ranking
from hullwise.fleet.ranking import Progress, Settings, rank_ships
from hullwise.fleet.spellings import flag_code

File = Path | str


@collector_paused()
def rank_fleet(
    path: File,
    options: TableOptions | None = None,
    *,
    as_of: date | None = None,
    inspections: File | None = None,
    by: Order = "risk",
    model: File | None = None,
    inspecting_state: str | None = None,
    regime: str = "paris",
    flag_list: File | None = None,
    class_list: File | None = None,
    rules: File | None = None,
    parameters: File | None = None,
    lifeboats: File | None = None,
    dimensions: File | None = None,
    progress: Progress | None = None,
) -> Ranking:
    """Each keyword is the option of that name of `hullwise fleet rank`."""
    day = as_of or date.today()
    state = flag_code(inspecting_state) if inspecting_state else None
    if inspecting_state and not state:
        raise InputError(
            f"the inspecting State '{inspecting_state}' is unknown. Give its ISO code."
        )
    trees, warnings = read_lifeboat_trees(_path(lifeboats))
    flags, about_flags = read_flag_list(Path(flag_list), as_of=day) if flag_list else (None, [])
    classes, about_class = (
        read_class_list(Path(class_list), as_of=day) if class_list else (None, [])
    )
    settings = Settings(
        trees,
        read_parameters(_path(parameters)),
        read_dimension_laws(_path(dimensions)),
        read_rules(_path(rules)),
        regime,
        flags,
        classes,
        read_detention_model(Path(model)) if model else None,
        state,
        by,
    )
    if progress:
        progress("Reading", 0.0)
    listed = read_ship_list(Path(path), options, as_of=day, inspections=_path(inspections))
    ranking = rank_ships(listed.ships, day, settings, progress=progress)

    def located(problem: Problem) -> Problem:
        """The model knows the line of a word, but not its file."""
        if not problem.line:
            return problem
        return replace(
            problem, file=str(inspections if inspections and problem.key == "area" else path)
        )

    warnings += [*about_flags, *about_class, *listed.warnings, *map(located, ranking.warnings)]
    read = (path, inspections, model, flag_list, class_list, rules, parameters, dimensions)
    paths = [
        *map(Path, filter(None, read)),
        *(tree_files(Path(lifeboats)) if lifeboats else ()),
    ]
    files = tuple(file_hashes(each for each in paths if each.is_file()))
    return replace(ranking, skipped=listed.skipped, warnings=tuple(warnings), files=files)


def _path(file: File | None) -> Path | None:
    return Path(file) if file else None
