import io
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.image import imread

from hullwise.errors import InputError
from hullwise.reports import figures


def drawn(title="Deck"):
    with figures.chart() as figure:
        axes = figure.subplots()
        axes.semilogy([0, 1], [1e-5, 1e-2], **figures.series(1))
        figures.label_powers_of_ten(axes.yaxis)
        axes.set_title(figures.plain(title))
    return figure


def texts(svg):
    return [node.text for node in ElementTree.fromstring(svg).findall(".//{*}text")]


@pytest.mark.parametrize(
    "name", ["$a_b$", "<b>x</b>", "=1+1", r"$\oops{$", "船体 & co", 'id="a_1"']
)
def test_users_text_shows_as_typed(name):
    assert name in texts(figures.to_svg(drawn(name)))


def test_control_characters_do_not_break_the_svg():
    assert "a b" in texts(figures.to_svg(drawn("a\x00b")))


def test_powers_of_ten_need_no_mathtext():
    assert {"10⁻⁵", "10⁻²"} <= set(texts(figures.to_svg(drawn())))


def test_output_is_the_same_whatever_the_users_settings_which_are_left_alone():
    figure = drawn()
    first = figures.to_svg(figure)
    assert figures.to_svg(figure) == first
    with mpl.rc_context({"font.size": 30, "axes.facecolor": "black"}):
        assert figures.to_svg(drawn()) == first
        assert mpl.rcParams["font.size"] == 30
    assert figures.to_png(drawn()) == figures.to_png(drawn())


def test_charts_on_one_page_share_no_id():
    first, second = (
        {node.get("id") for node in ElementTree.fromstring(figures.to_svg(drawn(), name=n)).iter()}
        for n in ("a", "b")
    )
    assert first & second == {None}


def test_severity_darkens_steadily_in_greyscale():
    grey = figures.SEVERITY(np.linspace(0, 1, 20))[:, :3] @ [0.299, 0.587, 0.114]
    assert (np.diff(grey) < -0.02).all()


def test_the_ending_picks_the_format(tmp_path):
    figures.save_figure(drawn(), tmp_path / "a.PNG")
    assert imread(io.BytesIO((tmp_path / "a.PNG").read_bytes())).shape[:2] == (540, 1050)
    with pytest.raises(InputError, match="SVG or PNG"):
        figures.save_figure(drawn(), tmp_path / "a.gif")
