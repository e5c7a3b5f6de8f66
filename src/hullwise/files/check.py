"""Looks a case over without planning it."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from hullwise.errors import Problem
from hullwise.files.case import read_case
from hullwise.lifecycle.case import Case
from hullwise.lifecycle.evaluator import Progress, quiet
from hullwise.lifecycle.records import findings_given
from hullwise.lifecycle.review import Supplied, supplied_defaults, warnings_of
from hullwise.version import STAMP


@dataclass(frozen=True)
class Review:
    case: Case = field(repr=False)
    files: tuple[Path, ...]
    """Those that were read. Empty for a case that was loaded before."""
    defaults: tuple[Supplied, ...]
    warnings: tuple[Problem, ...]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            **STAMP,
            "name": self.case.name,
            "files": [str(path) for path in self.files],
            "member_sets": {name: each.count for name, each in self.case.member_sets.items()},
            "findings": len(findings_given(self.case)),
            "defaults": [each.to_dict() for each in self.defaults],
            "warnings": [str(warning) for warning in self.warnings],
        }


def check(case: Case | str | PathLike[str], *, progress: Progress = quiet) -> Review:
    """The warnings on a case or its file, and the values that models and presets supplied."""
    files: tuple[Path, ...] = ()
    if not isinstance(case, Case):
        source = read_case(case)
        files, case = (Path(case), *source.files), source.validate()
    return Review(case, files, tuple(supplied_defaults(case)), tuple(warnings_of(case, progress)))
