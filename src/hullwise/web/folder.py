"""The served folder: the one place that the application reads and writes."""

import hashlib
import io
import os
import re
import threading
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count, islice
from pathlib import Path, PurePosixPath

from hullwise.errors import InputError, Problem
from hullwise.files.atomic import write_atomically
from hullwise.files.case_paths import CasePaths
from hullwise.files.tables.grid import MAX_BYTES, MAX_UNPACKED_BYTES, refuse_size
from hullwise.files.text import read_bytes
from hullwise.files.yaml_file import parse_yaml

CASES = (".yaml", ".yml")
TABLES = (".xlsx", ".xlsm", ".csv", ".tsv", ".txt")
_MOST_LISTED = 2000
_LONGEST_NAME = 180  # bytes, which leaves room for a number and for ".plan.csv"
_NO_NAME = re.compile(r'^[. ]|[\x00-\x1f\x7f<>:"|?*]|^(con|prn|aux|nul|com\d|lpt\d)\.', re.I)


class ChangedOnDiskError(InputError):
    """A file is no longer the one that was opened."""


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes

    def checked(self, endings: Sequence[str]) -> "Upload":
        """With its bare name. An InputError says why it cannot be kept."""
        name = re.split(r"[/\\]", self.name)[-1]
        if not name:
            raise InputError("no file was chosen. Choose one.")
        if _NO_NAME.search(name) or len(name.encode()) > _LONGEST_NAME:
            raise InputError(Problem("cannot be kept under this name. Rename it.", file=name))
        if not name.lower().endswith(tuple(endings)):
            message = f"is not a kind of file that is read here. Give {', '.join(endings)}."
            raise InputError(Problem(message, file=name))
        if len(self.content) > MAX_BYTES:
            refuse_size(name, MAX_BYTES // 10**6, "MB")
        if _unpacked_size(self.content) > MAX_UNPACKED_BYTES:
            refuse_size(name, MAX_UNPACKED_BYTES // 10**6, "MB when unpacked")
        return Upload(name, self.content)


def _unpacked_size(content: bytes) -> int:
    """As a zip file states it. The workbook reader never unpacks more than that."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return sum(part.file_size for part in archive.infolist())
    except (zipfile.BadZipFile, ValueError, OSError, RuntimeError):
        return 0  # a text file, or a damaged workbook, which its reader explains


def version_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:24]


class Folder:
    """Files go by their name: a path from the root, with forward slashes."""

    def __init__(self, root: Path) -> None:
        self.root = Path(os.path.realpath(root))
        self._writing = threading.RLock()

    def path(self, name: str, endings: Sequence[str] = CASES + TABLES) -> Path:
        path = CasePaths(self.root, self.root).open(name)
        hidden = any(part.startswith(".") for part in PurePosixPath(self.name(path)).parts)
        if hidden or path.suffix.lower() not in endings:
            message = f"is not served. Name a file that ends in {', '.join(endings)}."
            raise InputError(Problem(message, file=name))
        return path

    def name(self, path: Path | str) -> str:
        return Path(os.path.relpath(self.root / path, self.root)).as_posix()

    def unrooted(self, text: str) -> str:
        return text.replace(f"{self.root}{os.sep}", "")

    def shown(self, problem: Problem) -> Problem:
        """Without the server's own paths."""
        return replace(
            problem,
            message=self.unrooted(problem.message),
            file=problem.file and self.name(problem.file),
        )

    def read(self, name: str) -> bytes:
        return read_bytes(self.path(name), limit=MAX_BYTES)

    def version(self, name: str) -> str:
        """Empty for a file that does not exist."""
        return version_of(self.read(name)) if os.path.lexists(self.path(name)) else ""

    def files(self, endings: Sequence[str]) -> list[str]:
        return sorted(islice(self._walk(endings), _MOST_LISTED), key=str.casefold)

    def _walk(self, endings: Sequence[str]) -> Iterator[str]:
        for parent, folders, files in os.walk(self.root):
            folders[:] = sorted(name for name in folders if not name.startswith("."))
            for name in (self.name(Path(parent, each)) for each in files):
                with suppress(InputError):
                    if self.path(name, endings).is_file() and "/~$" not in f"/{name}":
                        yield name

    def cases(self) -> dict[str, str]:
        """The asset's name for each case file. Hull sections and other YAML are passed over."""
        found = {}
        for name in self.files(CASES):
            with suppress(InputError):
                if (title := _title(self.read(name), name)) is not None:
                    found[name] = title
        return found

    def save(self, contents: Mapping[str, bytes], versions: Mapping[str, str]) -> None:
        """Writes nothing unless each file of `versions` still has that version."""
        message = "has changed on disk since it was opened, so nothing was overwritten."
        with self._writing:
            if stale := [name for name in versions if self.version(name) != versions[name]]:
                raise ChangedOnDiskError(Problem(message, file=name) for name in stale)
            for name, content in contents.items():
                path = self.path(name)
                with suppress(OSError):  # the write then fails, and says why
                    path.parent.mkdir(parents=True, exist_ok=True)
                write_atomically(path, content)

    def add(self, wanted: str, content: bytes) -> str:
        """Keeps a new file, under a numbered name if `wanted` is taken."""
        path = PurePosixPath(wanted)
        with self._writing:
            name = self._free(str(path.with_suffix("")), path.suffix)
            self.save({name: content}, {})
        return name

    def add_folder(self, wanted: str, contents: Mapping[str, bytes]) -> str:
        with self._writing:
            name = self._free(wanted, "")
            self.save({f"{name}/{file}": content for file, content in contents.items()}, {})
        return name

    def _free(self, stem: str, ending: str) -> str:
        names = (f"{stem}{f'-{number}' * (number > 1)}{ending}" for number in count(1))
        return next(name for name in names if not os.path.lexists(self.root / name))

    def add_case(self, uploads: Sequence[Upload]) -> str:
        """A case with the files that it names, in a new folder. Gives the case's name."""
        checked = [each.checked(CASES + TABLES) for each in uploads]
        if len({each.name.casefold() for each in checked}) < len(checked):
            raise InputError("two of the files have the same name. Rename one.")
        cases = [
            each.name
            for each in checked
            if each.name.lower().endswith(CASES) and _title(each.content, each.name) is not None
        ]
        if len(cases) != 1:
            raise InputError(
                f"{len(cases) or 'none'} of these files {'are cases' if cases else 'is a case'}. "
                "Choose one case file (.yaml), together with the workbooks that it names."
            )
        contents = {each.name: each.content for each in checked}
        return f"{self.add_folder(PurePosixPath(cases[0]).stem, contents)}/{cases[0]}"

    def replace(self, name: str, upload: Upload, version: str) -> str | None:
        """Puts an upload in a file's place. Gives the name under which the old one is kept."""
        path = PurePosixPath(name)
        content = upload.checked(CASES if path.suffix.lower() in CASES else TABLES).content
        with self._writing:
            self.save({}, {name: version})
            earlier = str(path.with_suffix(f".earlier{path.suffix}"))
            kept = self.add(earlier, self.read(name)) if version else None
            self.save({name: content}, {})
        return kept


def _title(content: bytes, name: str) -> str | None:
    """None for YAML that is no case. One that cannot be read counts, so that it can be mended."""
    try:
        data = parse_yaml(content, file=name).data
    except InputError:
        return name
    return str(data.get("name") or name) if {"member_sets", "service_life"} & set(data) else None
