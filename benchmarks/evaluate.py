"""`evaluate` against Monte Carlo at the same accuracy, and against the package damocles.

python benchmarks/evaluate.py
python -m pip install --no-deps --target build/damocles damocles==0.2.0 pyyaml
python benchmarks/evaluate.py --damocles build/damocles
"""

import argparse
import math
import os
import statistics
import sys
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from scipy.special import ndtr, ndtri

import hullwise
from hullwise.files.plan import read_plan
from hullwise.lifecycle.compiled import clear_cache

SHARED = Path(__file__).resolve().parents[2] / "shared" / "cases"
NAMES = (
    "pitted-plate",
    "butt-welds",
    "four-sets",
    "fpso-mixed",
    "hidden-failures",
    "jacket",
    "tiny",
)
PILOT_MEMBER_LIVES = 3_000_000
CONFIDENCE = 1.96

# The crack of the IMP-MARL benchmark, with a lognormal PoD through the 50 and 90 % of its own.
A50, A90 = 8 * math.log(2), 8 * math.log(10)
SPREAD = math.log(A90 / A50) / ndtri(0.9)
M, CYCLES, CRITICAL, LIFE, INTERVAL = 3.5, 1e6, 20.0, 30, 5
SAMPLES = 200_000


def timed(work, repeats=1):
    """The last result, and the median of the CPU seconds."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return result, statistics.median(seconds)


def timed_evaluation(case, plan):
    def cold():
        clear_cache()
        return hullwise.evaluate(case, plan)

    result, first = timed(cold, 3)
    return result, first, timed(lambda: hullwise.evaluate(case, plan), 51)[1]


def against_monte_carlo(name):
    """A pilot run gives the simulator's time and variance. Both are scaled to the lives needed."""
    case = hullwise.load(SHARED / f"{name}.yaml")
    plan = read_plan(SHARED / "plans" / f"{name}.csv", case).plan
    result, cold, warm = timed_evaluation(case, plan)
    lives = PILOT_MEMBER_LIVES // sum(each.count for each in case.member_sets.values())
    pilot, seconds = timed(lambda: hullwise.simulate(case, plan, lives=lives))
    for_cost = lives * (CONFIDENCE * pilot.standard_error / (0.005 * result.cost.total)) ** 2
    for_all = for_cost
    for members, each in zip(case.member_sets.values(), result.member_sets.values(), strict=True):
        least = each.annual_pf[each.annual_pf > 1e-6].min(initial=1.0)
        for_all = max(for_all, (CONFIDENCE / 0.02) ** 2 * (1 - least) / least / members.count)
    return {
        "case": name,
        "cold_seconds": cold,
        "warm_seconds": warm,
        "monte_carlo_seconds": seconds * for_all / lives,
        "monte_carlo_seconds_for_cost_alone": seconds * for_cost / lives,
    }


def crack_case():
    cov = math.sqrt(math.expm1(SPREAD**2))
    seen_from = {"dist": "lognormal", "mean": A50 * math.exp(SPREAD**2 / 2), "cov": cov}
    crack = {
        "model": "paris",
        "initial_size": {"dist": "exponential", "mean": 1},
        "ln_c": {"dist": "normal", "mean": -35.2, "sd": 0.5},
        "stress_range": {"dist": "normal", "mean": 70, "sd": 10},
        "m": M,
        "cycles_per_year": CYCLES,
        "critical_size": CRITICAL,
    }
    detail = {
        "deterioration": crack,
        "repair": {"model": "perfect", "cost": 20},
        "failure": {"cost": 10_000},
    }
    method = {"cost": 1, "pod": {"model": "threshold", "size": seen_from}}
    data = {"service_life": LIFE, "methods": {"ndt": method}, "member_sets": {"detail": detail}}
    return hullwise.Case.model_validate(data)


def exact_crack():
    """By a Gauss rule over the initial size, the stress and the life, with none of our code."""
    nodes, weights = np.polynomial.legendre.leggauss(200)
    initial = CRITICAL * ((nodes + 1) / 2) ** 2
    chance = np.exp(-initial) * CRITICAL * (nodes + 1) / 2 * weights
    scores, of_scores = np.polynomial.hermite_e.hermegauss(15)
    q = 1 - M / 2
    span = (initial**q - CRITICAL**q)[:, None, None]
    per_c = -q * CYCLES * ((70 + 10 * scores)[:, None] * math.sqrt(math.pi)) ** M
    total = math.exp(-CRITICAL) + chance @ ndtr(
        -(np.log(span / per_c / INTERVAL)[:, :, 0] + 35.2) / 0.5
    ) @ of_scores / math.sqrt(2 * math.pi)
    for start in range(INTERVAL, LIFE, INTERVAL):
        life = start + INTERVAL * (nodes + 1) / 2
        density = np.exp(-(((np.log(span / per_c / life) + 35.2) / 0.5) ** 2) / 2) / (0.5 * life)
        for age in range(INTERVAL, start + 1, INTERVAL):
            size = (CRITICAL**q + span * (1 - age / life)) ** (1 / q)
            density = density * ndtr(-np.log(size / A50) / SPREAD)
        total += chance @ (density @ weights) @ of_scores * INTERVAL / 2 / (2 * math.pi)
    return float(total)


def damocles_crack(seed):
    from damocles import fracture, inspection

    rng, geometry = np.random.default_rng(seed), fracture.ThroughCrack()
    geometry.a_max = CRITICAL  # with a toughness out of reach, this is the critical size
    pod = inspection.PODCurve.from_a50_a90(A50, A90)
    plan = inspection.InspectionPlan.at_interval(INTERVAL * CYCLES, LIFE * CYCLES, pod)
    law = fracture.ParisLaw(np.exp(rng.normal(-35.2, 0.5, SAMPLES)), M)
    initial, stress = rng.exponential(1, SAMPLES), rng.normal(70, 10, SAMPLES)
    grown = fracture.grow(initial, stress, geometry, law, 1e9, eval_cycles=plan.times)
    return inspection.apply_plan(grown, LIFE * CYCLES, plan).pof_inspected


def against_damocles(seeds=3):
    try:
        import damocles  # noqa: F401
    except ImportError:
        return {"skipped": "damocles is not installed; see the top of benchmarks/evaluate.py"}
    plan = hullwise.Plan.of((t, "detail", "ndt") for t in range(INTERVAL, LIFE, INTERVAL))
    result, cold, warm = timed_evaluation(crack_case(), plan)
    runs, exact = (
        [timed(lambda seed=seed: damocles_crack(seed)) for seed in range(seeds)],
        exact_crack(),
    )
    return {
        "exact": exact,
        "error": abs(result.member_sets["detail"].cumulative_pf[-1] / exact - 1),
        "compile_seconds": cold - warm,
        "seconds": warm,
        "damocles_error": math.sqrt(statistics.mean((pf / exact - 1) ** 2 for pf, _ in runs)),
        "damocles_seconds": statistics.median(seconds for _, seconds in runs),
    }


def measure():
    """All figures, in CPU seconds. The comparison with Monte Carlo needs the reference cases."""
    cases = [against_monte_carlo(name) for name in NAMES] if SHARED.is_dir() else []
    return {"monte_carlo": cases, "damocles": against_damocles()}


def show(figures):
    if not figures["monte_carlo"]:
        print("Monte Carlo is skipped: the reference cases are not beside this checkout.")
    print(f"{'':17}{'evaluate, ms':>16}{'same accuracy':>28}{'total cost alone':>28}")
    print(f"{'case':17}{'cold':>8}{'warm':>8}" + f"{'MC, s':>9}{'× cold':>9}{'× warm':>10}" * 2)
    for row in figures["monte_carlo"]:
        cold, warm = row["cold_seconds"], row["warm_seconds"]
        theirs = row["monte_carlo_seconds"], row["monte_carlo_seconds_for_cost_alone"]
        ratios = "".join(f"{each:9.3g}{each / cold:9,.0f}{each / warm:10,.0f}" for each in theirs)
        print(f"{row['case']:17}{cold * 1e3:8.1f}{warm * 1e3:8.1f}{ratios}")
    crack = figures["damocles"]
    if "skipped" in crack:
        print(f"Skipped: {crack['skipped']}.")
        return
    print(
        f"The crack fails with {crack['exact']:.4e}.\n"
        f"damocles: {crack['damocles_seconds']:.2f} s, off by {crack['damocles_error']:.2%} (rms)\n"
        f"hullwise: {crack['seconds'] * 1e3:.2f} ms, off by {crack['error']:.2%}, after "
        f"{crack['compile_seconds'] * 1e3:.0f} ms to compile: "
        f"{crack['damocles_seconds'] / crack['seconds']:,.0f} times faster"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--damocles", help="the folder in which it is installed")
    if folder := parser.parse_args().damocles:
        sys.path.append(folder)
    show(measure())
