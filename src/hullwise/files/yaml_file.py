"""YAML 1.2 files as plain data that remembers its lines, within limits on size and nesting."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, NoReturn, TypeVar

from pydantic import BaseModel, ValidationError
from ruamel.yaml import YAML, events
from ruamel.yaml.error import YAMLError

from hullwise.collector import collector_paused
from hullwise.errors import InputError, Problem
from hullwise.files.text import decode, read_bytes
from hullwise.schema import Fault, KeyPath, faults_of

MAX_BYTES = 4_000_000
MAX_DEPTH = 40
MAX_ALIASES = 50_000
MAX_KEYS = 5_000
"""Under one key. It is that of member sets, so that too many are refused before all are read."""
MAX_VALUES = 1_000_000
"""Keys and values, counted as if every alias were written out."""
_TOO_MANY = f"over the limit of {MAX_VALUES:,} values, with aliases. Split it."

M = TypeVar("M", bound=BaseModel)

_INTEGER = re.compile(r"[-+]?[0-9]{1,30}")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[-+]?\.(inf|nan)", re.IGNORECASE)
_HALVES = re.compile("[\ud800-\udfff]")
_QUICKLY_PARSED = 100_000  # characters, by the Python parser
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}


class _Integer(int):
    text: str


class _Float(float):
    text: str


class _Keys(dict[str, Any]):
    lines: dict[str, int]


class _Items(list[Any]):
    lines: dict[int, int]


@dataclass(frozen=True)
class Document:
    """The content of a YAML file."""

    file: str
    data: dict[str, Any]
    warnings: tuple[Problem, ...] = ()
    errors: tuple[Problem, ...] = ()
    """Duplicate keys, held back so that `validate` reports them with all other errors."""

    def problem(self, path: KeyPath, message: str) -> Problem:
        """A message about the key at `path`, at the nearest line that the file has."""
        node: Any = self.data
        line, shown = 1 if isinstance(node, _Keys) else None, ""
        for step in path:
            if isinstance(node, dict) and step not in node and step == node.get("model"):
                continue  # pydantic names the member of a union that it chose
            shown += f"[{step + 1}]" if isinstance(step, int) else f".{step}"
            line = getattr(node, "lines", {}).get(step, line)
            try:
                node = node[step]
            except (LookupError, TypeError):
                node = None
        return Problem(message, file=self.file, line=line, key=shown.removeprefix(".") or None)

    def problems(self, faults: Iterable[Fault]) -> list[Problem]:
        return [self.problem(path, message) for path, message in faults]

    def validate(self, model: type[M]) -> M:
        """The document as `model`, or an InputError with all that is wrong, in file order."""
        problems = list(self.errors)
        try:
            value = model.model_validate(self.data)
            if not problems:
                return value
        except ValidationError as error:
            problems += self.problems(faults_of(error))
        raise InputError(sorted(dict.fromkeys(problems), key=lambda problem: problem.line or 0))


def read_yaml(path: Path) -> Document:
    return parse_yaml(read_bytes(path, limit=MAX_BYTES), file=str(path))


@collector_paused()
def parse_yaml(content: bytes, *, file: str) -> Document:
    if content.startswith(b"PK\3\4"):
        message = "is a workbook, and YAML is needed here. Give the .yaml file that names it."
        raise InputError(Problem(message, file=file))
    text, warnings = decode(content, file=file)
    if _about_how_many(text) > MAX_VALUES:  # spares the wait
        raise InputError(Problem(_TOO_MANY, file=file, line=1))
    try:
        try:
            builder = _Builder(file, YAML(typ="safe").parse(text))
            data = builder.document()
        except YAMLError as error:
            if len(text) > _QUICKLY_PARSED and not _may_be_yaml_1_2(error, text):
                raise
            # The C parser is ten times faster, but only the Python one knows all of YAML 1.2.
            builder = _Builder(file, YAML(typ="safe", pure=True).parse(text))
            data = builder.document()
    except (YAMLError, AssertionError) as error:  # it asserts on an unknown %YAML version
        raise InputError(_syntax_problem(error, text, file)) from None
    except InputError:
        raise
    except (ValueError, OverflowError):  # it hands an escape such as \UFFFFFFFF to chr()
        line = text.count("\n", 0, max(text.find("\\U"), 0)) + 1
        message = "an escape or a directive cannot be read. Put text with a \\ in single quotes."
        raise InputError(Problem(message, file=file, line=line)) from None
    if not isinstance(data, dict):
        what = "is empty" if data is None else "does not hold keys and values"
        raise InputError(Problem(f"{what}. Write lines of 'key: value'.", file=file, line=1))
    return Document(file, data, (*warnings, *builder.doubts), tuple(builder.duplicates))


def _about_how_many(text: str) -> int:
    """Values, by their marks: a comma or a dash for each item, and a colon for each pair."""
    count = text.count
    pairs, first_items = count(": ") + count(":\n") + count(":\r"), count("[") - count("[]")
    return first_items + max(count(","), 2 * pairs + count("- "))


def _may_be_yaml_1_2(error: YAMLError, text: str) -> bool:
    """The C parser stops at : and ? within brackets, at surrogate pairs, and at odd anchors."""
    mark = getattr(error, "problem_mark", None)
    stopped_at = text[mark.index : mark.index + 1] if mark else ""
    return stopped_at == "?" or bool(re.search("unexpected ':'|escape code|alphabetic", str(error)))


def _syntax_problem(error: Exception, text: str, file: str) -> Problem:
    mark = getattr(error, "problem_mark", None)
    line = mark.line + 1 if mark else text.count("\n", 0, getattr(error, "position", 0)) + 1
    reason = getattr(error, "problem", None) or getattr(error, "reason", None) or error
    opened = getattr(error, "context_mark", None)
    start = f", in what starts on line {opened.line + 1}" if opened else ""
    remedy = "Indent with spaces, not tabs." if "\\t" in str(reason) else ""
    if "escape" in str(reason):  # "C:\Users"
        remedy = "In double quotes a \\ starts an escape. Use single quotes, or / in a path."
    near = "".join(text.split("\n")[max(line - 2, 0) : line])
    if "\N{NO-BREAK SPACE}" in near:
        remedy = "There is a no-break space here or on the line above. Type a plain one."
    remedy = remedy or "Check the indentation, brackets and quotes."
    return Problem(f"not valid YAML ({reason}{start}). {remedy}", file=file, line=line)


@dataclass
class _Builder:
    """Builds data from parser events, so that limits bite before the work is done."""

    file: str
    stream: Iterator[Any]
    duplicates: list[Problem] = field(default_factory=list)
    doubts: list[Problem] = field(default_factory=list)
    anchors: dict[str, tuple[Any, int, int]] = field(default_factory=dict)
    values: int = 0
    aliases: int = 0
    deepest: int = 0

    def document(self) -> Any:
        data, seen = None, False
        for event in self.stream:
            if isinstance(event, events.DocumentStartEvent):
                start = next(self.stream)
                value = self._node(start, 0)
                if seen and value is not None:
                    self._stop(event, "a second document starts here. Remove the '---'.")
                if value is not None:
                    data, seen = value, True
        return data

    def _stop(self, event: Any, message: str) -> NoReturn:
        raise InputError(Problem(message, file=self.file, line=event.start_mark.line + 1))

    def _count(self, event: Any, values: int, depth: int) -> None:
        self.values += values
        if depth > self.deepest:
            self.deepest = depth
        if depth > MAX_DEPTH:
            self._stop(event, f"nested deeper than the limit of {MAX_DEPTH} levels. Flatten it.")
        if self.values > MAX_VALUES:
            self._stop(event, _TOO_MANY)

    def _node(self, event: Any, depth: int) -> Any:
        if isinstance(event, events.AliasEvent):
            return self._alias(event, depth)
        if type(event) is events.ScalarEvent and not (event.tag or event.anchor or event.style):
            self._count(event, 1, depth)  # most are so plain
            return _scalar(event.value)
        tag = str(event.tag or "")
        if tag and not tag.endswith((":str", ":int", ":float", ":map", ":seq")):
            self._stop(event, f"the tag '{tag}' is not supported. Remove it, or quote the text.")
        values, deepest, self.deepest = self.values, self.deepest, depth
        self._count(event, 1, depth)
        value: Any
        if isinstance(event, events.ScalarEvent):
            value = _text(event) if event.style or tag.endswith(":str") else _scalar(event.value)
        elif isinstance(event, events.SequenceStartEvent):
            value = self._items(depth + 1)
        else:
            value = self._keys(depth + 1)
        if event.anchor:
            self.anchors[event.anchor] = (value, self.values - values, self.deepest - depth)
        self.deepest = max(self.deepest, deepest)
        return value

    def _alias(self, event: Any, depth: int) -> Any:
        self.aliases += 1
        if self.aliases > MAX_ALIASES:
            self._stop(event, f"over the limit of {MAX_ALIASES:,} aliases. Use fewer.")
        if event.anchor not in self.anchors:
            self._stop(event, f"*{event.anchor} has no anchor above it. Add &{event.anchor}.")
        value, values, height = self.anchors[event.anchor]
        self._count(event, values, depth + height)
        return value

    def _items(self, depth: int) -> _Items:
        items = _Items()
        items.lines = {}
        end, tight, spaced = None, 0, False
        while not isinstance(event := next(self.stream), events.SequenceEndEvent):
            items.lines[len(items)] = event.start_mark.line + 1
            items.append(self._node(event, depth))
            if end is not None and event.start_mark.index > end + 1:
                spaced = True
            elif end is not None and all(type(item) is _Integer for item in items[-2:]):
                tight = tight or len(items) - 1
            end = event.end_mark.index
        if tight and spaced:  # [2,5, 7,5]
            first, second = items[tight - 1].text, items[tight].text
            message = (
                f"{first},{second} was read as two numbers. If it is one, write it with a decimal "
                "point and no thousands separator. If not, put a space after the comma."
            )
            self.doubts.append(Problem(message, file=self.file, line=items.lines[tight]))
        return items

    def _keys(self, depth: int) -> _Keys:
        keys = _Keys()
        keys.lines = {}
        merged: list[Any] = []
        while not isinstance(event := next(self.stream), events.MappingEndEvent):
            if not isinstance(event, events.ScalarEvent):
                self._stop(event, "a key must be plain text. Check the brackets and colons.")
            self._count(event, 1, depth)
            key, line = _text(event), event.start_mark.line + 1
            if event.anchor:
                self.anchors[event.anchor] = (key, 1, 0)
            value = self._node(next(self.stream), depth)
            if key == "<<" and not event.style:
                sources = value if isinstance(value, list) else [value]
                if not all(isinstance(source, _Keys) for source in sources):
                    self._stop(event, "<< merges sets of keys only. Point it at one.")
                merged += sources
            elif key in keys:
                message = f"duplicate key, first given on line {keys.lines[key]}. Remove one."
                self.duplicates.append(Problem(message, file=self.file, line=line, key=key))
            else:
                keys[key], keys.lines[key] = value, line
            if len(keys) > MAX_KEYS:
                self._stop(event, f"this is over the limit of {MAX_KEYS:,} entries. Use fewer.")
        for source in merged:
            for key in source:
                if key not in keys:
                    keys[key], keys.lines[key] = source[key], source.lines[key]
        return keys


def _text(event: Any) -> str:
    """JSON escapes a rare character as two halves, which the parser leaves apart."""
    text: str = event.value
    if event.style == '"' and _HALVES.search(text):
        return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return text


@lru_cache(maxsize=1024)
def _scalar(text: str) -> Any:
    """A plain scalar by the YAML 1.2 core schema. Numbers keep their spelling, for names."""
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    number: _Integer | _Float
    if _INTEGER.fullmatch(text):
        number = _Integer(text)
    elif _FLOAT.fullmatch(text):
        number = _Float(text)
    elif _NOT_FINITE.fullmatch(text):
        number = _Float(text.replace(".", ""))
    else:
        return text
    number.text = text
    return number
