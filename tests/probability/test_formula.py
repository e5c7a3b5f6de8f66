import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hullwise.errors import InputError
from hullwise.probability.formula import FUNCTIONS, MAX_DEPTH, MAX_LENGTH, parse

VALUES = {"x": 2.0, "y": 3.0, "σ": 5.0}
fuzz = settings(max_examples=300, deadline=None, derandomize=True, database=None)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + x * y", 7),
        ("x - y - 1", -2),
        ("12 / x / y", 2),
        ("-x^2", -4),
        ("x^-1 * 4", 2),
        ("x**y", 8),
        ("x - -y", 5),
        ("1.5e3 + .5 + 1.", 1501.5),
        ("σ × x − 6 ÷ y", 8),
        ("MAX(x, 7, y) + min(x, y)", 9),
        ("if(x <= 2, 1, 0) + if(x < 2, 10, 0) + if(y > x, 100, 0) + if(x >= y, 1e3, 0)", 101),
        ("if(x > 0, 1, sqrt(-1))", 1),
        ("ln(exp(x)) + log(exp(1)) + log10(1000) + cos(pi)", 5),
        ("normal_cdf(0) + abs(-x)\n + sqrt(9)", 5.5),
        ("1 / 0", math.inf),
        ("+".join(["x"] * 2400), 4800),
        ("-" * 4000 + "x", 2),
    ],
    ids=lambda value: str(value)[:30],
)
def test_value(text, expected):
    assert parse(text, VALUES)(VALUES) == pytest.approx(expected)


@pytest.mark.parametrize(
    "name", ["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"]
)
def test_functions_agree_with_the_standard_library(name):
    assert parse(f"{name}(0.3)", [])({}) == pytest.approx(getattr(math, name)(0.3))


@pytest.mark.parametrize("text", ["sqrt(-x)", "if(ln(-x) < 0, 1, 2)", "max(0/0, 1)", "(-x)^0.5"])
def test_an_undefined_value_is_never_hidden(text):
    assert np.isnan(parse(text, VALUES)(VALUES))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("x + yy", "character 5.*unknown name 'yy'. Did you mean 'y'"),
        ("sqr(x)", "unknown function 'sqr'. Did you mean 'sqrt'"),
        ("2x", "character 2.*operator is missing"),
        ("x(y)", "unknown function 'x'|operator is missing"),
        ("x * (y + 1", "character 5.*never closed"),
        ("x)", "closes nothing"),
        ("x +", "value is missing"),
        ("1,5 * x", "decimal point"),
        ("x < y", "margin"),
        ("x = y", "margin"),
        ("x^y^2", "two readings"),
        ("if(x, 1, 2)", "if needs"),
        ("sqrt(1,5)", "has 2 arguments"),
        ("min(x)", "2 or more"),
        ("sqrt + 1", "is a function"),
        ("1e999", "too large"),
        (" ", "empty"),
        ("__import__('os')", "unknown function"),
        ("x.real", "no meaning"),
        ("x[0]", "no meaning"),
        ("(" * (MAX_DEPTH + 1) + "x" + ")" * (MAX_DEPTH + 1), "nested deeper"),
        ("abs(" * 1000, "nested deeper"),
        ("x" + " " * MAX_LENGTH, "longer than"),
    ],
    ids=lambda value: value[:20],
)
def test_refusal(text, said):
    with pytest.raises(InputError, match=said):
        parse(text, VALUES)


PIECES = [*FUNCTIONS, *"xy()()+-*/^,<>. ", "<=", "**", "1", "0", "1e308", "pi"]


@fuzz
@given(st.text(max_size=30) | st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_any_text_is_a_formula_or_an_input_error(text):
    try:
        formula = parse(text, VALUES)
    except InputError as error:
        assert "at character" in str(error) or "empty" in str(error)
    else:
        assert formula(VALUES).shape == ()


def _joined(parts):
    """Pairs of text and its value, worked out here, with only the brackets that are needed."""
    (left, a, rank_a), sign, (right, b, rank_b) = parts
    rank = 1 if sign == "*" else 0
    left, right = (
        (f"({left})" if rank_a < rank else left),
        (f"({right})" if rank_b <= rank else right),
    )
    return f"{left} {sign} {right}", {"+": a + b, "-": a - b, "*": a * b}[sign], rank


@fuzz
@given(
    st.recursive(
        st.integers(-9, 9).map(lambda n: (str(n), n, 2)) | st.just(("x", 2, 2)),
        lambda inner: st.tuples(inner, st.sampled_from("+-*"), inner).map(_joined),
        max_leaves=10,
    )
)
def test_precedence_agrees_with_the_tree_that_wrote_the_text(tree):
    assert parse(tree[0], VALUES)(VALUES) == tree[1]


def _grown(inner):
    return (
        st.builds("({}) {} ({})".format, inner, st.sampled_from("+-*/^"), inner)
        | st.builds("{}({})".format, st.sampled_from(FUNCTIONS[:-3]), inner)
        | st.builds("{}({}, {})".format, st.sampled_from(["min", "max"]), inner, inner)
        | st.builds("if({} < {}, {}, {})".format, inner, inner, inner, inner)
    )


@fuzz
@given(
    st.recursive(st.sampled_from(["x", "y", "-x", "2", "-3", "0.5", "0"]), _grown, max_leaves=6),
    st.lists(st.integers(-8, 8), min_size=4, max_size=4),
)
def test_bounds_hold_every_value(text, ends):
    ranges = {"x": sorted(e / 2 for e in ends[:2]), "y": sorted(e / 2 for e in ends[2:])}
    formula = parse(text, ranges)
    low, high = formula.bounds(ranges)
    x, y = np.meshgrid(*(np.linspace(*pair, 17) for pair in ranges.values()))
    values = formula({"x": x, "y": y})
    inside = ((values >= low) | np.isclose(values, low)) & (
        (values <= high) | np.isclose(values, high)
    )
    assert math.isnan(low) or inside.all()


def test_bounds_are_tight_where_each_name_is_used_once():
    assert parse("x^2 - 2*y", "xy").bounds({"x": (-1, 3), "y": (1, 2)}) == (-4, 7)


def test_a_decimal_comma_is_not_taken_for_a_further_argument():
    with pytest.raises(InputError, match=r"character 9.*decimal comma"):
        parse("max(x, 0,5)", VALUES)
    assert parse("max(0,1-3) + max(1, 0, 5) + min(4,x1,2)", ["x1"])({"x1": 3}) == 7
