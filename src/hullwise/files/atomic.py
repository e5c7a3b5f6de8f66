"""Output files appear whole or not at all."""

import os
import secrets
import shutil
from pathlib import Path

from hullwise.errors import InputError, Problem


def write_atomically(path: Path, content: bytes | str) -> None:
    """Replace `path` with `content` in one step. Text is written as UTF-8."""
    data = content.encode() if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{secrets.token_hex(8)}.tmp"
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # a pipe or a device must not be replaced
            return
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        message = (
            f"cannot be written ({error.strerror}). "
            "Check the folder, and close the file if another program has it open."
        )
        raise InputError(Problem(message, file=str(path))) from None
