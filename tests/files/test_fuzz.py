"""Whatever a file holds, the outcome of reading it is a result or a located error."""

import csv
import io
import random
import re
import zipfile
from datetime import date, timedelta
from functools import partial
from pathlib import Path

import pytest

import hullwise
from hullwise.errors import InputError
from hullwise.files.case_paths import CasePaths
from hullwise.files.fit_data import read_gaugings, read_growth, read_trials
from hullwise.files.inspection_records import read_inspection_records
from hullwise.files.performance_lists import read_counts
from hullwise.files.reliability_problem import read_problem
from hullwise.files.scenarios import load_scenarios
from hullwise.files.section import read_section
from hullwise.files.ship_list import read_ship_list
from hullwise.files.tables import read_sheets, table_bytes
from hullwise.files.tables.dates import date_readings
from hullwise.files.text import read_bytes
from hullwise.files.yaml_file import read_yaml

EXAMPLES = Path(__file__).parents[2] / "examples"
ROUNDS = 40
ships = partial(read_ship_list, as_of=date(2025, 12, 1))
VALUES = [
    *("", "-", "0", "-1", "1e30", "1e-300", "1e999", "nan", "1,234", "5%", "0.5 in", "<", "<1e9"),
    *("#N/A", "yes", "Total", "²", "٣", "9" * 30, "x" * 300, "2020-02-30", "03/04/05", "99999"),
]
TABLES = {
    "fit/crack-growth.csv": partial(read_growth, stress_range=80),
    "fit/gaugings.csv": read_gaugings,
    "fit/hit-miss.csv": read_trials,
    "fit/signals.csv": partial(read_trials, signals=True),
    "fleet/invented-flags.csv": read_counts,
    "fleet/invented-records.csv": read_inspection_records,
    "fleet/invented-ships.csv": ships,
    "fleet/invented-inspections.csv": lambda path: ships(
        EXAMPLES / "fleet/invented-ships.csv", inspections=path
    ),
    "hull/tanker-gaugings.csv": lambda path: read_section(
        EXAMPLES / "hull/tanker.yaml", gaugings=path, age=15
    ),
}
DOCUMENTS = {
    "hull/box-girder.yaml": read_section,
    "reliability/crack.yaml": lambda path: read_problem(read_yaml(path)),
    "reliability/hull-girder.yaml": lambda path: read_problem(read_yaml(path)),
    "scenarios/ballast-tank.yaml": lambda path: load_scenarios(
        path, hullwise.load(EXAMPLES / "ballast-tank.yaml")
    ),
}


def is_read(read, path):
    try:
        read(path)
    except InputError as error:
        assert error.problems and all(problem.file for problem in error.problems)
        return False
    return True


@pytest.mark.parametrize("name", TABLES)
def test_a_table_with_cells_changed(name, tmp_path):
    rng, path, outcomes = random.Random(0), tmp_path / "table.csv", set()
    for _ in range(ROUNDS):
        rows = list(csv.reader((EXAMPLES / name).read_text().splitlines()[:12]))
        for _ in range(rng.randrange(4)):
            at, value = rng.randrange(len(rows[-1])), rng.choice(VALUES + rng.choice(rows))
            for row in rows[1:] if rng.random() < 0.2 else [rng.choice(rows)]:
                row[at : at + 1] = [value]
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
        outcomes.add(is_read(TABLES[name], path))
    assert True in outcomes


@pytest.mark.parametrize("name", DOCUMENTS)
def test_a_document_with_values_changed(name, tmp_path):
    rng, path, outcomes = random.Random(0), tmp_path / "file.yaml", set()
    text = re.sub("#.*", "", (EXAMPLES / name).read_text())
    values = [*VALUES, "[]", "{}", "[1]", "{a: 1}", "true", "null", "xnan", "x1e300", "x-1"]
    places = list(re.finditer(r"(?<=: )(\{[^{}]*\}|[^,{}\n]+)|(?<=: )[^,{}\n]+(?=[,}])", text))
    places += re.finditer(r"[\w.]+(?=[,}])", text)
    for _ in range(ROUNDS):
        at = rng.choice(places)
        changed = text[: at.start()] + rng.choice(values) + text[at.end() :]
        path.write_text(changed, encoding="utf-8")
        outcomes.add(is_read(DOCUMENTS[name], path))
    assert outcomes == {True, False}


def test_any_elements_in_a_sheet(tmp_path):
    rng, path, outcomes = random.Random(0), tmp_path / "book.xlsx", set()
    values = ["", "0", "1", "-1", "1.5", "1e999", "1e300", "9" * 30, "_xD800_", "2020-01-01T", "x"]
    attributes = {
        "r": ["1", "2", "0", "-1", "9" * 30, "A1", "B2", "a1", "XFD1", "7", ""],
        "t": ["s", "n", "b", "e", "d", "str", "inlineStr", ""],
        "s": ["0", "1", "2", "3", "99"],
        "ref": ["A1:A9", "B9:A1", "A0:B0", "A1:ZZZZ1", "A1:A" + "9" * 30],
    }

    def element(*tags):
        tag = tags[0] if rng.random() < 0.8 else rng.choice(["c", "f", "t", "rPh", "mergeCell"])
        given = [f' {k}="{rng.choice(v)}"' for k, v in attributes.items() if rng.random() < 0.15]
        inside = [element(*tags[1:]) for _ in range(2)] if tags[1:] else [rng.choice(values)]
        return f"<{tag}{''.join(given)}>{''.join(inside[: rng.randint(1, 2)])}</{tag}>"

    book = zipfile.ZipFile(io.BytesIO(table_bytes(".xlsx", ["a"], [["b", date(2020, 1, 1)]])))
    for _ in range(5 * ROUNDS):
        sheet = f"<worksheet>{element('sheetData', 'row', 'c', 'v')}</worksheet>"
        with zipfile.ZipFile(path, "w") as target:
            for name in book.namelist():
                target.writestr(name, sheet if name.endswith("sheet1.xml") else book.read(name))
        outcomes.add(is_read(read_sheets, path))
    assert outcomes == {True, False}


def test_a_spelt_date_is_among_its_readings_and_scraps_of_dates_are_harmless():
    rng = random.Random(0)
    forms = ["%Y-%m-%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%y", "%d-%b-%y", "%A, %B %d, %Y 10:30 PM"]
    scraps = [
        *"-/., T:²٣年月日",
        "0",
        "1",
        "31",
        "2020",
        "99999",
        "mar",
        "jui",
        "st",
        "10:00",
        "+01",
    ]
    for _ in range(20 * ROUNDS):
        day = date(1960, 1, 1) + timedelta(rng.randrange(36_500))
        assert day in date_readings(day.strftime(rng.choice(forms))).values()
        readings = date_readings("".join(rng.choices(scraps, k=rng.randint(1, 7))))
        assert all(1800 <= each.year < 2300 for each in readings.values())


def test_no_path_in_a_case_reads_outside_its_root(tmp_path):
    rng, root, outcomes = random.Random(0), tmp_path / "root", set()
    (root / "a").mkdir(parents=True)
    (root / "f").write_text("inside")
    (tmp_path / "f").write_text("outside")
    (root / "up").symlink_to(tmp_path)
    (root / "loop").symlink_to(root / "loop")
    steps = ["..", ".", "a", "up", "root", "loop", "", "\0", "\udce9", "\ud800", "x" * 300, "~"]
    for _ in range(20 * ROUNDS):
        name = rng.choice("/\\").join(["a", "..", *rng.choices(steps, k=rng.randrange(4)), "f"])
        try:
            outcomes.add(read_bytes(CasePaths(root, root).open(name), limit=100))
        except InputError:
            outcomes.add("refused")
    assert outcomes == {b"inside", "refused"}
