"""Says why there is no plan."""

from hullwise.errors import TargetsNotMetError
from hullwise.lifecycle.results import Miss, Result
from hullwise.planning.bound.impossible import impossible

_LISTED = 20


def shortfall(best: Result, strategy: str, *, stopped: bool = False) -> TargetsNotMetError:
    """`best` is the plan that came closest."""
    missed = sorted(best.missed, key=lambda miss: -miss.highest / miss.limit)
    names = [miss.member_set for miss in missed[:_LISTED] if miss.member_set and not stopped]
    proofs = {name: proof for name in set(names) if (proof := impossible(best.case, name))}
    what = "meets the targets" if missed else "honours the rules"
    if proofs:
        lines = ["Proved impossible: no plan on the grid can meet the targets."]
    elif stopped:
        lines = [f"None found: the search was stopped before it had a plan that {what}."]
    elif strategy == "optimal":
        lines = [f"None found: the search found no plan that {what}, but one may exist."]
    else:
        lines = [f"None found: {strategy} gives no plan that {what}. Try the optimal strategy."]
    faults = [_line(best, miss, proofs.get(miss.member_set or "")) for miss in missed]
    faults += best.broken_rules
    lines += [f"  {each}." for each in faults[:_LISTED]]
    if len(faults) > _LISTED:
        lines.append(f"  And {len(faults) - _LISTED} more.")
    if missed:
        lines.append(
            "Relax the target, or add a better method, a lower repair limit, a smaller time_step "
            "or more allowed times."
        )
    return TargetsNotMetError("\n".join(lines), proved=bool(proofs))


def _line(best: Result, miss: Miss, proof: Miss | None) -> str:
    who = "The system" if miss.member_set is None else f"'{miss.member_set}'"
    line = (
        f"{who} passes its {miss.curve} target of {miss.limit:.3g} in "
        f"{best.case.clock.label(miss.time)}. The best plan found holds it to {miss.highest:.3g}"
    )
    if proof and proof.curve == miss.curve:
        return f"{line}, and none can hold it under {proof.highest:.3g}"
    return line
