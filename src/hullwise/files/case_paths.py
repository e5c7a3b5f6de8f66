"""The paths that a case names: found from its folder, kept within a root, and remembered."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from hullwise.errors import InputError


@dataclass
class CasePaths:
    folder: Path | None
    """None for a case that may name no file."""
    root: Path | None = None
    opened: dict[Path, None] = field(default_factory=dict)

    def open(self, name: str | Path) -> Path:
        """The file that the case calls `name`. An InputError, with no place, says why not."""
        if self.folder is None:
            raise InputError("this case has no folder to read files from. Give the data in it.")
        return self.admit(within(self.folder, name), shown=str(name))

    def admit(self, path: Path, *, shown: str) -> Path:
        if not _is_path(path):
            raise InputError(f"{shown!r} is not a path. Correct it.")
        if self.root is not None and not _real(path).is_relative_to(_real(self.root)):
            raise InputError(f"'{shown}' leads outside the case's folder. Put the file inside it.")
        self.opened[path] = None
        return path


def within(folder: Path, name: str | Path) -> Path:
    """A path that a file gives from its folder. It may have been written on Windows."""
    return folder / str(name).replace("\\", "/")


def _is_path(path: Path) -> bool:
    try:
        return b"\0" not in os.fsencode(path)
    except UnicodeError:
        return False


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))  # Path.resolve raises on a loop of links
