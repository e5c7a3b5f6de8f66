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

HOME = "ship-lists"
COMPANIONS = {"inspections": "past inspections", "flag_list": "flag list"}
"""Options of `rank_fleet`. A table that is called so, beside a ship list, goes with it."""
_PROFILES = {"high": 0, "standard": 1, "low": 2}
_PRIORITIES = {"I": 0, "II": 1}


def ship_lists(folder: Folder) -> list[str]:
    """The tables that were uploaded as such, and those that are called `ships`."""
    paths = map(PurePosixPath, folder.files(TABLES))
    return [
        str(path)
        for path in paths
        if path.stem == "ships" or (path.parts[0] == HOME and path.stem not in COMPANIONS)
    ]


def add_ship_list(folder: Folder, ships: Upload, others: Mapping[str, Upload]) -> str:
    """`others` are its companions."""
    path = PurePosixPath(ships.checked(TABLES).name)
    name = path.with_stem("ships").name if path.stem.lower() in COMPANIONS else path.name
    contents = {name: ships.content}
    for key, upload in others.items():
        contents[key + PurePosixPath(upload.checked(TABLES).name).suffix.lower()] = upload.content
    return f"{folder.add_folder(f'{HOME}/{path.stem}', contents)}/{name}"


def companions(folder: Folder, name: str) -> dict[str, str]:
    return {
        key: beside
        for key in COMPANIONS
        for ending in TABLES
        if (beside := str(PurePosixPath(name).with_name(key + ending))) != name
        and folder.version(beside)
    }


def start_ranking(folder: Folder, jobs: Jobs, name: str, options: Mapping[str, Any]) -> Job:
    """`options` are those of `rank_fleet` that name no file."""
    path = folder.path(name, TABLES)
    files = {key: folder.path(each) for key, each in companions(folder, name).items()}
    return jobs.start("Ranking", tasks.rank, str(path), {**options, **files})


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
