"""The platform of Swilem and Omar, and their formulas for a redundant set under a shared load.

python validation/swilem_omar.py
"""

from pathlib import Path

import numpy as np
from scipy.special import ndtr

import hullwise
from hullwise.lifecycle.system.loads import staged_collapse
from hullwise.probability.distributions import Distribution

CASE = Path(__file__).with_suffix(".yaml")
# Table 1: mechanical inspection every four years, from these years on.
FIRST = {"deck legs": 16, "pile connections": 8, "joints": 4, "braces": 4, "piles": 20}
YEAR = 28
STRENGTH = Distribution(dist="normal", mean=100, sd=15)  # assumed, like the load
LOAD = 130.0


def results(strategy="optimal"):
    """Under the paper's plan, and under the best one that `strategy` finds."""
    case = hullwise.load(CASE)
    rows = [(t, name, "mechanical") for name, at in FIRST.items() for t in range(at, YEAR + 1, 4)]
    return hullwise.evaluate(case, hullwise.Plan.of(rows)), hullwise.plan(case, strategy)


def member_probabilities(result):
    """In the paper's last year, the highest first."""
    found = {name: each.cumulative_pf[YEAR - 1] for name, each in result.member_sets.items()}
    return dict(sorted(found.items(), key=lambda item: -item[1]))


def staged(members):
    """Equations 3 to 5, read as products, and the exact chance that all break."""
    stages = [1 - ndtr((100 - LOAD / left) / 15) ** left for left in range(1, members + 1)]
    return float(np.prod(stages)), float(
        staged_collapse(STRENGTH, np.array([LOAD]), members)[-1, 0]
    )


def rows(theirs, best):
    for members, reason in (
        (1, "The same formula, Φ((S − mean) / sd)."),
        (3, "Their product of stages treats each stage as independent of the last. Ours is exact."),
    ):
        printed, ours = staged(members)
        yield f"Collapse of {members} under load", f"{printed:.4e}", f"{ours:.4e}", reason
    worst = list(member_probabilities(theirs).items())[:2]
    yield (
        f"The worst sets in year {YEAR}",
        "joints and braces",
        " and ".join(f"{name} ({value:.1e} a member)" for name, value in worst),
        "The same sets. The wall thickness is assumed.",
    )
    yield (
        f"System failure by year {YEAR}",
        "3.6e-2",
        f"{theirs.system.cumulative_pf[YEAR - 1]:.1e}",
        "Not reproducible: the redundancy, the strengths and the load are not published.",
    )
    years = ", ".join(f"{campaign.time:g}" for campaign in best.plan)
    yield (
        "The best plan",
        f"every 4 years, which costs {theirs.cost.total / 1e6:.1f} million",
        f"year {years}, for {best.cost.total / 1e6:.1f} million",
        "At their 10 million for a campaign, seven campaigns cost more than they save.",
    )


if __name__ == "__main__":
    print("| Quantity | Paper | hullwise | Reason |\n|---|---|---|---|")
    for row in rows(*results()):
        print(f"| {' | '.join(row)} |")
