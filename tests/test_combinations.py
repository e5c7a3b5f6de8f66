"""The features together: each combination works, or is refused or doubted with its reason."""

import datetime
import json

import pytest

import hullwise
from hullwise import Campaign, Case, InputError, Inspection, Plan
from tests.deterioration.specimens import SPECIMENS, lognormal, weibull
from tests.lifecycle.agreement import disagreements

WASTAGE = {
    "model": "power_corrosion",
    "rate": lognormal(0.25, 0.5),
    "coating_life": 3,
    "critical_size": 4,
}
CHAIN = {
    "model": "markov",
    "size_measure": "wastage",
    "states": [0, 1, 2.5, 4],
    "transitions": [[0.85, 0.15, 0, 0], [0, 0.8, 0.2, 0], [0, 0, 0.8, 0.2], [0, 0, 0, 1]],
}
GIRDER = SPECIMENS["hull_girder"] | {
    "gauged_groups": ["deck"],
    "corrosion": {"deck": {"rate": weibull(0.5, 2), "coating_life": 3}},
}
METHODS = {
    "gauging": {"cost": 10, "sizing_sd": 0.3},
    "visual": {"cost": 3, "pod": {"model": "exponential", "scale": 2}},
}
REPLACE = {"model": "replace", "cost": 200, "above": 2}
RAISE = REPLACE | {"model": "raise_index", "by": 1}
HIDDEN, RENEWED = ({"cost": 5000, "afterwards": each} for each in ("hidden", "renewed"))
SYSTEM = {"works_while": {"at_least": 3, "of": ["deck"]}, "failure": {"cost": 100_000}}
THICKER = {"thicker": {"cost": 100, "deterioration": {"critical_size": 5.5}}}


def reading(member, time, size, **more):
    where = {"member_set": "deck", "member": member, "time": time}
    return where | {"method": "gauging", "result": "measured", "size": size} | more


READINGS = [reading("a", 9, 2.2), reading("b", 9, 0.8), reading("c", 8, 2.5, repaired=True)]
FAILURE = [READINGS[0], {"member_set": "deck", "member": "b", "time": 8, "result": "failed"}]


def deck(members=None, **changes):
    own = {"count": 4, "deterioration": WASTAGE, "repair": REPLACE, "failure": {"cost": 5000}}
    data = {"service_life": 20, "age": 10, "discount_rate": 0.04, "campaigns": {"cost": 50}}
    return data | {"methods": METHODS, "member_sets": {"deck": own | (members or {})}} | changes


def with_method(name, **changes):
    return METHODS | {name: METHODS[name] | changes}


def visits(*times, method="visual", designs=None, **choice):
    campaigns = (Campaign(time, (Inspection("deck", method, **choice),)) for time in times)
    return Plan(tuple(campaigns), designs or {})


TOGETHER = {
    "correlation, readings and hidden failures in a system": (
        deck({"correlation": 0.8, "failure": HIDDEN}, time_step=2, findings=FAILURE, system=SYSTEM),
        visits(12, 16),
    ),
    "designs in a system, with no campaign": (
        deck({"designs": THICKER}, age=0, time_step=4, system=SYSTEM),
        visits(designs={"deck": "thicker"}),
    ),
    "a chain with findings, off the grid": (
        deck({"deterioration": CHAIN, "failure": HIDDEN}, age=10.4, findings=FAILURE),
        visits(10.4, 14),
    ),
    "escalation with hidden failures": (
        deck({"failure": HIDDEN}, methods=with_method("visual", sample=0.5, escalate_to="gauging")),
        visits(15),
    ),
    "raise_index with findings": (deck({"repair": RAISE}, findings=READINGS), visits(10, 14)),
    "short steps, off the grid": (
        deck({"failure": RENEWED}, age=17.13, time_step=0.25, findings=READINGS),
        visits(17.13, 18.25),
    ),
    "findings in a system, on long steps off the grid": (
        deck({"failure": RENEWED}, age=9.13, time_step=5, findings=READINGS, system=SYSTEM),
        visits(9.13, 15),
    ),
    "a gauged hull girder": (
        deck({"deterioration": GIRDER, "count": 1}, time_step=2, findings=[reading("a", 9, 3.5)]),
        visits(16, method="gauging"),
    ),
}


@pytest.mark.parametrize("name", TOGETHER)
def test_the_evaluator_the_simulator_and_the_survey_agree(name):
    data, plan = TOGETHER[name]
    case = Case.model_validate(data)
    result = hullwise.evaluate(case, plan)
    assert not result.warnings
    assert not disagreements(result, hullwise.simulate(case, plan, lives=8_000))
    uninspected = hullwise.evaluate(case).member_sets["deck"].cumulative_pf[-1]
    assert hullwise.survey(case).members[0].cumulative_pf == pytest.approx(uninspected)


@pytest.mark.parametrize("name", TOGETHER)
def test_every_strategy_plans_it(name):
    data, plan = TOGETHER[name]
    peak = hullwise.evaluate(Case.model_validate(data), plan).member_sets["deck"].annual_pf.max()
    members = data["member_sets"]["deck"] | {"target": {"annual_pf": 1.05 * peak}}
    case = Case.model_validate(data | {"member_sets": {"deck": members}})
    comparison = hullwise.compare(case, {"own": plan})
    best = comparison.optimal
    for option in comparison.options[:-1]:  # the last is no inspection
        again = hullwise.evaluate(case, option.result.plan)
        assert again.targets_met
        assert again.cost.total == pytest.approx(option.result.cost.total)
        assert best.lower_bound <= best.cost.total <= option.result.cost.total * (1 + 1e-9)
    if case.system and case.time_step == 5:  # one report, as drawing is slow
        assert b"The system" in hullwise.Report(best, [comparison]).html()


def test_a_threshold_that_only_the_plan_gives_is_priced_like_one_of_the_case():
    exact = with_method("gauging", sizing_sd=0)
    case = Case.model_validate(deck(methods=exact))
    found = hullwise.evaluate(case, visits(10, 13, 16, method="gauging", threshold=2.9))
    case = Case.model_validate(deck({"repair": REPLACE | {"above": 2.9}}, methods=exact))
    stated = hullwise.evaluate(case, visits(10, 13, 16, method="gauging"))
    assert found.cost.failure == pytest.approx(stated.cost.failure, rel=0.005)


def test_a_plan_without_campaigns_is_not_false():
    assert Plan(designs={"deck": "thicker"})


ESCALATING = with_method("visual", escalate_to="gauging")


@pytest.mark.parametrize(
    ("data", "plan"),
    [
        (deck(methods=ESCALATING, findings=READINGS), visits(12)),
        (deck({"failure": HIDDEN}, methods=ESCALATING), visits(12, 15)),
    ],
)
def test_escalation_combines_with_findings_and_with_hidden_failures(data, plan):
    case = Case.model_validate(data)
    result = hullwise.evaluate(case, plan)
    assert not result.warnings
    assert not disagreements(result, hullwise.simulate(case, plan, lives=40_000))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (deck(methods=with_method("gauging", sample=0.25)), "always extended"),
        (
            deck(methods=ESCALATING | {"gauging": METHODS["gauging"] | {"downtime_cost": 9}}),
            "downtime_cost of 'gauging' is not charged",
        ),
        (
            deck({"designs": THICKER, "repair": REPLACE | {"deterioration": {"rate": 1}}}, age=0),
            "the design is lost",
        ),
    ],
)
def test_what_does_not_fully_combine_is_warned_of(data, words):
    (warning,) = hullwise.evaluate(Case.model_validate(data)).warnings
    assert words in warning.message


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({"deterioration": CHAIN, "correlation": 0.5}, "no lives to correlate"),
        ({"deterioration": CHAIN, "repair": RAISE}, "does not work on a Markov chain"),
        ({"designs": THICKER}, "built already"),
    ],
)
def test_what_cannot_combine_is_refused(tmp_path, members, words):
    (tmp_path / "case.yaml").write_text(json.dumps(deck(members)))
    with pytest.raises(InputError, match=words):
        hullwise.load(tmp_path / "case.yaml")


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_register_with_dates_and_class_rules(run, tmp_path):
    """The deck was gauged in the window that demands it. The side was only looked at."""
    template = deck()["member_sets"]["deck"] | {
        "required": [{"time": "2024-01-01", "until": "2025-06-30", "method": "gauging"}]
    }
    data = deck(built="2012-03-15", as_of="2024-08-02", time_step=0.5, findings="findings.csv")
    data |= {"templates": {"plate": template}, "member_sets": "register.csv"}
    data["campaigns"] = {"cost": 50, "preset": "five_year_class"}
    del data["age"]
    path = tmp_path / "case.yaml"
    path.write_text(json.dumps(data))
    (tmp_path / "register.csv").write_text("Member set,Corrosion rate\ndeck,0.2\nside,0.1\n")
    (tmp_path / "findings.csv").write_text(
        "member_set,member,date,method,result,size\n"
        "deck,a,2024-05-20,gauging,measured,1.9\nside,a,2024-05-20,visual,nothing found,\n"
    )
    case = hullwise.load(path)
    special, intermediate, owed = hullwise.evaluate(case).broken_rules
    assert "2027-03-15" in special and "intermediate" in intermediate
    assert owed.startswith("'side' misses the gauging inspection")

    assert run("plan", path, "--out", tmp_path / "plan.csv").exit_code == 0
    result = hullwise.evaluate(case, hullwise.load_plan(tmp_path / "plan.csv", case))
    assert not result.broken_rules
    assert datetime.date(2027, 3, 15) in [case.clock.date_of(each.time) for each in result.plan]
    assert not disagreements(result, hullwise.simulate(case, result.plan, lives=10_000))
