"""The charts, and results in a notebook."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest

import hullwise
from hullwise.files.section import read_section
from hullwise.hull.assessment import assess
from hullwise.lifecycle.results import Baseline
from hullwise.reports.figures import label
from tests.hull.sections import EXAMPLES
from tests.reports.cases import METHOD, NAMES, PLATES, result_of

index = np.vectorize(lambda pf: -NormalDist().inv_cdf(pf))


def lines_of(chart):
    return {line.get_label(): line.get_xydata() for line in chart.draw().axes[0].lines}


def test_the_sawtooth_is_on_the_basis_of_the_target():
    sets = {"a": PLATES | {"target": {"annual_pf": 0.01, "basis": "no_repair"}}}
    lines = lines_of(result_of([(7, "a", METHOD)], member_sets=sets).charts()["reliability: a"])
    years = np.array([5, 6, 7])
    # With 4 / t sound at t, a sound plate fails in year t with chance 1 / t.
    assert next(iter(lines)) == "With the plan, if nothing needs repair"
    for name, pf in (
        ("No inspection", 1 / years),
        ("With the plan, if nothing needs repair", 1 / years),
        ("With the plan, over all findings", 4 / (years - 1) - 4 / years),
    ):
        assert lines[name][4:7] == pytest.approx(np.c_[years, index(pf)], abs=0.01)
    assert lines["With the plan, over all findings"][7, 1] > 7
    assert lines["Target: 1.00e-02, index 2.33"][:, 1] == pytest.approx(2.326, abs=1e-3)
    assert lines["Inspection"][:, 0].tolist() == [7]


def test_the_system_curve():
    system = {"works_while": {"any_of": ["a"]}, "failure": {"cost": 1}}
    result = result_of([], member_sets={"a": PLATES | {"count": 2}}, system=system)
    curve = lines_of(result.charts()["system cumulative"])["With the plan"]
    assert curve[-1] == pytest.approx([8, float(index(0.5**2))], abs=0.01)


def test_the_findings_stand_on_the_band_of_the_worst_member():
    findings = [
        {"member_set": "a", "member": member, "time": 2, "method": "gauging", "result": "measured"}
        | {"size": size}
        for member, size in (("P1", 0.3), ("P2", 1.2))
    ]
    result = result_of([], age=2, findings=findings, member_sets={"a": PLATES | {"count": 2}})
    chart = result.charts()["damage: a"]
    lines = lines_of(chart)
    assert (lines["Measured"].tolist(), lines["Other members"].tolist()) == ([[2, 1.2]], [[2, 0.3]])
    assert np.interp(5, *lines["Median"].T) == pytest.approx(3.0, abs=0.1)
    assert "Worst member: P2" in chart._repr_svg_()


def test_the_timeline_puts_marks_at_dates():
    axes = result_of(built="2020-07-02", age=0).charts()["schedule"].draw().axes[0]
    assert axes.lines[0].get_xydata().tolist() == [[3, 0], [3, 1], [6, 1]]
    assert [each.get_text() for each in axes.get_yticklabels()] == NAMES
    ticks = dict(
        zip((t.get_text() for t in axes.get_xticklabels()), axes.get_xticks(), strict=True)
    )
    assert ticks["2024"] == pytest.approx(3.5, abs=0.01)


def test_more_choices_than_shapes_are_still_told_apart():
    methods = {f"m{k}": {"cost": 1, "sizing_sd": 0.1} for k in range(9)}
    rows = [(k // 3 + 1, NAMES[k % 3], f"m{k}") for k in range(9)]
    axes = result_of(rows, methods=methods).charts()["schedule"].draw().axes[0]
    assert len({line.get_marker().vertices.tobytes() for line in axes.lines}) == 9


def test_a_long_label_keeps_its_end():
    name = "Side longitudinal ends in the ballast tanks between the web frames, tank 12"
    assert label(name, 30, 1).endswith("tank 12") and label(name, 30, 2).endswith("tank 12")
    assert len(label(name.upper(), 30, 1)) < len(label(name, 30, 1)) <= 30


def test_results_show_as_tables_in_a_notebook(tmp_path):
    result = result_of()
    shown = result._repr_html_()
    assert "<table>" in shown and "&lt;b&gt;x&lt;/b&gt;" in shown
    assert shown.startswith('<div class="tex2jax_ignore mathjax_ignore">') and "$a_b$" in shown
    assert not any(tag in shown for tag in ("<b>", "<script", "<style", "<svg"))
    result.charts()["cost"].save(tmp_path / "cost.png")
    assert (tmp_path / "cost.png").read_bytes().startswith(b"\x89PNG")
    section = assess(read_section(EXAMPLES / "box-girder.yaml").section)
    assert "Ultimate sagging moment [kN·m]</td>" in section._repr_html_()
    assert list(section.charts()) == ["section", "moment-curvature"]


def test_the_studies_are_drawn_and_reported():
    case = result_of([], member_sets={"a": PLATES}).case
    study = hullwise.sensitivity(case, ["campaigns.cost"])
    # One campaign is best throughout, so halving and doubling its cost moves the total by these.
    bars = study.charts()["sensitivity"].draw().axes[0].patches
    assert sorted(bar.get_width() for bar in bars) == pytest.approx([-500, 1000], abs=5)
    assert "campaigns.cost" in study._repr_html_()
    with pytest.raises(hullwise.InputError, match="another case"):
        hullwise.Report(result_of(), [study])


def test_a_saving_says_when_the_periodic_plan_is_unfit():
    result = replace(result_of(), baselines={"periodic": Baseline(1e4, True, 2, rules_kept=False)})
    assert "more than a campaign every 2 years, which breaks the rules" in result._repr_html_()
