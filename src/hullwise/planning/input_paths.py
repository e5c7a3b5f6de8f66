"""Paths to the inputs of a case, such as `member_sets.*.repair.cost`."""

from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from typing import Any

from pydantic import BaseModel

from hullwise.errors import unknown
from hullwise.schema import KeyPath

Parts = dict[Any, Any]


def parts_of(node: object) -> Parts:
    """What stands directly below a record, a mapping or a list, by its key or its index."""
    if isinstance(node, BaseModel):
        return {key: getattr(node, key) for key in type(node).model_fields}
    if isinstance(node, Mapping):
        return dict(node)
    return dict(enumerate(node)) if isinstance(node, tuple) else {}


def value_at(node: Any, path: KeyPath) -> Any:
    """None where there is no such key."""
    for step in path:
        node = node.get(step) if isinstance(node, Mapping) else parts_of(node).get(step)
    return node


def dotted(path: KeyPath) -> str:
    return ".".join(map(str, path))


class Search:
    """The places that a dotted path names. A name may hold dots, and `*` stands for any text."""

    def __init__(self, root: object, text: str) -> None:
        self._dead_ends: list[tuple[KeyPath, str, list[str]]] = []
        self.paths = list(dict.fromkeys(self._walk(root, text.split("."), ())))

    def _walk(self, node: object, words: list[str], at: KeyPath) -> Iterator[KeyPath]:
        if not words:
            yield at
            return
        parts = parts_of(node)
        names = {str(key): key for key in parts}
        # The longest name first: a set called "frame 1.2" is not the key 2 of "frame 1".
        for count in range(len(words), 0, -1):
            keys = _named(
                ".".join(words[:count]), names, wild=count == 1 or "*" not in words[:count]
            )
            found = [p for key in keys for p in self._walk(parts[key], words[count:], (*at, key))]
            if found:
                yield from found
                return
        self._dead_ends.append((at, words[0], list(names)))

    @property
    def why_none(self) -> str:
        """What is wrong at the furthest point that the path reached."""
        furthest = max(len(at) for at, _, _ in self._dead_ends)
        ends = [end for end in self._dead_ends if len(end[0]) == furthest]
        at, word, _ = ends[0]
        known = dict.fromkeys(name for *_, names in ends for name in names)
        if not known:
            return f"{dotted(at)} has no '{word}' in this case. Add it there, or shorten the path."
        return (f"in {dotted(at)}, " if at else "") + unknown("key", word, known)


def _named(word: str, names: Mapping[str, Any], *, wild: bool) -> list[Any]:
    if word in names:
        return [names[word]]
    if "*" not in word or not wild:
        return []
    pattern = word.replace("[", "[[]").replace("?", "[?]")  # only the star is special
    return [key for name, key in names.items() if fnmatchcase(name, pattern)]
