"""Sections that several test modules use."""

import csv
from functools import cache
from pathlib import Path

from hullwise.files.section import read_section
from hullwise.hull.section import Section

EXAMPLES = Path(__file__).parents[2] / "examples" / "hull"


@cache
def example(name):
    return read_section(EXAMPLES / f"{name}.yaml").section


def changed(section, **keys):
    return Section.model_validate(section.model_dump(exclude_unset=True) | keys)


def plate(name, y1, z1, y2, z2, group="side", **keys):
    ends = {"y1": y1, "z1": z1, "y2": y2, "z2": z2}
    usual = {"thickness": 10, "yield_stress": 235, "span": 2}
    return {"name": name, "group": group, **ends, **usual, **keys}


def box(width=4, depth=2, **keys):
    return [
        plate("bottom", 0, 0, width, 0, "bottom", **keys),
        plate("right", width, 0, width, depth, **keys),
        plate("deck", width, depth, 0, depth, "deck", **keys),
        plate("left", 0, depth, 0, 0, **keys),
    ]


def flat_bar(on, **keys):
    return {"plate": on, "profile": "flat", "web_height": 150, "web_thickness": 10, **keys}


def rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


@cache
def bulk_carrier(shared):
    """The 242 m student design of the reference data, read in place."""
    stem = shared / "data" / "marine" / "section_bulk_carrier_242m"
    groups = {"InnerBottom": "inner_bottom", "WeatherDeck": "deck", "Bilge": "bottom"}
    plates = []
    for row in rows(Path(f"{stem}_plates.csv")):
        ends = [float(row[f"{key}_m"]) for key in ("y1", "z1", "y2", "z2")]
        shell = "side" if ends[3] else "bottom"
        plates.append(
            plate(
                row["plate_id"],
                *ends,
                shell if row["member"] == "Shell" else groups.get(row["member"], "internal"),
                thickness=row["t_mm"],
                yield_stress=row["yield_mpa"],
                span=row["frame_spacing_m"],
                radius=None if row["shape"] == "straight" else 2.5,
            )
        )
    columns = {
        "plate": "plate_id",
        "profile": "profile",
        "y": "y_m",
        "z": "z_m",
        "web_height": "hw_mm",
        "web_thickness": "tw_mm",
        "flange_width": "bf_mm",
        "flange_thickness": "tf_mm",
        "yield_stress": "yield_mpa",
        "span": "span_m",
    }
    stiffeners = []
    for row in rows(Path(f"{stem}_stiffeners.csv")):
        rise = float(row["web_dir_z"])
        towards = "up" if rise > 0 else "down" if rise < 0 else "inboard"
        stiffeners.append({key: row[name] for key, name in columns.items()} | {"towards": towards})
    return Section(half=True, plates=plates, stiffeners=stiffeners)
