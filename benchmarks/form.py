"""FORM against OpenTURNS, side by side, and the default method's record over many seeds.

python benchmarks/form.py              FORM on a growing crack over 30 years
python benchmarks/form.py --seeds 25   the default method on problems with known answers
"""

import argparse
import os
import statistics
import sys
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from hullwise.probability.reliability.analysis import Settings, analyse  # noqa: E402
from tests.probability.reliability import problems  # noqa: E402

YEARS = range(1, 31)


def speed():
    import openturns as ot

    ot.TBB.Disable()
    event = problems.event(problems.CRACK, problems.CRACK_VARIABLES)
    inputs = ot.JointDistribution([ot.Exponential(1), ot.Normal(-35.2, 0.5), ot.Normal(70, 10)])
    # Its fastest form: a compiled formula with exact gradients. Neither side's parsing is timed.
    formula = problems.CRACK.replace("pi", "pi_").replace("-0.75", "(-0.75)")
    margin = ot.SymbolicFunction(["a0", "ln_c", "s", "t"], [formula])

    def ours():
        return [x.reliability_index for x in analyse(event, YEARS, Settings(method="form"))]

    def theirs(solver_class):
        indices = []
        for year in YEARS:
            output = ot.CompositeRandomVector(
                ot.ParametricFunction(margin, [3], [year]), ot.RandomVector(inputs)
            )
            solver = solver_class()
            solver.setStartingPoint(inputs.getMean())
            form = ot.FORM(solver, ot.ThresholdEvent(output, ot.LessOrEqual(), 0.0))
            form.run()
            indices.append(form.getResult().getGeneralisedReliabilityIndex())
        return indices

    runs = {"hullwise": ours}
    for solver_class in (ot.AbdoRackwitz, ot.Cobyla):
        runs[f"OpenTURNS, {solver_class.__name__}"] = lambda chosen=solver_class: theirs(chosen)
    seconds = {name: [] for name in runs}
    for _ in range(25):
        for name, run in runs.items():
            start = time.process_time()
            run()
            seconds[name].append(time.process_time() - start)
    print(f"FORM over {len(YEARS)} years, median CPU time; OpenTURNS {ot.__version__}")
    for name, run in runs.items():
        taken = statistics.median(seconds[name])
        ratio = taken / statistics.median(seconds["hullwise"])
        apart = max(abs(a - b) for a, b in zip(run(), ours(), strict=True))
        print(f"{name:26}{taken * 1e3:7.2f} ms {ratio:6.1f} times   indices within {apart:.0e}")


def record(seeds):
    """A run is wrong if it has converged, and is off by over 5 % and over 3 standard errors."""
    known = problems.hard()
    if (ROOT.parent / "shared/data").is_dir():
        known = problems.published(ROOT.parent / "shared") | known
    print(f"{'problem':26}{'runs':>5} converged wrong  worst  seconds")
    for name, case in known.items():
        report(name, [case] * seeds)
    report("random systems", [problems.random_system(1000 + n) for n in range(4 * seeds)])


def report(name, cases):
    start, errors, wrong = time.process_time(), [], 0
    for seed, (event, pf) in enumerate(cases):
        estimate = analyse(event, settings=Settings(seed=seed))[0]
        if estimate.converged:
            errors.append(abs(estimate.pf / pf - 1))
            wrong += errors[-1] > max(0.05, 3 * estimate.standard_error / pf)
    each, worst = (time.process_time() - start) / len(cases), max(errors, default=0)
    print(f"{name:26}{len(cases):5}{len(errors):10}{wrong:6}{worst:7.1%}{each:9.2f}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int)
    if count := parser.parse_args().seeds:
        record(count)
    else:
        speed()
