"""One or more of each registered model, with a fair chance to fail in 30 years."""

from functools import cache
from pathlib import Path

import numpy as np
from pydantic import TypeAdapter

from hullwise.deterioration.registry import AnyDeterioration
from hullwise.files.section import read_section

EXAMPLES = Path(__file__).parents[2] / "examples"
model_of = TypeAdapter(AnyDeterioration).validate_python


def lognormal(mean, cov):
    return {"dist": "lognormal", "mean": mean, "cov": cov}


def weibull(mean, shape):
    return {"dist": "weibull", "mean": mean, "shape": shape}


_LIVES = {
    "model": "crack_lives",
    "initiation_life": weibull(36, 4),
    "propagation_life": weibull(24, 5),
    "initial_size": 10,
    "critical_size": 120,
    "initial_defects": [{"size": 10, "probability": 0.1}, {"size": 20, "probability": 0.1}],
}
_TOE = {
    "model": "crack_growth",
    "law": "air_high_ratio",
    "initial_size": lognormal(0.15, 0.66),
    "stress_range": lognormal(11, 0.2),
    "weibull_shape": 1,
    "cycles_per_year": 5e6,
    "aspect_ratio": 0.25,
    "surface_crack": {"thickness": 25, "attachment_length": 40, "bending_share": 0.2},
}
_DETAIL = {
    "model": "crack_and_corrosion",
    "initiation_life": weibull(25, 2),
    "propagation_life": 20,
    "initial_size": 10,
    "critical_size": 200,
    "coating_life": lognormal(8, 0.4),
    "rate": 0.1,
    "thickness": 14,
    "strength": 315,
    "still_water_stress": 60,
    "wave_stress": 8,
}
SPECIMENS = {
    "power_corrosion": {
        "model": "power_corrosion",
        "rate": lognormal(0.2, 0.6),
        "coating_life": lognormal(7, 0.4),
        "critical_size": {"dist": "normal", "mean": 4, "sd": 0.3},
        "exponent": 0.8,
    },
    "saturating_corrosion": {
        "model": "saturating_corrosion",
        "long_term_wastage": lognormal(2, 0.4),
        "coating_life": lognormal(8, 0.4),
        "transition_time": 11,
        "critical_size": 2.5,
    },
    "plating": {
        "model": "plating",
        "as_built_thickness": 12,
        "renewal_thickness": 9.5,
        "location": "deck_ballast",
    },
    "paris": {
        "model": "paris",
        "initial_size": {"dist": "exponential", "mean": 1},
        "ln_c": {"dist": "normal", "mean": -35.2, "sd": 0.5},
        "stress_range": {"dist": "normal", "mean": 70, "sd": 10},
        "m": 3.5,
        "cycles_per_year": 1e6,
        "critical_size": 20,
    },
    "weld toe": _TOE,
    "weld toe, one slope": _TOE | {"law": "marine_simplified", "ln_c_sd": 0.5, "stress_range": 4},
    "weld toe, constant range": _TOE
    | {"weibull_shape": None, "stress_range": lognormal(30, 0.2), "cycles_per_year": 2e6},
    "sn_fatigue": {
        "model": "sn_fatigue",
        "sn_class": "F",
        "environment": "air",
        "thickness": 20,
        "fatigue_life": 30,
    },
    "crack_lives": _LIVES,
    "crack_lives as a chain": _LIVES | {"form": "markov_chain"},
    "markov": {
        "model": "markov",
        "states": [0, 1, 3, 6],
        "step": 2.5,
        "initial": [0.9, 0.1, 0, 0],
        "transitions": [[0.8, 0.15, 0.05, 0], [0, 0.8, 0.19, 0.01], [0, 0, 0.9, 0.1], [0, 0, 0, 1]],
        "by_age": [
            {
                "from_age": 15,
                "transitions": [[0, 1, 0, 0], [0, 0.5, 0.4, 0.1], [0, 0, 0.7, 0.3], [0, 0, 0, 1]],
            }
        ],
    },
    "detail": _DETAIL,
    "detail, random growth": _DETAIL
    | {"propagation_life": weibull(20, 4), "rate": lognormal(0.1, 0.5)},
    "hull_girder": {
        "model": "hull_girder",
        "section": read_section(EXAMPLES / "hull/tanker.yaml").section,
        "corrosion": {"deck": {"rate": weibull(0.2, 2), "coating_life": lognormal(6, 0.3)}},
    },
}


@cache
def specimen(name):
    return model_of(SPECIMENS[name])


def changed(name, **changes):
    return model_of(SPECIMENS[name] | changes)


class Sampler:
    def __init__(self, seed=0):
        self.rng = np.random.default_rng(seed)

    def __call__(self, quantity, count):
        return quantity.from_normal(self.rng.standard_normal(count))


def march(table, keep=lambda index, sizes: 1.0):
    """The weights of the sound at each age, and the chance of failure by each later age.

    `keep` is the share of each state that an inspection at that age leaves to deteriorate.
    """
    weights, failed = [table.weights], []
    for step in range(len(table.failing)):
        failed.append(weights[-1] @ table.failing[step])
        left = weights[-1] * table.surviving[step]
        left = left if table.transitions is None else left @ table.transitions[step]
        weights.append(left * keep(step + 1, table.sizes[:, step + 1]))
    return np.array(weights), np.cumsum(failed)
