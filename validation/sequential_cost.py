"""The sequential-cost paper: its three bases, its initial defects, and a wrong fatigue life.

python validation/sequential_cost.py

Our copy has lost its crack growth curves and most powers of ten. So dates and directions are
compared, and costs are not.
"""

from functools import cache
from pathlib import Path

import hullwise
from hullwise.files.case import read_case

CASES = Path(__file__).parent / "cases"
FREE, CONSTRAINED = "four-sets", "four-sets-targets"
LIFE_FACTORS = (0.75, 1.25)  # Table 13
# Figure 6: the share of the welds that start with each size of crack. The sizes are assumed.
DEFECTS = {
    "A": {2: 0.1},
    "B": {2: 0.1, 5: 0.05, 10: 0.05},
    "C": {2: 0.1, 5: 0.05, 10: 0.03, 20: 0.02},
}


@cache
def case(name, life_factor=1):
    source = read_case(CASES / f"{name}.yaml")
    return source.validate(
        {
            ("member_sets", key, "deterioration", life, "mean"): life_factor * model[life]["mean"]
            for key, members in source.data["member_sets"].items()
            for model in [members["deterioration"]]
            for life in ("initiation_life", "propagation_life")
        }
    )


@cache
def planned(name):
    return hullwise.plan(case(name), "sequential")


@cache
def costs_under_wrong_lives(name):
    """Of the plan that was made for the case's own lives, where the true ones are others."""
    plan = planned(name).plan
    return [hullwise.evaluate(case(name, factor), plan).cost.total for factor in LIFE_FACTORS]


@cache
def with_defects(condition):
    defects = [{"size": size, "probability": share} for size, share in DEFECTS[condition].items()]
    path = ("member_sets", "welds", "deterioration", "initial_defects")
    welds = read_case(CASES / "fillet-welds.yaml").validate({path: defects})
    return hullwise.plan(welds, "sequential")


@cache
def on_reliability(method):
    """The reliability basis: one method, whenever a target is about to be passed."""
    source = read_case(CASES / f"{CONSTRAINED}.yaml")
    only = {("member_sets", name, "methods"): [method] for name in source.data["member_sets"]}
    return hullwise.plan(source.validate(only), "threshold")


def times_of(result):
    return [campaign.time for campaign in result.plan]


def _listed(values):
    return ", ".join(f"{value:g}" for value in values)


def rows():
    yield (
        "Cost basis: the campaigns (Table 6)",
        "4, 8, 12, 16, 20, 24, 28",
        _listed(times_of(planned(FREE))),
        "The same. The methods within them differ, as our growth curves are assumed.",
    )
    yield (
        "Cost basis under the constraint (Table 7)",
        "4, 6, 8, 9, 10, 12, 14, 16, 20, 24, 25, 29",
        _listed(times_of(planned(CONSTRAINED))),
        "Not reproducible: its targets are lost, and ours are assumed. Both come back in year 6.",
    )
    yield (
        "Reliability basis: campaigns with visual, with mechanical inspection",
        "20, 8",
        _listed(len(on_reliability(method).plan) for method in ("visual", "mechanical")),
        "The same direction, under our targets.",
    )
    yield (
        "First inspection as the initial defects get worse (Table 1, A to C)",
        "20, 8, 4",
        _listed(times_of(with_defects(condition))[0] for condition in DEFECTS),
        "The same direction. The mean lives and the sizes of the defects are assumed.",
    )
    for name, basis, printed in (
        (FREE, "cost basis", "wide"),
        (CONSTRAINED, "constraint", "narrow"),
    ):
        short, long = costs_under_wrong_lives(name)
        yield (
            f"Cost if the fatigue lives are 25 % longer or shorter than planned for: {basis}",
            f"a {printed} spread",
            f"{long / 1e6:.2f} to {short / 1e6:.2f} million",
            "The same direction. The plan is kept, and priced on the true lives.",
        )


if __name__ == "__main__":
    print("| Quantity | Paper | hullwise | Reason |\n|---|---|---|---|")
    for row in rows():
        print(f"| {' | '.join(row)} |")
