"""Says why there is no plan."""

from hullwise.errors import TargetsNotMetError
from hullwise.lifecycle.results import Miss, Result

_LISTED = 20


def shortfall(best: Result, strategy: str, *, stopped: bool = False) -> TargetsNotMetError:
    """`best` is the plan that came closest."""
    missed = sorted(best.missed, key=lambda miss: -miss.highest / miss.limit)
    what = "meets the targets" if missed else "honours the rules"
    if stopped:
        lines = [f"The search was stopped before it found a plan that {what}."]
    elif strategy == "optimal":
        lines = [f"No plan was found that {what}, though none is proved impossible."]
    else:
        lines = [f"The {strategy} strategy found no plan that {what}. Try --strategy optimal."]
    faults = [*(_line(best, miss) for miss in missed), *best.broken_rules]
    lines += [f"  {each}." for each in faults[:_LISTED]]
    if len(faults) > _LISTED:
        lines.append(f"  And {len(faults) - _LISTED} more.")
    if missed:
        lines.append(
            "Relax the target, or add a better method, a lower repair limit, a smaller time_step "
            "or more allowed times."
        )
    return TargetsNotMetError("\n".join(lines))


def _line(best: Result, miss: Miss) -> str:
    who = "The system" if miss.member_set is None else f"'{miss.member_set}'"
    return (
        f"{who} passes its {miss.curve} of {miss.limit:.3g} in "
        f"{best.case.clock.label(miss.time)}; the best plan found holds it to {miss.highest:.3g}"
    )
