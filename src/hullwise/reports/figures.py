"""The style of every chart, and charts as SVG or PNG.

Build a chart inside `with chart() as figure:`. There is no pyplot, so no window and no figure
left behind. Text is never parsed as mathtext; pass users' text through `plain`, and give legends
their handles and labels, because matplotlib drops a label that starts with an underscore.
"""

import io
import re
import textwrap
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unicodedata import east_asian_width

import matplotlib as mpl
import numpy as np
from matplotlib.axis import Axis
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from hullwise.errors import InputError, Problem
from hullwise.files.atomic import write_atomically

INK = "#1a1a1a"
MUTED = "#666666"
COLOURS = ("#0072b2", "#d55e00", INK, "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
"""Okabe and Ito's palette for colour-blind readers, less its yellow."""
DASHES = ("-", "--", "-.", ":", (0, (6, 2, 1, 2, 1, 2)), (0, (9, 3)))
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
HATCHES = ("", "///", "...", "xxx", "\\\\\\", "---", "+++")
SEVERITY = LinearSegmentedColormap.from_list(
    "severity", ["#f0c04a", "#d55e00", "#7a1f5c", "#14082e"]
)
"""Darker is worse, in greyscale too, and its lightest end still shows as a line on white."""

WIDTH = 7.0
"""Inches: the text width of an A4 page."""

_LEGEND_LETTERS = 118

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "text.usetex": False,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "font.size": 9,
    "text.color": INK,
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.edgecolor": MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": f"cycler(color={list(COLOURS)})",
    "grid.color": "#e3e3e3",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.6,
    "legend.frameon": False,
    "svg.fonttype": "none",
}
_NOT_IN_XML = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_settings = threading.RLock()  # matplotlib's settings are global


@contextmanager
def _styled(salt: str = "hullwise") -> Iterator[None]:
    """Our settings over matplotlib's own, whatever the user's matplotlibrc says."""
    factory = {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"}
    with _settings, mpl.rc_context(factory | _STYLE | {"svg.hashsalt": salt}):
        yield


@contextmanager
def chart(*, width: float = WIDTH, height: float = 3.6) -> Iterator[Figure]:
    """A new figure [inches]. What is drawn on it within the block takes the style."""
    with _styled():
        yield Figure(figsize=(width, height), layout="constrained")


def set_margins(figure: Figure, *, right: float, title_lines: int = 1) -> None:
    """Adds the legend of all axes below, and fixes the margins [inches] in place of the layout.

    That halves the time to draw, and charts that stand one above the other share their scale.
    """
    entries = {
        words: handle
        for axes in figure.axes
        for handle, words in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    widths = [len(words) + 8 for words in entries]  # in letters, with the handle and the gap

    def fits(rows: int) -> bool:
        columns = np.array_split(widths, -(-len(widths) // rows))
        return bool(sum(column.max() for column in columns) <= _LEGEND_LETTERS)

    rows = next(filter(fits, range(1, len(widths))), len(widths))
    figure.set_layout_engine(None)
    figure.legend(
        entries.values(),
        entries,
        loc="lower center",
        ncols=-(-len(widths) // rows),
        fontsize=8,
        columnspacing=1.4,
        borderaxespad=0,
    )
    width, height = figure.get_size_inches()
    top, bottom = 0.1 + 0.17 * title_lines, 0.52 + 0.17 * rows
    figure.subplots_adjust(0.62 / width, bottom / height, 1 - right / width, 1 - top / height)


def series(index: int) -> dict[str, Any]:
    """The colour and dashes of the index-th line, so that colour never tells lines apart alone."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]}


def plain(text: str, limit: int = 80) -> str:
    """Users' text on one line of at most `limit` characters, all of which XML allows."""
    text = _NOT_IN_XML.sub(" ", text)
    return text if len(text) <= limit else text[: limit - 1] + "…"


def label(text: str, width: int, lines: int) -> str:
    """Users' text for an axis. What is too long loses its middle: names often differ at the end."""
    text = _NOT_IN_XML.sub(" ", text)
    # `width` counts ordinary letters. Capitals and East Asian characters take more room.
    room = sum(1.8 if east_asian_width(c) in "WF" else 1.3 if c.isupper() else 1 for c in text)
    if room <= width:
        return text
    width = int(width * len(text) / room)
    if len(parts := textwrap.wrap(text, width)) <= lines:
        return "\n".join(parts)
    if lines > 1:
        return "\n".join([*parts[: lines - 1], "…" + text[1 - width :]])
    return f"{text[: width // 2]}…{text[1 - width // 2 :]}"


def power_of_ten(value: float) -> str:
    digits, exponent = f"{value:.0e}".split("e")
    if 0 <= int(exponent) <= 3:
        return f"{value:,.0f}"
    return f"{digits}×10".removeprefix("1×") + str(int(exponent)).translate(_SUPERSCRIPTS)


def label_powers_of_ten(axis: Axis, *, between: bool = False) -> None:
    """Tick labels for a logarithmic axis. Call it on each: matplotlib's own need mathtext.

    `between` adds the ticks at 2 and 5, for a short axis.
    """
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if between else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: power_of_ten(value)))
    axis.set_minor_formatter(NullFormatter())


def _render(figure: Figure, kind: str, salt: str, metadata: dict[str, None], dpi: int) -> bytes:
    buffer = io.BytesIO()
    with _styled(salt), warnings.catch_warnings():
        # In SVG the reader's own fonts supply what DejaVu lacks; a PNG shows a box.
        warnings.filterwarnings("ignore", message="Glyph .* missing from font")
        warnings.filterwarnings("ignore", message="Matplotlib currently does not support")
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=metadata)
    # Each further layout pass would shift the axes a little, and change the bytes.
    figure.set_layout_engine("none")
    return buffer.getvalue()


def to_svg(figure: Figure, *, name: str = "chart") -> str:
    """An <svg> element for a page or a file. Charts on one page each need their own `name`."""
    metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    text = _render(figure, "svg", name, metadata, 150).decode()
    # Groups are numbered alike in every chart, and nothing refers to them.
    return re.sub(r'<g id="[\w.]+_\d+"', "<g", text[text.index("<svg") :])


def to_png(figure: Figure, *, dpi: int = 150) -> bytes:
    return _render(figure, "png", "chart", {"Software": None}, dpi)


def save_figure(figure: Figure, path: Path) -> None:
    """Write SVG or PNG, by the file's ending."""
    kind = path.suffix.lower()
    if kind not in (".svg", ".png"):
        raise InputError(Problem("a chart is SVG or PNG. End it in .svg or .png.", file=str(path)))
    write_atomically(path, to_svg(figure) if kind == ".svg" else to_png(figure))
