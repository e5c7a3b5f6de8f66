"""The numerical expressions of an Open-PSA model, evaluated at their point values."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import reduce
from operator import sub, truediv

from hullwise.errors import unknown
from hullwise.files.xml_file import Element

_NUMBER = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_CLOCKS = {"hours": "hours", "hours-1": "hours", "years": "years", "years-1": "years", "fit": "fit"}
_UNITS = (*_CLOCKS, "bool", "int", "float", "demands")


def _need(condition: bool) -> None:
    if not condition:
        raise ValueError


def _exponential(rate: float, time: float) -> float:
    _need(rate >= 0 and time >= 0)
    return -math.expm1(-rate * time)


def _repairable(on_demand: float, rate: float, repair_rate: float, time: float) -> float:
    _need(0 <= on_demand <= 1 and min(rate, repair_rate, time) >= 0)
    both = rate + repair_rate
    settled = _exponential(both, time)
    return on_demand * math.exp(-both * time) + (rate / both * settled if both else 0.0)


def _weibull(scale: float, shape: float, shift: float, time: float) -> float:
    _need(scale > 0 and shape > 0 and shift >= 0 and time >= 0)
    return -math.expm1(-math.pow(max(time - shift, 0.0) / scale, shape))


def _uniform(low: float, high: float) -> float:
    _need(low <= high)
    return (low + high) / 2


def _normal(mean: float, sd: float) -> float:
    _need(sd >= 0)
    return mean


def _lognormal(first: float, spread: float, level: float | None = None) -> float:
    if level is None:  # the mean and sd of the logarithm
        _need(spread >= 0)
        return math.exp(first + spread**2 / 2)
    _need(first > 0 and spread >= 1 and 0 < level < 1)
    return first


def _gamma(shape: float, scale: float) -> float:
    _need(shape > 0 and scale > 0)
    return shape * scale


def _beta(alpha: float, beta: float) -> float:
    _need(alpha > 0 and beta > 0)
    return alpha / (alpha + beta)


# Each with the numbers of arguments that it takes; none listed means one or more.
FUNCTIONS: dict[str, tuple[Callable[..., float], tuple[int, ...]]] = {
    "neg": (lambda x: -x, (1,)),
    "abs": (abs, (1,)),
    "exp": (math.exp, (1,)),
    "log": (math.log, (1,)),
    "log10": (math.log10, (1,)),
    "sqrt": (math.sqrt, (1,)),
    "pow": (math.pow, (2,)),
    "add": (lambda *x: math.fsum(x), ()),
    "sub": (lambda *x: reduce(sub, x), ()),
    "mul": (lambda *x: math.prod(x), ()),
    "div": (lambda *x: reduce(truediv, x), ()),
    "min": (lambda *x: min(x), ()),
    "max": (lambda *x: max(x), ()),
    "mean": (lambda *x: math.fsum(x) / len(x), ()),
    "exponential": (_exponential, (2,)),
    "GLM": (_repairable, (4,)),
    "Weibull": (_weibull, (4,)),
    "uniform-deviate": (_uniform, (2,)),
    "normal-deviate": (_normal, (2,)),
    "lognormal-deviate": (_lognormal, (2, 3)),
    "gamma-deviate": (_gamma, (2,)),
    "beta-deviate": (_beta, (2,)),
}
LEAVES = ("float", "int", "parameter", "system-mission-time")


def parameters_in(element: Element) -> Iterator[str]:
    if element.tag == "parameter":
        yield element.attributes["name"]
    for child in element.children:
        yield from parameters_in(child)


@dataclass
class Evaluator:
    """Evaluates expressions, and remembers what a reader of the result should be told."""

    mission_time: float
    parameters: dict[str, float] = field(default_factory=dict)
    deviates: list[Element] = field(default_factory=list)
    laws: list[Element] = field(default_factory=list)
    uses_mission_time: bool = False
    clock: str | None = None

    @property
    def not_hourly(self) -> list[Element]:
        """The failure laws of a model in years or FIT."""
        return [] if self.clock in (None, "hours") else self.laws

    def value(self, element: Element) -> float:
        if element.tag in LEAVES:
            return self._leaf(element)
        if element.tag not in FUNCTIONS:
            element.refuse("a number is needed here. Give <float value=...> or an expression.")
        function, counts = FUNCTIONS[element.tag]
        given = len(element.children)
        if not given or (counts and given not in counts):
            needed = " or ".join(map(str, counts)) or "some"
            element.refuse(f"has {given} arguments. Give {needed}.")
        arguments = [self.value(child) for child in element.children]
        try:
            result = function(*arguments)
        except (ValueError, ArithmeticError):
            result = math.nan
        if not math.isfinite(result):
            shown = ", ".join(f"{x:g}" for x in arguments[:6])
            element.refuse(f"has no value for {shown}. Check the arguments and their order.")
        if element.tag.endswith("-deviate"):
            self.deviates.append(element)
        elif element.tag in ("exponential", "GLM", "Weibull"):
            self.laws.append(element)
        return result

    def probability(self, element: Element) -> float:
        value = self.value(element)
        if not 0 <= value <= 1:
            element.refuse(f"{value:g} is not a probability. Give a value from 0 to 1.")
        return value

    def note_unit(self, element: Element, unit: str | None) -> None:
        """The format converts no unit, so a rate per year must never meet a time in hours."""
        if unit is not None and unit not in _UNITS:
            element.refuse(unknown("unit", unit, _UNITS))
        if clock := _CLOCKS.get(unit or ""):
            if self.clock not in (None, clock):
                element.refuse(
                    f"the model mixes {self.clock} and {clock}, and units are not converted. "
                    "Give every time in hours and every rate per hour."
                )
            self.clock = clock

    def _leaf(self, element: Element) -> float:
        self.note_unit(element, element.attributes.get("unit"))
        if element.tag == "system-mission-time":
            self.note_unit(element, "hours")
            self.uses_mission_time = True
            return self.mission_time
        if element.tag == "parameter":
            name = element.attributes["name"]
            if name not in self.parameters:
                element.refuse(unknown("parameter", name, self.parameters))
            return self.parameters[name]
        text = element.attributes["value"].strip()
        if len(text) > 100 or not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
            element.refuse(f"'{text[:40]}' is not a number. Write it with a decimal point.")
        if element.tag == "int" and not float(text).is_integer():
            element.refuse(f"{text} is not a whole number. Use <float>.")
        return float(text)
