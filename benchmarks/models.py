"""How far two approximations lie from what they stand for.

python benchmarks/models.py     the chain form of crack_lives, and the S-N calibration

The first part reads the cases in ../shared/cases, beside the checkout.
"""

from itertools import product
from pathlib import Path
from typing import get_args

import numpy as np

import hullwise
from hullwise.deterioration.sn_fatigue import SnClass, SnFatigue
from hullwise.files.plan import load_plan

CASES = Path(__file__).resolve().parents[2] / "shared/cases"


def as_chain(case):
    sets = {name: each.model_dump(exclude_unset=True) for name, each in case.member_sets.items()}
    for each in sets.values():
        each["deterioration"]["form"] = "markov_chain"
    return case.changed({"member_sets": sets})


def chain_against_exact(name):
    exact = hullwise.load(CASES / f"{name}.yaml")
    chain = as_chain(exact)
    plans = {"no inspection": None, "best plan": load_plan(CASES / f"plans/{name}.best.csv", exact)}
    for label, plan in plans.items():
        true, near = hullwise.evaluate(exact, plan), hullwise.evaluate(chain, plan)
        pairs = [(true.member_sets[key], near.member_sets[key]) for key in exact.member_sets]
        final = [b.cumulative_pf[-1] / a.cumulative_pf[-1] for a, b in pairs]
        annual = np.concatenate([(b.annual_pf / a.annual_pf)[a.annual_pf > 1e-6] for a, b in pairs])
        print(
            f"{name}, {label}: cost {near.cost.total / true.cost.total - 1:+.1%}, "
            f"cumulative_pf at the end × {min(final):.2g} to {max(final):.2g}, "
            f"annual_pf above 1e-6 × {annual.min():.2g} to {annual.max():.2g}"
        )
    found, best = (
        hullwise.evaluate(exact, plan).cost.total
        for plan in (hullwise.plan(chain).plan, plans["best plan"])
    )
    print(f"{name}: the plan found on the chain truly costs {found / best - 1:+.1%}")


def calibration():
    misfits = [
        SnFatigue(
            model="sn_fatigue",
            sn_class=sn_class,
            environment=environment,
            thickness=thickness,
            fatigue_life=life,
        ).misfit
        for sn_class, environment, thickness, life in product(
            get_args(SnClass),
            ("air", "seawater_cp", "free_corrosion"),
            (8, 25, 80),
            (2, 20, 60, 200, 10_000),
        )
    ]
    print(
        f"S-N calibration, {len(misfits)} hot spots: misfit in the index "
        f"{np.median(misfits):.3f} (median), {max(misfits):.3f} (worst)"
    )


if __name__ == "__main__":
    chain_against_exact("four-sets")
    chain_against_exact("butt-welds")
    calibration()
