import re
from dataclasses import replace

import pytest

import hullwise
from hullwise.lifecycle.results import Baseline
from hullwise.reports.inputs import case_inputs
from hullwise.schema import input_hash
from tests.hull.sections import EXAMPLES
from tests.reports.cases import METHOD, NAMES, PLATES, TITLE, result_of

A4_TEXT_WIDTH = 680  # CSS pixels in 180 mm


def opened(page, folder, content):
    path = folder / "report.html"
    path.write_bytes(content)
    page.goto(path.as_uri())
    assert page.requested == [path.as_uri()]
    return page


def assert_fits_a4(page):
    page.set_viewport_size({"width": A4_TEXT_WIDTH, "height": 900})
    page.emulate_media(media="print")
    assert page.evaluate("document.documentElement.scrollWidth") <= A4_TEXT_WIDTH
    clipped = page.evaluate(
        """[...document.querySelectorAll('svg text')].filter(text => {
            const own = text.getBoundingClientRect();
            const all = text.closest('svg').getBoundingClientRect();
            return own.left < all.left - 3 || own.right > all.right + 3;
        }).map(text => text.textContent)"""
    )
    assert clipped == []


@pytest.fixture(scope="module")
def content():
    return hullwise.Report(result_of()).html()


def test_names_show_as_typed_and_run_nothing(page, tmp_path, content):
    opened(page, tmp_path, content)
    assert page.locator("h1").inner_text() == TITLE
    assert page.title().startswith(TITLE)
    assert page.locator("b, script").count() == 0
    for section in ("schedule", "reliability", "damage", "cost"):
        drawn = "\n".join(page.locator(f"#{section} svg text").all_text_contents())
        assert all(name in drawn for name in NAMES), section
    assert METHOD in page.locator("#schedule svg text").all_text_contents()
    assert set(NAMES) <= set(page.locator("#reliability td").all_inner_texts())


def test_the_decision_comes_first(page, tmp_path, content):
    first = opened(page, tmp_path, content).locator("section").first
    when, cost, _, targets = first.locator(".fact strong").all_inner_texts()
    assert (when, targets) == ("Year 3", "1 MISSED")
    # Two campaigns, 25 inspections, 12.5 repairs, and 5 failures in the set that is left alone.
    assert float(re.sub(r"\D", "", cost)) == pytest.approx(2000 + 175 + 1250 + 25_000, rel=0.005)
    assert "year 5" in first.locator(".notice.bad").inner_text()
    row = first.locator("tbody tr").first.locator("td").all_inner_texts()
    assert row[:4] == [NAMES[0], "10", METHOD, "from 1.5 mm"]
    assert list(map(float, row[4:])) == pytest.approx([70, 500], rel=0.005)


def test_it_prints_to_a4(page, tmp_path, content):
    assert_fits_a4(opened(page, tmp_path, content))
    sizes = set(re.findall(rb"/MediaBox \[0 0 (\d+)\S* (\d+)", page.pdf(prefer_css_page_size=True)))
    assert sizes == {(b"594", b"841")} or sizes == {(b"595", b"841")}


def test_many_sets_with_long_names_stay_readable(page, tmp_path):
    names = [f"BALLAST TANK {k} PORT, LONGITUDINAL ENDS AT WEB FRAMES 62 TO 70" for k in range(55)]
    names.append("X" * 200)
    result = result_of([(3, n, METHOD) for n in names], member_sets=dict.fromkeys(names, PLATES))
    result = replace(result, baselines={"periodic": Baseline(1e5, True, 2)})
    opened(page, tmp_path, hullwise.Report(result, member_sets=[names[7].lower()]).html())
    assert page.locator("#schedule svg").count() == 2
    assert page.locator("#reliability svg").count() == 1
    assert page.locator("#reliability tbody tr").count() == 56
    assert "first 40 of 56 rows" in page.locator("#cost").inner_text()
    assert_fits_a4(page)


def test_assumed_values_come_first_and_defaults_are_marked(page, tmp_path):
    weld = {"model": "sn_fatigue", "sn_class": "F", "thickness": 12, "fatigue_life": 60}
    weld["environment"] = "air"
    sets = {"weld": PLATES | {"deterioration": weld, "methods": [METHOD]}}
    result = replace(result_of([], member_sets=sets), baselines={"periodic": Baseline(1, True, 2)})
    opened(page, tmp_path, hullwise.Report(result, member_sets=[]).html())
    sources = page.locator("#assumptions .group").all_inner_texts()
    assumed = [source.startswith("assumed") for source in sources]
    assert assumed == sorted(assumed, reverse=True)
    assert assumed[0] and any("DNV-RP-C203" in source for source in sources)
    cells = page.locator("#inputs td").all_inner_texts()
    assert "cost: 5000; afterwards: out†" in cells
    assert cells[cells.index("time_step") + 1] == "1†"


def test_a_section_within_a_case_is_tabled_once():
    case = hullwise.load(EXAMPLES / "tanker-case.yaml")
    cells = [str(c) for b in case_inputs(case) for row in getattr(b, "rows", ()) for c in row]
    assert cells.count("bilge") == 1
    assert max(map(len, cells)) < 1000


def test_the_hash_follows_the_values(content):
    case = result_of().case
    assert input_hash(case).encode() in content
    assert input_hash(case) == input_hash(result_of([], time_step=1).case)
    assert input_hash(case) != input_hash(result_of([], discount_rate=1e-9).case)


def test_the_report_of_a_section(run, page, tmp_path):
    section, out = tmp_path / "weak.yaml", tmp_path / "section.html"
    text = (EXAMPLES / "tanker.yaml").read_text(encoding="utf-8").partition("\ncorrosion:")[0]
    section.write_text(text.replace("Product tanker, midship", NAMES[0]), encoding="utf-8")
    assert run("hull", section, "--wastage", "deck=6", "--out", out).exit_code == 0
    opened(page, tmp_path, out.read_bytes())
    assert (page.locator("h1").inner_text(), page.locator("b").count()) == (NAMES[0], 0)
    assert "ultimate sagging" in page.locator(".fact.bad").inner_text()
    assert "deck 6.00" in page.locator("#inputs").inner_text()
    assert page.locator("svg").count() == 2
    assert_fits_a4(page)
    assert "End it in .html" in run("hull", section, "--out", "section.xlsx").stderr
