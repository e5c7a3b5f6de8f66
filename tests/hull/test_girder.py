import math

import numpy as np
import pytest

from hullwise.errors import InputError
from hullwise.hull.girder import Girder, section_properties
from hullwise.hull.section import Section
from hullwise.hull.ultimate import ultimate_moments
from tests.hull.sections import box, bulk_carrier, changed, example, flat_bar, plate


def summary(section, wastage=0.0):
    girder = Girder.of(section)
    found = section_properties(girder, wastage)
    return np.array([found.area, found.inertia, *ultimate_moments(girder, wastage)])


def test_bulk_carrier_matches_the_independent_calculation(shared):
    found = section_properties(Girder.of(bulk_carrier(shared)))
    expected = (6.5, 10.123, 553.9, 44.75, 54.72, 18_236e3)
    assert tuple(vars(found).values()) == pytest.approx(expected, rel=0.002)


def test_the_box_has_twelve_stiffeners_and_four_corners():
    girder = Girder.of(example("box-girder"))
    assert girder.count[: len(girder.stiffeners.plate)].sum() == 12
    assert girder.count.sum() == 16
    assert girder.plating[0].sum(0) == pytest.approx(180)


def test_a_plain_box_by_hand_with_wastage():
    found = section_properties(Girder.of(Section(plates=box())), [2, 1, 0, 0, 0])
    area = 4 * 0.008 + 4 * 0.009 + 4 * 0.01
    axis = (4 * 0.008 * 2 + 4 * 0.009) / area
    inertia = 4 * 0.008 * 4 + 2 * 0.009 * 8 / 3 - area * axis**2
    expected = (area, axis, inertia, inertia / (2 - axis), inertia / axis)
    assert tuple(vars(found).values())[:5] == pytest.approx(expected)


@pytest.mark.parametrize("stiffeners", [[], [flat_bar("shell", count=5)]])
def test_a_tube_has_no_corners_and_loses_no_steel(stiffeners):
    shell = plate("shell", 0, 0, 0, 2, radius=1)
    girder = Girder.of(Section(half=True, plates=[shell], stiffeners=stiffeners))
    assert len(girder.count) == len(girder.stiffeners.plate) + len(girder.panels)
    area = 2 * math.pi * 0.01 + 10 * 0.0015 * len(stiffeners)
    assert section_properties(girder).area == pytest.approx(area, rel=1e-3)


def test_a_half_section_is_the_whole_one_with_the_centreline_counted_once():
    bulkhead = plate("bulkhead", 0, 0.5, 0, 2, "internal")
    half = [*box(2)[:3], bulkhead]
    whole = [p | {"y1": p["y1"] - 2, "y2": p["y2"] - 2} for p in box(4)] + [bulkhead]
    on_bulkhead = flat_bar("bulkhead", count=2)
    row = {"z": 0, "spacing": 500}
    mirrored = Section(
        half=True, plates=half, stiffeners=[flat_bar("bottom", y=0, count=4, **row), on_bulkhead]
    )
    written_out = Section(
        plates=whole, stiffeners=[flat_bar("bottom", y=-1.5, count=7, **row), on_bulkhead]
    )
    assert summary(mirrored) == pytest.approx(summary(written_out), rel=1e-5)


def test_a_butt_or_the_order_of_plates_changes_nothing():
    section = Section(plates=box(), stiffeners=[flat_bar("bottom", count=7)])
    split = [plate("a", 1.3, 0, 0, 0, "bottom"), plate("b", 1.3, 0, 4, 0, "bottom")]
    rows = [
        flat_bar("a", y=1, z=0, count=2, spacing=500),
        flat_bar("b", y=1.5, z=0, count=5, spacing=500),
    ]
    rearranged = Section(plates=box()[:0:-1] + split, stiffeners=rows)
    assert summary(rearranged) == pytest.approx(summary(section), rel=1e-5)


def test_plates_that_cross_support_each_other():
    cross = [plate("tween", 0, 1, 4, 1), plate("wall", 2, 0, 2, 2)]
    girder = Girder.of(Section(plates=box() + cross))
    assert girder.count[len(girder.panels) :].sum() == 9
    assert set(girder.panels[:, 1].round()) == {1000, 2000}


def test_a_corner_takes_twenty_thicknesses_of_transversely_framed_plating():
    girder = Girder.of(Section(plates=box(frame_spacing=0.6)))
    assert girder.plating[0].sum(0)[len(girder.panels) :] == pytest.approx(400)
    assert set(girder.panels[:, 0]) == {600}


def test_wastage_is_the_same_as_thinner_scantlings():
    section = example("box-girder")
    thinner = changed(
        section,
        plates=[p.model_dump() | {"thickness": 2.5} for p in section.plates],
        stiffeners=[s.model_dump() | {"web_thickness": 2.5} for s in section.stiffeners],
    )
    assert summary(section, 0.5) == pytest.approx(summary(thinner), rel=1e-6)


@pytest.mark.parametrize("wastage", [[1, 2], -1, np.nan])
def test_meaningless_wastage_is_refused(wastage):
    with pytest.raises(ValueError, match="wastage"):
        section_properties(Girder.of(example("box-girder")), wastage)


def test_too_many_elements_are_refused():
    decks = [plate(f"deck {n}", 0, n / 20, 20, n / 20) for n in range(200)]
    with pytest.raises(InputError, match="10,000 elements"):
        Girder.of(Section(plates=decks))


def test_a_section_survives_being_dumped():
    for section in (example("box-girder"), example("tanker")):
        again = Section.model_validate_json(section.model_dump_json())
        assert again.model_dump() == section.model_dump()
