import datetime
import io
from dataclasses import replace

import openpyxl
import pytest

import hullwise
from hullwise.files.plan import read_plan
from hullwise.lifecycle.results import Baseline
from tests.reports.cases import METHOD, NAMES, PLATES, TITLE, result_of, write_case

DATED = {"built": "2020-03-01", "as_of": "2022-03-01"}


def report_of(result):
    return hullwise.Report(replace(result, baselines={"periodic": Baseline(4e4, True, 2)}))


def book_of(result):
    return openpyxl.load_workbook(io.BytesIO(report_of(result).xlsx()))


def test_each_campaign_has_its_work_list_and_no_name_is_a_formula():
    book = book_of(result_of())
    assert book["Decision"]["A1"].value == TITLE
    first, second = ([r for r in book[f"Campaign {k}"].values if r[0] in NAMES] for k in (1, 2))
    assert [row[:3] for row in first] == [(name, 10, METHOD) for name in NAMES[:2]]
    # Half were repaired for good in year 3. Those that lose 0.25 to 0.5 mm a year are due now.
    assert [row[0] for row in second] == [NAMES[1]]
    assert second[0][4:6] == pytest.approx((35, 250), rel=0.005)
    assert not [c for sheet in book for row in sheet for c in row if c.data_type == "f"]


def test_curves_hold_numbers():
    header, *rows = book_of(result_of())["Curves"].values
    found = {row[1]: row[header.index("cumulative_pf")] for row in rows if row[0] == NAMES[2]}
    assert found == pytest.approx({t: max(1 - 4 / t, 0) for t in range(1, 9)}, abs=1e-3)


def test_the_cash_flow_adds_up_to_the_total_with_a_system_and_a_design():
    design = {"thick": {"cost": 9, "deterioration": {"critical_size": 5}}}
    case = result_of(
        [],
        discount_rate=0.07,
        member_sets={"a": PLATES | {"count": 2, "designs": design}},
        system={"works_while": {"any_of": ["a"]}, "failure": {"cost": 1e5}},
    ).case
    result = hullwise.evaluate(case, hullwise.Plan.of([(6, "a", METHOD)], {"a": "thick"}))
    book = book_of(result)
    header, *rows = book["Cash flow"].values
    assert len(header) == 8
    assert sum(sum(row[1:-1]) * 1.07 ** -row[0] for row in rows) == pytest.approx(result.cost.total)
    assert "(system)" in [row[0] for row in book["Curves"].values]


@pytest.mark.parametrize(
    ("clock", "when"), [({"age": 2}, 1.5), (DATED, datetime.date(2021, 9, 1))], ids=["age", "dates"]
)
def test_the_findings_sheet_and_the_plan_are_read_straight_back(tmp_path, clock, when):
    key = "time" if "age" in clock else "date"
    past = {"member_set": NAMES[2], "member": "old", key: str(when) if key == "date" else when}
    past |= {"method": "gauging", "result": "measured", "size": 0.5}
    result, path = result_of(findings=[past], **clock), tmp_path / "report.xlsx"
    report = report_of(result)
    report.save(path)
    report.save(path)  # a blank sheet may be replaced
    plan = read_plan(path, result.case)
    assert (plan.plan, plan.warnings) == (result.plan, ())
    assert hullwise.load(write_case(tmp_path, findings=path.name, **clock)).findings == ()

    book = openpyxl.load_workbook(path)
    sheet = book["Findings"]
    offers = {str(rule.sqref)[0]: rule.formula1 for rule in sheet.data_validations.dataValidation}
    assert [row[0].value for row in book["Lists"][offers["A"].partition("!")[2]]] == NAMES
    sheet.append([NAMES[0], "007", when, "gauging", "measured", 1.25, None, "yes", "by the ladder"])
    sheet.append([NAMES[1], "P2", when, METHOD, "found"])
    assert sheet.column_dimensions["A"].number_format == "@"
    sheet["A3"].data_type = "s"  # as Excel keeps what is typed in a cell of that format
    book.save(path)
    case = hullwise.load(write_case(tmp_path, findings=path.name, **clock))
    assert case.origin.warnings == ()
    assert [
        (f.member_set, f.member, getattr(f, key), f.method, f.size, f.repaired)
        for f in case.findings
    ] == [
        (NAMES[0], "007", when, "gauging", 1.25, True),
        (NAMES[1], "P2", when, METHOD, None, False),
    ]
    with pytest.raises(hullwise.InputError, match="would be lost"):
        report.save(path)
