"""What is allowed in a section but is probably a slip, and the defaults that it relies on."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from hullwise.hull import defaults
from hullwise.hull.geometry import Layout
from hullwise.hull.loads import Criteria, LoadStatistics, girder_loads
from hullwise.hull.members import GROUPS
from hullwise.hull.modes import MODES
from hullwise.hull.sea_areas import RULE_SEA_AREA
from hullwise.hull.section import Section
from hullwise.schema import Fault
from hullwise.sources import Default

_NEAR_MISS = 8
"""A free edge within this many joint tolerances of another plate was probably meant to meet it."""


def doubts(section: Section) -> list[Fault]:
    """Warnings, each at its key."""
    layout = section.layout()
    found = [*_loose_ends(section, layout), *_about_loads(section, layout), *_about_wear(section)]
    return list(dict.fromkeys(found))


def _loose_ends(section: Section, layout: Layout) -> Iterator[Fault]:
    degree = Counter(joint for edge in layout.edges for joint in edge.joints)
    free = [(e, joint) for e in layout.edges for joint in e.joints if degree[joint] == 1]
    if not free:
        return
    points = layout.joints[[joint for _, joint in free]]
    all_gaps = np.array([line.nearest(points)[1] for line in layout.lines]).T
    for (edge, _), gaps in zip(free, all_gaps, strict=True):
        gaps[edge.line] = np.inf
        index, nearest = layout.lines[edge.line].plate, layout.lines[int(gaps.argmin())].plate
        if gaps.min() < _NEAR_MISS * layout.tolerance:
            message = (
                f"an edge stops {gaps.min():.2g} m short of '{section.plates[nearest].name}', "
                "and is taken as free. If they are welded, give ends that meet."
            )
            yield ("plates", index, "name"), message
        elif all(degree[joint] == 1 for joint in edge.joints):
            message = "this plate meets no other, and still counts in full. Check its ends."
            yield ("plates", index, "name"), message
    one_sided = layout.joints[:, 0].min() >= -layout.tolerance
    if not section.half and one_sided and (points[:, 0] <= layout.tolerance).any():
        message = (
            "the plating stops at y = 0, as in a half section. If it is one, add 'half: true'."
        )
        yield ("plates",), message


def _about_loads(section: Section, layout: Layout) -> Iterator[Fault]:
    ship = section.ship
    if ship is None:
        if section.criteria.model_dump(exclude_none=True):
            yield ("criteria",), "the rule checks need 'ship', and were not made. Add it."
        return
    yield from ((("ship", *path), message) for path, message in ship.outside_rule())
    breadth = float(layout.extent[0])
    if breadth > 1.05 * ship.beam or (breadth < 0.9 * ship.beam and 0.3 <= ship.position <= 0.7):
        message = (
            f"the section is {breadth:.4g} m wide, and the beam {ship.beam:g} m. "
            "Check that both are in m, and check 'half'."
        )
        yield ("ship", "beam"), message
    if ship.length > 12 * ship.beam or ship.length < 3 * ship.beam:
        message = f"the length is {ship.length / ship.beam:.3g} beams. Check that both are in m."
        yield ("ship", "length"), message
    for key, rule in (("still_water", ship.still_water_moments()), ("wave", ship.wave_moments())):
        if given := getattr(section.loads, key):
            ratio = max(abs(getattr(given, mode)) for mode in MODES) / max(rule)
            if not 0.2 <= ratio <= 5:
                message = f"this is {ratio:.2g} times the rule value. Check that it is in kN·m."
                yield ("loads", key), message


def _about_wear(section: Section) -> Iterator[Fault]:
    group_of = {plate.name: plate.group for plate in section.plates}
    present = [group for group in GROUPS if group in group_of.values()]
    gauged = {group_of[gauging.plate] for gauging in section.gaugings}
    as_built = section.as_built_thicknesses()
    for index, gauging in enumerate(section.gaugings):
        if gauging.thickness < (gauging.as_built or max(as_built[gauging.plate, gauging.part])) / 2:
            message = (
                "this is under half the as-built thickness. Check the decimal mark, "
                "and that it is the thickness left and not the loss."
            )
            yield ("gaugings", index, "thickness"), message
    for group in section.corrosion:
        if group not in present:
            yield ("corrosion", group), "no plate is in this group, so its model has no effect."
    key = "gaugings" if gauged else "corrosion"
    if gauged or section.corrosion:
        if sound := [g for g in present if g not in gauged and g not in section.corrosion]:
            message = (
                f"there is no corrosion model or gauging for {', '.join(sound)}, "
                "so that steel is taken as new at every age. Add one."
            )
            yield (key,), message
    elif section.age:
        yield ("age",), "there is no corrosion model or gauging, so the age changes nothing."
    modelled = [g for g in present if g not in gauged and g in section.corrosion]
    if gauged and modelled:
        yield (key,), f"there is no reading for {', '.join(modelled)}: the corrosion model is used."


def defaults_used(section: Section) -> tuple[Default, ...]:
    """The values that hullwise supplied, the assumed ones first."""
    used = []
    if "youngs_modulus" not in section.model_fields_set:
        used.append(defaults.described("youngs_modulus"))
    given, ship = section.loads, section.ship
    if girder_loads(ship, given):
        unset = [key for key in LoadStatistics.model_fields if key not in given.model_fields_set]
        used += [defaults.described(f"loads.{key}") for key in unset]
        if given.sea_area_factor is None:
            name = f"sea_areas.{given.sea_area or RULE_SEA_AREA}"
            used.append(defaults.described(name, shown_as="loads.sea_area_factor"))
    if ship:
        minimum = "minimum of the IACS Common Structural Rules, second-hand and provisional"
        for key, moments, source in (
            ("still_water", ship.still_water_moments(), minimum),
            ("wave", ship.wave_moments(), f"IACS UR {ship.rule}, second-hand"),
        ):
            if getattr(given, key) is None:
                used += [
                    Default(f"loads.{key}.{mode}", round(moment), source, "kN·m")
                    for mode, moment in zip(MODES, moments, strict=True)
                ]
        for key in Criteria.model_fields:
            if getattr(section.criteria, key) is None:
                name = key if key == "material_factor" else f"criteria.{ship.rule}.{key}"
                used.append(defaults.described(name, shown_as=f"criteria.{key}"))
        if not any(plate.corrosion_addition for plate in section.plates):
            source = "assumed: the thicknesses given are net already"
            used.append(Default("plates.corrosion_addition", 0, source, "mm"))
    return tuple(sorted(used, key=lambda default: not default.assumed))
