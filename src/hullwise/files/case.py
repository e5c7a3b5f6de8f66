"""Reads a case file."""

from os import PathLike
from pathlib import Path

from hullwise.files.yaml_file import read_yaml
from hullwise.lifecycle.case import Case, Origin


def load(path: str | PathLike[str]) -> Case:
    """The case in a YAML file. An InputError lists all that is wrong with it."""
    document = read_yaml(Path(path))
    return document.validate(Case).read_from(Origin(document.problem, document.warnings))
