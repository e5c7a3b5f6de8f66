"""The constants in defaults.toml, by their dotted names."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from hullwise.sources import Default


@cache
def _tables() -> dict[str, Any]:
    return tomllib.loads(files("hullwise.hull").joinpath("defaults.toml").read_text("utf-8"))


def entry(name: str) -> Any:
    table = _tables()
    for key in name.split("."):
        table = table[key]
    return table


def value(name: str) -> Any:
    return entry(name)["value"]


def described(name: str, *, shown_as: str | None = None) -> Default:
    """The constant with its source, for reports."""
    table = entry(name)
    shown = table["value"]
    if isinstance(shown, dict):
        numbers = (f"{key} {number:g}" for key, number in shown.items() if key != "dist")
        shown = ", ".join([shown["dist"], *numbers])
    elif isinstance(shown, list):
        shown = ", ".join(f"{key:g}: {number:g}" for key, number in shown)
    return Default(shown_as or name, shown, table["source"], table.get("unit", ""))
