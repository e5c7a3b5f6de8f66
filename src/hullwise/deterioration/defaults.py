"""The constants in this package's data files, and the keys of a model that fall back on them."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from hullwise.probability.distributions import Distribution
from hullwise.schema import Model
from hullwise.sources import ASSUMED, Default


@cache
def data_file(name: str) -> dict[str, Any]:
    return tomllib.loads((files(__package__) / f"{name}.toml").read_text(encoding="utf-8"))


@cache
def constant(group: str, key: str) -> Any:
    value = data_file("defaults")[group][key]["value"]
    return Distribution(**value) if isinstance(value, dict) else value


def source(group: str, key: str) -> str:
    return str(data_file("defaults")[group][key]["source"])


def setting(model: Model, group: str, key: str) -> Any:
    """The model's own value of `key`, or else the default."""
    given = getattr(model, key)
    return constant(group, key) if given is None else given


def supplied(model: Model, group: str, *keys: str) -> list[Default]:
    """The defaults of those `keys` that the model leaves open."""
    entries = data_file("defaults")[group]
    return [
        Default(key, shown(constant(group, key)), source(group, key), entries[key].get("unit", ""))
        for key in keys
        if getattr(model, key) is None
    ]


def unstated(model: Model, key: str, reason: str, unit: str = "") -> list[Default]:
    """The assumption behind a key that has a value of its own, unless the case states the key."""
    if key in model.model_fields_set:
        return []
    return [Default(key, shown(getattr(model, key)), f"{ASSUMED}: {reason}", unit)]


def shown(value: Distribution | float) -> float | str:
    if not isinstance(value, Distribution):
        return value
    if value.is_constant:
        return value.expectation
    numbers = value.model_dump(exclude={"dist"}, exclude_none=True)
    return ", ".join([value.dist, *(f"{key} {number:.5g}" for key, number in numbers.items())])


def folded(name: object) -> object:
    """A name as it may be typed in a workbook: in any case, with spaces or hyphens."""
    return "_".join(name.lower().replace("-", " ").split()) if isinstance(name, str) else name
