import json
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
CASE = """\
name: Barge
service_life: 8
campaigns: {cost: 100}
methods: {gauging: {cost: 5, sizing_sd: 0.2}}
templates:
  plate:
    count: 10
    deterioration:
      model: power_corrosion
      rate: {dist: lognormal, mean: 0.5, cov: 0.3}
      coating_life: 1
      critical_size: 5
    repair: {model: replace, cost: 50, above: 2}
    failure: {cost: 20000}
    target: {annual_pf: 0.002}
member_sets:
  deck: {template: plate}
"""


@pytest.fixture
def case(tmp_path):
    def write(extra="", text=CASE):
        (tmp_path / "case.yaml").write_text(text + extra)
        return tmp_path / "case.yaml"

    return write


def data(result):
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def words(result):
    return " ".join(result.stdout.split())


@pytest.mark.parametrize(
    ("timing", "ending"),
    [
        ("", "csv"),
        ("age: 4.37\n", "tsv"),
        ("time_step: 1/12\nbuilt: 2020-02-29\nas_of: 2026-10-11\n", "xlsx"),
    ],
)
def test_evaluate_prices_a_written_plan_the_same(run, case, tmp_path, timing, ending):
    path, out = case(timing), tmp_path / f"plan.{ending}"
    planned = data(run("plan", path, "--json", "--out", out))
    priced = data(run("evaluate", path, "--json", "--plan", out))
    assert planned["plan"] and priced["plan"] == planned["plan"]
    assert priced["cost"] == pytest.approx(planned["cost"], rel=1e-12)


def test_the_view_leads_with_the_decision_and_agrees_with_the_json(run, case):
    path = case("built: 2026-01-15\nage: 0\n")
    planned, shown = data(run("plan", path, "--json")), run("plan", path)
    first = planned["plan"][0]
    assert shown.stdout.splitlines()[3].startswith(
        f"Next campaign: year {first['time']} ({first['date']})"
    )
    assert "All targets are met." in shown.stdout
    idle = planned["baselines"]["no_inspection"]
    assert f"No inspection {idle['cost']:,.1f}".split(".")[0][:-1] in words(shown)
    assert "misses the targets" in shown.stdout and shown.stderr == ""


def test_missed_targets_and_broken_rules_are_shown(run, case):
    result = run("evaluate", case("  side: {template: plate, max_interval: 3}\n"))
    assert result.exit_code == 0
    assert "TARGETS MISSED: 2" in result.stdout and "'side' misses its longest" in result.stdout


def test_the_cost_of_rules_is_shown(run, case):
    path = case(text=CASE.replace("cost: 100}", "cost: 100, required: [1]}"))
    assert "inspections cost 100" in words(run("plan", path))


def test_a_cheaper_baseline_says_that_it_breaks_the_rules(run, case):
    loose = CASE.replace("0.002", "1").replace("20000", "1")
    path = case(text=loose.replace("cost: 100}", "cost: 100, windows: [{time: 2, until: 3}]}"))
    idle = data(run("plan", path, "--json"))["baselines"]["no_inspection"]
    assert idle["saving"] < 0 and idle["targets_met"] and not idle["rules_kept"]
    assert "breaks the rules" in run("plan", path).stdout


def test_200_sets_fit_a_terminal_and_none_is_lost(run, case, tmp_path):
    names = [f"deck plating between frames {n} and {n + 1}, port side aft" for n in range(200)]
    path = case("".join(f"  {name}: {{template: plate}}\n" for name in names))
    rows = "".join(f'{time},"{name}",gauging\n' for name in names for time in (3, 5))
    (tmp_path / "plan.csv").write_text("time,member_set,method\n" + rows)
    lines = run("evaluate", path, "--plan", tmp_path / "plan.csv").stdout.splitlines()
    assert len(lines) < 100 and max(map(len, lines)) <= 80
    everything = words(run("evaluate", path, "--plan", tmp_path / "plan.csv", "--all"))
    assert all(name in everything for name in names)


def test_warnings_that_differ_only_in_their_numbers_are_cut_short(run, case):
    blind = "methods: {eye: {cost: 5, pod: {model: exponential, scale: 1, threshold: 50}}}"
    text = CASE.replace("methods: {gauging: {cost: 5, sizing_sd: 0.2}}", blind)
    sets = (
        f"  s{n}: {{template: plate, deterioration: {{critical_size: {n}}}}}\n"
        for n in (6, 7, 8, 9)
    )
    path = case("".join(sets), text.replace(", above: 2", ""))
    *shown, rest = run("check", path).stderr.splitlines()
    assert len(shown) == 3 and "and 2 more" in rest
    assert len(run("check", path, "--all").stderr.splitlines()) == 5


def test_ctrl_c_has_its_own_status_and_writes_nothing(run, case, tmp_path, monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("hullwise.planning.planner.plan", interrupted)
    result = run("plan", case(), "--out", tmp_path / "plan.csv")
    assert (result.exit_code, result.stdout) == (130, "") and not (tmp_path / "plan.csv").exists()


def test_a_name_cannot_drive_the_terminal(run, case):
    result = run("evaluate", case('  "a\\e[31m[bold]": {template: plate}\n'))
    assert "\x1b" not in result.stdout and r"a\x1b[31m[bold]" in result.stdout


def test_out_never_replaces_an_input(run, case, tmp_path):
    register, previous = tmp_path / "sets.csv", tmp_path / "old.csv"
    register.write_text("name,count\ndeck,3\n")
    previous.write_text("time,member_set,method\n")
    (tmp_path / "link.csv").symlink_to(register)
    path = case(text=CASE.partition("member_sets:")[0] + "member_sets: sets.csv\n")
    for out in (path, register, previous, tmp_path / "link.csv"):
        before = out.read_bytes()
        result = run("plan", path, "--previous", previous, "--out", out)
        assert result.exit_code == 2 and "is an input" in result.stderr
        assert out.read_bytes() == before


@pytest.mark.parametrize(
    "flags",
    [
        ("--intervals", "1,2"),
        ("--intervals", "1,x"),
        ("--inspections", "2"),
        ("--gap", "5"),
        ("--gap", "nan"),
        ("--time-limit", "0"),
        ("--strategy", "best"),
        ("--out", "plan.pdf"),
        ("--out", "no/such/folder/plan.csv"),
    ],
)
def test_bad_flags(run, case, flags):
    result = run("plan", case(), *flags)
    assert (result.exit_code, result.stdout) == (2, "")


def test_previous_explains_what_a_survey_changed(run, case, tmp_path):
    old = tmp_path / "old.csv"
    old.write_text("time,member_set,method\n2,deck,gauging\n6,deck,gauging\n")
    older = (
        "  - {member_set: deck, member: P2, time: 2, method: gauging, result: measured, size: 0.5}"
    )
    before = data(run("evaluate", case(f"age: 3\nfindings:\n{older}\n"), "--json"))
    latest = older.replace("P2, time: 2", "P1, time: 3").replace("0.5", "2.6")
    path = case(f"age: 3\nfindings:\n{older}\n{latest}\n")
    result = run("plan", path, "--previous", old, "--json")
    planned = data(result)
    previous = planned["previous"]
    assert "this is past" in result.stderr and previous["latest_survey"] == 3
    assert planned["targets_met"] and previous["missed_targets"][0]["member_set"] == "deck"

    old.write_text("time,member_set,method\n6,deck,gauging\n")
    kept = data(run("evaluate", path, "--plan", old, "--json"))
    assert previous["extra_cost"] == pytest.approx(kept["cost"]["total"] - planned["cost"]["total"])
    (shift,) = previous["risk_shifts"]
    assert shift["now"] == pytest.approx(max(kept["member_sets"]["deck"]["annual_pf"]))
    # Up to its inspection in year 6, the old plan is no plan at all.
    until_6 = max(before["member_sets"]["deck"]["annual_pf"][:3])
    assert shift["before_latest_survey"] == pytest.approx(until_6, rel=0.02)
    shown = words(run("plan", path, "--previous", old))
    assert "It now misses 1 target" in shown and "adds gauging" in shown and "deck: P1" in shown


def test_check_lists_assumed_defaults_first(run, case):
    plating = "{model: plating, as_built_thickness: 12, renewal_thickness: 9, location: deck_cargo}"
    text = CASE.replace("sizing_sd: 0.2}", "sizing_sd: 0.2}, mpi: {cost: 1, pod: c210_ultrasonic}")
    text = text.replace("count: 10", "methods: [gauging]")
    path = case(f"  side: {{template: plate, deterioration: {plating}}}\n", text)
    defaults = data(run("check", path, "--json"))["defaults"]
    assumed = [each["assumed"] for each in defaults]
    assert assumed == sorted(assumed, reverse=True) and set(assumed) == {True, False}
    users = {each["name"]: each["used_by"] for each in defaults}
    assert (users["coating_life"], users["median"]) == (["side"], ["mpi"])
    shown = run("check", path).stdout
    assert shown.index("Assumed") < shown.index("coating_life") < shown.index("DNV-RP-C210")


@pytest.mark.parametrize(
    ("name", "strategy"),
    [("floating-unit", "optimal"), ("ballast-tank", "optimal"), ("jacket", "periodic")],
)
def test_the_examples_plan_within_their_targets(run, name, strategy):
    planned = data(run("plan", EXAMPLES / f"{name}.yaml", "--json", "--strategy", strategy))
    assert planned["targets_met"] and planned["plan"] and not planned["warnings"]
