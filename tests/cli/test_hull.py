import json

import numpy as np
import pytest

from tests.hull.sections import EXAMPLES

BOX, TANKER = EXAMPLES / "box-girder.yaml", EXAMPLES / "tanker.yaml"


def test_json_of_the_box_girder(run):
    result = run("hull", BOX, "--json")
    data = json.loads(result.stdout)
    assert (result.exit_code, result.stderr, data["format"]) == (0, "", 1)
    # By hand: flanges, webs, bars on the flanges, bars on the webs.
    inertia = 4320 * 360**2 + 720**3 / 2 + 900 * (333.5**2 + 50**2 / 12) + 600 * 180**2
    found = data["area"], data["neutral_axis"], data["inertia"]
    assert found == pytest.approx((0.01044, 0.36, inertia / 1e12), rel=1e-5)
    assert data["ultimate_moment"] == pytest.approx({"hogging": 527.3, "sagging": 527.3}, rel=0.001)


def test_the_printed_surface_gives_the_moment_of_the_printed_wastage(run):
    words = ("--wastage", "0.2", "--wastage", "deck=0.6", "--surface", "--json")
    data = json.loads(run("hull", BOX, *words).stdout)
    assert data["wastage"] == pytest.approx({"deck": 0.6, "side": 0.2, "bottom": 0.2})
    fit, x = data["response_surface"]["sagging"], np.array([0.6, 0.2, 0.2, 0, 0])
    moment = fit["constant"] + fit["linear"] @ x + x @ fit["square"] @ x
    assert moment == pytest.approx(data["ultimate_moment"]["sagging"], rel=0.01)


def test_json_is_the_same_on_every_run(run):
    first, second = (run("hull", TANKER, "--age", 20, "--json").stdout for _ in range(2))
    assert first == second
    data = json.loads(first)
    assert data["wastage"]["deck"] == pytest.approx(0.1 * (20 - 8), rel=0.005)
    assert data["area"] < data["as_built"]["area"]


def test_a_gauged_ship_with_its_charts(run, tmp_path):
    gaugings = ("--age", 15, "--gaugings", EXAMPLES / "tanker-gaugings.csv")
    result = run("hull", TANKER, *gaugings, "--charts", tmp_path / "new", "--sources")
    assert (result.exit_code, result.stderr) == (0, "")
    for words in ("from gaugings", "passes", "held-out", "hogging_share = 0.5 (assumed"):
        assert words in result.stdout
    names = {path.name for path in (tmp_path / "new").iterdir()}
    assert names == {"section.svg", "moment-curvature.svg", "collapse.svg"}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--wastage", "dek=1"], "Did you mean 'deck'"),
        (["--wastage", "deck=1,5"], "not a loss in mm"),
        (["--wastage", "nan"], "not a loss in mm"),
        (["--wastage", "1", "--wastage", "2"], "twice"),
        (["--wastage", "10"], "not in per cent"),
        (["--age", "nan"], "age"),
        (["--charts", BOX], "as a folder"),
    ],
)
def test_bad_options(run, words, message):
    result = run("hull", BOX, *words)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_the_table_options_settle_the_gaugings(run, tmp_path):
    (path := tmp_path / "readings.csv").write_text("plate;UT\ndeck;1,400\n")
    words = "hull", TANKER, "--age", 15, "--columns", "thickness=UT", "--decimal", "point"
    assert "1400 is outside" in run(*words, "--gaugings", path).stderr
    assert "belong to --gaugings" in run(*words).stderr
