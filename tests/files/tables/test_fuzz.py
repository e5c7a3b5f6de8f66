"""Whatever the input, the outcome is a result or a located error."""

import io
import os
import zipfile
from datetime import date

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from hullwise.errors import InputError
from hullwise.files.tables import Column, table_bytes
from hullwise.files.tables.grid import tidied

fuzz = settings(
    max_examples=int(os.environ.get("FUZZ_EXAMPLES", 50)),
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
KINDS = ("text", "number", "integer", "date", "yes_no", "number_or_text")
COLUMNS = [Column(kind, kind) for kind in KINDS] + [Column("size", "number", unit="mm")]
PIECES = [
    *KINDS,
    *"size ( ) [ ] in mm % $ Total 0 1 12 234 2020 e 999 mar T 10:00 #REF! ² ٣ = ' sep=".split(),  # noqa: SIM905
    *',;\t\n\r"./- ',
]
cells = st.lists(st.sampled_from(PIECES), max_size=6).map("".join)


def survives(read, content, **keywords):
    try:
        table = read(content, COLUMNS, **keywords)
    except InputError as error:
        problems = error.problems
        assert problems
    else:
        problems = [*table.warnings, *(problem for row in table for problem in row.problems)]
        assert all(row.line > table.header_line for row in table)
    assert all(problem.file and problem.message for problem in problems)


@fuzz
@given(st.one_of(st.binary(), st.lists(st.sampled_from(PIECES), max_size=60).map("".join)))
def test_any_text(read, content):
    survives(read, content, others="read")


@fuzz
@given(
    st.lists(st.lists(cells, max_size=7), max_size=5),
    st.integers(0, 2),
    st.sampled_from([".csv", ".tsv", ".xlsx"]),
    st.sampled_from([{}, {"decimal": "comma", "date_order": "ymd"}, {"mapping": {"size": "in"}}]),
)
def test_any_cells(read, rows, at, ending, options):
    rows = [*rows[:at], [column.name for column in COLUMNS], *rows[at:]]
    survives(read, table_bytes(ending, rows[0], rows[1:]), keep_bad_rows=True, **options)


BOOK = table_bytes(".xlsx", KINDS, [["a", 1.5, 2, date(2020, 3, 4), True, "b"]])


@fuzz
@given(st.data())
def test_any_damage_to_a_workbook(read, data):
    def damaged(content):
        at = data.draw(st.integers(0, len(content)))
        patch = data.draw(st.one_of(st.binary(max_size=3), st.sampled_from([b"9", b"-", b"e999"])))
        return content[:at] + patch + content[at + data.draw(st.integers(0, 3)) :]

    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(BOOK)) as old, zipfile.ZipFile(result, "w") as new:
        part = data.draw(st.sampled_from(old.namelist()))
        for name in old.namelist():
            new.writestr(name, damaged(old.read(name)) if name == part else old.read(name))
    survives(read, result.getvalue())
    survives(read, damaged(BOOK))


@fuzz
@given(
    st.lists(
        st.tuples(
            st.one_of(cells, st.text(st.characters(codec="utf-8", exclude_characters="\0")))
            .map(tidied)
            .filter(lambda name: name and name == tidied(name) and name != "Total"),
            st.one_of(st.floats(-1e30, 1e30), st.integers(-99999, 99999).map(lambda n: n / 1000)),
        ),
        min_size=1,
        max_size=4,
    ),
    st.sampled_from([".csv", ".tsv", ".xlsx"]),
)
def test_any_name_and_number_round_trips(read, rows, ending):
    if ending == ".xlsx":  # which keeps 16 digits
        rows = [(name, float(f"{number:.15g}")) for name, number in rows]
    table = read(table_bytes(ending, ["text", "number"], rows), COLUMNS)
    assert [(row["text"], row["number"]) for row in table] == rows
