"""A user's file as bytes and as text, however it was saved."""

import codecs
from pathlib import Path

from hullwise.errors import InputError, Problem

# UTF-32 first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, *, limit: int) -> bytes:
    """The content of a file of at most `limit` bytes."""
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            Problem(f"cannot be read ({reason}). Check the path.", file=str(path))
        ) from None
    if len(content) > limit:
        message = f"is larger than the limit of {limit / 1e6:g} MB. Split it."
        raise InputError(Problem(message, file=str(path)))
    return content


def marked_encoding(content: bytes) -> str | None:
    """The one that a byte-order mark shows."""
    return next((name for mark, name in _MARKS if content.startswith(mark)), None)


def decode(
    content: bytes, *, file: str, encoding: str | None = None, hint: str = ""
) -> tuple[str, list[Problem]]:
    """Text by its byte-order mark, else `encoding`, else UTF-8, else Windows-1252 with a notice.

    `hint` ends a message about a guess: it says how to name the encoding, where the user can.
    """
    chosen = marked_encoding(content) or encoding or _unmarked_utf16(content)
    try:
        return content.decode(chosen or "utf-8"), []
    except LookupError:
        message = f"unknown encoding '{chosen}'. Use a name such as utf-8 or cp1252."
        raise InputError(Problem(message, file=file)) from None
    except UnicodeError as error:
        if chosen:
            message = f"is not valid {chosen} text. Save it again as UTF-8."
            raise InputError(Problem(message, file=file)) from None
        if _is_mostly_utf8(content):  # as Windows-1252, all its other accents would be garbled
            message = f"a letter here is not UTF-8, unlike the rest. Type it again.{hint}"
            raise InputError(Problem(message, file=file, line=_line(content, error))) from None
    try:
        text = content.decode("cp1252")
    except UnicodeError as error:
        message = f"is text in neither UTF-8 nor Windows-1252. Save it as UTF-8.{hint}"
        raise InputError(Problem(message, file=file, line=_line(content, error))) from None
    notice = "is not UTF-8, and was read as Windows-1252. If names look wrong, save it as UTF-8."
    return text, [Problem(notice + hint, file=file)]


def _line(content: bytes, error: UnicodeError) -> int:
    return content.count(b"\n", 0, getattr(error, "start", 0)) + 1


def _is_mostly_utf8(content: bytes) -> bool:
    text = content.decode("utf-8", "replace")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return 2 * text.count("\N{REPLACEMENT CHARACTER}") <= beyond_ascii


def _unmarked_utf16(content: bytes) -> str | None:
    """Mostly Latin text in UTF-16 has a zero in every other byte."""
    head = content[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) <= len(head) // 4:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"
