"""Expected values come from truth tables and closed forms."""

from itertools import product
from math import comb, inf, prod

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hullwise.errors import InputError
from hullwise.probability import fault_tree_diagram
from hullwise.probability.fault_tree import CommonCause, FaultTree, greek_letter_shares
from hullwise.probability.fault_tree_logic import Formula

EVENTS = "abcde"


@st.composite
def gate(draw, parts):
    fixed = {"not": 1, "imply": 2, "iff": 2}
    operator = draw(
        st.sampled_from([*fixed, "and", "or", "nand", "nor", "xor", "atleast", "cardinality"])
    )
    count = fixed.get(operator) or draw(st.integers(1, 4))
    low = draw(st.integers(operator == "atleast", count))
    arguments = tuple(draw(parts) for _ in range(count))
    return Formula(operator, arguments, low, draw(st.integers(low, count)))


def holds(formula, failed):
    if not isinstance(formula, Formula):
        return formula if isinstance(formula, bool) else formula in failed
    x = [holds(argument, failed) for argument in formula.arguments]
    return {
        "and": all(x),
        "or": any(x),
        "nand": not all(x),
        "nor": not any(x),
        "not": not x[0],
        "xor": sum(x) % 2 == 1,
        "iff": x[0] == x[-1],
        "imply": x[0] <= x[-1],
        "atleast": sum(x) >= formula.at_least,
        "cardinality": formula.at_least <= sum(x) <= formula.at_most,
    }[formula.operator]


@settings(max_examples=200, deadline=None, derandomize=True)
@given(
    gate(st.recursive(st.sampled_from([*EVENTS, *EVENTS, True, False]), gate, max_leaves=8)),
    st.lists(st.sampled_from([0, 1e-9, 0.03, 0.2, 0.7, 1]), min_size=5, max_size=5),
)
def test_everything_agrees_with_the_truth_table(formula, chances):
    chances = dict(zip(EVENTS, chances, strict=True))
    states = [
        {e for e, bit in zip(EVENTS, bits, strict=True) if bit} for bits in product(*[(0, 1)] * 5)
    ]
    failing = [state for state in states if holds(formula, state)]

    def exact(p):
        return sum(prod(p[e] if e in state else 1 - p[e] for e in EVENTS) for state in failing)

    tree, top = FaultTree("top", {"top": formula}, chances), exact(chances)
    assert tree.probability() == pytest.approx(top, rel=1e-12, abs=0)
    for found in tree.importances():
        with_it, without = (exact(chances | {found.event: x}) for x in (1, 0))
        assert found.birnbaum == pytest.approx(with_it - without, abs=1e-14)
        if top:
            assert found.risk_achievement_worth == pytest.approx(with_it / top)
            assert found.risk_reduction_worth == pytest.approx(top / without if without else inf)
            assert found.diagnosis == pytest.approx(with_it * chances[found.event] / top)

    minimal = [s for s in failing if not any(other < s for other in failing)]
    cuts = tree.cut_sets()
    assert cuts.count == len(minimal)
    assert sorted(c.events for c in cuts.listed) == sorted(tuple(sorted(s)) for s in minimal)
    assert cuts.coherent == all(s | {e} in failing for s in failing for e in EVENTS)
    best = sorted((prod(chances[e] for e in s) for s in minimal), reverse=True)[:2]
    assert [c.probability for c in tree.cut_sets(2).listed] == pytest.approx(best, abs=0, rel=1e-9)


def test_arrays_are_broadcast_and_evaluated_in_parts(monkeypatch):
    monkeypatch.setattr(fault_tree_diagram, "_CELLS", 50)
    gates = {"top": Formula("or", ("a", Formula("and", ("b", "c"))))}
    tree = FaultTree("top", gates, {"a": 0.1, "b": 0.2, "c": 0.3})
    a, b = np.linspace(0, 1, 41)[:, None], np.array([0.0, 0.5, 1.0])
    assert tree.probability({"a": a, "b": b}) == pytest.approx(a + (1 - a) * b * 0.3)
    assert tree.probability({"a": []}).shape == (0,)


def test_a_common_cause_follows_its_group():
    group = CommonCause("pumps", ("a", "b"), 0.1, greek_letter_shares([0.2]))
    tree = FaultTree("top", {"top": Formula("and", ("a", "b"))}, {}, (group,))
    q = np.array([0.01, 0.1])
    assert tree.probability({"pumps": q}) == pytest.approx(0.2 * q + (1 - 0.2 * q) * (0.8 * q) ** 2)
    with pytest.raises(InputError, match="group 'pumps'"):
        tree.probability({"a": 0.1})


@pytest.mark.parametrize("given", [{"a": [0.1, 1.1]}, {"a": np.nan}, {"a": -1e-9}, {"z": 0.1}])
def test_bad_probabilities_are_refused(given):
    with pytest.raises(InputError):
        FaultTree("top", {"top": Formula("or", ("a",))}, {"a": 0.1}).probability(given)


def test_a_wide_vote_is_binomial():
    events = {f"e{i}": 0.1 for i in range(200)}
    tree = FaultTree("top", {"top": Formula("atleast", tuple(events), 60)}, events)
    tail = sum(comb(200, k) * 0.1**k * 0.9 ** (200 - k) for k in range(60, 201))
    assert tree.probability() == pytest.approx(tail, rel=1e-10, abs=0)
    assert tree.cut_sets(3).count == comb(200, 60)


def test_a_chain_as_long_as_the_limit(monkeypatch):
    monkeypatch.setattr(fault_tree_diagram, "MAX_NODES", 100_000)
    n = fault_tree_diagram.MAX_EVENTS
    gates = {
        f"g{i}": Formula("or", (f"g{i + 1}" if i < n - 1 else False, f"e{i}")) for i in range(n)
    }
    tree = FaultTree("g0", gates, {f"e{i}": 1e-5 for i in range(n)})
    assert tree.probability() == pytest.approx(1 - (1 - 1e-5) ** n)
    assert tree.cut_sets(1).count == n


def test_a_diagram_that_explodes_is_refused(monkeypatch):
    monkeypatch.setattr(fault_tree_diagram, "MAX_NODES", 10_000)
    left, right = ([f"{side}{i}" for i in range(40)] for side in "xy")
    pairs = tuple(Formula("and", pair) for pair in zip(left, right, strict=True))
    top = Formula("or", (Formula("and", tuple(left)), *pairs))
    with pytest.raises(InputError, match="limit of 10,000 nodes"):
        FaultTree("top", {"top": top}, dict.fromkeys(left + right, 0.1)).probability()


def test_endless_work_on_a_small_diagram_is_refused(monkeypatch):
    monkeypatch.setattr(fault_tree_diagram, "MAX_NODES", 10_000)
    with pytest.raises(InputError, match="limit"):
        FaultTree("top", {"top": Formula("atleast", (True,) * 1000, 500)}, {}).probability()
