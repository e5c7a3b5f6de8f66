"""Users' free text, such as a trade or a structural area, as the names that the model knows."""

import re
from collections.abc import Iterable, Mapping
from typing import Generic, TypeVar

from hullwise.errors import Problem, nearest
from hullwise.fleet.spellings import folded

K = TypeVar("K", bound=str)


class Vocabulary(Generic[K]):
    """Finds whole words, the longest phrase first, and remembers the texts that had none."""

    def __init__(self, what: str, words: Mapping[K, Iterable[str]], effect: str) -> None:
        self._what, self._effect = what, effect
        self._names: dict[str, list[K]] = {}
        for name, phrases in words.items():
            for phrase in dict.fromkeys(map(folded, (name, *phrases))):
                self._names.setdefault(phrase, []).append(name)
        longest_first = sorted(filter(None, self._names), key=len, reverse=True)
        self._pattern = re.compile(rf"\b({'|'.join(map(re.escape, longest_first))})(?:e?s)?\b")
        self._found: dict[str, tuple[K, ...]] = {}
        self._unknown: dict[str, list[int]] = {}

    def names(self, text: str | None, row: int) -> tuple[K, ...]:
        if not text:
            return ()
        if text not in self._found:
            phrases = self._pattern.findall(folded(text))
            self._found[text] = tuple(dict.fromkeys(n for p in phrases for n in self._names[p]))
        if not self._found[text]:
            self._unknown.setdefault(text, []).append(row)
        return self._found[text]

    def warnings(self) -> list[Problem]:
        if not self._unknown:
            return []
        texts, rows = list(self._unknown), [row for rows in self._unknown.values() for row in rows]
        listed = ", ".join(f"'{text[:40]}'" for text in texts[:5]) + ", ..." * (len(texts) > 5)
        near = nearest(texts[0], self._names)
        remedy = f"Did you mean '{near}'? Or add" if near else "Add"
        message = f"unknown {self._what} {listed}: {self._effect}. {remedy} it to the parameters."
        key = self._what.replace(" ", "_")
        return [Problem(message, line=rows[0] or None, key=key, more=len(rows) - 1)]
