"""Hecht and An's economic table, and the behaviour of their ship, on examples/cargo-ship.yaml.

python validation/hecht_an.py
"""

from pathlib import Path

import numpy as np
from scipy.special import ndtr

import hullwise

CASE = Path(__file__).resolve().parent.parent / "examples" / "cargo-ship.yaml"
LOSS = 500e6
OPTIONS = {"A": ("visual", 5), "B": ("visual", 10), "C": ("visual with NDE", 5)}
# The lowest and highest index of each option, and its risk cost, as printed.
PRINTED = {"A": (2.8, 3.4, 483_835), "B": (2.6, 2.9, 1_489_909), "C": (3.1, 3.8, 140_170)}
NOT_GIVEN = "Behaviour only: the inputs are not published."


def periodic(case, method, interval):
    times = range(interval, int(case.service_life), interval)
    return hullwise.Plan.of((time, name, method) for time in times for name in case.member_sets)


def results():
    case = hullwise.load(CASE)
    found = {name: hullwise.evaluate(case, periodic(case, *how)) for name, how in OPTIONS.items()}
    return found | {"none": hullwise.evaluate(case)}


def table_probability(option):
    lowest, highest, _ = PRINTED[option]
    return float(ndtr(-(lowest + highest) / 2))


def teeth(result):
    """By how much the index rises across each campaign after the first."""
    years = [int(campaign.time) for campaign in result.plan][1:]
    return np.array(
        [
            result.system.reliability_index[year] - result.system.reliability_index[year - 1]
            for year in years
        ]
    )


def best_option(found, loss):
    """The cost of the system's failure is in proportion to that of a loss."""

    def total(option):
        cost = found[option].cost
        return cost.total + cost.system_failure * (loss / LOSS - 1)

    return min(OPTIONS, key=total)


def rows(found):
    for option, (*_, printed) in PRINTED.items():
        ours = table_probability(option)
        yield (
            f"Option {option}: probability; risk cost",
            f"{printed / LOSS:.3e}; {printed:,}",
            f"{ours:.3e}; {ours * LOSS:,.0f}",
            "Φ(−mean of the printed indices), times 500 million. It checks only their sums.",
        )
    for option, (method, interval) in OPTIONS.items():
        yield (
            f"Option {option} ({method}, {interval} years): lowest index",
            f"{PRINTED[option][0]}",
            f"{found[option].system.reliability_index.min():.2f}",
            f"{NOT_GIVEN} The order is to be C, A, B.",
        )
    rises = teeth(found["A"])
    sawtooth = f"the index rises at {(rises > 0).sum()} of {len(rises)} campaigns"
    yield "Shape of the index, option A", "a sawtooth", sawtooth, NOT_GIVEN
    survival = 1 - found["none"].system.cumulative_pf[-1]
    yield "Survival to year 50 without inspection", "under 50 %", f"{survival:.0%}", NOT_GIVEN
    maintenance = found["A"].cost.total - found["A"].cost.system_failure
    reason = "Not reproducible: the repair costs are not published."
    yield "Option A: maintenance cost", "1,865,097", f"{maintenance:,.0f}", reason
    best = ", ".join(f"{best_option(found, loss)} at {loss:.0e}" for loss in (1e5, 1e7, 5e8, 1e10))
    yield "Best option as the cost of a loss rises", "the dearer inspection", best, NOT_GIVEN


if __name__ == "__main__":
    print("| Quantity | Paper | hullwise | Reason |\n|---|---|---|---|")
    for row in rows(results()):
        print(f"| {' | '.join(row)} |")
