"""Bad systems, as a user meets them."""

import pytest

CASE = """\
service_life: 10
methods: {eye: {cost: 1, pod: {model: constant, probability: 0.5}}}
member_sets:
  legs: &set
    count: 4
    deterioration: {model: markov, states: [0, 1], transitions: [[0.99, 0.01], [0, 1]]}
    repair: {model: replace, cost: 1}
    failure: {cost: 1}
  braces: *set
system:
  failure: {cost: 100}
  works_while: %s
"""


@pytest.fixture
def evaluated(run, tmp_path):
    def evaluate(node):
        (tmp_path / "case.yaml").write_text(CASE % node)
        return run("evaluate", tmp_path / "case.yaml")

    return evaluate


@pytest.mark.parametrize(
    ("node", "message"),
    [
        ("{at_least: 9, of: [legs, braces]}", "there are only 8"),
        ("{all_of: [legs, {any_of: [legs, braces]}]}", "named twice"),
        ("{all_of: [legs, brace]}", "braces"),
        ("{of: [legs]}", "how many must work"),
        ("{all_of: []}", "empty"),
        ("{any_of: [{copies: 3, all_of: [legs]}]}", "shared equally"),
        ("{strength: 2, of: [legs]}", "no `load`"),
        ("{strength: -2, of: [legs]}", "above 0"),
    ],
)
def test_a_bad_system_is_located(evaluated, node, message):
    result = evaluated(node)
    assert result.exit_code == 2
    assert "case.yaml, line 12" in result.stderr
    assert message in result.stderr


def test_a_set_left_out_is_warned_of(evaluated):
    result = evaluated("{at_least: 3, of: [legs]}")
    assert result.exit_code == 0
    assert "leaves out 'braces'" in result.stderr
    assert "Failure probability of the system" in result.stdout
