"""The examples in docs/models.md and docs/inspection.md work as they are written."""

from ruamel.yaml import YAML

import hullwise
from hullwise.inspection.methods import Method
from tests import pages
from tests.deterioration.specimens import SPECIMENS, model_of
from tests.pages import ROOT


def blocks(page, language):
    found = [each.text for each in pages.blocks(ROOT / "docs" / page) if each.language == language]
    return [YAML(typ="safe").load(each) for each in found] if language == "yaml" else found


def test_each_model_has_an_example_that_raises_no_doubt():
    models = [model_of(each["deterioration"]) for each in blocks("models.md", "yaml")]
    shown = {model.model for model in models} | {"hull_girder"}  # whose example is a file
    assert shown == {each["model"] for each in SPECIMENS.values()}
    assert not [doubt for model in models for doubt in model.doubts()]


def test_the_examples_of_inspection(monkeypatch, capsys):
    case, methods = blocks("inspection.md", "yaml")
    assert not hullwise.evaluate(hullwise.Case(**case)).warnings
    assert Method(**methods["methods"]["close-up survey"]).pod_by_damage
    monkeypatch.chdir(ROOT)
    exec(*blocks("inspection.md", "python"), {})
    rows = [list(map(float, line.split())) for line in capsys.readouterr().out.splitlines()]
    assert [row[0] for row in rows] == [15, 20]
    assert all(0 < sum(row[1:]) < 1 for row in rows)
