"""A small case whose costs can be worked out by hand, with names that are hard to keep as typed."""

import copy
import json

import hullwise
from hullwise.files.case import case_from

NAMES = ["<b>x</b>", "=1+1", "$a_b$"]
METHOD = "_a;b,c\\North"
TITLE = "</title><script>alert(1)</script> & Co"

# A plate loses r mm a year, r uniform on 0 to 1, and fails at 4 mm: by t > 4 with chance 1 - 4/t.
PLATES = {
    "count": 10,
    "deterioration": {
        "model": "power_corrosion",
        "rate": {"dist": "uniform", "min": 0, "max": 1},
        "coating_life": 0,
        "critical_size": 4,
    },
    "repair": {"model": "perfect", "cost": 100, "above": 1.5},
    "failure": {"cost": 5000},
}
DATA = {
    "name": TITLE,
    "service_life": 8,
    "currency": "EUR",
    "campaigns": {"cost": 1000},
    "methods": {
        METHOD: {"cost": 7, "pod": {"model": "constant", "probability": 1}},
        "gauging": {"cost": 300, "sizing_sd": 0.2},
    },
    "member_sets": {name: copy.deepcopy(PLATES) for name in NAMES},
}
DATA["member_sets"][NAMES[2]]["target"] = {"annual_pf": 0.01}
ROWS = [(3, NAMES[0], METHOD), (3, NAMES[1], METHOD), (6, NAMES[1], METHOD)]


def result_of(rows=ROWS, **changes):
    return hullwise.evaluate(case_from(DATA | changes), hullwise.Plan.of(rows))


def write_case(folder, **changes):
    path = folder / "case.yaml"
    path.write_text(json.dumps(DATA | changes), encoding="utf-8")
    return path
