"""Sets a result beside a simulation of the same plan."""

import numpy as np

COST_TOLERANCE, TOLERANCE = 0.005, 0.02  # what the evaluator promises


def figures(result, simulation):
    """The name, the evaluated value, the simulated one and its error, for all that both give."""
    simulated = simulation.cost.to_dict()
    for part, cost in result.cost.to_dict().items():
        yield part, cost, simulated[part], simulation.standard_errors[part]
    for name, members in result.member_sets.items():
        other = simulation.member_sets[name]
        yield f"{name}: repairs", members.repairs, *other.repairs
        for curve, estimate in other.curves.items():
            yield f"{name}: {curve}", getattr(members, curve), *estimate
    for curve, estimate in (simulation.system or {}).items():
        yield f"system: {curve}", getattr(result.system, curve), *estimate


def disagreements(result, simulation, *, total=COST_TOLERANCE, system=0.05, errors=5.0):
    """The figures that differ by more than their tolerance and the sampling error together."""
    found = {}
    for name, exact, simulated, error in figures(result, simulation):
        tolerance = total if name == "total" else system if "system" in name else TOLERANCE
        if "_pf" in name or "expected_failures" in name:
            # Few events understate their own error, so take that of the expected number too.
            error = error * np.sqrt(np.maximum(exact / np.maximum(simulated, error), 1))
        excess = np.atleast_1d(np.abs(exact - simulated) - tolerance * exact - errors * error)
        if excess.max() > 1e-9:
            worst = excess.argmax()
            found[name] = [float(np.atleast_1d(x)[worst]) for x in (exact, simulated, error)]
    return found
