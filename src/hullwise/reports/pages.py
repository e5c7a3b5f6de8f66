"""The frame of every HTML page: templates that escape all text, tables, and charts inline.

A report's template extends `base.html` and fills its block `content`. `parts.html` has the macros
that set a Table and a Picture.
"""

import datetime
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from hullwise.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LONG_WORD = re.compile(r"\S{22}")
_NOT_IN_HTML = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Cell:
    """A page shows `text`. A workbook holds `value`, if there is one, in `number_format`."""

    text: str
    value: float | datetime.date | None = None
    number_format: str = "General"
    alert: bool = False
    """Something that the reader must not miss."""

    def __str__(self) -> str:
        return self.text


Row = Sequence[str | Cell]


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Row]
    """One with a single cell heads those that follow it."""
    align: str
    """An l or an r for each column."""
    total: bool = False
    """The last row sums the others."""

    def __bool__(self) -> bool:
        return bool(self.rows)

    def without_empty_columns(self) -> "Table":
        full = [row for row in self.rows if len(row) == len(self.header)]
        used = [k for k in range(len(self.header)) if any(str(row[k]) for row in full)]
        return Table(
            [self.header[k] for k in used],
            [[row[k] for k in used if k < len(row)] for row in self.rows],
            "".join(self.align[k] for k in used),
            self.total,
        )


@dataclass(frozen=True)
class Picture:
    svg: Markup
    description: str
    """For those who cannot see it."""


def picture(figure: "Figure", name: str, description: str) -> Picture:
    """A chart for a page, on which `name` is its own."""
    from hullwise.reports.figures import to_svg

    # matplotlib escapes the text that it draws.
    return Picture(Markup(to_svg(figure, name=name)), description)


@cache
def environment() -> Environment:
    """Other packages add their own templates with `overlay(loader=...)`."""
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals["version"] = __version__
    templates.tests["unbroken"] = lambda cell: bool(_LONG_WORD.search(str(cell)))
    return templates


def render_text(template: str, context: Mapping[str, object]) -> str:
    return _NOT_IN_HTML.sub("\ufffd", environment().get_template(template).render(context))


def render(template: str, context: Mapping[str, object]) -> bytes:
    """A page as UTF-8. `base.html` needs `title` and `kind`, and prints any `input_hash`."""
    return render_text(template, context).encode()
