import json
from pathlib import Path

import pytest
from scipy.stats import norm

EXAMPLES = Path(__file__).parents[2] / "examples/reliability"
HEAD = """format: 1
variables:
  resistance: {dist: normal, mean: 10, sd: 2}
  load: {dist: normal, mean: 4, sd: 1}
"""
PLAIN = HEAD + "limit_state: resistance - load\n"


@pytest.fixture
def solve(run, tmp_path):
    def solve(text, *options):
        (tmp_path / "in.yaml").write_text(text)
        return run("reliability", tmp_path / "in.yaml", *options)

    return solve


def test_json_over_time_with_a_correlation(solve):
    text = HEAD + (
        "correlations: [{between: [load, resistance], coefficient: 0.25}]\n"
        "limit_state: resistance - load - 10*t\ntimes: {from: 0.1, to: 0.7, step: 0.2}\n"
    )
    first, again = solve(text, "--json"), solve(text, "--json")
    assert (first.exit_code, first.stderr, first.stdout) == (0, "", again.stdout)
    data = json.loads(first.stdout)
    assert data["format"] == 1 and data["converged"]
    assert [row["time"] for row in data["results"]] == [0.1, 0.3, 0.5, 0.7]
    indices = [2.5, 1.5, 0.5, -0.5]
    assert [row["pf"] for row in data["results"]] == pytest.approx(norm.sf(indices), rel=0.04)
    points = [row["design_point"] for row in data["results"]]
    assert [point["reliability_index"] for point in points] == pytest.approx(indices)
    assert points[0]["importance_factors"] == pytest.approx({"resistance": 0.8, "load": 0.2})


def test_text_shows_the_design_point_and_the_limits_of_form(solve):
    lines = [line.split() for line in solve(PLAIN, "--method", "form").stdout.splitlines()]
    assert ["3.645e-03", "2.683", "-", "form", "yes"] in lines
    assert ["resistance", "5.2", "80.0%"] in lines
    assert "approximations." in lines[-1]


def test_certain_failure_is_valid_json(solve):
    row = json.loads(solve(HEAD + "limit_state: -1", "--json").stdout)["results"][0]
    assert (row["pf"], row["reliability_index"], row["converged"]) == (1, None, True)


def test_not_converging_is_loud(solve):
    result = solve(HEAD + "limit_state: sqrt(resistance - 9) - load")
    assert "NO" in result.stdout and "undefined" in result.stdout
    assert "did not converge" in result.stderr


def test_the_crack_example_agrees_with_quadrature(run, shared):
    reference = json.loads((shared / "data/reliability/rbi_reference_values.json").read_text())
    data = json.loads(run("reliability", EXAMPLES / "crack.yaml", "--json").stdout)
    assert data["converged"]
    expected = reference["crack"]["uncapped"]["pf"]
    assert [row["pf"] for row in data["results"]] == pytest.approx(expected, rel=0.04)


@pytest.mark.parametrize("name", ["hull-girder", "two-braces"])
def test_form_and_sampling_agree_on_the_examples(run, name):
    form, auto = (
        json.loads(run("reliability", EXAMPLES / f"{name}.yaml", "--json", "--method", m).stdout)
        for m in ("form", "auto")
    )
    assert form["converged"] and auto["converged"]
    assert form["results"][0]["pf"] == pytest.approx(auto["results"][0]["pf"], rel=0.15)


def test_hohenbichler_is_named_and_warned_of(run):
    options = ["--method", "form", "--intersection", "hohenbichler"]
    result = run("reliability", EXAMPLES / "two-braces.yaml", *options)
    assert "form, hohenbichler" in result.stdout and "starboard brace" in result.stdout
    assert "unsafe" in result.stderr


def correlated(*pairs):
    listed = ", ".join(f"{{between: [{names}], coefficient: {value}}}" for names, value in pairs)
    return f"{PLAIN}correlations: [{listed}]"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (HEAD + "limit_state: resistence - load", "line 5, limit_state: at character 1"),
        (HEAD + "limit_state: resistence - load", "Did you mean 'resistance'?"),
        (HEAD + "limit_state: resistance - load*t", "Add times"),
        (HEAD + "limit_state: [resistance - load]", "one formula as text"),
        (HEAD, "a formula is required"),
        (HEAD + "limit_states: {a: load, b: resistance}", "fails_when"),
        (PLAIN + "limit_states: {a: load}", "not both"),
        (HEAD + "  t: 12\nlimit_state: t - load\ntimes: [1]", "line 5, variables.t"),
        (HEAD + "  wave load: 1\nlimit_state: load", "cannot use this name"),
        (correlated(("load, lod", 0.1)), "correlations[1].between: unknown variable 'lod'"),
        (correlated(("load, load", 0.1)), "two different"),
        (correlated(("load, resistance", 0.1), ("resistance, load", 0.1)), "twice"),
        (correlated(("load, resistance", 1.5)), "at most 1"),
        (
            correlated(("load, resistance", 0.99)).replace(
                "normal, mean: 4, sd: 1", "exponential, mean: 4"
            ),
            "from -0.903 to 0.903",
        ),
        (PLAIN + "times: []", "from 1 to 1,000"),
        (PLAIN + "times: {from: 0, to: 1e30, step: 1e-300}", "from 1 to 1,000"),
        (PLAIN + "times: {from: 5, to: 1}", "times.to: 1 is before"),
        (PLAIN + "times: {from: 0, to: 5, step: 2}", "do not end at 5"),
        (PLAIN + "times: {from: 0, too: 5}", "Did you mean 'to'"),
        (HEAD + "".join(f"  v{n}: 1\n" for n in range(99)) + "limit_state: load", "limit of 100"),
    ],
    ids=lambda value: value[-25:],
)
def test_bad_input(solve, text, said):
    result = solve(text)
    assert (result.exit_code, result.stdout) == (2, "") and said in result.stderr


@pytest.mark.parametrize(
    "options", [["--intersection", "hohenbichler"], ["--cov", "nan"], ["--seed", "-1"]]
)
def test_bad_options(solve, options):
    result = solve(PLAIN, *options)
    assert result.exit_code == 2 and options[0] in result.stderr


def test_doubtful_input_is_warned_of(solve):
    said = solve(HEAD + "limit_state: log(resistance)\ntimes: [1]", "--method", "form").stderr
    assert "variables.load: no limit state uses" in said
    assert "natural logarithm" in said and "every answer is the same" in said


def test_t_is_an_ordinary_name_without_times(solve):
    result = solve(HEAD + "  t: 6\nlimit_state: t - load", "--method", "form", "--json")
    assert json.loads(result.stdout)["results"][0]["reliability_index"] == pytest.approx(2)
