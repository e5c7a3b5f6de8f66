import re
from pathlib import Path

import pytest

MANUAL = Path(__file__).parents[2] / "docs" / "validation.md"


def figures(text):
    return [float(each) for each in re.findall(r"\d+(?:\.\d+)?(?:e[-+]\d+)?", text)]


@pytest.fixture
def manual():
    """Checks that docs/validation.md holds each of these rows, with our figures within 1 %."""
    lines = MANUAL.read_text(encoding="utf-8").splitlines()
    cells = [line.strip("| ").split(" | ") for line in lines if line.startswith("| ")]
    shown = {row[0]: row[1:] for row in cells}

    def check(rows):
        for quantity, paper, ours, _ in rows:
            assert shown[quantity][0] == paper
            assert figures(shown[quantity][1]) == pytest.approx(figures(ours), rel=0.01), quantity

    return check
