import pytest

from hullwise import InputError, check, evaluate, survey
from hullwise.files.case import case_from
from hullwise.reports import inputs, wording

CRACK = {
    "model": "crack_lives",
    "initiation_life": {"dist": "weibull", "mean": 10, "shape": 2},
    "propagation_life": {"dist": "weibull", "mean": 10, "shape": 4},
    "initial_size": 1,
    "critical_size": 20,
}


def row(member, time, result="nothing found", **more):
    when = {"date" if isinstance(time, str) else "time": time}
    return {"member_set": "toes", "member": member, "method": "mpi", "result": result} | when | more


def case(*findings, count=4):
    toes = {"count": count, "deterioration": CRACK, "failure": {"cost": 1000}}
    data = {
        "built": "2010-01-01",
        "age": 10,
        "service_life": 14,
        "methods": {"mpi": {"cost": 1, "pod": {"model": "exponential", "scale": 2}}},
        "member_sets": {"toes": toes | {"repair": {"model": "replace", "cost": 10}}},
    }
    return case_from(data | {"findings": list(findings)})


def seen(case, time):
    return {each.member: each.result for each in case.findings if each.time == time}


def test_one_row_gives_the_same_as_a_row_for_each_member():
    cracked = row("a", 9, "found", repaired=True)
    short = evaluate(case(cracked, row("All  Others", 9)))
    long = evaluate(case(cracked, *(row(name, 9) for name in "bcd")))
    assert short.cost.total == pytest.approx(long.cost.total, rel=1e-9)
    assert short.cost.total < 0.8 * evaluate(case(cracked)).cost.total


def test_it_covers_members_named_in_other_surveys_but_none_with_a_row_or_a_failure():
    rows = row("a", 9, "found"), row("b", "2015-02-01", "found"), row("c", 3, "failed")
    assert set(seen(case(*rows, row("all", 5)), 5)) == {"a", "unnamed 1"}


def test_the_row_is_counted_and_listed_once():
    found = case(row("a", 9, "found"), row("all others", 9), row("all", 5), count=20)
    assert check(found).to_dict()["findings"] == survey(found).to_dict()["findings"] == 3
    assert "3 findings" in wording.scope(found)
    assert [cells[1] for cells in inputs.findings(found).rows] == ["a", "all others", "all"]


def test_a_set_of_one():
    assert list(seen(case(row("all", 5), count=1), 5).values()) == ["nothing found"]
    assert list(seen(case(row("all", 5), row("a", 5, "found"), count=1), 5).values()) == ["found"]


@pytest.mark.parametrize(
    ("finding", "count", "words"),
    [
        (row("all", 5, "found"), 4, "can only say"),
        (row("all", 5, repaired=True), 4, "can only say"),
        (row("all", 5), 600_000, "limit of 500,000"),
        (row("all", 5), "many", "count"),
        (row("all", 11), 4, "after today"),
        (row("all", 5, member_set="tose"), 4, "Did you mean 'toes'"),
    ],
)
def test_refusals(finding, count, words):
    with pytest.raises(InputError, match=words):
        case(finding, count=count)
