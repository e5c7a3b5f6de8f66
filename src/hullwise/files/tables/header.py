"""Finds the header of a table, and which of its columns is which."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from hullwise.files.tables.columns import NUMERIC, Column
from hullwise.files.tables.grid import Cell, Sheet, cell_text, column_letters
from hullwise.files.tables.numbers import spelling
from hullwise.files.tables.units import is_unit

ROWS_SEARCHED = 50
_CELLS_SEARCHED = 10_000
_MAX_STACK = 3
_MAX_LABEL = 200
_WIDE_BRACKETS = str.maketrans("（）［］【】", "()[][]")
_BRACKETED = re.compile(r"(.*?\S)\s*[(\[]([^()\[\]]*)[)\]][\s*:]*")
_INNER = re.compile(r"[(\[]([^()\[\]]+)[)\]](?=.*\w)")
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
    guessed: bool = False
    """The unit is that of a title to the left, which may or may not reach this column."""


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
    text = " ".join(text.translate(_WIDE_BRACKETS).split())
    if not text or len(text) > _MAX_LABEL:
        return ()
    labels = [Label(text)]
    for inner in _INNER.finditer(text):
        if is_unit(inner[1]):  # "Thickness (in) port"
            return Label(text.replace(inner[0], " "), unit=inner[1]), Label(text, unit=inner[1])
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
    numeric = {column.name for column in columns if column.kind in NUMERIC}
    best, best_score = None, (0, False, 0)
    for header in _candidates(sheet):
        _match(header, known, mapping)
        # A lone cell that names a column is more likely a title than the header.
        several = sum(map(bool, header.texts)) > 1
        top = sheet.rows[header.first]
        titled = header.first < header.last and not any(top[1:])
        units = sum(
            bool(matches[0].label.unit) and name in numeric and not titled
            for name, matches in header.matches.items()
        )
        if header.matches and (score := (len(header.matches), several, units)) > best_score:
            best, best_score = header, score
    best = best or _first_full_row(sheet)
    worded = [column.name for column in columns if column.kind == "text"]
    for _ in range(_MAX_STACK):
        if not _goes_on(sheet, best, worded):
            break
        taller = _stack(sheet, best.first, best.last + 1)
        _match(taller, known, mapping)
        if not taller.matches.keys() >= best.matches.keys():
            break
        best = taller
    _match_letters(best, mapping)
    return best


def _candidates(sheet: Sheet) -> Iterator[Header]:
    room = _CELLS_SEARCHED
    for last, row in enumerate(sheet.rows[:ROWS_SEARCHED]):
        yield _stack(sheet, last, last)
        for first in range(last - 1, max(last - _MAX_STACK, -1), -1):
            if not (_all_words(sheet.rows[first]) and _all_words(row)):
                break
            yield _stack(sheet, first, last)
        if (room := room - len(row)) < 0:
            return


def _all_words(row: list[Cell]) -> bool:
    return all(cell is None or (isinstance(cell, str) and not spelling(cell)) for cell in row)


def _first_full_row(sheet: Sheet) -> Header:
    filled = [len(row) - row.count(None) for row in sheet.rows[:ROWS_SEARCHED]]
    index = next(index for index, count in enumerate(filled) if count > max(filled) / 2)
    return _stack(sheet, index, index)


def _goes_on(sheet: Sheet, header: Header, worded: Sequence[str]) -> bool:
    """Whether the next row belongs to the header: it is merged with it, or holds only units."""
    if header.last + 1 == len(sheet.rows):
        return False
    line, below = sheet.lines[header.last], sheet.lines[header.last + 1]
    places = {matches[0].position for matches in header.matches.values()}
    if any(top <= line and below <= end and at in places for top, at, end, _ in sheet.merged):
        return True
    names = {header.matches[name][0].position for name in worded if name in header.matches}
    telling = False
    for position, cell in enumerate(sheet.rows[header.last + 1]):
        text = cell_text(cell)
        bare = text.strip("()[] ")
        if text in ("", "-"):
            continue
        # Unbracketed, MT under a column of text is a flag, and a lone A is a name.
        a_name = position in names and bare == text and text not in ("mm", "%")
        if a_name or not (is_unit(bare) or _HINT.fullmatch(bare)):
            return False
        telling |= bool(bare) and (bare != text or len(bare) > 1 or bare in "m%$€£")
    return telling


def _stack(sheet: Sheet, first: int, last: int) -> Header:
    rows = sheet.rows[first : last + 1]
    width = max(map(len, rows))
    tiers = [
        [" ".join(cell_text(cell)[: 5 * _MAX_LABEL].split()) for cell in row]
        + [""] * (width - len(row))
        for row in rows
    ]
    guessed: set[int] = set()
    for tier in reversed(range(len(tiers) - 1)):
        guessed |= _spread(sheet, sheet.lines[first + tier], tiers[tier], tiers[tier + 1])
    columns = [
        _read_down(parts, at in guessed) for at, parts in enumerate(zip(*tiers, strict=True))
    ]
    return Header(first, last, [text for text, _ in columns], [labels for _, labels in columns])


def _spread(sheet: Sheet, line: int, upper: list[str], lower: list[str]) -> set[int]:
    """Repeats each group's title over its columns. Gives those where no merge shows its reach."""
    spans = [(left, right) for top, left, _, right in sheet.merged[:_CELLS_SEARCHED] if top == line]
    for left, right in spans:
        for position in range(left + 1, min(right + 1, len(upper))):
            upper[position] = upper[left]
    guessed = set()
    for position in range(1, 0 if spans else len(upper)):
        below = lower[position].strip("()[] ")
        if not upper[position] and lower[position - 1] and below and not is_unit(below):
            upper[position] = upper[position - 1]
            guessed.add(position)
    return guessed


def _read_down(stacked: tuple[str, ...], guessed: bool) -> tuple[str, list[Label]]:
    """The text and labels of one column of a header, from the top down."""
    parts = [part for part in dict.fromkeys(stacked) if part]
    if len(parts) < 2:
        return "".join(parts), list(labels_of("".join(parts)))
    words, names, unit, own_unit = [], [], "", False
    for part in parts:
        bare = part.strip("()[] ")
        label = next((x for x in labels_of(part) if x.unit), Label(part))
        # Above a dash, a bare word such as Cycles or Years names its column.
        named = part == parts[0] == bare and parts[1:] == ["-"]
        if (
            is_unit(bare) and not named and (len(bare) > 1 or bare != part or bare in 'm%$€£"-')
        ) or _HINT.fullmatch(bare):
            label = Label("", unit=bare if is_unit(bare) and bare != "-" else "")
        else:
            words.append(part)
            names.append(label.name)
        if label.unit:
            unit, own_unit = label.unit, part != parts[0]
    spellings = (" ".join(names), " ".join(names[::-1]), *words[-1:], *names[-1:])
    labels = [
        label._replace(unit=unit, guessed=guessed and not own_unit) if unit else label
        for name in spellings
        for label in labels_of(name)
    ]
    return " ".join(parts), labels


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
