"""Lists that would keep a run busy for hours are refused as the case is read."""

from pathlib import Path

import pytest

from hullwise.errors import InputError
from hullwise.files.case import case_from
from hullwise.files.yaml_file import read_yaml

EXAMPLES = Path(__file__).parents[2] / "examples"
CRACK = {
    "model": "crack_lives",
    "initiation_life": 20,
    "propagation_life": 10,
    "initial_size": 0.5,
    "critical_size": 20,
}
DEFECT = {"size": 1, "probability": 0.01}
DESIGN = {"cost": 1, "deterioration": {"critical_size": 6}}


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"count": 10**9}, "count: 1000000000 is out of range.*at most 1000000"),
        ({"designs": {f"d{n}": DESIGN for n in range(51)}}, "designs: there are 51, over"),
        ({"threshold_options": [n / 100 for n in range(1, 99)]}, "over the limit of 60"),
        (
            {"designs": {}, "deterioration": CRACK | {"initial_defects": [DEFECT] * 21}},
            "initial_defects: there are 21, over",
        ),
        ({f"key{n}": 1 for n in range(150)}, "key100: unknown key, as are 49 more"),
    ],
)
def test_a_set_past_a_limit(keys, said):
    data = read_yaml(EXAMPLES / "ballast-tank.yaml").data
    data["member_sets"]["deck plates"].update(keys)
    with pytest.raises(InputError, match=said):
        case_from(data)
