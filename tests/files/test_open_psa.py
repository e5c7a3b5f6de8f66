import json
import math
import random
import re
from pathlib import Path

import pytest

from hullwise.errors import InputError
from hullwise.files.open_psa import parse_open_psa, read_open_psa

EXAMPLE = Path(__file__).parents[2] / "examples/fault-trees/fire-main.xml"
TEXT = EXAMPLE.read_text()


def parse(text, **options):
    return parse_open_psa(text.encode(), file="m.xml", **options)


def test_the_published_trees(shared):
    folder = shared / "data/fault-trees"
    models = json.loads((folder / "index.json").read_text())["models"]
    assert {model["file"] for model in models} == {path.name for path in folder.glob("*.xml")}
    for model in models:
        tree = read_open_psa(folder / model["file"]).tree
        assert tree.top == model["top"]
        assert tree.probability() == pytest.approx(model["probability"], rel=1e-12, abs=0)
        if model["scram_minimal_cut_sets"]:
            assert tree.cut_sets(5).count == model["scram_minimal_cut_sets"]


@pytest.mark.parametrize(
    ("tag", "arguments", "expected"),
    [
        ("exponential", (1e-20, 2), 2e-20),
        ("GLM", (0.5, 1, 3, 100), 0.25),
        ("GLM", (0.3, 1, 3, 0), 0.3),
        ("Weibull", (10, 2, 5, 25), 1 - math.exp(-4)),
        ("uniform-deviate", (0.1, 0.3), 0.2),
        ("lognormal-deviate", (0.01, 3, 0.95), 0.01),
        ("lognormal-deviate", (-5, 2), math.exp(-3)),
        ("gamma-deviate", (2, 0.1), 0.2),
        ("beta-deviate", (1, 3), 0.25),
        ("sub", (1, 0.5, 0.2), 0.3),
        ("div", (1, 2, 5), 0.1),
    ],
)
def test_expressions(tag, arguments, expected):
    inner = "".join(f'<float value="{x}"/>' for x in arguments)
    tree = parse(TEXT.replace('<float value="0.01"/>', f"<{tag}>{inner}</{tag}>")).tree
    assert tree.basic_events["Blackout"] == pytest.approx(expected, rel=1e-12, abs=0)


def test_greek_letters_for_three():
    text = TEXT.replace("beta-factor", "MGL").replace(
        "<members>", '<members><basic-event name="C"/>'
    )
    factors = '<factors><factor><float value=".1"/></factor><factor><float value=".3"/></factor>'
    model = parse(re.sub("<factor .*</factor>", factors + "</factors>", text))
    shares = {name: share for name, (_, share) in model.tree.common_causes[0].events().items()}
    assert shares["[C]"] == pytest.approx(0.9)
    assert shares["[C PortPump]"] == pytest.approx(0.1 * 0.7 / 2)
    assert shares["[C PortPump StarboardPump]"] == pytest.approx(0.1 * 0.3)
    assert "no gate refers to it" in str(model.warnings[0])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('<basic-event name="Blackout"/>', '<basic-event name="Blakout"/>', "line 17.*'Blackout'"),
        ('<basic-event name="Blackout"/>', '<gate name="NoWater"/>', "line 5.*depends on itself"),
        ('<basic-event name="Blackout"/>', '<gate name="Blackout"/>', "Use <basic-event>"),
        (
            '<basic-event name="Blackout"/>',
            '<atleast min="2"><event name="Blackout"/></atleast>',
            "min is 2",
        ),
        ('<basic-event name="Blackout"/>', "<and/>", "0 arguments"),
        ("<model-data>", '<define-event-tree name="t"/><model-data>', "line 33.*not supported"),
        ("<model-data>", '<include file="other.xml"/><model-data>', "not supported"),
        ('"0.01"', '"1.5"', "line 34.*not a probability"),
        ('"0.01"', '"0,01"', "not a number"),
        ('"0.01"', '"nan"', "not a number"),
        ('"0.01"', '"0.01" scale="2"', "attribute 'scale'"),
        ('<float value="0.01"/>', "0.01", "holds the text"),
        ('<float value="0.01"/>', "", "exactly one probability"),
        ('"2e-8"', '"-2e-8"', "has no value"),
        ('<float value="2e-8"/>', '<parameter name="RuptureRate"/>', "depends on itself"),
        ("hours-1", "years-1", "mixes years and hours"),
        ("beta-factor", "alpha-factor", "not supported"),
        ('name="NoWater"', 'name="NoWater" role="private"', "only public"),
        (
            'event name="EmergencyPumpFails">',
            'event name="Blackout">',
            "already defined on line 34",
        ),
        ('<gate name="MainPumpsLost"/>', "", "several top gates"),
        ("</or>", "</and>", "line 13.*not valid XML"),
        ("<opsa-mef>", '<!DOCTYPE x [<!ENTITY a "b">]><opsa-mef>', "entities"),
        ("<opsa-mef>", '<!DOCTYPE x SYSTEM "absent.dtd"><opsa-mef>', "external"),
        ("UTF-8", "no-such", "encoding"),
        ("<or>", "<or>" * 100, "limit of 60 levels"),
    ],
)
def test_refusals_are_located(old, new, message):
    assert old in TEXT
    with pytest.raises(InputError, match=message) as caught:
        parse(TEXT.replace(old, new))
    assert all(problem.file == "m.xml" and problem.line for problem in caught.value.problems)


def test_mutated_files_give_a_probability_or_a_located_error():
    rng = random.Random(1)
    tags = [*re.findall(r"<([a-zA-Z-]+)", TEXT), "not", "xor", "pow", "log", "constant", "factors"]
    values = [*re.findall(r'"[^"]*"', TEXT), '""', '"1e999"', '"-1"', '"0"', '"1"', '"٣"', '"&#0;"']
    outcomes = set()
    for _ in range(1500):
        lines = TEXT.split("\n")
        for _ in range(rng.randint(1, 2)):
            i, j = rng.randrange(len(lines)), rng.randrange(len(lines))
            lines[i] = rng.choice(
                [
                    "",
                    lines[j],
                    lines[i] + lines[j],
                    re.sub(r'"[^"]*"', lambda _: rng.choice(values), lines[i]),
                    lines[i][: rng.randrange(60)],
                ]
            )
        text = (
            re.sub(
                rf"(</?){rng.choice(tags)}\b",
                rf"\g<1>{rng.choice(tags)}",
                "\n".join(lines),
                count=rng.choice([0, 1]),
            )
            if rng.random() < 0.3
            else "\n".join(lines)
        )
        try:
            tree = parse(text).tree
        except InputError as error:
            assert all(problem.line for problem in error.problems)
            outcomes.add("refused")
        else:
            assert 0 <= tree.probability() <= 1
            outcomes.add("read")
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("encoding", ["Shift_JIS", "GBK", "UTF-16"])
def test_declared_encodings(encoding):
    text = TEXT.replace("UTF-8", encoding).replace("No water in the fire main", "消火")
    assert parse_open_psa(text.encode(encoding), file="m.xml").tree.labels["NoWater"] == "消火"


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-16"),
        TEXT.replace("UTF-8", "UTF-16").encode("utf-8-sig"),
        ("\r\n  " + TEXT).encode(),
        TEXT.replace("<opsa-mef>", "<!DOCTYPE opsa-mef><opsa-mef>").encode(),
    ],
    ids=["saved as UTF-16", "saved as UTF-8", "pasted below a blank line", "document type"],
)
def test_as_editors_save_it(content):
    assert (
        parse_open_psa(content, file="m.xml").tree.probability() == parse(TEXT).tree.probability()
    )


def model_of(formula, definitions):
    gate = f'<define-gate name="top">{formula}</define-gate>'
    return parse(
        f'<opsa-mef><define-fault-tree name="t">{gate}{definitions}</define-fault-tree></opsa-mef>'
    )


def events(count):
    event = '<define-basic-event name="e{}"><float value="0.1"/></define-basic-event>'
    names = "".join(f'<event name="e{i}"/>' for i in range(count))
    return names, "".join(map(event.format, range(count)))


@pytest.mark.parametrize("count", [2, 3, 4])
def test_iff_is_associative(count):
    names, definitions = events(count)
    expected = 0.1
    for _ in range(count - 1):
        expected = 0.1 * expected + 0.9 * (1 - expected)
    tree = model_of(f"<iff>{names}</iff>", definitions).tree
    assert tree.probability() == pytest.approx(expected)


def test_a_house_event_is_false_by_default():
    names, definitions = events(1)
    house = '<define-house-event name="h"/>'
    model = model_of(f'<or>{names}<event name="h"/></or>', definitions + house)
    assert model.tree.probability() == pytest.approx(0.1)
    assert "so it is false" in str(*model.warnings)


@pytest.mark.parametrize(("unit", "warnings"), [("hours-1", 0), ("years-1", 1), ("fit", 1)])
def test_a_failure_law_takes_hours(unit, warnings):
    definitions = (
        f'<define-parameter name="r" unit="{unit}"><float value="0.01"/></define-parameter>'
        '<define-basic-event name="e"><exponential><parameter name="r"/><int value="24"/>'
        "</exponential></define-basic-event>"
    )
    found = model_of('<event name="e"/>', definitions).warnings
    assert ["take hours" in warning.message for warning in found] == [True] * warnings


def test_too_wide_a_vote_is_refused_before_it_is_built():
    names, definitions = events(4200)
    with pytest.raises(InputError, match="limit of 4,000,000 nodes"):
        model_of(f'<atleast min="2100">{names}</atleast>', definitions).tree.probability()
