"""A simulation for people, beside what the evaluator gives for the same plan."""

from hullwise.cli.console import print_table, say_wrapped
from hullwise.cli.result_view import ROWS, section, show_heading, show_rest
from hullwise.lifecycle.results import Result
from hullwise.lifecycle.simulation.averages import Curve
from hullwise.lifecycle.simulation.results import Simulation
from hullwise.reports import wording


def show_simulation(simulation: Simulation, result: Result, *, everything: bool = False) -> None:
    show_heading(simulation.case)
    say_wrapped(f"{simulation.lives:,} simulated lives of the asset, seed {simulation.seed}.")
    _costs(simulation, result)
    _spread(simulation)
    _probabilities(simulation, result, None if everything else ROWS)


def _costs(simulation: Simulation, result: Result) -> None:
    section(f"Expected cost{f' in {result.case.currency}' if result.case.currency else ''}")
    simulated, exact = simulation.cost.to_dict(), result.cost.to_dict()
    rows = [
        (
            label,
            *(
                wording.money(each[part], result.cost.total)
                for each in (simulated, simulation.standard_errors, exact)
            ),
        )
        for part, label in (wording.COST_PARTS | {"total": "Total"}).items()
        if simulated[part] or exact[part] or part == "total"
    ]
    print_table(("", "Simulated", "Standard error", "Evaluated"), rows, align="lrrr")


def _spread(simulation: Simulation) -> None:
    section("One life of the asset")
    rows: list[tuple[str, ...]] = [
        (f"Cost, {name.upper()}", wording.money(cost, simulation.cost.total), "")
        for name, cost in simulation.percentiles.items()
    ]
    for name in ("repairs", "failures"):
        mean, error = getattr(simulation, name), simulation.standard_errors[name]
        rows.append((f"Expected {name}", *(wording.money(each, mean) for each in (mean, error))))
    print_table(("", "Simulated", "Standard error"), rows, align="lrr")


def _probabilities(simulation: Simulation, result: Result, most: int | None) -> None:
    def row(name: str, curve: Curve, evaluated: float) -> tuple[str, ...]:
        value, error = curve.values[-1], curve.standard_errors[-1]
        simulated = wording.probability(value) if value else "none seen"
        return name, simulated, f"{error:.1e}", wording.probability(evaluated)

    section("Chance of a failure by the end" + (", of a member" if not result.system else ""))
    exact = {name: each.cumulative_pf[-1] for name, each in result.member_sets.items()}
    rows = [
        row(name, simulation.member_sets[name].curves["cumulative_pf"], exact[name])
        for name in sorted(exact, key=lambda name: -exact[name])[:most]
    ]
    if simulation.system and result.system:
        system = simulation.system["cumulative_pf"], result.system.cumulative_pf[-1]
        rows = [row("The system", *system), *((f"One of {name}", *rest) for name, *rest in rows)]
    print_table(("", "Simulated", "Standard error", "Evaluated"), rows, align="lrrr", wrap=0)
    show_rest(len(exact), most)
