"""A user's own parameters, lifeboat trees, port State rules and dimension laws."""

import math
import tomllib
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from hullwise.errors import InputError, Problem, unknown
from hullwise.files.open_psa import parse_open_psa, read_open_psa
from hullwise.files.text import decode, read_bytes
from hullwise.fleet.dimensions import dimension_laws
from hullwise.fleet.port_state.rules import Rules, published_rules
from hullwise.fleet.risk.parameter_tables import APPLIANCES
from hullwise.fleet.risk.parameters import Parameters, default_parameters, default_tables
from hullwise.fleet.shipped import FORMAT
from hullwise.probability.fault_tree import FaultTree
from hullwise.schema import Fault, KeyPath, faults_of

MAX_BYTES = 1_000_000
TREE_FILES: dict[str, str] = {name: name.replace("_", "-") + ".xml" for name in APPLIANCES}


def read_parameters(path: Path | None) -> Parameters:
    """The defaults, with whatever the file gives in their place."""
    if path is None:
        return default_parameters()
    tables = _merged(default_tables(), _read_toml(path), f"given in {path.name}")
    try:
        return Parameters.from_tables(tables)
    except ValidationError as error:
        raise _located(path, faults_of(error)) from None


def read_rules(path: Path | None) -> Rules:
    """The published rules and the file's. A regime of the same name and first day is replaced."""
    published = published_rules()
    if path is None:
        return published
    try:
        own = Rules.model_validate(_read_toml(path))
    except ValidationError as error:
        raise _located(path, faults_of(error)) from None
    for name, yardstick in own.yardsticks.items():
        if yardstick != published.yardsticks[name]:
            message = "a ranking cannot change this formula. Give --flag-list or --class-list."
            raise _located(path, [(("yardsticks", name), message)])
    regimes = {(r.name, r.valid_from): r for r in (*published.regimes, *own.regimes)}
    return Rules(regimes=tuple(regimes.values()), yardsticks=published.yardsticks)


def read_dimension_laws(path: Path | None) -> Mapping[str, Any]:
    """The laws of dimensions.toml, with whatever numbers the file gives in their place."""
    if path is None:
        return dimension_laws()
    own = _read_toml(path)
    if faults := list(_law_faults(own, dimension_laws(), ())):
        raise _located(path, faults)
    return _merged(dimension_laws(), own, f"given in {path.name}")


def read_lifeboat_trees(folder: Path | None) -> tuple[dict[str, FaultTree], list[Problem]]:
    """The shipped trees, but for those that `folder` holds under the same names."""
    trees, warnings = dict(_shipped_trees()), list[Problem]()
    if folder is None:
        return trees, warnings
    names = {file: name for name, file in TREE_FILES.items()}
    if not (found := tree_files(folder)):
        message = f"is no folder of fault trees. It needs one or more of {', '.join(names)}."
        raise InputError(Problem(message, file=str(folder)))
    for path in found:
        if path.name.lower() not in names:
            raise InputError(Problem(unknown("tree", path.name, names), file=str(path)))
        model = read_open_psa(path)
        trees[names[path.name.lower()]] = model.tree
        warnings += model.warnings
    return trees, warnings


def tree_files(folder: Path) -> list[Path]:
    """In any letter case, and without the hidden companions that macOS leaves beside them."""
    return sorted(folder.glob("[!.]*.[xX][mM][lL]"))


@cache
def _shipped_trees() -> dict[str, FaultTree]:
    folder = files("hullwise.fleet.risk") / "lifeboats"
    return {
        name: parse_open_psa((folder / file).read_bytes(), file=file).tree
        for name, file in TREE_FILES.items()
    }


def _read_toml(path: Path) -> dict[str, Any]:
    text, _ = decode(read_bytes(path, limit=MAX_BYTES), file=str(path), encoding="utf-8")
    try:
        tables = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        message = f"is not valid TOML: {error}. `hullwise new fleet FOLDER` writes one to copy."
        raise InputError(Problem(message, file=str(path))) from None
    number = tables.pop("format", FORMAT)
    if type(number) is not int or number < 1:
        raise _located(path, [(("format",), f"this is no format number. Write format = {FORMAT}.")])
    if number > FORMAT:
        message = f"this hullwise reads formats up to {FORMAT}, not {number}. Upgrade hullwise."
        raise _located(path, [(("format",), message)])
    return tables


def _merged(base: Mapping[str, Any], own: Mapping[str, Any], origin: str) -> dict[str, Any]:
    """Table by table. A source is not left to vouch for values that the user changed."""
    result = dict(base)
    for key, value in own.items():
        if isinstance(value, dict) and isinstance(base.get(key), dict):
            result[key] = _merged(base[key], value, origin)
        else:
            result[key] = value
    if "source" in base and result != base and result["source"] == base["source"]:
        result["source"] = f"{base['source']}; with changes {origin}"
    return result


def _law_faults(own: Any, base: Any, path: KeyPath) -> Iterator[Fault]:
    """Each value must be of the kind that it replaces."""
    if isinstance(base, Mapping) and isinstance(own, dict):
        for key, value in own.items():
            if key in base:
                yield from _law_faults(value, base[key], (*path, key))
            else:
                yield (*path, key), unknown("key", key, base)
    elif own == base or (isinstance(base, str) and isinstance(own, str)):
        return
    elif path[-1] == "types":
        yield path, "the types of a group cannot be changed. Change the group's laws."
    elif isinstance(base, list) and isinstance(own, list) and len(own) == len(base):
        for index, pair in enumerate(zip(own, base, strict=True)):
            yield from _law_faults(*pair, (*path, index))
    elif not isinstance(base, int | float) or math.isinf(base):
        yield path, "this must keep the form that it has in dimensions.toml."
    else:
        low, high = (0.1, 2) if path[-1] == "b" else (0.001, 5 if path[-1] == "sd" else 1e6)
        if isinstance(own, bool) or not isinstance(own, int | float) or not low <= own <= high:
            yield path, f"give a number from {low:g} to {high:,.0f}."


def _located(path: Path, faults: list[Fault]) -> InputError:
    def key(steps: KeyPath) -> str | None:
        parts = (f"[{s + 1}]" if isinstance(s, int) else f".{s}" for s in steps if s != "[key]")
        return "".join(parts).removeprefix(".") or None

    return InputError(Problem(message, file=str(path), key=key(at)) for at, message in faults)
