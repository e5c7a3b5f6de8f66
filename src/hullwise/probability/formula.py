"""Users' arithmetic formulas, parsed to a list of array operations. Nothing is passed to eval."""

import math
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from hullwise.arrays import Array
from hullwise.errors import InputError, unknown

MAX_LENGTH = 5_000
MAX_DEPTH = 50
NAME = re.compile(r"[^\W\d]\w*")

_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>{NAME.pattern})"
    r"|(?P<sign>\*\*|<=|>=|[-+*/^(),<>])|(?P<other>\S)"
)
_IN_NUMBER = re.compile("[0-9],[0-9]")
# What a word processor makes of the signs. Each is one character, so positions hold.
_TYPESET = str.maketrans("−–×·÷", "--**/")

Range = tuple[float, float]


def _compare(test: np.ufunc) -> Callable[[Array, Array], Array]:
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, test(a, b))


def _choose(condition: Array, then: Array, otherwise: Array) -> Array:
    return np.where(np.isnan(condition), np.nan, np.where(condition == 1, then, otherwise))


_COMPARISONS = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}
_ONE_ARGUMENT: dict[str, Callable[..., Any]] = {
    "abs": np.abs,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "ln": np.log,
    "log": np.log,
    "log10": np.log10,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "normal_cdf": ndtr,
}
FUNCTIONS = (*_ONE_ARGUMENT, "min", "max", "if")
_OPERATIONS: dict[str, Callable[..., Any]] = {
    **_ONE_ARGUMENT,
    **{sign: _compare(test) for sign, test in _COMPARISONS.items()},
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "negate": np.negative,
    "min": np.minimum,
    "max": np.maximum,
    "if": _choose,
}


class _Apply(NamedTuple):
    operation: str
    arguments: int


class _Token(NamedTuple):
    kind: str
    text: str
    start: int


@dataclass(frozen=True)
class Formula:
    """A parsed formula. Where it is undefined, as for the root of a negative, it gives NaN."""

    steps: tuple[float | str | _Apply, ...]
    """Numbers, names and operations in postfix order, so that no length needs recursion."""

    @property
    def names(self) -> set[str]:
        return {step for step in self.steps if isinstance(step, str)}

    @property
    def operations(self) -> set[str]:
        return {step.operation for step in self.steps if isinstance(step, _Apply)}

    def __call__(self, values: Mapping[str, ArrayLike]) -> Array:
        def leaf(step: float | str) -> Array:
            return np.asarray(values[step] if isinstance(step, str) else step, dtype=float)

        return np.asarray(self._run(leaf, lambda name, given: _OPERATIONS[name](*given)))

    def bounds(self, ranges: Mapping[str, Range]) -> Range:
        """Limits on the value while each name stays in its range; NaN if it may be undefined."""
        low, high = self._run(
            lambda step: ranges[step] if isinstance(step, str) else (step, step), _enclose
        )
        return float(low), float(high)

    def _run(
        self, leaf: Callable[[float | str], Any], apply: Callable[[str, list[Any]], Any]
    ) -> Any:
        stack: list[Any] = []
        with np.errstate(all="ignore"):
            for step in self.steps:
                if isinstance(step, _Apply):
                    stack[-step.arguments :] = [apply(step.operation, stack[-step.arguments :])]
                else:
                    stack.append(leaf(step))
        return stack[0]


def _enclose(operation: str, ranges: list[Range]) -> Range:
    """Interval arithmetic. Most operations have their extremes at the ends of a range or at 0."""
    (low, high), last = ranges[0], ranges[-1]
    undefined = (math.nan, math.nan)
    if operation == "if" and low == high:
        return ranges[1] if low else last
    if np.isnan(ranges).any():
        return undefined
    if operation in ("sin", "cos", "tan") and low < high:
        return (-1.0, 1.0) if operation != "tan" and math.isfinite(high - low) else undefined
    if operation == "/" and last[0] <= 0 <= last[1]:
        return undefined
    if operation == "^" and low <= 0 and (last[0] < 0 or (low < 0 and last[0] < last[1])):
        return undefined
    corners = np.meshgrid(*([a, b, min(max(a, 0.0), b)] for a, b in ranges))
    values = _OPERATIONS[operation](*corners)
    return values.min(), values.max()


def parse(text: str, names: Collection[str]) -> Formula:
    """The formula in `text`, which may use `names` and pi, or an InputError with the position."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"is longer than the limit of {MAX_LENGTH:,} characters. Shorten it.")
    return _Parser(text, names).formula()


class _Parser:
    """Recursive descent: a sum of products of signed powers of values."""

    def __init__(self, text: str, names: Collection[str]) -> None:
        self.text, self.names = text, names
        self.tokens = [
            _Token(str(match.lastgroup), match.group(), match.start())
            for match in _TOKEN.finditer(text.translate(_TYPESET))
        ]
        self.tokens.append(_Token("end", "", len(text)))
        self.position = 0
        self.steps: list[float | str | _Apply] = []

    def formula(self) -> Formula:
        if self.next.kind == "end":
            raise InputError("is empty. Write a formula, such as resistance - load.")
        self._sum(0)
        if self.next.kind != "end":
            self._unexpected()
        return Formula(tuple(self.steps))

    @property
    def next(self) -> _Token:
        return self.tokens[self.position]

    def _take(self, *signs: str) -> str | None:
        if self.next.text not in signs:
            return None
        self.position += 1
        return self.tokens[self.position - 1].text

    def _stop(self, token: _Token, message: str) -> NoReturn:
        near = " ".join(self.text[max(token.start - 12, 0) : token.start + 12].split())
        raise InputError(f"at character {token.start + 1}, near '{near}': {message}")

    def _unexpected(self) -> NoReturn:
        token = self.next
        if token.text in (*_COMPARISONS, "=", "≤", "≥"):
            message = (
                "a comparison (<, <=, >, >=) can only be the first argument of if(...). "
                "Write a margin that fails at 0 and below, such as resistance - load."
            )
        elif token.text == ",":
            message = "a comma only separates a function's arguments. Use a decimal point."
        elif token.text == ")":
            message = "this ')' closes nothing. Remove it, or add its '('."
        elif token.kind == "other":
            message = f"{token.text!r} has no meaning here. Use numbers, names and + - * / ^ ( )."
        else:
            message = f"an operator is missing before '{token.text[:40]}'. Add one, such as *."
        self._stop(token, message)

    def _sum(self, depth: int) -> None:
        if depth > MAX_DEPTH:
            self._stop(self.next, f"nested deeper than the limit of {MAX_DEPTH}. Flatten it.")
        self._product(depth)
        while sign := self._take("+", "-"):
            self._product(depth)
            self.steps.append(_Apply(sign, 2))

    def _product(self, depth: int) -> None:
        self._signed(depth)
        while sign := self._take("*", "/"):
            self._signed(depth)
            self.steps.append(_Apply(sign, 2))

    def _signed(self, depth: int, *, exponent: bool = False) -> None:
        negative = False
        while sign := self._take("+", "-"):
            negative ^= sign == "-"
        self._value(depth)
        if exponent and self.next.text in ("^", "**"):
            # Spreadsheets read this from the left, and mathematics from the right.
            self._stop(self.next, "a^b^c has two readings. Write (a^b)^c or a^(b^c).")
        if self._take("^", "**"):
            self._signed(depth, exponent=True)
            self.steps.append(_Apply("^", 2))
        if negative:
            self.steps.append(_Apply("negate", 1))

    def _value(self, depth: int) -> None:
        token = self.next
        if token.kind == "other":
            self._unexpected()
        if self._take("("):
            self._sum(depth + 1)
            self._close(token)
            return
        if token.kind not in ("number", "name"):
            self._stop(token, "a value is missing. Add a number, a name or '('.")
        self.position += 1
        if token.kind == "number":
            if math.isinf(float(token.text)):
                self._stop(token, "this number is too large. Change the units.")
            self.steps.append(float(token.text))
        elif token.text.lower() in FUNCTIONS and self._take("("):
            self._call(token, depth + 1)
        elif token.text in self.names:
            self.steps.append(token.text)
        elif token.text == "pi":
            self.steps.append(math.pi)
        elif self.next.text == "(":
            self._stop(token, unknown("function", token.text[:60], FUNCTIONS))
        elif token.text in FUNCTIONS:
            self._stop(token, f"{token.text} is a function. Write {token.text}(...).")
        else:
            self._stop(token, unknown("name", token.text[:60], self.names))

    def _call(self, token: _Token, depth: int) -> None:
        function, count = token.text.lower(), 1
        self._sum(depth)
        if function == "if":
            if not (sign := self._take(*_COMPARISONS)):
                self._stop(self.next, "if needs one of <, <=, >, >= here: if(a < b, then, else).")
            self._sum(depth)
            self.steps.append(_Apply(sign, 2))
        in_numbers = []
        while self._take(","):
            comma = self.tokens[self.position - 1]
            if self.tokens[self.position - 2].kind == "number" and _IN_NUMBER.match(
                self.text, comma.start - 1
            ):
                in_numbers.append(comma)
            self._sum(depth)
            count += 1
        self._close(token)
        if function in ("min", "max"):
            if count < 2:
                self._stop(token, f"{function} takes 2 or more arguments. Add one.")
            if count > 2 and in_numbers:  # max(a, 0,5)
                message = "this may be a decimal comma. Use a point, or put a space after it."
                self._stop(in_numbers[0], message)
            self.steps += [_Apply(function, 2)] * (count - 1)
            return
        needed, usage = (3, "a < b, then, else") if function == "if" else (1, "x")
        if count != needed:
            self._stop(token, f"{function} has {count} arguments. Write {function}({usage}).")
        self.steps.append(_Apply(function, count))

    def _close(self, opening: _Token) -> None:
        if self.next.kind == "end":
            self._stop(opening, "this bracket is never closed. Add its ')'.")
        if not self._take(")"):
            self._unexpected()
