import math

import numpy as np
import pyagrum as gum
import pytest
from scipy.integrate import quad

from hullwise.deterioration.stress_intensity import tension_factor, weld_toe_factor
from hullwise.fleet.risk.crack_growth import reached, resistances
from hullwise.fleet.risk.cracks import crack_places, places
from hullwise.fleet.risk.parameter_tables import HULLS, ZONES
from hullwise.fleet.risk.parameters import default_parameters
from hullwise.probability.bayesian_network import Node, posterior


def pyagrum_network(cracks):
    """Built from the parameters as parameters.toml words them, not from our tables."""
    net = gum.BayesNet()
    causes = {"type": 4, "age": len(cracks.ages), "size": len(cracks.by_size), "yard": 3}
    for name, count in causes.items():
        net.add(name, count)
        net.cpt(name).fillWith(list(cracks.workmanship_shares) if name == "yard" else 1 / count)
    for zone in ZONES:
        names = places(cracks, zone)
        net.add(zone, 2)
        net.add(f"{zone} at", 1 + len(names))
        for arc in [
            *((cause, zone) for cause in causes),
            (zone, f"{zone} at"),
            ("type", f"{zone} at"),
        ]:
            net.addArc(*arc)
        for t, a, s, y in np.ndindex(*causes.values()):
            own = cracks.zones[HULLS[t]][zone]
            sound = math.exp(
                -own.factor * cracks.by_age[a] * cracks.by_size[s] * cracks.by_workmanship[y]
            )
            net.cpt(zone)[{"type": t, "age": a, "size": s, "yard": y}] = [sound, 1 - sound]
            net.cpt(f"{zone} at")[{"type": t, zone: 0}] = [1] + [0] * len(names)
            net.cpt(f"{zone} at")[{"type": t, zone: 1}] = [0] + [
                own.places.get(n, 0) for n in names
            ]
    return net


def test_the_network_agrees_with_pyagrum():
    cracks, rng = default_parameters().cracks, np.random.default_rng(1)
    net = pyagrum_network(cracks)
    # An age with its split between the network's ages, and a length with its class.
    ages = [(0, [1, 0, 0, 0, 0, 0]), (17.5, [0, 0, 0.75, 0.25, 0, 0]), (80, [0, 0, 0, 0, 0, 1])]
    cases = [(age, size) for age in ages for size in ((100, 0), (200, 1), (300, 2))]
    for kind, hull in enumerate(HULLS):
        weight = rng.normal(0, 2, (len(cases), 3))
        age, length = np.array([(a[0], s[0]) for a, s in cases], dtype=float).T
        ours = crack_places(cracks, hull, age=age, length=length, weight=weight)
        for case, ((_, split), (_, size)) in enumerate(cases):
            engine = gum.LazyPropagation(net)
            findings = {z: [1, math.exp(w)] for z, w in zip(ZONES, weight[case], strict=True)}
            engine.setEvidence({"type": kind, "age": split, "size": size} | findings)
            for zone, chances in zip(ZONES, ours, strict=True):
                theirs = engine.posterior(f"{zone} at").toarray()[1:]
                assert chances[case] == pytest.approx(theirs, rel=1e-9, abs=1e-15)


def test_evidence_on_a_child_updates_its_parent_by_bayes_rule():
    nodes = {
        "ill": Node((), np.array([0.99, 0.01])),
        "test": Node(("ill",), np.array([[0.95, 0.05], [0.1, 0.9]])),
    }
    found = posterior(nodes, "ill", {"test": np.array([[0.0, 1.0], [1.0, 1.0]])})
    assert found[:, 1] == pytest.approx([0.009 / (0.009 + 0.0495), 0.01])


def test_crack_growth_agrees_with_simulated_cracks():
    """Each simulated weld draws its own values; the model takes their product as lognormal."""
    given, rng, plate, rule_range = default_parameters(), np.random.default_rng(2), 20.0, 220.0
    law, weld, count = given.growth_law, given.deck_weld, 200_000

    def lognormal(mean, cov):
        variance = math.log(1 + cov**2)
        return rng.lognormal(math.log(mean) - variance / 2, math.sqrt(variance), count)

    def slowness(a):
        factor = tension_factor(min(a / plate, 0.8), weld.aspect_ratio)
        factor *= weld_toe_factor(a / plate, weld.weld_width, bending=False)
        return float(factor * math.sqrt(math.pi * a)) ** -law.m

    starts = np.geomspace(0.005, 3, 25)
    table = [quad(slowness, start, plate, limit=200, epsrel=1e-4)[0] for start in starts]
    through = np.interp(np.log(lognormal(0.15, 0.66)), np.log(starts), table)
    along = quad(lambda a: (math.pi * a) ** (-law.m / 2), plate / 0.3, 250)[0]
    scale = rule_range / math.log(1e8) * lognormal(1, 0.1) * lognormal(1, 0.2)
    yearly = lognormal(5.86e-13, 0.6) * 0.85 * 5e6 * scale**law.m * math.gamma(1 + law.m)

    stages = resistances(given, np.array([plate]))
    for stage, needed in zip(stages, (through, through + along), strict=True):
        for years in (10, 25, 50):
            ours = reached(years, rule_range, m=law.m, log_life=stage.log_life, log_sd=stage.log_sd)
            assert ours[0] == pytest.approx(np.mean(years * yearly > needed), rel=0.06)
