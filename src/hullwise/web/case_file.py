"""A case file as it was opened, with the changes that are not saved yet."""

import codecs
import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any, Self

from hullwise.errors import InputError, Problem
from hullwise.files.case import CaseData
from hullwise.files.hashes import file_hashes
from hullwise.files.text import decode
from hullwise.files.yaml_file import Document, parse_yaml
from hullwise.lifecycle.case import Case
from hullwise.web.folder import CASES, TABLES, Folder, Upload, version_of
from hullwise.web.yaml_edit import newline_of, rewritten, typed

_CODECS = ("utf-8", "utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "cp1252")


@dataclass(frozen=True)
class CaseFile:
    """What it reads as is worked out once. `reread` is for when its tables have changed."""

    folder: Folder = field(repr=False)
    name: str
    opened: bytes = field(repr=False)
    """What the file held when it was opened or last saved."""
    text: str = field(repr=False)

    @classmethod
    def open(cls, folder: Folder, name: str) -> Self:
        name = folder.name(folder.path(name, CASES))
        content = folder.read(name)
        return cls(folder, name, content, decode(content, file=name)[0])

    @property
    def version(self) -> str:
        return version_of(self.opened)

    @property
    def revision(self) -> str:
        """Of the text, so that a form can tell that it is out of date."""
        return version_of(self.text.encode())

    @cached_property
    def _opened_text(self) -> str:
        return decode(self.opened, file=self.name)[0]

    @property
    def edited(self) -> bool:
        return self.text != self._opened_text

    @cached_property
    def content(self) -> bytes:
        """In the encoding that the file had, or UTF-8 if that cannot hold the text."""
        for codec in _CODECS:
            for mark in ("", codecs.BOM_UTF8.decode()):
                with suppress(UnicodeError):
                    if (mark + self._opened_text).encode(codec) == self.opened:
                        return (mark + self.text).encode(codec)
        return self.text.encode()

    @property
    def path(self) -> Path:
        return self.folder.root / self.name

    @cached_property
    def _read(self) -> tuple[CaseData | None, Case | None, tuple[Problem, ...]]:
        source = None
        try:
            document = parse_yaml(self.content, file=self.name)
            source = CaseData(document, folder=self.path.parent, root=self.folder.root)
            return source, source.validate(), ()
        except InputError as error:
            return source, None, error.problems

    @property
    def problems(self) -> tuple[Problem, ...]:
        return self._read[2]

    @property
    def source(self) -> CaseData | None:
        """None where the text is not YAML."""
        return self._read[0]

    @property
    def document(self) -> Document:
        if self.source is None:
            raise InputError(self.problems)
        return self.source.document

    @property
    def case(self) -> Case:
        if (case := self._read[1]) is None:
            raise InputError(self.problems)
        return case

    @property
    def title(self) -> str:
        return self.name if self.problems else self.case.name

    @property
    def stem(self) -> str:
        """For the names of downloads."""
        path = PurePosixPath(self.name)
        return path.parent.name if path.stem == "case" and path.parent.name else path.stem

    @property
    def tables(self) -> list[str]:
        """The names of the files that the case reads, whether they exist or not."""
        return [self.folder.name(path) for path in (self.source.files if self.source else ())]

    def table_versions(self) -> dict[str, str]:
        """Of those that are of a kind that is served."""
        versions = {}
        for name in self.tables:
            with suppress(InputError):
                versions[name] = self.folder.version(name)
        return versions

    def stamps(self) -> list[tuple[int, int] | None]:
        """They change when one of those files does."""
        found: list[tuple[int, int] | None] = []
        for name in self.tables:
            try:
                status = (self.folder.root / name).stat()
                found.append((status.st_mtime_ns, status.st_size))
            except OSError:
                found.append(None)
        return found

    def hashes(self) -> list[tuple[str, str]]:
        """For a report: of the text as it stands, saved or not, and of the tables."""
        own = self.path.name + " (with unsaved changes)" * self.edited
        tables = file_hashes(self.folder.root / name for name in self.tables)
        return [(own, hashlib.sha256(self.content).hexdigest()), *tables]

    def reread(self) -> Self:
        return replace(self)

    def with_text(self, text: str) -> Self:
        """From a browser, which sends line breaks in its own way."""
        return replace(self, text=text.replace("\r\n", "\n").replace("\n", newline_of(self.text)))

    def with_data(self, data: Mapping[str, Any]) -> Self:
        return replace(self, text=rewritten(self.text, data, file=self.name))

    @contextmanager
    def with_findings(self, upload: Upload, today: str, options: dict[str, str]) -> Iterator[Self]:
        """Keeps the table beside the case, and lists it under `findings`.

        `today` moves the case's date or age on, and `options` hold for rows that do not say.
        The table is removed again if the block raises.
        """
        upload, data = upload.checked(TABLES), dict(self.document.data)
        if today:
            data["as_of" if "as_of" in data else "age"] = typed(today)
        for name, version in self.table_versions().items():
            if version == version_of(upload.content):
                message = f"is the same as {name}, which the case reads already. It was not added."
                raise InputError(Problem(message, file=upload.name))
        name = self.folder.add(str(PurePosixPath(self.name).with_name(upload.name)), upload.content)
        bare, before = PurePosixPath(name).name, data.get("findings") or []
        entry = {"file": bare, **options} if options else bare
        data["findings"] = [*(before if isinstance(before, list) else [before]), entry]
        try:
            yield self.with_data(data)
        except BaseException:
            self.folder.path(name).unlink()
            raise

    def saved_as(self, name: str) -> Self:
        return replace(self, name=name, opened=self.content)
