"""The digests by which a report names the files that it rests on."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from hullwise.errors import InputError, Problem


def file_hashes(paths: Iterable[Path]) -> list[tuple[str, str]]:
    """The name and the SHA-256 of each file."""
    hashes = []
    for path in dict.fromkeys(paths):
        try:
            hashes.append((path.name, hashlib.sha256(path.read_bytes()).hexdigest()))
        except OSError as error:
            message = f"cannot be read ({error.strerror}). Check the path."
            raise InputError(Problem(message, file=str(path))) from None
    return hashes
