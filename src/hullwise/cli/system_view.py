"""The system's part of a result, for people."""

import numpy as np

from hullwise.cli.console import print_table, say, say_wrapped
from hullwise.lifecycle.results import Result
from hullwise.reports import wording

_LEAST_SHARE = 0.0005


def show_system(result: Result, most: int | None) -> None:
    system, given = result.system, result.case.system
    if system is None or given is None:
        return
    say()
    say_wrapped("Failure probability of the system", bold=True)
    limits, missed = given.target.limits, {miss.curve for miss in system.missed}
    peaks = {"annual_pf": int(np.argmax(system.annual_pf)), "cumulative_pf": -1}
    rows = [
        (
            "Highest annual" if curve == "annual_pf" else "Cumulative",
            wording.probability(getattr(system, curve)[peak]),
            wording.index(getattr(system, curve)[peak]),
            wording.year(result.times[peak]),
            wording.probability(limits[curve]) if curve in limits else "",
            "MISSED" if curve in missed else "met" if curve in limits else "",
        )
        for curve, peak in peaks.items()
    ]
    header, width = ("", "Probability", "Index", "Year", "Target", ""), 6 if limits else 4
    print_table(header[:width], [row[:width] for row in rows], align="lrrrrl"[:width])
    if system.conservative:
        say_wrapped(wording.CONSERVATIVE, indent=2)

    def amounts(cost: float) -> tuple[str, str]:
        return wording.money(cost, result.cost.total), wording.share(cost, system.cost)

    causes = {**system.shares, wording.INTACT: system.intact_share}
    ranked = sorted(causes.items(), key=lambda cause: -cause[1])
    ranked = [cause for cause in ranked if cause[1] >= (_LEAST_SHARE if most else 1e-300)]
    if system.cost and len(system.shares) + bool(system.intact_share) > 1:
        say()
        by_cause = [(name, *amounts(share * system.cost)) for name, share in ranked[:most]]
        print_table(("Its risk comes from", "Cost", "Share"), by_cause, align="lrr", wrap=0)
    if system.cost and len(system.costs) > 1:
        say()
        by_kind = [(kind, *amounts(cost)) for kind, cost in system.costs.items()]
        print_table(("Consequence", "Cost", "Share"), by_kind, align="lrr", wrap=0)
