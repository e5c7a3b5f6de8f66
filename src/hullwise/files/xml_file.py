"""XML files as elements that remember their lines, within limits and without entities."""

import io
import re
from dataclasses import dataclass, field
from typing import NoReturn
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl, InputSource

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from hullwise.errors import InputError, Problem
from hullwise.files.text import marked_encoding

MAX_DEPTH = 60
MAX_ELEMENTS = 100_000
"""Twenty for each event of the largest tree."""
_ENCODING = re.compile(
    rb"<\?xml[^>]{0,60}encoding=.((?:gb|cp9|big5|euc|shift|windows-31j|ms9)[\w-]{0,20})", re.I
)
_LATE_DECLARATION = re.compile(rb"(\s+)(<\?xml\s[^>]*>)")


@dataclass(eq=False, slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    file: str
    line: int
    children: list["Element"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return " ".join("".join(self.pieces).split())

    def problem(self, message: str) -> Problem:
        name = self.attributes.get("name")
        key = f"<{self.tag[:60]}>" + (f" {name[:60]}" if name else "")
        return Problem(message, file=self.file, line=self.line, key=key)

    def refuse(self, message: str) -> NoReturn:
        raise InputError(self.problem(message))


class _Handler(ContentHandler):
    def __init__(self, file: str, parser: DefusedExpatParser) -> None:
        super().__init__()
        self.parser = parser
        self.open = [Element("", {}, file, 0)]
        self.count = 0

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        parent = self.open[-1]
        element = Element(name, dict(attrs.items()), parent.file, self.parser.getLineNumber() or 1)
        self.count += 1
        if len(self.open) > MAX_DEPTH:
            element.refuse(f"nested deeper than the limit of {MAX_DEPTH} levels. Flatten it.")
        if self.count > MAX_ELEMENTS:
            element.refuse(f"over the limit of {MAX_ELEMENTS:,} elements. Split the file.")
        parent.children.append(element)
        self.open.append(element)

    def endElement(self, name: str) -> None:
        self.open.pop()

    def characters(self, content: str) -> None:
        self.open[-1].pieces.append(content)


def parse_xml(content: bytes, *, file: str) -> Element:
    """The root element. Nothing outside the file is ever opened."""
    parser = DefusedExpatParser()
    handler = _Handler(file, parser)
    parser.setContentHandler(handler)
    source = InputSource()
    # Notepad and PowerShell change the encoding and leave the declaration, so the mark wins.
    # And expat knows no East Asian encoding.
    declared = _ENCODING.match(content)
    if encoding := marked_encoding(content) or (declared and declared[1].decode()):
        try:
            content = content.decode(encoding).encode()
            source.setEncoding("utf-8")
        except (LookupError, ValueError):
            pass  # the parser reports it, with its line
    if pasted := _LATE_DECLARATION.match(content):  # moved up, so that later lines keep their place
        content = pasted[2] + pasted[1] + content[pasted.end() :]
    source.setByteStream(io.BytesIO(content))
    try:
        parser.parse(source)
    except InputError:
        raise
    except SAXParseException as error:
        message = f"not valid XML ({error.getMessage()}). Check the tags, quotes and encoding."
    except DefusedXmlException:
        message = "XML entities and external definitions are not read. Remove the DOCTYPE."
    except (LookupError, ValueError):
        message = "its declared encoding cannot be read. Save it as UTF-8."
    else:
        return handler.open[0].children[0]
    raise InputError(Problem(message, file=file, line=parser.getLineNumber() or 1))
