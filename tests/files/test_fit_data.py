from datetime import date

import pytest

from hullwise.errors import InputError
from hullwise.files.fit_data import read_gaugings, read_growth, read_trials


@pytest.fixture
def file(tmp_path):
    def file(text):
        (tmp_path / "t.csv").write_text(text)
        return tmp_path / "t.csv"

    return file


def test_hits_in_words_and_sizes_in_inches(file):
    data = read_trials(file("Crack depth (in);Hit/Miss\n0,5;Hit\n0,1;nothing found\n1;1\n"))
    assert data.size.tolist() == [12.7, 2.54, 25.4]
    assert data.response.tolist() == [1, 0, 1]
    assert data.measure == "depth"


def test_censored_signals_stay_in_the_unit_of_the_file(file):
    path = file("size;signal (%)\n1;< 7,5\n2;\n3;4\n4;45%\n5;>90\n6;100\n")
    data = read_trials(path, signals=True, noise_floor=5, saturation=100)
    assert data.response.tolist() == [7.5, 5, 5, 45, 90, 100]
    assert data.censored.tolist() == [-1, -1, -1, 0, 1, 1]


def test_gaugings_from_dates_and_thicknesses(file):
    path = file(
        "Plate,Date,Original (mm),Gauged (mm)\n007,2020-01-01,12,11\n7,2020-01-01,12,12.5\n"
    )
    data = read_gaugings(path, built=date(2000, 1, 1))
    assert data.age.tolist() == [20, 20]
    assert data.wastage.tolist() == [1, -0.5]
    assert data.member.tolist() == [0, 1]


def test_a_renewed_plate_is_pointed_out(file):
    data = read_gaugings(file("member,age,wastage\na,20,0.1\na,15,3\n"))
    assert "line 2, column member" in str(data.warnings[0])


@pytest.mark.parametrize(
    "text",
    [
        "specimen,cycles,size\nA,100,2\nB,0,1\nA,0,1\nB,100,3\n",
        "cycles,A,B\n0,1,1\n100,2,3\n",
        "size,A,B\n1,0,0\n2,100,\n3,,100\n",
    ],
)
def test_three_layouts_of_growth_records(file, text):
    specimens, _ = read_growth(file(text), stress_range=50)
    assert [(s.name, s.cycles.tolist(), s.size.tolist()) for s in specimens] == [
        ("A", [0, 100], [1, 2]),
        ("B", [0, 100], [1, 3]),
    ]


def growth(path):
    return read_growth(path, stress_range=50)


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (read_trials, "size,hit\n", "no rows"),
        (read_trials, "size,hit\n1,maybe\n", "line 2, column hit: 'maybe'"),
        (read_trials, "size,hit\n1,1\n-1,0\n", "line 3, column size"),
        (read_trials, "size,signal\n1,1\n", "--threshold"),
        (read_trials, "length,depth,hit\n1,1,1\n", "--size-measure"),
        (lambda path: read_trials(path, signals=True), "size,signal\n1,\n", "--noise-floor"),
        (read_gaugings, "date,wastage\n2020-01-01,1\n", "--built"),
        (read_gaugings, "age,wastage\n2020,1\n", "no age"),
        (read_gaugings, "age,original,gauged\n9,12.5,125\n", "decimal mark"),
        (read_gaugings, "age,wastage (%)\n9,5\n", "cannot be converted"),
        (read_growth, "cycles,size\n0,1\n", "--stress-range"),
        (growth, "cycles,size,stress range\n0,1,50\n", "gives this too"),
        (growth, "cycles,size\n0,1\n0,2\n", "line 3, column cycles"),
    ],
)
def test_bad_data_are_located(file, read, text, message):
    with pytest.raises(InputError, match=message):
        read(file(text))


def test_a_member_is_the_same_in_other_letter_case(tmp_path):
    (path := tmp_path / "g.csv").write_text("member,age,wastage\nD 1,10,1\nD 2,10,1\nd  1,15,2\n")
    assert read_gaugings(path).member.tolist() == [0, 1, 0]
