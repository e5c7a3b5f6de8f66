"""Fault trees in the Open-PSA Model Exchange Format."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import islice
from os import PathLike
from pathlib import Path
from warnings import warn

from hullwise.collector import collector_paused
from hullwise.errors import InputError, Problem, unknown
from hullwise.files.open_psa_expressions import Evaluator, parameters_in
from hullwise.files.open_psa_grammar import CONTAINERS, NOTES, REFERENCES, grammar_problems
from hullwise.files.text import read_bytes
from hullwise.files.xml_file import Element, parse_xml
from hullwise.probability.fault_tree import CommonCause, FaultTree, greek_letter_shares
from hullwise.probability.fault_tree_diagram import MAX_EVENTS
from hullwise.probability.fault_tree_logic import CycleError, Formula, depth_first

MAX_BYTES = 10_000_000
MAX_PROBLEMS = 20
MISSION_TIME = 8760.0
"""Hours: one year."""


@dataclass(frozen=True)
class OpenPsaModel:
    tree: FaultTree
    mission_time: float | None
    """Hours; None if the model does not use it."""
    warnings: tuple[Problem, ...]


def load_fault_tree(
    path: str | PathLike[str], *, top_gate: str | None = None, mission_time: float = MISSION_TIME
) -> FaultTree:
    """The tree in an Open-PSA file. Doubts about the file become Python warnings."""
    model = read_open_psa(Path(path), top=top_gate, mission_time=mission_time)
    for warning in model.warnings:
        warn(str(warning), stacklevel=2)
    return model.tree


def read_open_psa(
    path: Path, *, top: str | None = None, mission_time: float = MISSION_TIME
) -> OpenPsaModel:
    """The tree under the gate `top`; by default, the one gate that no other refers to."""
    content = read_bytes(path, limit=MAX_BYTES)
    return parse_open_psa(content, file=str(path), top=top, mission_time=mission_time)


@collector_paused()
def parse_open_psa(
    content: bytes, *, file: str, top: str | None = None, mission_time: float = MISSION_TIME
) -> OpenPsaModel:
    if not 0 <= mission_time < math.inf:
        raise InputError(f"the mission time is {mission_time:g}. Give hours, 0 or more.")
    root = parse_xml(content, file=file)
    if root.tag != "opsa-mef":
        root.refuse("is not an Open-PSA model. Its outermost element must be <opsa-mef>.")
    if problems := list(islice(grammar_problems(root), MAX_PROBLEMS)):
        raise InputError(problems)
    return _Reader(root, Evaluator(mission_time)).model(top)


def _definitions(container: Element) -> Iterator[Element]:
    for child in container.children:
        if child.tag in CONTAINERS:
            yield from _definitions(child)
        elif child.tag not in NOTES:
            yield child


def _only(element: Element, what: str, tags: tuple[str, ...] = ()) -> Element:
    found = [c for c in element.children if (c.tag in tags if tags else c.tag not in NOTES)]
    if len(found) != 1:
        element.refuse(f"needs exactly one {what}, and has {len(found)}. Give one.")
    return found[0]


def _is_bare(element: Element) -> bool:
    return all(child.tag in NOTES for child in element.children)


def _whole(element: Element, key: str) -> int:
    text = element.attributes[key].strip()
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        element.refuse(f"{key} is '{text[:40]}'. Give a whole number.")
    return int(text)


def _truth(element: Element) -> bool:
    text = element.attributes["value"].strip()
    if text not in ("true", "false", "1", "0"):
        element.refuse(unknown("value", text[:40], ("true", "false")))
    return text in ("true", "1")


@dataclass
class _Reader:
    root: Element
    numbers: Evaluator
    events: dict[str, Element] = field(default_factory=dict)
    """Gates, events and groups share their names; a group's member is its <basic-event>."""
    parameters: dict[str, Element] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)

    def model(self, top: str | None) -> OpenPsaModel:
        self._name_all()
        self._evaluate_parameters()
        gates: dict[str, Formula] = {}
        basic: dict[str, float] = {}
        groups: list[CommonCause] = []
        for name, element in self.events.items():
            with self._collecting():
                if element.tag == "define-gate":
                    body = self._formula(_only(element, "formula"))
                    gates[name] = body if isinstance(body, Formula) else Formula("or", (body,))
                elif element.tag == "define-house-event":
                    state = not _is_bare(element) and _truth(_only(element, "<constant>"))
                    gates[name] = Formula("or", (state,))
                elif element.tag == "define-basic-event":
                    basic[name] = self.numbers.probability(_only(element, "probability"))
                elif element.tag == "define-CCF-group":
                    groups.append(self._group(element))
        self._stop_if_wrong()

        def needs(name: str) -> Iterator[str]:
            return gates[name].names() if name in gates else iter(())

        with self._locating_cycles(self.events):
            depth_first(gates, needs)
        top = self._top(top, gates)
        reached = set(depth_first([top], needs))
        groups = [group for group in groups if reached.intersection(group.members)]
        sizes = (math.comb(len(group.members), k) for group in groups for k in group.shares)
        if len(reached & basic.keys()) + sum(sizes) > MAX_EVENTS:
            self.events[top].refuse(f"has over the limit of {MAX_EVENTS:,} events. Split it.")
        labels = {
            name: child.text
            for name, element in self.events.items()
            for child in element.children
            if child.tag == "label"
        }
        tree = FaultTree(top, gates, basic, tuple(groups), labels)
        mission_time = self.numbers.mission_time if self.numbers.uses_mission_time else None
        return OpenPsaModel(tree, mission_time, tuple(self._warnings(gates)))

    @contextmanager
    def _collecting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.problems += error.problems
            if len(self.problems) >= MAX_PROBLEMS:
                self._stop_if_wrong()

    @contextmanager
    def _locating_cycles(self, definitions: dict[str, Element]) -> Iterator[None]:
        try:
            yield
        except CycleError as error:
            definitions[error.loop[0]].refuse(str(error))

    def _stop_if_wrong(self) -> None:
        if self.problems:
            raise InputError(sorted(self.problems, key=lambda problem: problem.line or 0))

    def _name_all(self) -> None:
        for definition in _definitions(self.root):
            names = self.parameters if definition.tag == "define-parameter" else self.events
            members = [m for c in definition.children if c.tag == "members" for m in c.children]
            for element in (definition, *members):
                first = names.setdefault(element.attributes["name"], element)
                if first is not element:
                    with self._collecting():
                        element.refuse(f"is already defined on line {first.line}. Keep one.")
        self._stop_if_wrong()

    def _evaluate_parameters(self) -> None:
        def needs(name: str) -> Iterator[str]:
            return filter(self.parameters.__contains__, parameters_in(self.parameters[name]))

        with self._locating_cycles(self.parameters):
            order = depth_first(self.parameters, needs)
        for name in order:
            element = self.parameters[name]
            self.numbers.note_unit(element, element.attributes.get("unit"))
            self.numbers.parameters[name] = self.numbers.value(_only(element, "expression"))

    def _formula(self, element: Element) -> Formula | str | bool:
        if element.tag == "constant":
            return _truth(element)
        if element.tag in REFERENCES:
            return self._reference(element)
        arguments = tuple(self._formula(child) for child in element.children)
        names = [argument for argument in arguments if isinstance(argument, str)]
        if element.tag in ("atleast", "cardinality", "xor") and len(set(names)) < len(names):
            element.refuse("names an event twice, which would count it twice. Remove one.")
        if element.tag == "iff" and len(arguments) > 2:  # it is associative: a parity
            parity = Formula("xor", arguments)
            return parity if len(arguments) % 2 else Formula("not", (parity,))
        bounds = [_whole(element, key) for key in ("min", "max") if key in element.attributes]
        try:
            return Formula(element.tag, arguments, *bounds)
        except InputError as error:
            element.refuse(str(error))

    def _reference(self, element: Element) -> str:
        name, wanted = element.attributes["name"], element.attributes.get("type", element.tag)
        if name not in self.events:
            element.refuse(unknown(wanted.replace("-", " "), name, self.events))
        kind = self.events[name].tag.removeprefix("define-")
        if kind == "CCF-group":
            element.refuse("is a common-cause group. Refer to one of its members.")
        if wanted not in ("event", kind):
            element.refuse(
                f"is defined as a {kind} on line {self.events[name].line}. Use <{kind}>."
            )
        return name

    def _group(self, element: Element) -> CommonCause:
        model = element.attributes["model"]
        if model not in ("beta-factor", "MGL"):
            element.refuse(f"the model '{model[:40]}' is not supported. Use beta-factor or MGL.")
        listed = _only(element, "<members>", ("members",))
        members = tuple(member.attributes["name"] for member in listed.children)
        if not 2 <= len(members) <= 100:
            listed.refuse(f"has {len(members)} members. Give 2 to 100.")
        total = _only(_only(element, "<distribution>", ("distribution",)), "expression")
        holder = _only(element, "<factor> or <factors>", ("factor", "factors"))
        factors = holder.children if holder.tag == "factors" else [holder]
        most = 1 if model == "beta-factor" else len(members) - 1
        if not 1 <= len(factors) <= most:
            holder.refuse(f"has {len(factors)} factors. Give at least 1 and at most {most}.")
        for level, factor in enumerate(factors, 2):
            # Writers give a beta factor either the first level or that of the whole group.
            fits = (level, len(members)) if model == "beta-factor" else (level,)
            if "level" in factor.attributes and _whole(factor, "level") not in fits:
                factor.refuse(f"is out of order. Give level {fits[-1]} here.")
        values = [self.numbers.probability(_only(factor, "expression")) for factor in factors]
        if model == "MGL":
            shares = greek_letter_shares(values)
        else:
            shares = {1: 1 - values[0], len(members): values[0]}
        name = element.attributes["name"]
        return CommonCause(name, members, self.numbers.probability(total), shares)

    def _top(self, asked: str | None, gates: dict[str, Formula]) -> str:
        names = [name for name in gates if self.events[name].tag == "define-gate"]
        if not names:
            self.root.refuse("has no gate. Add a <define-gate>.")
        if asked is not None:
            if asked not in names:
                raise InputError(Problem(unknown("gate", asked, names), file=self.root.file))
            return asked
        used = {name for formula in gates.values() for name in formula.names()}
        tops = [name for name in names if name not in used]
        if len(tops) > 1:
            shown = ", ".join(tops[:12]) + (", ..." if len(tops) > 12 else "")
            self.events[tops[1]].refuse(
                f"there are several top gates ({shown}). Choose with --top-gate."
            )
        return tops[0]

    def _warnings(self, gates: dict[str, Formula]) -> Iterator[Problem]:
        used = {name for formula in gates.values() for name in formula.names()}
        unused = [
            element
            for name, element in self.events.items()
            if name not in used and element.tag not in ("define-gate", "define-CCF-group")
        ]
        houses = (each for each in self.events.values() if each.tag == "define-house-event")
        for places, message in (
            (list(filter(_is_bare, houses)), "has no <constant>, so it is false. Give one."),
            (
                self.numbers.not_hourly,
                f"the format's failure laws take hours, but the model states {self.numbers.clock}. "
                "Nothing is converted: check that the rate and the time here have the same unit.",
            ),
            (unused, "no gate refers to it. Add it to a gate, or remove it."),
            (self.numbers.deviates, "is taken at its mean; its spread is not propagated."),
        ):
            if places:
                first = min(places, key=lambda element: element.line)
                yield replace(first.problem(message), more=len(places) - 1)
