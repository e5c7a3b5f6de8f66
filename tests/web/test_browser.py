"""Every flow, in Chromium against the real server. The `page` fixture fails on a console error."""

import io
import re

import icalendar
import openpyxl
import pytest
from playwright.sync_api import expect

import hullwise
from hullwise.files.plan import load_plan
from hullwise.files.starter import starter_files
from tests.web.cases import BARGE, FINDINGS, ODD, ODD_NAMES, SHIPS, put

PATIENCE = 120_000  # ms, for a machine that is busy with other tests
expect.set_options(timeout=PATIENCE)


@pytest.fixture
def tab(page, server):
    page.set_default_timeout(PATIENCE)
    yield page
    assert page.requested
    assert [url for url in page.requested if not url.startswith(f"{server.url}/")] == []


def press(tab, name):
    tab.get_by_role("button", name=name, exact=True).click()


def follow(tab, name):
    tab.get_by_role("link", name=name, exact=True).first.click()
    tab.wait_for_load_state()


def upload(name, content):
    content = content.encode() if isinstance(content, str) else content
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


def fact(tab, label):
    return tab.locator(".fact", has_text=label).locator("strong")


def cell(tab, member_set, year):
    return tab.get_by_role("button", name=re.compile(rf"^{member_set}, year {year} "))


def expect_cost(tab, case, plan):
    total = hullwise.evaluate(case, plan).cost.total
    expect(fact(tab, "Expected lifetime cost")).to_have_text(f"{total:,.0f} EUR")


def fetched(tab, button):
    with tab.expect_download() as download:
        press(tab, button)
    return download.value.suggested_filename, download.value.path().read_bytes()


def open_barge(tab, server, part="plan", text=BARGE):
    path = put(server.folder, text)
    tab.goto(f"{server.url}/case/{part}?file=barge.yaml")
    return path


def test_an_empty_folder_offers_examples_and_planning_can_be_cancelled(tab, server, client):
    tab.goto(server.url)
    press(tab, "Floating unit")
    expect(tab.get_by_role("heading", level=1)).to_have_text("Floating production unit")
    assert (server.folder / "floating-unit" / "workbook.xlsx").is_file()
    press(tab, "Find the best plan")
    expect(tab.get_by_role("progressbar")).to_be_visible()
    job = tab.locator(".job").get_attribute("id").removeprefix("job-")
    assert client.get("/").status_code == 200  # someone else is served meanwhile
    assert client.get(f"/api/jobs/{job}").json()["state"] == "running"
    press(tab, "Cancel")
    expect(tab.get_by_text("Planning was cancelled")).to_be_visible()
    assert client.get(f"/api/jobs/{job}").json()["state"] == "cancelled"


def test_plan_click_save_and_download(tab, server):
    tab.goto(server.url)
    tab.get_by_label("The case file").set_input_files(upload("barge.yaml", BARGE))
    press(tab, "Upload and open")
    expect(fact(tab, "Targets")).to_have_text("1 MISSED")
    case = hullwise.load(server.folder / "barge" / "barge.yaml")
    best = hullwise.plan(case)
    press(tab, "Find the best plan")
    expect(fact(tab, "Targets")).to_have_text("All met")
    expect_cost(tab, case, best.plan)

    rows = [(c.time, i.member_set, i.method) for c in best.plan for i in c.inspections]
    year = next(y for y in range(10, 18) if all(row[:2] != (y, "deck") for row in rows))
    for method in ("gauging", "visual"):  # add, and then change
        cell(tab, "deck", year).click()
        own = hullwise.Plan.of([*rows, (year, "deck", method)])
        expect_cost(tab, case, own)
    extra = hullwise.evaluate(case, own).cost.total - best.cost.total
    expect(fact(tab, "Against the optimum")).to_have_text(f"+{extra:,.0f} EUR")
    cell(tab, "deck", year).click()  # and remove
    expect_cost(tab, case, best.plan)
    press(tab, "Undo")
    expect_cost(tab, case, own)
    expect(tab.locator("#chart svg")).to_contain_text("deck: annual reliability")

    press(tab, "Save")
    expect(tab.get_by_text("Saved barge/barge.plan.csv.")).to_be_visible()
    saved = load_plan(server.folder / "barge" / "barge.plan.csv", case)
    assert saved == hullwise.evaluate(case, own).plan

    name, report = fetched(tab, "Report")
    assert name == "barge-plan.html"
    assert f"{best.cost.total + extra:,.0f} EUR" in report.decode()
    assert "Findings" in openpyxl.load_workbook(io.BytesIO(fetched(tab, "Excel workbook")[1]))
    events = icalendar.Calendar.from_ical(fetched(tab, "Calendar")[1]).walk("VEVENT")
    assert [e["DTSTART"].dt.year for e in events] == [2016 + c.time for c in own]

    press(tab, "Back to the optimum")
    expect_cost(tab, case, best.plan)
    tab.context.clear_cookies()  # another visitor finds what was saved
    tab.reload()
    expect_cost(tab, case, own)


def test_the_schedule_works_by_keyboard_and_loses_no_quick_press(tab, server):
    case = hullwise.load(open_barge(tab, server))
    tab.get_by_role("radio", name="takes the next method").focus()
    keys = "Tab ArrowRight Enter Enter ArrowDown End Space ArrowLeft Enter Delete"
    for key in keys.split():
        tab.keyboard.press(key)
    expect_cost(tab, case, hullwise.Plan.of([(11, "deck", "visual"), (17, "bottom", "gauging")]))
    expect(cell(tab, "bottom", 16)).to_be_focused()

    tab.get_by_role("radio", name="visual").check()
    cell(tab, "bottom", 12).click()
    expect(tab.locator("#alerts")).to_contain_text("not among the methods of bottom")
    cell(tab, "deck", 14).click()
    expect(cell(tab, "deck", 14)).to_have_accessible_name(re.compile(r": visual\."))
    expect(tab.get_by_role("radio", name="visual")).to_be_checked()


@pytest.mark.parametrize("by", ["mouse", "space"])
def test_a_press_that_spans_a_redraw_counts_once(tab, server, by):
    case = hullwise.load(open_barge(tab, server))
    rows = []

    def across_a_redraw(control, year, *, slip_to=None):
        control.focus()
        control.hover()
        tab.mouse.down() if by == "mouse" else tab.keyboard.down("Space")
        cell(tab, "bottom", year).dispatch_event("click")
        rows.append((year, "bottom", "gauging"))
        expect_cost(tab, case, hullwise.Plan.of(rows))
        if slip_to:
            slip_to.focus()
            slip_to.hover()
        tab.mouse.up() if by == "mouse" else tab.keyboard.up("Space")

    across_a_redraw(cell(tab, "deck", 11), 12)
    rows.append((11, "deck", "gauging"))
    expect_cost(tab, case, hullwise.Plan.of(rows))

    across_a_redraw(cell(tab, "deck", 13), 14, slip_to=cell(tab, "deck", 15))  # is no click
    brush = tab.get_by_role("radio", name="visual")
    across_a_redraw(brush, 16)
    expect(brush).to_be_checked()
    cell(tab, "deck", 17).click()
    expect_cost(tab, case, hullwise.Plan.of([*rows, (17, "deck", "visual")]))


def test_forms_mark_the_field_at_fault_and_saving_keeps_the_rest_of_the_file(tab, server):
    path = open_barge(tab, server, "inputs")
    cost, target = tab.get_by_label("Cost of a campaign"), tab.get_by_label("deck: Annual target")
    cost.fill("3,000")
    target.fill("4")
    target.press("Enter")
    expect(cost).to_have_accessible_description(re.compile("'3,000' is not a number"))
    expect(target).to_have_accessible_description(re.compile("4 is out of range"))
    expect(cost).to_be_focused()
    cost.fill("3000")
    target.fill("5e-3")
    tab.get_by_label("deck: Repair from").fill("9")  # too late to prevent any failure
    tab.get_by_label("bottom: Repair cost").fill("1500")
    tab.get_by_role("group", name="bottom: Methods").get_by_label("visual").check()
    tab.get_by_role("group", name="visual", exact=True).get_by_label("Cost per member").fill("7")
    press(tab, "Apply and find the best plan")
    expect(tab.get_by_text("No plan was found that meets the targets")).to_be_visible()
    assert path.read_text() == BARGE

    follow(tab, "Costs and targets")
    tab.get_by_label("deck: Repair from").fill("")
    press(tab, "Save")
    expect(tab.get_by_text("Saved barge.yaml.")).to_be_visible()
    assert path.read_text() == (
        BARGE.replace("cost: 2000", "cost: 3000")
        .replace("cost: 5 ", "cost: 7 ")
        .replace("0.004", "5e-3")
        .replace("[gauging]\n", "[gauging, visual]\n    repair: {cost: 1500}\n")
    )


def test_a_file_that_changed_on_disk_is_not_overwritten(tab, server):
    path = open_barge(tab, server, "inputs")
    tab.get_by_label("Cost of a campaign").fill("3000")
    theirs = put(server.folder, BARGE + "# A colleague was here.\n").read_text()
    press(tab, "Save")
    expect(tab.get_by_text("has changed on disk since it was opened")).to_be_visible()
    press(tab, "Save my work as a copy")
    expect(tab.get_by_text("Saved as barge-2.yaml")).to_be_visible()
    assert path.read_text() == theirs
    assert hullwise.load(server.folder / "barge-2.yaml").campaigns.cost == 3000


def test_findings_show_what_changed_and_a_bad_cell_is_marked(tab, server):
    path = open_barge(tab, server)
    cell(tab, "deck", 10).click()
    expect(tab.get_by_text("Not saved yet")).to_be_visible()
    follow(tab, "Findings")
    table = tab.get_by_label("Table of findings")
    table.set_input_files(upload("survey.csv", FINDINGS.replace("1.1", "thin")))
    tab.get_by_label("Plan from this date on").fill("2027-06-30")
    press(tab, "Add the findings and plan again")
    expect(tab.locator(".problems mark")).to_have_text("thin")
    assert [each.name for each in server.folder.iterdir()] == ["barge.yaml"]

    table.set_input_files(upload("survey.csv", FINDINGS))
    press(tab, "Add the findings and plan again")
    expect(tab.get_by_role("row", name=re.compile("^bottom .* higher$"))).to_be_visible()
    expect(tab.get_by_text("The campaign of year 10 is now past")).to_be_visible()
    press(tab, "Save")
    expect(tab.get_by_text("Saved barge.yaml and barge.plan.csv.")).to_be_visible()
    assert path.read_text() == BARGE.replace("2026", "2027") + "findings: [survey.csv]\n"
    assert len(hullwise.load(path).findings) == 2


def test_a_case_is_mended_by_uploading_its_workbook_and_editing_its_text(tab, server):
    files = starter_files("floating-unit")
    book, faulty = openpyxl.load_workbook(io.BytesIO(files["workbook.xlsx"])), io.BytesIO()
    book["Register"]["C3"] = "many"
    book.save(faulty)
    text = files["case.yaml"].decode()
    tab.goto(server.url)
    tab.get_by_label("The case file").set_input_files(
        [upload("unit.yaml", text), upload("workbook.xlsx", faulty.getvalue())]
    )
    press(tab, "Upload and open")
    expect(tab.locator(".problems")).to_contain_text("unit/workbook.xlsx, sheet Register, C3")
    expect(tab.locator(".problems mark")).to_have_text("many")
    follow(tab, "Files")
    tab.get_by_label("New content of").set_input_files(upload("w.xlsx", files["workbook.xlsx"]))
    press(tab, "Replace")
    expect(tab.get_by_role("heading", level=1)).to_have_text("Floating production unit")
    assert (server.folder / "unit" / "workbook.earlier.xlsx").read_bytes() == faulty.getvalue()

    tab.get_by_label("The text of the case").fill(text.replace("currency:", "curency:"))
    press(tab, "Apply")
    expect(tab.locator(".problems pre")).to_contain_text("curency: USD")
    tab.once("dialog", lambda dialog: dialog.accept())
    press(tab, "Discard")
    expect(tab.get_by_label("The text of the case")).to_have_value(text)


def test_a_policy_is_shown_with_its_rule(tab, server):
    open_barge(tab, server, "policy", BARGE.replace("service_life: 18", "service_life: 12"))
    press(tab, "Find a policy")
    expect(tab.get_by_role("heading", name="The rule for deck")).to_be_visible()


def test_a_fleet_is_sorted_filtered_and_opened(tab, server):
    tab.goto(server.url)
    tab.get_by_label("The ships").set_input_files(upload("mine.csv", SHIPS))
    press(tab, "Upload and rank")
    names = tab.locator("#ships tbody a")
    expect(names).to_have_count(3)
    follow(tab, "Age")
    expect(names).to_have_text(["<b>Birch</b>", "Invented Alder", "Invented Cedar"])
    expect(tab.locator("[aria-sort]")).to_have_text("Age")
    follow(tab, "Age")
    expect(names).to_have_text(["Invented Cedar", "Invented Alder", "<b>Birch</b>"])
    tab.get_by_label("Type").select_option("bulk carrier")
    expect(names).to_have_text(["Invented Cedar", "<b>Birch</b>"])
    tab.get_by_label("Name or IMO number").fill("0024")
    expect(names).to_have_text(["<b>Birch</b>"])
    names.click()
    expect(tab.get_by_role("heading", level=1)).to_contain_text("<b>Birch</b>")
    expect(tab.get_by_role("img", name="generic midship section")).to_be_visible()
    follow(tab, "Back to the list")
    expect(names).to_have_text(["<b>Birch</b>"])
    sheet = openpyxl.load_workbook(io.BytesIO(fetched(tab, "Excel workbook")[1])).active
    assert sheet.max_row == 4
    assert b"&lt;b&gt;Birch" in fetched(tab, "Report")[1]


def test_names_stay_text_and_every_page_fits_a_tablet(tab, server):
    tab.set_viewport_size({"width": 768, "height": 1024})
    open_barge(tab, server, text=ODD)
    expect(tab.locator(".schedule tbody th")).to_have_text(list(ODD_NAMES))
    expect(tab.locator("#chart svg")).to_contain_text(ODD_NAMES[0])
    for part in ("plan", "inputs", "findings", "changes", "policy", "files", "../", "../api"):
        tab.goto(f"{server.url}/case/{part}?file=barge.yaml")
        assert tab.locator("img, h1 b, label i, td b").count() == 0
        assert tab.evaluate("document.documentElement.scrollWidth") <= 768
        unnamed = "e => e.filter(x => !x.labels.length && !x.ariaLabel).map(x => x.name)"
        controls = tab.locator("input:not([type=hidden]), select, textarea")
        assert controls.evaluate_all(unnamed) == []
        if not part.startswith(".."):
            assert tab.title() == "</title></textarea><b>x</b> · hullwise"
