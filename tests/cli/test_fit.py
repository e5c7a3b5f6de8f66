import json
import os
from pathlib import Path
from textwrap import indent

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pydantic import TypeAdapter
from ruamel.yaml import YAML

from hullwise.inspection.detection import AnyPod

EXAMPLES = Path(__file__).parents[2] / "examples/fit"
COMMANDS = [
    "pod hit-miss.csv",
    "pod hit-miss.csv --model logistic",
    "pod hit-miss.csv --lower-bound",
    "pod signals.csv --threshold 20",
    "pod signals.csv --threshold 20 --model normal --signal-scale linear",
    "corrosion gaugings.csv",
    "corrosion gaugings.csv --fit-exponent --dist weibull",
    "paris crack-growth.csv --stress-range 80",
]


@pytest.fixture
def fit(run):
    def fit(command, *more):
        verb, file, *words = command.split()
        return run("fit", verb, EXAMPLES / file, *words, *more)

    return fit


@pytest.mark.parametrize("command", COMMANDS)
def test_the_yaml_and_the_json_hold_the_same_model(fit, command):
    ((key, model),) = YAML(typ="safe").load(fit(command).stdout).items()
    data = json.loads(fit(command, "--json").stdout)
    assert (data["format"], data[key]) == (1, model)


def test_the_printed_curve_is_the_one_that_a_case_gets(fit):
    for command in COMMANDS[:5]:
        data = json.loads(fit(command, "--json").stdout)
        curve = TypeAdapter(AnyPod).validate_python(data["pod"])
        a90 = data["a90_95" if "--lower-bound" in command else "a90"]
        assert curve.chances(np.array([a90]))[0] == pytest.approx(0.9, abs=1e-4)


def test_sizes_are_also_shown_in_the_unit_of_the_file(run, shared):
    path = shared / "data/marine/pod_mh1823_example3_hitmiss.csv"
    result = run("fit", "pod", path, "--columns", "size=length_in", "--model", "logistic")
    assert "a90/95  5.013 mm (0.1974 in)" in result.stdout


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("pod hit-miss.csv --noise-floor 1", "need --threshold"),
        ("pod signals.csv --threshold nan", "not a number"),
        ("pod signals.csv --threshold 20 --model logistic", "signals.csv: signals give"),
        ("pod signals.csv --threshold 20 --noise-floor 9 --saturation 2", "Swap"),
        ("corrosion gaugings.csv --exponent 1 --fit-exponent", "Give one"),
        ("corrosion absent.csv", "cannot be read"),
        ("paris gaugings.csv --stress-range 80", "no column"),
    ],
)
def test_bad_input_is_exit_2(fit, command, message):
    result = fit(command)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


numbers = st.one_of(st.integers(0, 30), st.floats(0, 100), st.sampled_from([1e-6, 1e6, 1e29]))


@settings(
    max_examples=int(os.environ.get("FUZZ_EXAMPLES", 8)),
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
@given(
    st.lists(
        st.tuples(st.integers(0, 6), st.integers(1, 60), st.floats(0.01, 9)),
        min_size=8,
        max_size=30,
        unique_by=lambda row: row[1],
    ),
    numbers,
    st.sampled_from([1e-4, 1, 1e3]),
)
def test_any_numbers_give_a_model_or_a_message(run, tmp_path, rows, odd, scale):
    path = tmp_path / "t.csv"
    rows = [(a, b, (c + b / 10) * scale, int(c + b / 10 > 6)) for a, b, c in rows] + [
        (0, 61, odd, 1)
    ]
    for header, words in [
        ("x,size,y,hit", "pod"),
        ("x,y,size,hit", "pod --model normal --lower-bound"),
        ("x,size,signal,y", "pod --threshold 5 --noise-floor 2"),
        ("member,age,wastage,y", "corrosion"),
        ("x,age,wastage,y", "corrosion --fit-exponent --dist weibull"),
        ("specimen,cycles,size,y", "paris --stress-range 80"),
    ]:
        path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
        result = run("fit", *words.split(), path, "--json")
        assert result.exit_code == 0 or (result.exit_code == 2 and "t.csv" in result.stderr)


CASE = """format: 1
name: Pasted
service_life: 25
methods:
  survey:
    cost: 100
{pod}
member_sets:
  details:
    repair: {{model: replace, cost: 1000}}
    failure: {{cost: 100000}}
{deterioration}
"""
STILL_NEEDED = {
    "corrosion": "  critical_size: 4\n",
    "paris": "  initial_size: 0.5\n  critical_size: 20\n"
    "  stress_range: 25\n  cycles_per_year: 1e6\n",
}


@pytest.mark.parametrize("command", COMMANDS)
def test_the_yaml_pastes_into_a_case(fit, run, tmp_path, command):
    verb = command.split()[0]
    pod = "pod: {model: constant, probability: 0.9}"
    if verb == "pod":
        pod, command, verb = fit(command).stdout, COMMANDS[-1], "paris"
    deterioration = fit(command).stdout + STILL_NEEDED[verb]
    text = CASE.format(pod=indent(pod, "    "), deterioration=indent(deterioration, "    "))
    (tmp_path / "case.yaml").write_text(text)
    result = run("check", tmp_path / "case.yaml")
    assert result.exit_code == 0, result.stderr
