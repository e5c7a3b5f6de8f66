"""What a report is made of. A page, a workbook and a notebook each set the same blocks."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from hullwise.arguments import checked
from hullwise.reports.pages import Picture, Table, picture

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Heading:
    text: str
    of_charts: bool = False


@dataclass(frozen=True)
class Text:
    text: str
    note: bool = False
    """In small print."""
    of_charts: bool = False
    """It explains charts, and is left out with them."""


@dataclass(frozen=True)
class Fact:
    label: str
    value: str
    note: str = ""
    alert: bool = False


@dataclass(frozen=True)
class Facts:
    """The headline figures."""

    facts: Sequence[Fact]


@dataclass(frozen=True)
class Notice:
    title: str
    lines: Sequence[str]
    alert: bool = False


@dataclass(frozen=True)
class Chart:
    """A chart that is drawn when it is shown. In a notebook it shows itself."""

    name: str
    """No other chart of the report has it."""
    description: str
    draw: Callable[[], "Figure"] = field(repr=False)
    """Gives a new matplotlib figure."""
    caption: str = field(default="", repr=False)

    def picture(self) -> Picture:
        return picture(self.draw(), self.name, self.description)

    @checked
    def save(self, path: str | PathLike[str]) -> None:
        """As SVG or PNG, by the file's ending."""
        from hullwise.reports.figures import save_figure

        save_figure(self.draw(), Path(path))

    def _repr_svg_(self) -> str:
        return str(self.picture().svg)


Block = Heading | Text | Facts | Notice | Table | Chart


@dataclass(frozen=True)
class Section:
    key: str
    """One or two words of ours: its link on a page, and its sheet in a workbook."""
    title: str
    blocks: Sequence[Block]


def without_charts(blocks: Iterable[Block]) -> list[Block]:
    return [b for b in blocks if not (isinstance(b, Chart) or getattr(b, "of_charts", False))]


def charts_in(sections: Iterable[Section]) -> dict[str, Chart]:
    return {b.name: b for section in sections for b in section.blocks if isinstance(b, Chart)}
