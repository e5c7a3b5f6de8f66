"""A case that is planned in a blink, for the studies and the fleet runs that plan many."""

import json

from hullwise.files.case import case_from


def welds(life=12, **changes):
    return {
        "count": 20,
        "deterioration": {
            "model": "crack_lives",
            "initiation_life": {"dist": "weibull", "mean": life, "shape": 3},
            "propagation_life": 4,
            "initial_size": 1,
            "critical_size": 20,
        },
        "repair": {"model": "perfect", "cost": 500},
        "failure": {"cost": 100_000},
    } | changes


def unit(**changes):
    return {
        "service_life": 8,
        "campaigns": {"cost": 4000},
        "methods": {"eddy": {"cost": 40, "pod": {"model": "exponential", "scale": 1}}},
        "member_sets": {"welds": welds()},
    } | changes


def small_case(**changes):
    return case_from(unit(**changes))


def write_unit(path, **changes):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(unit(**changes), indent=1))
    return path


def write_fleet(folder, count):
    for number in range(count):
        sets = {"welds": welds(10 + number / 4)}
        write_unit(folder / f"unit-{number:02}.yaml", name=f"Unit {number}", member_sets=sets)
    return folder
