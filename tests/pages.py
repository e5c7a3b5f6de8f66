"""Reads the README and the manual: their code blocks, commands, links and headings."""

import re
import shlex
from dataclasses import dataclass
from pathlib import Path
from textwrap import dedent

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
_FENCED = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)


@dataclass(frozen=True)
class Block:
    language: str
    text: str
    line: int

    def commands(self):
        """Each as words. In a transcript they follow `$ `; two spaces start a remark."""
        if self.language not in ("", "sh", "console"):
            return []
        lines = self.text.replace("\\\n", "").splitlines()
        lines = [line[2:] for line in lines if line.startswith("$ ")] or lines
        split = (shlex.split(line.split("  ")[0], comments=True) for line in lines)
        return [words for words in split if words]


def blocks(page):
    text = page.read_text("utf-8")
    return [
        Block(found[1], dedent(found[2]), text.count("\n", 0, found.start(2)) + 1)
        for found in _FENCED.finditer(text)
    ]


def prose(page):
    return _FENCED.sub("", page.read_text("utf-8"))


def commands_in_prose(page):
    return [shlex.split(each) for each in re.findall(r"`(hullwise\s[^`]+)`", prose(page))]


def links(page):
    """Those within the repository."""
    return [each for each in re.findall(r"\]\(([^)\s]+)\)", prose(page)) if "://" not in each]


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}
