"""Finds the header of a table, and which of its columns is which."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from hullwise.files.tables.columns import Column
from hullwise.files.tables.grid import Cell, Sheet, cell_text, column_letters
from hullwise.files.tables.numbers import spelling
from hullwise.files.tables.units import is_unit

ROWS_SEARCHED = 50
_MAX_STACK = 3
_MAX_LABEL = 200
_BRACKETED = re.compile(r"(.*?\S)\s*[(\[]([^()\[\]]*)[)\]][\s*:]*")
_BREAK = re.compile(r"(?:,\s*|\s+/\s*|[\s_]+)(?:in[\s_]+)?")
# In brackets, these say how to fill a column in, not what it holds.
_HINT = re.compile(
    r"optional|required|y(es)? ?(/|or) ?no?|[01] ?/ ?[01]|true ?/ ?false|[dmy]+([-/. ][dmy]+){2}|",
    re.IGNORECASE,
)


class Label(NamedTuple):
    """One way to read a header: its name, and a unit or other remark beside it."""

    name: str
    unit: str = ""
    remark: str = ""


class Match(NamedTuple):
    rank: tuple[int, ...]
    """Lower is surer."""
    position: int
    label: Label


@dataclass
class Header:
    first: int
    last: int
    """Indices into the sheet's rows."""
    texts: list[str]
    """The header of each column as it is shown."""
    labels: list[list[Label]]
    matches: dict[str, list[Match]] = field(default_factory=dict)
    """By our name, the columns that may be it, the surest first."""


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Without case, accents, spacing or punctuation, but for signs that carry meaning."""
    text = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in text if letter.isalnum() or letter in "%<>+")


@lru_cache(maxsize=4096)
def labels_of(text: str) -> tuple[Label, ...]:
    text = " ".join(text.split())
    if not text or len(text) > _MAX_LABEL:
        return ()
    labels = [Label(text)]
    if match := _BRACKETED.fullmatch(text):
        name, inside = match[1], match[2].strip()
        inside = inside.removeprefix("in ") if is_unit(inside.removeprefix("in ")) else inside
        if is_unit(inside):
            return Label(name, unit=inside), Label(text, unit=inside)
        labels.append(Label(name, remark="" if _HINT.fullmatch(inside) else inside))
    elif text.endswith("%"):
        return Label(text[:-1].strip(), unit="%"), Label(text, unit="%")
    else:
        for gap in _BREAK.finditer(text):
            unit = text[gap.end() :].replace("_", " ")
            # A lone letter more often names a column than a unit: "Thickness A".
            if gap.start() and is_unit(unit) and (len(unit) > 1 or unit in "mt$€£"):
                labels.append(Label(text[: gap.start()], unit=unit))
                break
    return tuple(labels)


def find_header(sheet: Sheet, columns: Sequence[Column], mapping: Mapping[str, str]) -> Header:
    """The row, or stack of rows, that names most of `columns`. The sheet must have a row."""
    known: dict[str, list[tuple[int, str]]] = {}
    for column in columns:
        if column.name not in mapping:
            for rank, name in enumerate((column.name, *column.synonyms)):
                known.setdefault(folded(name), []).append((rank, column.name))
    known.pop("", None)
    best, best_score = None, (0, False)
    for header in _candidates(sheet):
        _match(header, known, mapping)
        # A lone cell that names a column is more likely a title than the header.
        score = len(header.matches), sum(map(bool, header.texts)) > 1
        if header.matches and score > best_score:
            best, best_score = header, score
    best = best or _first_full_row(sheet)
    if best.last + 1 < len(sheet.rows) and _holds_units(sheet, best):
        best = _stack(sheet, best.first, best.last + 1)
        _match(best, known, mapping)
    _match_letters(best, mapping)
    return best


def _candidates(sheet: Sheet) -> Iterator[Header]:
    for last in range(min(len(sheet.rows), ROWS_SEARCHED)):
        yield _stack(sheet, last, last)
        for first in range(last - 1, max(last - _MAX_STACK, -1), -1):
            if not (_all_words(sheet.rows[first]) and _all_words(sheet.rows[last])):
                break
            yield _stack(sheet, first, last)


def _all_words(row: list[Cell]) -> bool:
    return all(cell is None or (isinstance(cell, str) and not spelling(cell)) for cell in row)


def _first_full_row(sheet: Sheet) -> Header:
    filled = [len(row) - row.count(None) for row in sheet.rows[:ROWS_SEARCHED]]
    index = next(index for index, count in enumerate(filled) if count > max(filled) / 2)
    return _stack(sheet, index, index)


def _holds_units(sheet: Sheet, header: Header) -> bool:
    """Whether the row under the header holds nothing but units."""
    above = sheet.rows[header.last]
    texts = [
        cell_text(cell)
        for position, cell in enumerate(sheet.rows[header.last + 1])
        if cell is not None and not _merged_down(sheet, header.last, position, above)
    ]
    bare = [text.strip("()[] ") for text in texts]
    # A row that holds only the name "A" or "T" is data.
    telling = any(
        is_unit(unit) and (unit != text or unit in "m%$€£" or len(unit) > 1)
        for unit, text in zip(bare, texts, strict=True)
    )
    return telling and all(is_unit(unit) or _HINT.fullmatch(unit) for unit in bare)


def _merged_down(sheet: Sheet, row: int, position: int, cells: list[Cell]) -> bool:
    line = sheet.lines[row]
    same = position < len(cells) and cells[position] == sheet.cell(row + 1, position)
    return same and any(a <= line < b and c == position for a, c, b, _ in sheet.merged)


def _stack(sheet: Sheet, first: int, last: int) -> Header:
    rows = sheet.rows[first : last + 1]
    width = max(map(len, rows))
    tiers = [[cell_text(cell) for cell in row] + [""] * (width - len(row)) for row in rows]
    for upper, lower in zip(tiers[-2::-1], tiers[:0:-1], strict=True):
        # A group's title stands over its first column only.
        for position in range(1, width):
            below = lower[position].strip("()[] ")
            if not upper[position] and lower[position - 1] and below and not is_unit(below):
                upper[position] = upper[position - 1]
    texts, labels = [], []
    for stacked in zip(*tiers, strict=True):
        parts = list(dict.fromkeys(" ".join(part.split()) for part in stacked if part))
        unit = ""
        if len(parts) > 1:
            bare = parts[-1].strip("()[] ")
            if is_unit(bare) or _HINT.fullmatch(bare):
                unit = "" if bare == "-" else f" ({bare})"
                parts.pop()
        whole = " ".join(parts) + unit
        texts.append(whole)
        found = list(labels_of(whole))
        if len(parts) > 1:
            stated = [label.unit for part in parts for label in labels_of(part)[:1] if label.unit]
            unit = unit or (f" ({stated[-1]})" if stated else "")
            names = [next((x.name for x in labels_of(part)), part) for part in parts]
            for name in (" ".join(names), " ".join(names[::-1]), names[-1]):
                found += labels_of(name + unit)
        labels.append(found)
    return Header(first, last, texts, labels)


def _match(
    header: Header, known: dict[str, list[tuple[int, str]]], mapping: Mapping[str, str]
) -> None:
    """Each of the file's columns goes to the one of ours that it fits best."""
    mapped = {name: folded(theirs) or theirs for name, theirs in mapping.items()}
    for position, labels in enumerate(header.labels):
        text = header.texts[position]
        claims = []
        for name, theirs in mapped.items():
            hits = [label for label in labels if (folded(label.name) or label.name) == theirs]
            if hits or (text and folded(text) == theirs):
                stated = next((x for x in labels if x.unit or x.remark), None)
                rank = (0, int(text != mapping[name]), int(folded(text) != theirs))
                claims.append((name, Match(rank, position, stated or labels[0])))
        if not claims:
            claims = [
                (name, Match((1 + bool(label.remark), rank), position, _with_unit(label, labels)))
                for label in labels
                for rank, name in known.get(folded(label.name), ())
            ]
            # The fullest reading of the header comes first among its labels.
            fullest = [claim for claim in claims if claim[1].label.name == claims[0][1].label.name]
            claims = sorted(fullest, key=lambda claim: claim[1].rank)[:1]
        for name, match in claims:
            header.matches.setdefault(name, []).append(match)
    for matches in header.matches.values():
        matches.sort()


def _with_unit(label: Label, labels: list[Label]) -> Label:
    """A synonym such as `length_in` still states its unit."""
    if label.unit or label.remark:
        return label
    return label._replace(unit=next((other.unit for other in labels if other.unit), ""))


def _match_letters(header: Header, mapping: Mapping[str, str]) -> None:
    """`column F` picks a column by its place, where headers repeat or are missing."""
    places = {f"column{column_letters(i).lower()}": i for i in range(len(header.texts))}
    for name, theirs in mapping.items():
        if name not in header.matches and (position := places.get(folded(theirs))) is not None:
            for matches in header.matches.values():
                matches[:] = [match for match in matches if match.position != position]
            label = _with_unit(Label(header.texts[position]), header.labels[position])
            header.matches[name] = [Match((0,), position, label)]
    header.matches = {name: matches for name, matches in header.matches.items() if matches}
