"""The gap that the lower bound proves on the best known plans, and the time that it takes.

python benchmarks/proof.py
python benchmarks/proof.py --seconds 60 four-sets
"""

import argparse
import os
import time
from collections.abc import Sequence
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import hullwise
from hullwise.files.plan import read_plan
from hullwise.lifecycle.schedule import schedule_of
from hullwise.planning.bound.proof import prove

SHARED = Path(__file__).resolve().parents[2] / "shared" / "cases"
NAMES = (
    "tiny",
    "pitted-plate",
    "gauged-plate",
    "crack-in-service",
    "hidden-failures",
    "butt-welds",
    "jacket",
    "fpso-mixed",
    "four-sets",
    "four-sets-targets",
    "large",
    "redundant-braces",
)


def measure(
    names: Sequence[str] = NAMES, seconds: float | None = None, steps_a_year: int | None = None
) -> list[dict]:
    """With the default budget, or with a time limit. The times are those of the proof alone."""
    rows = []
    for name in names:
        case = hullwise.load(SHARED / f"{name}.yaml")
        if steps_a_year:
            case = case.changed({"time_step": 1 / steps_a_year})
        known = SHARED / "plans" / f"{name}.best.csv"
        if known.exists():
            best = hullwise.evaluate(case, read_plan(known, case).plan)
        else:
            best = hullwise.plan(case)
        costs = {key: each.cost.total for key, each in best.member_sets.items()}
        wall, cpu = time.monotonic(), time.process_time()
        proof = prove(
            case,
            schedule_of(case, best.plan),
            best.cost.total,
            deadline=None if seconds is None else wall + seconds,
            set_costs=costs,
        )
        rows.append(
            {
                "case": name,
                "cost": best.cost.total,
                "lower_bound": proof.lower_bound,
                "gap": 1 - proof.lower_bound / best.cost.total,
                "cpu_seconds": time.process_time() - cpu,
                "seconds": time.monotonic() - wall,
            }
        )
    return rows


def show(rows: list[dict]) -> None:
    print(f"{'case':19}{'cost':>12}{'bound':>12}{'gap':>9}{'CPU, s':>8}{'wall, s':>9}")
    for row in rows:
        print(
            f"{row['case']:19}{row['cost']:12.6g}{row['lower_bound']:12.6g}{row['gap']:9.2%}"
            f"{row['cpu_seconds']:8.2f}{row['seconds']:9.2f}"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=NAMES, help="the cases; by default all")
    parser.add_argument("--seconds", type=float, help="a time limit for each proof")
    parser.add_argument("--steps-a-year", type=int, help="a finer grid, for the same plan")
    show(measure(**vars(parser.parse_args())))
