"""What a caller asks of a table, and what a user may say about it."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, field_validator

from hullwise.schema import Model, Name

Kind = Literal["text", "number", "integer", "date", "yes_no", "number_or_text"]
DecimalMark = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy", "ymd"]

NUMERIC: tuple[Kind, ...] = ("number", "integer", "number_or_text")
_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "pipe": "|"}


@dataclass(frozen=True)
class Column:
    """A column to look for. Its values are str, float, int, datetime.date or bool, by `kind`."""

    name: str
    kind: Kind = "text"
    synonyms: tuple[str, ...] = ()
    """Other headers that mean the same, the best first."""
    required: bool = False
    """The column must be there and, unless `may_be_empty`, every row must fill it."""
    unit: str | None = None
    """The unit that values are given back in. Another one in the header is converted."""
    may_be_empty: bool = False


def _known_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise ValueError(f"unknown encoding '{name}'. Use one such as utf-8 or cp1252.") from None
    return name


class TableOptions(Model):
    """What settles a table that can be read in more than one way."""

    sheet: Name | None = None
    """The sheet of a workbook. Default: detected."""
    encoding: Annotated[Name, AfterValidator(_known_encoding)] | None = None
    """Of a text file, such as `cp1251`. Default: detected."""
    delimiter: str | None = None
    """One mark, or `comma`, `semicolon`, `tab` or `space`. Default: detected."""
    decimal: DecimalMark | None = None
    """The decimal mark. Default: detected."""
    date_order: DateOrder | None = None
    """The order of day, month and year. Default: detected."""
    columns: dict[Name, Name] = Field(default_factory=dict)
    """Our name of a column, and its header in the file."""

    @field_validator("delimiter")
    @classmethod
    def _one_character(cls, given: str | None) -> str | None:
        if given is None:
            return None
        mark = _DELIMITERS.get(given.lower(), given)
        if len(mark) != 1 or mark.isalnum() or mark in '"\r\n\0':
            raise ValueError(
                f"'{given}' is not a delimiter. Give one mark, or comma, semicolon, tab or space."
            )
        return mark

    @field_validator("decimal", mode="before")
    @classmethod
    def _mark_by_name(cls, given: object) -> object:
        return {".": "point", ",": "comma"}.get(given, given) if isinstance(given, str) else given


def option_hint(key: str, value: str) -> str:
    """An option in both its spellings, for a message."""
    return f"--{key.replace('_', '-')} {value} (in YAML, `{key}: {value}`)"


def columns_hint(name: str, header: str = "HEADER") -> str:
    return f'--columns "{name}={header}" (in YAML, `columns: {{{name}: {header}}}`)'
