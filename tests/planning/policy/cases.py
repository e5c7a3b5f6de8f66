"""Small cases for the policy tests."""

from hullwise import Case

CHAIN = {
    "model": "markov",
    "states": [0, 1, 3, 6],
    "transitions": [[0.8, 0.2, 0, 0], [0, 0.65, 0.3, 0.05], [0, 0, 0.6, 0.4], [0, 0, 0, 1]],
}
RUST = {
    "model": "power_corrosion",
    "rate": {"dist": "lognormal", "mean": 0.5, "cov": 0.5},
    "coating_life": 1,
    "critical_size": 4,
}
NDT = {"cost": 1, "pod": {"model": "exponential", "scale": 2}}


def members(**changes):
    return {
        "count": 4,
        "deterioration": CHAIN,
        "repair": {"model": "replace", "cost": 12, "above": 2},
        "failure": {"cost": 100},
    } | changes


def case_of(sets=None, **changes):
    return Case.model_validate(
        {
            "service_life": 8,
            "discount_rate": 0.05,
            "campaigns": {"cost": 2},
            "methods": {"ndt": NDT},
            "member_sets": sets or {"welds": members()},
        }
        | changes
    )
