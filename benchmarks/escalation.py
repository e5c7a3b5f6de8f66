"""The evaluator against simulation, on random sets that escalate in eight or nine campaigns.

python -m benchmarks.escalation
"""

import numpy as np

import hullwise
from tests.lifecycle.random_cases import QUICK_MODELS, random_case

SEEDS, LIVES = range(36, 72), 200_000
CURVES = ("annual_pf", "annual_pf_if_no_repair", "cumulative_pf")


def beyond_noise(evaluated, simulated, error):
    """The largest relative difference past three standard errors, where those are under 15 %."""
    sure = (simulated > 20 * error) & (error > 0)
    excess = np.maximum(np.abs(evaluated - simulated) - 3 * error, 0)
    return np.max(excess[sure] / simulated[sure], initial=0.0)


def main():
    print("seed  repair       total cost  its error  probabilities")
    for seed in SEEDS:
        features = {
            "findings": seed % 3 == 1,
            "correlation": seed % 6 == 2,
            "extras": seed % 4 == 3,
        }
        case = random_case(seed, sets=1, steps=20, models=QUICK_MODELS, escalation=True, **features)
        plan = hullwise.Plan.of(
            (time, "set 1", "fine" if seed % 5 == 0 and number == 4 else "coarse")
            for number, time in enumerate(case.clock.times[2:20:2])
        )
        result = hullwise.evaluate(case, plan)
        simulation = hullwise.simulate(case, plan, lives=LIVES, seed=seed)
        members, curves = result.member_sets["set 1"], simulation.member_sets["set 1"].curves
        worst = max(beyond_noise(getattr(members, name), *curves[name]) for name in CURVES)
        total = simulation.cost.total
        print(
            f"{seed:4}  {case.member_sets['set 1'].repair.model:11}  "
            f"{result.cost.total / total - 1:+10.2%}  {simulation.standard_error / total:9.2%}  "
            f"{worst:13.1%}"
        )


if __name__ == "__main__":
    main()
