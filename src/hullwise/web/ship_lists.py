"""Ship lists in the folder: keeping them, ranking them, and sorting and filtering a ranking."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import PurePosixPath
from typing import Any

from hullwise.fleet.ranked import RankedShip, Ranking
from hullwise.fleet.reasons import CAUSE_NAMES
from hullwise.fleet.spellings import flag_name
from hullwise.web import tasks
from hullwise.web.folder import TABLES, Folder, Upload
from hullwise.web.jobs import Job, Jobs

HOME, INSPECTIONS = "ship-lists", "inspections"
_PROFILES = {"high": 0, "standard": 1, "low": 2}
_PRIORITIES = {"I": 0, "II": 1}


def ship_lists(folder: Folder) -> list[str]:
    """The tables that were uploaded as such, and those that are called `ships`."""
    paths = map(PurePosixPath, folder.files(TABLES))
    return [
        str(path)
        for path in paths
        if path.stem == "ships" or (path.parts[0] == HOME and path.stem != INSPECTIONS)
    ]


def add_ship_list(folder: Folder, ships: Upload, inspections: Upload | None) -> str:
    path = PurePosixPath(ships.checked(TABLES).name)
    name = path.with_stem("ships").name if path.stem.lower() == INSPECTIONS else path.name
    contents = {name: ships.content}
    if inspections:
        ending = PurePosixPath(inspections.checked(TABLES).name).suffix.lower()
        contents[INSPECTIONS + ending] = inspections.content
    return f"{folder.add_folder(f'{HOME}/{path.stem}', contents)}/{name}"


def inspections_beside(folder: Folder, name: str) -> str | None:
    beside = (str(PurePosixPath(name).with_name(INSPECTIONS + ending)) for ending in TABLES)
    return next((each for each in beside if each != name and folder.version(each)), None)


def start_ranking(folder: Folder, jobs: Jobs, name: str, options: Mapping[str, Any]) -> Job:
    """`options` are those of `rank_fleet` that name no file."""
    path, past = folder.path(name, TABLES), inspections_beside(folder, name)
    options = {**options, "inspections": past and folder.path(past)}
    return jobs.start("Ranking", tasks.rank, str(path), options)


def flag_of(ranked: RankedShip) -> str:
    return flag_name(ranked.ship.flag) if ranked.ship.flag else ""


def sort_keys(ranking: Ranking) -> dict[str, Callable[[RankedShip], Any]]:
    """Each puts first what a first click should: the worst, or the start of the alphabet."""

    def standing(ship: RankedShip) -> tuple[int, int]:
        profile = ship.profiles[ranking.regime]
        return _PRIORITIES.get(profile.priority or "", 2), _PROFILES.get(profile.profile or "", 3)

    return {
        "rank": lambda ship: ship.rank,
        "name": lambda ship: ship.label.casefold(),
        "type": lambda ship: ship.ship.type.value,
        "flag": flag_of,
        "age": lambda ship: 1 if ship.age is None else -ship.age,
        "risk": lambda ship: -ship.risk,
        "cause": lambda ship: CAUSE_NAMES[ship.main_cause],
        "profile": standing,
    }


def selected(
    ranking: Ranking, *, find: str, kind: str, flag: str, sort: str
) -> Sequence[RankedShip]:
    """`sort` is a key of `sort_keys`, with a minus sign in front for the reverse."""
    words, keys = find.casefold().split(), sort_keys(ranking)
    ships = [
        each
        for each in ranking.ships
        if kind in ("", each.ship.type.value)
        and flag in ("", each.ship.flag)
        and all(word in f"{each.ship.name} {each.ship.imo or ''}".casefold() for word in words)
    ]
    return sorted(ships, key=keys.get(sort.lstrip("-"), keys["rank"]), reverse=sort[:1] == "-")
