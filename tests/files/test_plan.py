from datetime import date

import openpyxl
import pytest

import hullwise
from hullwise import Campaign, Case, InputError, Inspection, Plan
from hullwise.files.plan import load_plan, read_plan, save_plan

PLATE = {
    "deterioration": {
        "model": "power_corrosion",
        "rate": {"dist": "lognormal", "mean": 0.4, "cov": 0.4},
        "coating_life": 2,
        "critical_size": 5,
    },
    "repair": {"model": "replace", "cost": 100, "above": 2},
    "repair_options": {"coat": {"model": "perfect", "cost": 300, "above": 1}},
    "failure": {"cost": 10_000},
}
AWKWARD = ["007", "=deck", "web; frame, 3", "NA", "1/2", "Bjørn  ø", "Total", "1.50"]


def case_of(names=("deck", "side"), plate=PLATE, **keys):
    data = {"service_life": 12, "campaigns": {"cost": 50}, "methods": {"gauging": {"cost": 1}}}
    return Case.model_validate(data | {"member_sets": dict.fromkeys(names, plate)} | keys)


def problems(tmp_path, text, case=None):
    (tmp_path / "plan.csv").write_text(text)
    with pytest.raises(InputError) as caught:
        read_plan(tmp_path / "plan.csv", case or case_of())
    return caught.value.problems


@pytest.mark.parametrize("ending", ["csv", "tsv", "xlsx"])
@pytest.mark.parametrize(
    "timing",
    [
        {},
        {"time_step": "1/12", "age": 3.3137},
        {"time_step": 0.125, "age": 4.9996},
        {"time_step": "1/12", "built": "2012-02-29", "as_of": "2019-03-02"},
        {"built": "2012-06-30", "as_of": "2019-06-29"},
    ],
)
def test_every_step_and_name_comes_back(tmp_path, ending, timing):
    case = case_of(AWKWARD, **timing)
    inspections = [Inspection(name, "gauging") for name in AWKWARD]
    inspections[1] = Inspection(AWKWARD[1], "gauging", "coat", 1.125)
    plan = Plan(
        tuple(
            Campaign(float(case.clock.times[step]), tuple(inspections[: (step + 8) % 9]))
            for step in case.clock.inspection_steps
        )
    )
    save_plan(tmp_path / f"plan.{ending}", case, plan)
    loaded = read_plan(tmp_path / f"plan.{ending}", case)
    assert (loaded.plan, loaded.warnings) == (plan, ())


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize(
    "plan", [Plan(), Plan((Campaign(5.0),)), Plan.of([], {"deck": "thick"})], ids=str
)
def test_plans_without_inspections_come_back(tmp_path, ending, plan):
    designs = {"thick": {"cost": 5, "deterioration": {"critical_size": 7}}}
    case = case_of(plate=PLATE | {"designs": designs})
    save_plan(tmp_path / f"plan.{ending}", case, plan)
    assert load_plan(tmp_path / f"plan.{ending}", case) == plan


def test_a_time_alone_pays_for_a_campaign(tmp_path):
    (tmp_path / "plan.csv").write_text("time,member_set,method\n5,,\n")
    case = case_of()
    assert hullwise.evaluate(case, load_plan(tmp_path / "plan.csv", case)).cost.campaigns == 50


def test_dates_and_loose_spelling(tmp_path):
    (tmp_path / "plan.csv").write_text("Date;Member Set;Method\n30.06.2020;DECK;Gauging\n")
    case = case_of(built="2012-06-30", age=3)
    assert load_plan(tmp_path / "plan.csv", case) == Plan.of([(8.0, "deck", "gauging")])


def test_all_errors_come_at_once_with_their_rows(tmp_path):
    rows = [
        ("2.5,deck,gauging,,", "off the grid"),
        ("3,dek,gauging,,", "Did you mean 'deck'"),
        ("3,side,gaging,,", "Did you mean 'gauging'"),
        ("4,deck,,,", "needs its method"),
        (",deck,gauging,,", "no time or date"),
        ("soon,deck,gauging,,", "not a number"),
        ("12,deck,gauging,,", "end of the service life"),
        ("5,deck,gauging,-1,", "out of range"),
        (",deck,,,thick", "unknown design"),
        ("7,side,gauging,,", None),
        ("7,side,gauging,,", "in row 11 already"),
    ]
    text = "time,member_set,method,threshold,design\n" + "\n".join(row for row, _ in rows)
    found = {problem.line: problem.message for problem in problems(tmp_path, text)}
    expected = {line: words for line, (_, words) in enumerate(rows, 2) if words}
    assert found.keys() == expected.keys()
    assert all(words in found[line] for line, words in expected.items())


def test_an_edited_date_is_not_overruled_by_its_time(tmp_path):
    text = "time,date,member_set,method\n8,2021-06-30,deck,gauging\n"
    (problem,) = problems(tmp_path, text, case_of(built="2012-06-30", age=3))
    assert "disagrees" in problem.message


def test_a_misspelt_column_is_refused_and_a_remark_is_reported(tmp_path):
    (problem,) = problems(tmp_path, "time,member_set,method,treshold\n5,deck,gauging,1\n")
    assert "'threshold'" in problem.message
    (tmp_path / "plan.csv").write_text("time,member_set,method,yard\n5,deck,gauging,Lisbon\n")
    with pytest.warns(UserWarning, match="'yard'"):
        load_plan(tmp_path / "plan.csv", case_of())


def test_an_earlier_plan_loses_its_past_with_a_warning(tmp_path):
    text = "time,member_set,method\n2.37,deck,gauging\n8,deck,gauging\n8,gone,gauging\n"
    (tmp_path / "plan.csv").write_text(text)
    loaded = read_plan(tmp_path / "plan.csv", case_of(age=5), earlier=True)
    assert loaded.plan == Plan.of([(8.0, "deck", "gauging")])
    assert [warning.line for warning in loaded.warnings] == [2, 4]


@pytest.mark.parametrize(("other", "warnings"), [("Findings", 0), ("Second thoughts", 1)])
def test_a_reports_findings_are_not_taken_for_more_of_its_plan(tmp_path, other, warnings):
    case, path = case_of(), tmp_path / "report.xlsx"
    save_plan(path, case, Plan.of([(5, "deck", "gauging")]))
    book = openpyxl.load_workbook(path)
    sheet = book.create_sheet(other)
    sheet.append(["Member set", "Member", "Time", "Method"])
    sheet.append(["deck", "D1", 5, "gauging"])
    book.save(path)
    assert len(read_plan(path, case).warnings) == warnings


def test_what_is_no_plan_is_refused_in_words():
    case = case_of()
    with pytest.raises(InputError, match=r"Result cannot be used\. Give a plan"):
        hullwise.evaluate(case, hullwise.evaluate(case))
    with pytest.raises(InputError, match="plan, 2030-01-01: a date needs"):
        hullwise.evaluate(case, Plan.of([(date(2030, 1, 1), "deck", "gauging")]))
