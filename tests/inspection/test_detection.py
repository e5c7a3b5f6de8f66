"""The PoD curves themselves."""

import csv

import numpy as np
import pytest
from pydantic import TypeAdapter, ValidationError

from hullwise.inspection.detection import AnyPod, presets

pod_of = TypeAdapter(AnyPod).validate_python
CURVES = [
    {"model": "exponential", "threshold": 1, "scale": 2},
    {"model": "log_logistic", "median": 2, "slope": 1.5},
    {"model": "logistic", "median": 3, "scale": 2},
    {"model": "threshold", "size": {"dist": "normal", "mean": 2, "sd": 1}},
    {"model": "constant", "probability": 0.7},
    {"model": "table", "sizes": [0, 5], "probabilities": [0.2, 0.9]},
]


@pytest.mark.parametrize("curve", CURVES, ids=lambda curve: curve["model"])
def test_a_curve_rises_from_nothing_at_size_zero(curve):
    hit, miss = pod_of(curve).chances(np.append(0, np.geomspace(1e-9, 1e9, 400)))
    assert hit[0] == 0
    assert np.diff(hit).min() >= -1e-15
    assert miss.min() >= 0
    assert hit + miss == pytest.approx(1)


def test_a_tiny_chance_to_miss_keeps_its_digits():
    misses = [pod_of(curve).chances(np.array([123.0]))[1][0] for curve in CURVES[:3:2]]
    assert np.log(misses) == pytest.approx([-61, -60])


def test_the_presets_are_the_curves_of_c210(shared):
    with (shared / "data/marine/pod_dnv_rp_c210.csv").open() as file:
        rows = list(csv.DictReader(file))
    words = ["good", "normal", "under", "ultra", "easy", "moderate", "difficult"]
    assert len(rows) == len(presets()) == len(words)
    for word, name, row in zip(words, presets(), rows, strict=True):
        assert word in name
        pod = pod_of(name)
        published = float(row["x0_mm"]), float(row["b"]), row["size_measure"]
        assert (pod.median, pod.slope, pod.size_measure) == published


def test_a_preset_lists_what_was_not_overridden():
    pod = pod_of({"preset": "c210_visual_moderate", "slope": 1.095})
    assert (pod.median, pod.slope) == (37.15, 1.095)
    ((name, source),) = [(each.name, each.source) for each in pod.defaults()]
    assert name == "median"
    assert "DNV-RP-C210" in source


@pytest.mark.parametrize(
    ("curve", "message"),
    [
        ("c210_ultrasonik", "Did you mean 'c210_ultrasonic'"),
        (CURVES[-1] | {"sizes": [5, 5]}, "do not increase"),
        (CURVES[-1] | {"sizes": [1, 2, 3]}, "each of the 3 sizes"),
        (CURVES[-1] | {"probabilities": [20, 90]}, "at most 1"),
        ({"model": "threshold", "size": -1}, "negative"),
    ],
)
def test_refusals(curve, message):
    with pytest.raises(ValidationError, match=message):
        pod_of(curve)
