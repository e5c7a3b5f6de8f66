"""What the routes share: the folder, the jobs, and the work that each browser has open."""

import threading
from collections import OrderedDict
from collections.abc import AsyncIterator
from dataclasses import dataclass, field
from typing import Annotated
from urllib.parse import quote

from fastapi import Depends, Request, Response
from starlette.datastructures import FormData, UploadFile

from hullwise.files.yaml_file import MAX_BYTES
from hullwise.web.draft import Draft
from hullwise.web.folder import CASES, Folder, Upload
from hullwise.web.jobs import Job, Jobs
from hullwise.web.tasks import Download

_SAVED_DRAFTS_KEPT = 32
_MOST_FIELDS = 100_000


@dataclass
class Site:
    folder: Folder
    jobs: Jobs
    rankings: OrderedDict[tuple[str, ...], Job] = field(default_factory=OrderedDict)
    _drafts: OrderedDict[tuple[str, str], Draft] = field(default_factory=OrderedDict)
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def draft(self, visitor: str, name: str) -> Draft:
        key = visitor, self.folder.name(self.folder.path(name, CASES))
        draft = self._drafts.get(key) or Draft(self.folder, name)
        with self._lock:
            draft = self._drafts.setdefault(key, draft)
            self._drafts.move_to_end(key)
            spare = [at for at, each in self._drafts.items() if not (each.unsaved or each.job)]
            for at in spare[:-_SAVED_DRAFTS_KEPT]:
                del self._drafts[at]
        return draft

    def unsaved(self, visitor: str) -> list[str]:
        with self._lock:
            return [at[1] for at, each in self._drafts.items() if at[0] == visitor and each.unsaved]


def _site(request: Request) -> Site:
    site: Site = request.app.state.site
    return site


@dataclass(frozen=True)
class Posted:
    """A page's form."""

    data: FormData

    def text(self, key: str) -> str:
        return value.strip() if isinstance(value := self.data.get(key), str) else ""

    def uploads(self, key: str) -> list[Upload]:
        """One without a name where none was chosen."""
        files = [each for each in self.data.getlist(key) if isinstance(each, UploadFile)]
        return [upload_of(each) for each in files] or [Upload("", b"")]


def upload_of(file: UploadFile) -> Upload:
    return Upload(file.filename or "", file.file.read())


async def _posted(request: Request) -> AsyncIterator[Posted]:
    async with request.form(max_fields=_MOST_FIELDS, max_part_size=3 * MAX_BYTES) as data:
        yield Posted(data)


def attachment(download: Download) -> Response:
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(download.name)}"}
    return Response(download.content, media_type=download.media_type, headers=headers)


TheSite = Annotated[Site, Depends(_site)]
Form = Annotated[Posted, Depends(_posted)]
