import pickle

import pytest

from hullwise import InputError, evaluate, load
from hullwise.files.case import case_from, read_case
from hullwise.files.tables import write_table
from hullwise.lifecycle.review import warnings_of

CASE = """\
service_life: 20
methods:
  visual: {cost: 10, pod: {model: exponential, scale: 5}}
  eddy current: {cost: 90, pod: c210_surface_normal}
  gauging: {cost: 5}
templates:
  weld:
    methods: [visual]
    deterioration: {model: sn_fatigue, sn_class: F, environment: air, thickness: 12}
    repair: {model: replace, cost: 100}
    failure: {cost: 9000}
  plate:
    methods: [gauging]
    deterioration:
      model: power_corrosion
      rate: {dist: lognormal, mean: 0.3, cov: 0.5}
      coating_life: 4
      critical_size: {dist: uniform, min: 4, max: 6}
    repair: {model: replace, cost: 50, above: 2}
    failure: {cost: 7000}
"""


@pytest.fixture
def registered(tmp_path):
    def build(header, *rows, case=CASE):
        write_table(tmp_path / "ship.xlsx", ["Name", "Template", *header], rows, sheet="Spots")
        (tmp_path / "case.yaml").write_text(case + "member_sets: ship.xlsx\n")
        return load(tmp_path / "case.yaml")

    return build


@pytest.fixture
def inline(tmp_path):
    def build(sets, case=CASE):
        (tmp_path / "case.yaml").write_text(f"{case}member_sets:\n{sets}\n")
        return load(tmp_path / "case.yaml")

    return build


def errors(build, *arguments, **keys):
    with pytest.raises(InputError) as caught:
        build(*arguments, **keys)
    return caught.value.problems


def test_plain_headers_equal_dotted_paths_and_yaml(registered, inline):
    row = ["toe", "Weld", 3, "f3", 45, 250, 0.001, "Visual; Eddy current", 120]
    plain = ["Qty", "S-N class", "Fatigue life (years)", "Repair cost (USD)", "Target", "Methods"]
    dotted = ["count", "deterioration.sn_class", "deterioration.fatigue_life", "repair.cost"]
    expected = inline("""\
  toe:
    count: 3
    methods: [visual, eddy current]
    access: {eddy current: {cost: 120}}
    deterioration:
      {model: sn_fatigue, sn_class: F3, environment: air, thickness: 12, fatigue_life: 45}
    repair: {model: replace, cost: 250}
    failure: {cost: 9000}
    target: {annual_pf: 0.001}""")
    for header in (
        [*plain, "Eddy current cost"],
        [*dotted, "target.annual_pf", "methods", "access.eddy current.cost"],
    ):
        case = registered(header, row)
        assert (case.member_sets, case.origin.warnings) == (expected.member_sets, ())


def test_units_in_headers_are_converted(registered):
    case = registered(["Fatigue life (months)", "Thickness (in)"], ["toe", "weld", 600, 0.5])
    model = case.member_sets["toe"].deterioration
    assert (model.fatigue_life, model.thickness) == (50, 12.7)


def test_a_number_moves_the_mean_and_keeps_the_scatter(registered, inline):
    rows = [["a", "plate", 0.2, None, 6], ["b", "plate", None, 0.05, None], ["c", "plate", 0.1, 0]]
    sets = registered(["Corrosion rate", "Rate sd", "Coating life"], *rows).member_sets
    a, b, c = (sets[name].deterioration for name in "abc")
    assert (a.rate.dist, a.rate.mean, a.rate.cov) == ("lognormal", 0.2, 0.5)
    assert (b.rate.mean, b.rate.sd, b.rate.cov) == (0.3, 0.05, None)
    assert c.rate.is_constant and a.coating_life.is_constant and a.coating_life.mean == 6
    same = inline("  a: {template: plate, deterioration: {rate: 0.2, coating_life: 6}}")
    assert same.member_sets["a"] == sets["a"]


def test_a_number_that_removes_a_default_scatter_is_pointed_out(registered):
    case = registered(["Fatigue life", "Stress uncertainty"], ["toe", "weld", 50, 1.1])
    (warning,) = case.origin.warnings
    assert warning.cell == "D2" and "no scatter" in warning.message


def test_a_spread_without_a_distribution_names_the_column_to_add(registered):
    header = ["Fatigue life", "Stress uncertainty", "Stress uncertainty cov"]
    row, column = ["toe", "weld", 50, 1.1, 0.2], "deterioration.stress_uncertainty.dist"
    with pytest.raises(InputError, match=f"D2.*Add a column '{column}'"):
        registered(header, row)
    case = registered([*header, column], [*row, "lognormal"])
    assert case.member_sets["toe"].deterioration.stress_uncertainty.cov == 0.2


def test_a_listed_design_fatigue_factor_does_not_multiply_the_life(registered):
    case = registered(["Fatigue life", "Design fatigue factor"], ["toe", "weld", 50, 3])
    assert case.member_sets["toe"].deterioration.design_fatigue_factor is None
    assert "'Design fatigue factor'" in case.origin.warnings[0].message


def test_unused_columns_are_named_but_for_notes(registered):
    case = registered(["Frame", "Drawing", "Notes"], ["a", "plate", 62, "S-12", "rusty"])
    (warning,) = case.origin.warnings
    assert "'Frame', 'Drawing'." in warning.message


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("Coating lfe (years)", "deterioration.coating_life"),
        ("Repair cost estimate", "repair.cost"),
        ("deterioration.speed_of_rusting", "unknown"),
        ("Cost", "'repair.cost' or 'failure.cost'"),
        ("Coating life (mm)", "cannot be converted"),
    ],
)
def test_a_doubtful_header_is_an_error(registered, header, words):
    (problem,) = errors(registered, [header], ["a", "plate", 5], ["b", "plate", 6])
    assert (problem.sheet, problem.cell) == ("Spots", "C1") and words in problem.message


def test_all_errors_come_at_once_at_their_cells(registered):
    found = errors(
        registered,
        ["Fatigue life", "S-N class", "Repair cost", "Rate", "Critical size", "Methods"],
        ["good", "weld", 50],
        ["b", "wled", 50],
        ["c", "weld", 50, "Z9"],
        ["d", "weld", 50, None, -1],
        ["e", "plate", None, None, None, -0.3],
        ["f", "plate", 50],
        ["g", "plate", None, None, None, None, 5],
        ["h", "weld", None],
        ["i", "weld", "long"],
        ["j", "weld", 50, None, None, None, None, "visaul"],
        ["good", "weld", 60],
    )
    cells = {"B3", "D4", "E5", "F6", "C7", "G8", "C9", "C10", "H11", "A12"}
    assert sorted(each.cell for each in found) == sorted(cells)
    assert {each.sheet for each in found} == {"Spots"}


def test_one_cause_in_many_rows_is_one_message(registered):
    (problem,) = errors(registered, ["Count"], *[[f"p{n}", "plate", 0] for n in range(30)])
    assert (problem.cell, problem.more) == ("C2", 29)


def test_a_fault_of_the_template_is_reported_once_at_its_line(registered):
    case = CASE.replace("cov: 0.5", "cov: -0.5")
    (problem,) = errors(registered, ["Rate"], ["a", "plate", 0.1], ["b", "plate", 0.2], case=case)
    assert (problem.line, problem.key) == (16, "templates.plate.deterioration.rate.cov")


def test_a_clash_between_a_cell_and_its_template_names_the_row(registered):
    case = CASE.replace("thickness: 12}", "thickness: 12, critical_size: 10}")
    rows = ["a", "weld", 50, 14], ["b", "weld", 50, 8]
    (problem,) = errors(registered, ["Fatigue life", "Thickness"], *rows, case=case)
    assert problem.cell == "A3" and "template 'weld', line 9" in problem.message


def test_a_warning_of_the_engine_points_at_the_cell(registered):
    case = registered(["Repair above"], ["a", "plate", 3], ["b", "plate", 30])
    for each in (case, pickle.loads(pickle.dumps(case))):
        (warning,) = evaluate(each).warnings
        assert (warning.sheet, warning.cell) == ("Spots", "C3")


def test_two_columns_for_one_value_are_refused(registered):
    (problem,) = errors(registered, ["Rate", "Rate mean"], ["a", "plate", 0.1, 0.2])
    assert problem.cell == "D2"


def test_another_model_replaces_and_another_repair_merges(inline):
    members = inline("""\
  a:
    template: weld
    deterioration: {model: power_corrosion, rate: 0.2, coating_life: 1, critical_size: 3}
    repair: {model: perfect}""").member_sets["a"]
    assert (members.deterioration.model, members.repair.cost) == ("power_corrosion", 100)


def test_templates_build_on_each_other_and_unused_ones_are_checked(inline):
    case = CASE + "  dear plate: {template: plate, repair: {cost: 500}}\n"
    repair = inline("  a: {template: dear plate}", case).member_sets["a"].repair
    assert (repair.cost, repair.above) == (500, 2)
    (problem,) = errors(inline, "  a: {template: plate}", CASE.replace("sn_class", "sn_clas"))
    assert problem.line == 9 and "'sn_class'" in problem.message


def test_registers_and_inline_sets_together(tmp_path, inline):
    (tmp_path / "plates.csv").write_text("Set;Template;Rate\n007;plate;0,25\n")
    case = inline("  - {file: plates.csv, decimal: comma}\n  - extra: {template: plate}")
    assert {name: s.deterioration.rate.mean for name, s in case.member_sets.items()} == {
        "007": 0.25,
        "extra": 0.3,
    }


def test_a_missing_register_does_not_hide_other_errors(tmp_path):
    (tmp_path / "case.yaml").write_text(CASE + "member_sets: none.csv\ndiscount_rate: x\n")
    first, second = errors(load, tmp_path / "case.yaml")
    assert first.key == "discount_rate" and second.file.endswith("none.csv")


def test_a_case_is_varied_without_touching_other_sets(tmp_path, registered):
    registered([], ["a", "plate"], ["b", "plate"])
    source = read_case(tmp_path / "case.yaml")
    (tmp_path / "ship.xlsx").unlink()
    sets = source.validate({("member_sets", "a", "repair", "cost"): 75}).member_sets
    assert (sets["a"].repair.cost, sets["b"].repair.cost) == (75, 50)
    assert source.validate().member_sets["a"].repair.cost == 50
    (problem,) = errors(case_from, dict(source.data, service_life=-1))
    assert (problem.key, problem.line) == ("service_life", None)


def test_an_unknown_value_is_not_silently_the_templates(registered):
    case = registered(["Rate"], ["a", "plate", "unknown"], ["b", "plate", "-"])
    (warning,) = case.origin.warnings
    assert (warning.cell, warning.more) == ("C2", 0)


def test_a_heading_among_the_rows_does_not_become_a_set_unnoticed(tmp_path):
    (tmp_path / "sets.csv").write_text("Name,Count\nAft body,\ntoes,3\n")
    one_template = CASE.partition("  plate:")[0].replace("ess: 12}", "ess: 12, fatigue_life: 50}")
    (tmp_path / "case.yaml").write_text(one_template + "member_sets: sets.csv\n")
    (warning,) = (each for each in warnings_of(load(tmp_path / "case.yaml")) if each.line == 2)
    assert "'Aft body' stands alone" in warning.message
