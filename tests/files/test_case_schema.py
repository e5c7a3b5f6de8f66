import json
from pathlib import Path

import jsonschema
import pytest
from ruamel.yaml import YAML

import hullwise
from hullwise.files.case import case_from
from hullwise.files.case_schema import case_schema
from hullwise.files.section import read_section
from hullwise.files.templates import replaced

ROOT = Path(__file__).parents[2]


def read(text):
    """As an editor does, to which a date is text."""
    return json.loads(json.dumps(YAML(typ="safe").load(text), default=str))


FILES = [*ROOT.glob("examples/**/*.yaml"), *ROOT.glob("src/hullwise/starters/*/case.yaml")]
CASES = sorted(path for path in FILES if "member_sets" in read(path))
EVERY_FORM = read(
    """
service_life: 20
time_step: 1/2
built: 2020-01-01
as_of: 2025-01-01
campaigns: {required: [10, 2035-01-01], allowed: [6, {time: 7, until: 9}]}
methods:
  007: {cost: 1, pod: c210_surface_good}
  eye: {cost: 1, pod: {preset: c210_surface_good, slope: 1.1}}
  gauging: {cost: 1, sizing_sd: 0.2}
templates:
  plate:
    deterioration:
      {model: plating, as_built_thickness: 16, rate: {dist: weibull, mean: 0.1, cov: 0.5}}
    methods: [gauging]
    repair: {model: replace, cost: 1}
    failure: {cost: 9}
member_sets:
  - deck:
      template: plate
      deterioration: {renewal_thickness: 13, rate: {cov: 0.2}}
      repair: {cost: 2}
  - toe:
      methods: [eye]
      deterioration: {model: markov, states: [0, {size: 1}], transitions: [[0.9, 0.1], [0, 1]]}
      repair: {model: replace, cost: 1}
      failure: {cost: 9}
findings:
  - {member_set: deck, time: 4, method: gauging, result: measured, thickness: 15.5}
system:
  works_while: {any_of: [deck, {all_of: [toe]}]}
  failure: {consequences: {lives: 5, oil: {cost: 5, probability: 0.5}}}
"""
)


@pytest.fixture(scope="module")
def accepts():
    jsonschema.Draft7Validator.check_schema(case_schema())
    return jsonschema.Draft7Validator(case_schema()).is_valid


def key_paths(data, at=()):
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        if isinstance(key, str):
            yield (*at, key), data
        if isinstance(value, dict | list):
            yield from key_paths(value, (*at, key))


@pytest.mark.parametrize("path", CASES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_every_example_and_starter_is_accepted(accepts, path):
    assert accepts(read(path))


def test_the_shared_cases_are_accepted(accepts, shared):
    cases = [each for each in map(read, shared.glob("cases/*.yaml")) if "member_sets" in each]
    assert cases and all(map(accepts, cases))


def test_short_forms_are_accepted_as_by_the_reader(accepts):
    case_from(EVERY_FORM)
    assert accepts(EVERY_FORM)


def test_paths_and_a_section_in_place_are_accepted(accepts):
    table = {"file": "a.xlsx", "sheet": "Deck", "columns": {"size": "Loss"}}
    for given in ("a.csv", table, ["a.csv", table]):
        assert accepts(EVERY_FORM | {"member_sets": given, "findings": given})
    section = read_section(ROOT / "examples/hull/tanker.yaml").section
    model = {"model": "hull_girder", "section": section.model_dump(mode="json")}
    assert accepts(replaced(EVERY_FORM, ("templates", "plate", "deterioration"), model))


def test_a_misspelt_key_is_rejected_wherever_it_stands(accepts):
    names = {"7", "eye", "gauging", "plate", "deck", "toe", "lives", "oil"}
    keys = [(path, parent) for path, parent in key_paths(EVERY_FORM) if path[-1] not in names]
    assert len(keys) > 50
    for (*at, key), parent in keys:
        misspelt = {f"{each}x" if each == key else each: value for each, value in parent.items()}
        assert not accepts(replaced(EVERY_FORM, tuple(at), misspelt)), (*at, key)
    assert not accepts(EVERY_FORM | {"member_sets": {"file": "a.xlsx", "shet": "Deck"}})
    assert not accepts(EVERY_FORM | {"findings": [{"file": "a.xlsx", "shet": "Deck"}]})


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("service_life",), 0),
        (("format",), 2),
        (("methods", "eye"), {"sizing_sd": 1}),
        (("methods", "eye", "pod"), "c210_surface"),
        (("methods", "eye", "effectiveness"), 1.5),
        (("templates", "plate", "deterioration", "model"), "plate"),
        (("templates", "plate", "failure", "cost"), "dear"),
        (("findings", 0, "result"), "pass"),
    ],
)
def test_a_value_that_the_reader_refuses_is_rejected(accepts, path, value):
    case = replaced(EVERY_FORM, path, value)
    with pytest.raises(hullwise.InputError):
        case_from(case)
    assert not accepts(case)


def test_every_key_has_its_meaning():
    schema = case_schema()
    for group in (schema, *schema["definitions"].values()):
        assert group["description"], group["title"]
        for key, each in group["properties"].items():
            assert each.get("x-meaning", "").endswith("."), (group["title"], key)


@pytest.mark.parametrize(
    ("options", "file"), [((), "docs/case.schema.json"), (("--reference",), "docs/reference.md")]
)
def test_the_published_copy_is_fresh(run, options, file):
    fresh = run("schema", *options).stdout == (ROOT / file).read_text("utf-8")
    assert fresh, f"Run: hullwise schema {' '.join((*options, '--out', file))}"


def test_the_reference_gives_type_default_unit_and_meaning(run):
    page = run("schema", "--reference").stdout
    assert "| `service_life` | number > 0 and ≤ 500 | **required** | years | From entry" in page
    assert "| `threshold` | number ≥ 0 | `0` | mm | Nothing smaller is found. |" in page
    assert "| `{dist: lognormal, mean: 7.5, cov: 0.4}` | years | Until wastage starts. |" in page


def test_a_case_is_not_overwritten(run, tmp_path):
    (case := tmp_path / "case.yaml").write_text("mine")
    assert run("schema", "--out", case).exit_code == 2
    assert case.read_text() == "mine"
