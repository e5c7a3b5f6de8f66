"""The package's TOML files that a user may copy, edit and keep."""

import tomllib
from importlib.resources import files
from typing import Any

FORMAT = 1


def shipped_tables(path: str) -> dict[str, Any]:
    """Without the file's format number."""
    tables = tomllib.loads(files(__package__).joinpath(path).read_text("utf-8"))
    del tables["format"]
    return tables
