"""Changes values in YAML text and leaves every other character, comments included, as it was.

A round trip through a YAML writer would re-indent the file, and a change to an anchored value
would reach its aliases unseen. So the text is cut at the parser's marks, and read back.
"""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from ruamel.yaml import YAML, events

from hullwise.errors import InputError, Problem
from hullwise.files.templates import replaced, value_at
from hullwise.files.yaml_file import parse_yaml
from hullwise.schema import KeyPath, as_typed

_PASSES = 12
_PLAIN = re.compile(r"\w[\w ./()-]*(?<! )")
_Cut = tuple[int, int, str]
"""From where to where, and the text to put there."""


@dataclass
class _Node:
    event: Any
    start: int
    end: int
    children: list["_Node"] = field(default_factory=list)
    """Of a mapping: its keys and values in turn."""

    @property
    def is_block(self) -> bool:
        return bool(self.children) and not self.event.flow_style


def typed(text: str) -> Any:
    """A word as YAML reads it. A number keeps its spelling."""
    if not re.fullmatch(r"[-+]?[\w.][\w.+-]*", text):
        return text
    return parse_yaml(f"value: {text}".encode(), file="").data["value"]


def without(data: Any, path: KeyPath) -> Any:
    """A copy that lacks the key at `path`."""
    parent = value_at(data, path[:-1])
    if not isinstance(parent, Mapping) or path[-1] not in parent:
        return data
    return replaced(data, path[:-1], {key: parent[key] for key in parent if key != path[-1]})


def rewritten(text: str, wanted: Mapping[str, Any], *, file: str) -> str:
    """`text` with the fewest changes that make it read as `wanted`."""
    for _ in range(_PASSES):
        try:
            data = parse_yaml(text.encode(), file=file).data
        except InputError:
            break
        if data == wanted:
            return text
        stream = iter(YAML(typ="safe", pure=True).parse(text))
        first = next(each for each in stream if isinstance(each, events.MappingStartEvent))
        cuts = _Editor(text).cuts(_node(first, stream, text), data, wanted)
        parts, done = [], 0
        for start, end, new in sorted(cuts, key=lambda cut: cut[0]):
            if start >= done:  # one that overlaps another waits for the next pass
                parts += [text[done:start], new]
                done = end
        text = "".join([*parts, text[done:]])
    message = "is laid out in a way that this change cannot keep. Make the change in its text."
    raise InputError(Problem(message, file=file))


def _node(event: Any, stream: Iterator[Any], text: str) -> _Node:
    node = _Node(event, event.start_mark.index, event.end_mark.index)
    if not isinstance(event, events.CollectionStartEvent):
        node.end = node.start + len(text[node.start : node.end].rstrip())
        return node
    while not isinstance(inner := next(stream), events.CollectionEndEvent):
        child = _node(inner, stream, text)
        is_value = isinstance(event, events.MappingStartEvent) and len(node.children) % 2
        if is_value and getattr(inner, "value", None) == "" and not (inner.style or inner.anchor):
            child.start = child.end = text.find(":", node.children[-1].end) + 1
        node.children.append(child)
    node.end = node.children[-1].end if node.is_block else inner.end_mark.index
    return node


def _flow(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(value[key])}" for key in value) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if isinstance(value, str) and _PLAIN.fullmatch(value) and isinstance(typed(value), str):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return str(as_typed(value))
    text = json.dumps(value, ensure_ascii=False)
    return "".join(each if each.isprintable() else f"\\U{ord(each):08x}" for each in text)


def newline_of(text: str) -> str:
    return "\r\n" if 2 * text.count("\r\n") > text.count("\n") else "\n"


@dataclass
class _Editor:
    text: str

    def cuts(self, node: _Node, old: Any, new: Any, key: _Node | None = None) -> Iterator[_Cut]:
        if old == new:
            return
        is_mapping = isinstance(node.event, events.MappingStartEvent) and node.children
        is_list = isinstance(node.event, events.SequenceStartEvent) and node.children
        if is_mapping and isinstance(new, Mapping) and new:
            yield from self._mapping(node, old, new)
        elif is_list and isinstance(new, list) and len(new) >= len(old):
            for child, before, after in zip(node.children, old, new, strict=False):
                yield from self.cuts(child, before, after)
            if extra := new[len(old) :]:
                yield self._added(node, ["- " * node.is_block + _flow(each) for each in extra])
        elif is_mapping and node.is_block and isinstance(new, list) and new[:1] == [old]:
            start = node.children[0].start  # it becomes the first item of a list
            yield start, node.end, "- " + self.text[start : node.end].replace("\n", "\n  ")
        else:
            anchor = not isinstance(node.event, events.AliasEvent) and node.event.anchor
            value = (f"&{anchor} " if anchor else "") + _flow(new)
            if key and node.is_block:
                remarks = re.findall(r"(?:^|(?<=\s))#[^\r\n]*", self.text[key.end : node.end])
                yield key.end, node.end, "  ".join([f": {value}", *remarks])
            else:
                yield node.start, node.end, " " * (node.start == node.end) + value

    def _mapping(self, node: _Node, old: Any, new: Mapping[str, Any]) -> Iterator[_Cut]:
        keys, values = node.children[::2], node.children[1::2]
        places = {key.event.value: place for place, key in enumerate(keys)}
        for name, place in places.items():
            if name in new and name in old:
                yield from self.cuts(values[place], old[name], new[name], keys[place])
        absent = [k for k in new if k not in places and (k not in old or old[k] != new[k])]
        spare = [name for name in old if name not in new]
        if spare and not absent and len(keys) == 1:  # only a merge is left
            absent = list(new)
        if absent:
            yield self._added(node, [f"{_flow(name)}: {_flow(new[name])}" for name in absent])
        elif spare:
            # A merged key goes with its merge, and the next pass writes the others out.
            yield self._removed(node, 2 * places.get(spare[0], places.get("<<", 0)))

    def _line_around(self, start: int, end: int) -> tuple[int, int]:
        rest = re.compile(r"[^\r\n]*").match(self.text, end)
        return self.text.rfind("\n", 0, start) + 1, rest.end() if rest else end

    def _added(self, node: _Node, items: list[str]) -> _Cut:
        if not node.is_block:
            end = node.children[-1].end
            return end, end, "".join(f", {item}" for item in items)
        first = node.children[0].start
        if isinstance(node.event, events.SequenceStartEvent):
            first = self.text.rfind("-", 0, first)
        opening, end = self._line_around(first, node.end)
        indent = newline_of(self.text) + " " * (first - opening)
        return end, end, "".join(indent + item for item in items)

    def _removed(self, node: _Node, place: int) -> _Cut:
        parts = node.children
        start, end = parts[place].start, parts[place + 1].end
        if not node.is_block:
            return (parts[place - 1].end, end, "") if place else (start, parts[2].start, "")
        opening, closing = self._line_around(start, end)
        if (self.text[opening:start] + self.text[end:closing]).strip():
            return start, closing - len(self.text[end:closing].lstrip()), ""  # the comment stays
        return opening, self.text.find("\n", closing) + 1 or closing, ""
