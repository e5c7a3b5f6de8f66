"""The heart of the proof: no plan's path through a graph is above its true cost or curves."""

import itertools

import numpy as np
import pytest

from hullwise import Case
from hullwise.lifecycle.compiled import CompiledSet
from hullwise.lifecycle.evaluator import evaluate_set
from hullwise.lifecycle.rules import Rules
from hullwise.planning.bound.cohort import Precision
from hullwise.planning.bound.graph import START, Layer
from hullwise.planning.bound.impossible import impossible
from hullwise.planning.bound.merging import layers
from hullwise.planning.bound.network import Entry, Network
from hullwise.planning.bound.relaxed import RelaxedSet
from hullwise.planning.bound.set_graph import SetGraph
from hullwise.planning.bound.sketch import Sketch
from tests.lifecycle.random_cases import random_data
from tests.planning.bound.small_cases import CURVES, mixed_data, with_target

NAME = "set 1"


def all_plans(case, members, choices):
    """Those within the rules, each with its moves and its exact result."""
    rules = Rules(case)
    for moves in itertools.product((None, *range(len(choices))), repeat=len(rules.allowed)):
        plan = [(k, move) for k, move in zip(rules.allowed, moves, strict=True) if move is not None]
        visits = {step: choices[move] for step, move in plan}
        if all(duty.is_met(visits) for duty in rules.duties[NAME]):
            yield plan, evaluate_set(members, visits)


def walk(graph, plan, curve):
    """The cost of a plan's path, and the peak that it claims for the curve by each time."""
    node, cost, peaks = START, graph.first_cost, np.zeros(graph.steps)
    for step, move in [*plan, (graph.steps, 0)]:
        peaks[:step] = np.maximum(peaks[:step], graph.peaks(curve, np.array([node]))[0, :step])
        cost += graph.costs[node, step * graph.moves + move]
        node = graph.targets[node, step * graph.moves + move]
    return cost, peaks


def any_layers(graph, rng):
    """Each root's arcs go to one of two merged roots, or to the plain one, by chance."""
    codes, found = graph.plain, []
    for step in np.flatnonzero(graph.relaxed.allowed):
        earlier = np.flatnonzero(codes // graph.moves < step)[START:]
        groups = [
            (step * graph.moves + move, earlier[lots == lot])
            for move, lots in enumerate(rng.integers(3, size=(graph.moves, len(earlier))))
            for lot in set(lots) - {0}
        ]
        if groups:
            found.append(Layer(np.array([code for code, _ in groups]), [g for _, g in groups]))
            codes = np.append(codes, found[-1].codes)
    return found


@pytest.mark.parametrize("seed", range(24))
def test_paths_stay_under_the_evaluator_at_every_depth_and_however_merged(seed):
    curve = CURVES[seed % len(CURVES)]
    case = with_target(mixed_data(seed, dates=3), curve, 1.0)
    rules, members = Rules(case), CompiledSet(case, NAME)
    dtype = np.float32 if seed % 3 else np.float64
    relaxed = RelaxedSet(members, rules, 1000.0, Precision(dtype, 0.0))
    graph = SetGraph(relaxed, rules.duties[NAME], {})
    plans = list(all_plans(case, members, relaxed.choices))
    assert plans
    plantings = [[]]
    if graph.can_merge:
        sketch = Sketch(graph, np.ones((graph.steps + 1, graph.moves)), 2, 1000.0)
        plantings += [layers(graph, sketch, 4), any_layers(graph, np.random.default_rng(seed))]
    for planting in plantings:
        graph.plant(planting)
        for _ in range(4):
            walked = [walk(graph, plan, curve) for plan, _ in plans]
            for (cost, peaks), (_, exact) in zip(walked, plans, strict=True):
                assert cost <= exact.cost.total * (1 + 1e-10)
                assert np.all(peaks <= np.maximum.accumulate(getattr(exact, curve)) * (1 + 1e-9))
            graph.lengthen(*np.nonzero(np.isfinite(graph.costs)), 1000)
    plain = all(len(each.looks) == 1 and not each.repair.by for each in relaxed.actions)
    if plain and relaxed.afterwards != "renewed" and not relaxed.given.repair.cost_by_age:
        exact = [each.cost.total for _, each in plans]
        assert [cost for cost, _ in walked] == pytest.approx(exact, rel=2e-3)


@pytest.mark.parametrize("seed", range(3))
def test_so_they_do_on_long_plans_where_merged_roots_know_more(seed):
    """Too many plans to enumerate: some by chance, and the one that the graph finds cheapest."""
    case, rng = Case.model_validate(random_data(seed, steps=20)), np.random.default_rng(seed)
    members, rules = CompiledSet(case, NAME), Rules(case)
    relaxed = RelaxedSet(members, rules, 1000.0, Precision(np.float32, 1e-3))
    graph, tolls = SetGraph(relaxed, [], {}), np.zeros((21, relaxed.moves))
    plans = [
        [(step, rng.integers(graph.moves)) for step in rules.allowed if rng.random() < 0.25]
        for _ in range(8)
    ]
    plain = [walk(graph, plan, "annual_pf")[0] for plan in plans]
    graph.plant(layers(graph, Sketch(graph, tolls, 4, np.mean(plain)), 8))
    merged = [walk(graph, plan, "annual_pf")[0] for plan in plans]
    assert np.all(merged >= np.array(plain) * (1 - 1e-5))
    assert len(graph) > len(graph.plain)
    for _ in range(3):
        network = Network([Entry(graph, 0, np.zeros(graph.moves, dtype=int))])
        paths = network.cheapest(tolls[None, :, :1])
        codes = graph.patterns[network.node[network.route(paths)[1:, 0]], -1]
        for plan in [*plans, [divmod(code, graph.moves) for code in codes]]:
            exact = evaluate_set(members, {step: relaxed.choices[move] for step, move in plan})
            assert walk(graph, plan, "annual_pf")[0] <= exact.cost.total
        arcs = network.near(paths, 0.2 * paths.values)
        graph.lengthen(network.node[arcs.sources], arcs.columns, 300)


@pytest.mark.parametrize("seed", range(100, 112))
def test_impossible_never_claims_what_enumeration_solves(seed):
    curve, data = CURVES[seed % len(CURVES)], mixed_data(seed, dates=3)

    def curves(case):
        sets = [CompiledSet(case, NAME, each) for each in (None, *case.member_sets[NAME].designs)]
        results = (each for one in sets for _, each in all_plans(case, one, one.choices))
        return np.array([getattr(each, curve) for each in results])

    least = curves(with_target(data, curve, 1.0)).max(axis=1).min()
    for limit in (min(least * 1.02, 1.0), least * 0.5):
        case = with_target(data, curve, max(limit, 1e-6))
        exact, miss = curves(case), impossible(case, NAME)
        if miss:
            assert (miss.curve, miss.member_set) == (curve, NAME)
            assert miss.limit < miss.highest <= exact.max(axis=1).min() * (1 + 1e-9)
            by_then = exact[:, case.clock.times[1:] <= miss.time]
            assert by_then.max(axis=1).min() > miss.limit


def test_impossible_sees_that_renewals_bring_defects():
    """Half of all members are born with a crack that fails in its second year."""
    model = {
        "model": "markov",
        "states": [0, 1, 5, 10],
        "initial": [0.5, 0.5, 0, 0],
        "transitions": [[1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [0, 0, 0, 1]],
    }
    members = {"deterioration": model, "repair": {"model": "replace", "cost": 1}}
    data = {
        "service_life": 4,
        "methods": {"sure": {"cost": 1, "pod": {"model": "constant", "probability": 1}}},
        "member_sets": {NAME: members | {"failure": {"cost": 1}}},
        "campaigns": {"allowed": [1]},
    }
    # Inspected in year 1, no original member fails, but half of the renewed half do in year 3.
    miss = impossible(with_target(data, "annual_pf", 0.2), NAME)
    assert (miss.time, miss.highest) == (3, pytest.approx(0.25))
    assert impossible(with_target(data, "annual_pf", 0.25), NAME) is None
