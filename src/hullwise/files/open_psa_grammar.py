"""Which elements and attributes of the Open-PSA format are read. All others are refused."""

import re
from collections.abc import Iterator

from hullwise.errors import Problem, nearest, unknown
from hullwise.files.open_psa_expressions import FUNCTIONS, LEAVES
from hullwise.files.xml_file import Element
from hullwise.probability.fault_tree_logic import OPERATORS

NOTES = ("label", "attributes")
CONTAINERS = ("define-fault-tree", "define-component", "model-data")
REFERENCES = ("gate", "basic-event", "house-event", "event")
_FORMULA = (*OPERATORS, *REFERENCES, "constant")
_EXPRESSION = (*FUNCTIONS, *LEAVES)
_DATA = ("define-basic-event", "define-house-event", "define-parameter")
_TREE = (*NOTES, *_DATA, "define-gate", "define-CCF-group", "define-component")
_NAME = re.compile(r"[^\s\[\]]([^\[\]]{0,198}[^\s\[\]])?")

# By tag: the attributes that it needs, those that it may have, and what it may hold.
_GRAMMAR: dict[str, tuple[str, str, tuple[str, ...]]] = {
    "opsa-mef": ("", "name", (*NOTES, "define-fault-tree", "define-CCF-group", "model-data")),
    "define-fault-tree": ("name", "", _TREE),
    "define-component": ("name", "role", _TREE),
    "model-data": ("", "", _DATA),
    "define-gate": ("name", "role", (*NOTES, *_FORMULA)),
    "define-basic-event": ("name", "role", (*NOTES, *_EXPRESSION)),
    "define-house-event": ("name", "role", (*NOTES, "constant")),
    "define-parameter": ("name", "role unit", (*NOTES, *_EXPRESSION)),
    "define-CCF-group": (
        "name model",
        "role",
        (*NOTES, "members", "distribution", "factor", "factors"),
    ),
    "members": ("", "", ("basic-event",)),
    "distribution": ("", "", _EXPRESSION),
    "factors": ("", "", ("factor",)),
    "factor": ("", "level", _EXPRESSION),
    "label": ("", "", ()),
    "attributes": ("", "", ("attribute",)),
    "attribute": ("name value", "type", ()),
    **dict.fromkeys(OPERATORS, ("", "", _FORMULA)),
    "atleast": ("min", "", _FORMULA),
    "cardinality": ("min max", "", _FORMULA),
    **dict.fromkeys(REFERENCES, ("name", "", ())),
    "event": ("name", "type", ()),
    **dict.fromkeys(("constant", "float", "int"), ("value", "", ())),
    **dict.fromkeys(FUNCTIONS, ("", "", _EXPRESSION)),
    "parameter": ("name", "unit", ()),
    "system-mission-time": ("", "unit", ()),
}


def grammar_problems(element: Element) -> Iterator[Problem]:
    """All that is out of place in an element of a known tag, and below it."""
    needs, may, holds = _GRAMMAR[element.tag]
    known, given = f"{needs} {may}".split(), element.attributes
    for key in needs.split():
        if key not in given:
            yield element.problem(f"the attribute '{key}' is required. Add it.")
    for key in given:
        about_schema = element.tag == "opsa-mef" and key.startswith(("xmlns", "xsi:"))
        if key not in known and not about_schema:
            yield element.problem(f"the attribute '{key[:60]}' is not supported. Remove it.")
    if "name" in given and element.tag != "attribute" and not _NAME.fullmatch(given["name"]):
        yield element.problem("give a name of 1 to 200 characters, without square brackets.")
    if given.get("role", "public") != "public":
        yield element.problem("only public names are supported. Make it unique; remove the role.")
    if element.tag == "event" and given.get("type", "gate") not in REFERENCES[:3]:
        yield element.problem(unknown("type", given["type"], REFERENCES[:3]))
    if element.tag != "label" and element.text:
        yield element.problem(f"holds the text '{element.text[:40]}'. Move it into a <label>.")
    for child in element.children:
        if child.tag in holds:
            yield from grammar_problems(child)
        else:
            meant = None if child.tag in _GRAMMAR else nearest(child.tag, holds)
            hint = f" (the nearest that is: <{meant}>)" if meant else ""
            yield child.problem(f"is not supported in <{element.tag}>{hint}. Replace or remove it.")
