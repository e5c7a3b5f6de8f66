import pytest

from tests.planning.small_units import welds, write_unit

POD = {"model": "exponential", "scale": 2}


def planned(run, tmp_path, *required):
    path = write_unit(
        tmp_path / "unit.yaml",
        methods={name: {"cost": 1, "pod": POD} for name in "abc"},
        member_sets={"welds": welds(required=list(required))},
    )
    return run("plan", path)


def window(method):
    return {"time": 3, "until": 4, "method": method}


@pytest.mark.parametrize(
    "required",
    [
        [{"time": 3, "method": "a"}, {"time": 3, "method": "b"}],
        [{"time": 3, "method": "a"}, {"time": 2.5, "until": 3.5, "method": "b"}],
        [{"time": 3, "method": "a"}, {"time": 4, "method": "c"}, window("b")],
    ],
)
def test_more_methods_than_campaigns_are_bad_input(run, tmp_path, required):
    done = planned(run, tmp_path, *required)
    assert done.exit_code == 2
    assert "unit.yaml, line" in done.stderr and "welds.required" in done.stderr
    assert "clashes with the a inspection at year 3" in done.stderr


def test_required_inspections_that_fit_together_are_planned(run, tmp_path):
    fixed = {"time": 3, "method": "a"}
    assert planned(run, tmp_path, fixed, fixed, {"time": 3}, window("b")).exit_code == 0
