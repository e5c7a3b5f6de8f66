"""Changes to a case's text leave all the rest as it was."""

import codecs
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hullwise.errors import InputError
from hullwise.files.starter import write_starter
from hullwise.files.templates import replaced
from hullwise.files.yaml_file import parse_yaml
from hullwise.lifecycle.plan import Choice, Plan
from hullwise.web.case_file import CaseFile
from hullwise.web.draft import Draft
from hullwise.web.folder import ChangedOnDiskError, Folder
from hullwise.web.form import CaseForm
from hullwise.web.yaml_edit import rewritten, without
from tests.web.cases import BARGE, put

GONE = object()


def changed(text, path, value):
    data = parse_yaml(text.encode(), file="").data
    wanted = without(data, path) if value is GONE else replaced(data, path, value)
    return rewritten(text, wanted, file="case.yaml")


@pytest.mark.parametrize(
    ("before", "path", "value", "after"),
    [
        ("a:   1  # é 🚢\nb: 1e-4", "a", 2, "a:   2  # é 🚢\nb: 1e-4"),
        ("é🚢: 1\nb: 1", "b", "007", 'é🚢: 1\nb: "007"'),
        ("a:   # why\nb: 1\n", "a", 2, "a: 2   # why\nb: 1\n"),
        ("a:\n   b: 1 # c\n# d\ne: 1\n", "af", 2, "a:\n   b: 1 # c\n   f: 2\n# d\ne: 1\n"),
        ("a: {b: 1,   c: 2}\n", "ab", GONE, "a: {c: 2}\n"),
        ("a: {b: 1, c: 2}\n", "ac", GONE, "a: {b: 1}\n"),
        ("a: 1\nb: 2  # why\nc: 3\n", "b", GONE, "a: 1\n# why\nc: 3\n"),
        ("a: 1\r\nb: 2\r\n", "a", GONE, "b: 2\r\n"),
        ("a: 1\r\n", "b", "x, y", 'a: 1\r\nb: "x, y"\r\n'),
        ("a: |\n  text\nb: 1\n", "a", "x", "a: x\nb: 1\n"),
        ("a:\n- x # c\nb: 1\n", "a", ["x", "y"], "a:\n- x # c\n- y\nb: 1\n"),
        ("a:\n- x # c\n- y\n", "a", ["y"], "a: [y]  # c\n"),
        ("a:\n  f: x # c\n  s: y\n", "a", [{"f": "x", "s": "y"}, "z"], None),
        # What shares a value through an anchor keeps the value that it had.
        ("a: &n 1\nb: *n\n", "a", 2, "a: &n 2\nb: 1\n"),
        ("a: &n {x: 1}\nb: *n\n", "bx", 2, "a: &n {x: 1}\nb: {x: 2}\n"),
        ("a: &n {x: 1}\nb: {<<: *n}\n", "ax", 2, "a: &n {x: 2}\nb: {<<: *n, x: 1}\n"),
        ("a: &n {x: 1}\nb: {<<: *n}\n", "ay", 2, "a: &n {x: 1, y: 2}\nb: {x: 1}\n"),
    ],
)
def test_an_edit_touches_only_its_value(before, path, value, after):
    after = after or "a:\n  - f: x # c\n    s: y\n  - z\n"
    assert changed(before, tuple(path), value) == after


def test_an_edit_that_would_break_the_file_is_refused():
    with pytest.raises(InputError, match="Make the change in its text"):
        changed("a: &n 1\nb: *n\n", ("a",), GONE)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.text(min_size=1, max_size=12), st.text(max_size=12))
def test_any_text_reads_back_as_typed(key, value):
    text = changed("a: {b: 1}\n", ("a", key), value)
    assert parse_yaml(text.encode(), file="").data["a"][key] == value


@pytest.mark.parametrize(
    ("mark", "codec"),
    [(b"", "cp1252"), (codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF16_BE, "utf-16-be")],
)
def test_saving_keeps_the_encoding_and_the_line_ends(tmp_path, mark, codec):
    text = BARGE.replace("The comment", "Åsgard").replace("\n", "\r\n")
    (tmp_path / "barge.yaml").write_bytes(mark + text.encode(codec))
    draft = Draft(Folder(tmp_path), "barge.yaml")
    draft.adopt(draft.file.with_data({**draft.file.document.data, "time_step": 2}))
    draft.save()
    assert (tmp_path / "barge.yaml").read_bytes() == mark + f"{text}time_step: 2\r\n".encode(codec)


def filled(file, typed):
    """The case after posting the whole form, with `typed` by (group, label)."""
    form = CaseForm(file.source)
    values = {f.id: typed.get((g.title, f.label), f.value) for g in form.groups for f in g.fields}
    posted = {id: value if isinstance(value, list) else [value] for id, value in values.items()}
    return file.with_data(form.filled(posted))


@pytest.mark.parametrize("name", ["floating-unit", "jacket", "ballast-tank", "findings/tanker"])
def test_a_form_that_is_left_alone_changes_nothing(name):
    file = CaseFile.open(Folder(Path(__file__).parents[2] / "examples"), f"{name}.yaml")
    assert filled(file, {}).content == file.opened


def test_a_template_reaches_the_rows_that_do_not_override_it(tmp_path):
    write_starter("floating-unit", tmp_path)
    typed = {
        ("hot spot", "Repair cost"): "25000",
        ("critical hot spot", "Annual target"): "none",
        ("Add a method", "Name"): "ACFM",
        ("Add a method", "Cost per member"): "300",
        ("Add a method", "Detection curve"): "c210_surface_good",
    }
    case = filled(CaseFile.open(Folder(tmp_path), "case.yaml"), typed).case
    assert case.member_sets["Topside stool toes"].repair.cost == 25000
    assert case.member_sets["Hopper knuckles"].repair.cost == 45000  # the workbook's own
    assert case.member_sets["Hopper knuckles"].target.annual_pf is None
    assert case.methods["ACFM"].pod.median == 0.4


def test_a_draft_follows_the_disk_until_it_has_work_of_its_own(tmp_path):
    put(tmp_path)
    draft = Draft(Folder(tmp_path), "barge.yaml")
    put(tmp_path, BARGE.replace("Barge", "Pontoon"))
    draft.follow_disk()
    assert draft.file.case.name == "Pontoon"
    draft.set_cell("deck", 2, Choice("visual"))
    theirs = put(tmp_path, "time,member_set,method\n13,deck,gauging\n", "barge.plan.csv")
    draft.follow_disk()
    with pytest.raises(ChangedOnDiskError):
        draft.save()
    assert "13,deck" in theirs.read_text()


def test_a_plan_loses_only_what_the_changed_case_forbids_and_says_so(tmp_path):
    put(tmp_path)
    draft = Draft(Folder(tmp_path), "barge.yaml")
    draft.use(Plan.of([(12, "deck", "visual"), (14, "deck", "gauging")]))
    draft.adopt(filled(draft.file, {("deck", "Methods"): ["gauging"]}))
    assert draft.plan == Plan.of([(14, "deck", "gauging")])
    assert "no longer allows visual on deck" in str(draft.notes[0])


def test_a_design_is_priced_in_a_plan_without_campaigns(tmp_path):
    design = "    designs: {thick: {cost: 100, deterioration: {critical_size: 7}}}\n"
    put(tmp_path, BARGE.replace("2026-", "2016-") + design)
    draft = Draft(Folder(tmp_path), "barge.yaml")
    draft.use(Plan((), {"bottom": "thick"}))
    assert draft.result.cost.design == 10 * 100
