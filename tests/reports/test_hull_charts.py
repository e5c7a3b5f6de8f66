import numpy as np
import pytest

from hullwise.hull.girder import Girder
from hullwise.hull.ultimate import moment_curvature
from hullwise.reports.figures import SEVERITY, to_svg
from hullwise.reports.hull_charts import collapse_chart, moment_curvature_chart, section_chart
from tests.hull.sections import changed, example


def test_each_member_is_drawn_in_the_colour_of_its_wastage():
    section = changed(example("box-girder"), name="$a_b$ <i>")
    figure = section_chart(section, [1, 0, 0, 0, 0])
    (lines,) = figure.axes[0].collections
    assert len(lines.get_segments()) == 4 + 12
    for points, colour in zip(lines.get_segments(), lines.get_colors(), strict=True):
        assert colour == pytest.approx(SEVERITY(float(points[:, 1].min() > 0.6)))
    assert "$a_b$ &lt;i&gt;" in to_svg(figure)


def test_the_peak_is_named_with_its_unit():
    curves = moment_curvature(Girder.of(example("box-girder")))
    assert "Sagging: ultimate 527.4 kN·m" in to_svg(moment_curvature_chart(curves))


@pytest.mark.parametrize("values", [[1e-7, 3e-4], [1.0, 1.0], [6e-16, 6e-16]])
def test_the_probability_axis_holds_the_curve_and_the_target(values):
    figure = collapse_chart(np.array([0, 25]), np.array(values), target=1e-3)
    low, high = figure.axes[0].get_ylim()
    assert low <= min(*values, 1e-3) <= max(*values, 1e-3) < high
    assert "mathdefault" not in to_svg(figure)
